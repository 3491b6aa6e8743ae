//! The cost functions of a `.cfn` file. They wait as drafts until all are read,
//! since a later one may hold a shared table or a negative cost.

use std::collections::HashMap;

use super::costs::parse_cost;
use super::record::Record;
use super::tokens::{Kind, Tokens};
use super::variables::Variables;
use crate::cost::{Cost, FORBIDDEN, Sum};
use crate::error::{Result, fail};
use crate::format::input::{Copies, Quoted, Scanner, refuse_keyword};
use crate::format::scope::Scope;
use crate::format::shift::{self, Draft, Survey};
use crate::format::units::Units;
use crate::limits::{self, MAX_CONSTRAINTS, MAX_ROWS};
use crate::memory::{self, Grow};
use crate::table::{Table, tuple_count};

/// A constant may be this far below 0. All the tables of a problem together do not get there,
/// so a written file can always gather their least costs in one.
pub(super) const WIDEST_CONSTANT: Sum = 1 << 100;
const FIELDS: [&str; 5] = ["scope", "type", "params", "defaultcost", "costs"];

enum Body {
    Own {
        draft: Draft,
        least: Cost,
        /// A constant that is too far below 0 for the draft, which then holds 0 in its place.
        wide: Sum,
    },
    /// The name of the function whose table this one uses.
    Shared(Vec<u8>),
}

struct Function {
    name: String,
    scope: Scope,
    body: Body,
    line: u64,
}

pub(super) struct Functions {
    units: Units,
    survey: Survey,
    functions: Vec<Function>,
    /// The function of each name, or None if several bear it.
    named: HashMap<Vec<u8>, Option<usize>>,
}

impl Functions {
    pub fn new(units: Units) -> Self {
        Self {
            units,
            survey: Survey::default(),
            functions: Vec::new(),
            named: HashMap::new(),
        }
    }

    pub fn read_one(&mut self, tokens: &mut Tokens<'_, '_>, variables: &Variables) -> Result<()> {
        let (place, line) = (self.functions.len(), tokens.scanner.line());
        limits::check(place + 1, MAX_CONSTRAINTS, "the number of cost functions")?;
        let mut name = String::new();
        if tokens.kind == Kind::Name {
            name = tokens.name()?;
            self.named.try_reserve(1)?;
            let entry = self.named.entry(memory::copied(name.as_bytes())?);
            entry.and_modify(|only| *only = None).or_insert(Some(place));
        }
        let record = Record::open(tokens, "a function", FIELDS)?;
        record.enter(tokens, "scope")?;
        let scope = variables.read_scope(tokens)?;
        let body = self.read_body(tokens, &record, variables, &scope)?;
        record.close(tokens)?;
        self.functions.try_push(Function {
            name,
            scope,
            body,
            line,
        })
    }

    fn read_body(
        &mut self,
        tokens: &mut Tokens<'_, '_>,
        record: &Record<{ FIELDS.len() }>,
        variables: &Variables,
        scope: &Scope,
    ) -> Result<Body> {
        if record.has(tokens, "type") == Some(true) {
            record.enter(tokens, "type")?;
            return refuse_keyword(tokens.text());
        }
        if record.has(tokens, "params") == Some(true) {
            return fail!(Parse, "a function has `params`, but no `type`");
        }
        let is_sparse = (record.has(tokens, "defaultcost"))
            .unwrap_or(tokens.kind == Kind::Number || tokens.text() == b"inf");
        let (mut draft, mut wide) = (Draft::default(), 0);
        // The last cost that a constant gives is the one that counts.
        let mut next_cost = |tokens: &mut Tokens<'_, '_>| {
            wide = 0;
            let cost = match parse_cost(tokens, self.units)? {
                Some(cost) if cost < Cost::MIN.into() && scope.sizes.is_empty() => {
                    wide = cost;
                    0
                }
                Some(cost) => self.survey.narrow(cost)?,
                None => FORBIDDEN,
            };
            tokens.advance().map(|()| cost)
        };
        if is_sparse {
            record.enter(tokens, "defaultcost")?;
            draft.default = Some(next_cost(tokens)?);
        }
        record.enter(tokens, "costs")?;
        if (tokens.kind == Kind::Name || tokens.is_string) && !is_sparse {
            let name = memory::copied(tokens.text())?;
            tokens.advance()?;
            if tokens.kind == Kind::Open && !tokens.is_tagged {
                return refuse_keyword(&name);
            }
            return Ok(Body::Shared(name));
        }
        tokens.open("the costs")?;
        let listed = if is_sparse { &scope.variables[..] } else { &[] };
        while tokens.kind != Kind::Close {
            limits::check(draft.costs.len() + 1, MAX_ROWS, "the number of rows")?;
            for &variable in listed {
                draft
                    .tuples
                    .try_push(variables.read_value(tokens, variable)?)?;
            }
            draft.costs.try_push(next_cost(tokens)?)?;
        }
        check_rows(&draft, &scope.sizes)?;
        tokens.advance()?;
        // With every tuple listed, the default is of no account.
        if is_sparse && draft.costs.len() == tuple_count(scope.sizes.iter().copied()) {
            draft.default = Some(FORBIDDEN);
        }
        let least = shift::least(&draft.costs, draft.default);
        Ok(Body::Own { draft, least, wide })
    }

    /// For each function, the one whose table it uses, at the end of any chain of names.
    fn owners(&self, scanner: &mut Scanner<'_>) -> Result<Vec<usize>> {
        let mut owners = memory::with_capacity(self.functions.len())?;
        for (place, function) in self.functions.iter().enumerate() {
            scanner.blame(function.line);
            owners.push(match &function.body {
                Body::Own { .. } => place,
                Body::Shared(name) => self.find_shared(name, &function.scope)?,
            });
        }
        // Each round doubles how far along its chain a function points.
        for _ in 0..=owners.len().max(1).ilog2() {
            for place in 0..owners.len() {
                owners[place] = owners[owners[place]];
            }
        }
        Ok(owners)
    }

    fn find_shared(&self, name: &[u8], scope: &Scope) -> Result<usize> {
        let fault = match self.named.get(name) {
            Some(&Some(place)) if self.functions[place].scope.sizes == scope.sizes => {
                return Ok(place);
            }
            Some(Some(_)) => "it has another arity or other domain sizes",
            Some(None) => "several functions have that name",
            None => "no function has that name",
        };
        fail!(Parse, "cannot share the costs of {}: {fault}", Quoted(name))
    }

    /// Adds every table and the bound to the problem, and returns the offset.
    pub fn add_to(
        mut self,
        variables: &mut Variables,
        bound: Sum,
        scanner: &mut Scanner<'_>,
    ) -> Result<Sum> {
        let Variables { problem, names, .. } = variables;
        let last_line = scanner.line();
        let owners = self.owners(scanner)?;
        let mut all_wide = 0;
        for (function, &owner) in self.functions.iter().zip(&owners) {
            scanner.blame(function.line);
            let Body::Own { least, wide, .. } = self.functions[owner].body else {
                return fail!(Parse, "functions share each other's costs in a circle");
            };
            all_wide += wide;
            if all_wide < -WIDEST_CONSTANT {
                return too_wide();
            }
            self.survey.count(wide + Sum::from(least));
        }
        scanner.blame(last_line);
        let shift = self.survey.close(bound)?;
        let mut tables: Vec<Option<Table>> = memory::with_capacity(owners.len())?;
        for function in &mut self.functions {
            scanner.blame(function.line);
            tables.push(match &mut function.body {
                // Taking the draft frees it as soon as its table stands.
                Body::Own { draft, least, .. } => {
                    Some(shift.table(&function.scope.sizes, std::mem::take(draft), *least)?)
                }
                Body::Shared(_) => None,
            });
        }
        let used = owners.iter().filter_map(|&owner| tables[owner].as_ref());
        let mut copies = Copies::default();
        for (function, table) in self.functions.iter().zip(used.clone()) {
            if matches!(function.body, Body::Shared(_))
                && copies.count_use(table, &function.scope.variables_of(table)?)?
            {
                scanner.blame(function.line);
                copies.check(scanner)?;
            }
        }
        scanner.blame(last_line);
        for (function, table) in self.functions.iter().zip(used) {
            function.scope.add_table(table, problem)?;
            names.constraints.note(&function.name, problem)?;
        }
        shift.finish(problem)
    }
}

pub(super) fn too_wide<T>() -> Result<T> {
    fail!(
        Limit,
        "the constant is past the limit of 2^100 in the file's smallest unit"
    )
}

/// Refuses a dense table of the wrong length, and a sparse one that lists a tuple twice.
fn check_rows(draft: &Draft, sizes: &[u32]) -> Result<()> {
    let rows = draft.costs.len();
    if draft.default.is_none() {
        let tuples = tuple_count(sizes.iter().copied());
        if rows != tuples {
            return fail!(
                Parse,
                "the table has {rows} costs, but its scope has {tuples} tuples; \
                 a table that lists rows needs a default cost"
            );
        }
        return Ok(());
    }
    let tuple = |row: u32| &draft.tuples[row as usize * sizes.len()..][..sizes.len()];
    let mut order = memory::collect(0..rows as u32)?;
    order.sort_unstable_by_key(|&row| (tuple(row), row));
    match order
        .windows(2)
        .find(|pair| tuple(pair[0]) == tuple(pair[1]))
    {
        Some(pair) => fail!(
            Parse,
            "rows {} and {} of the table that ends here hold the same tuple; keep one",
            pair[0] + 1,
            pair[1] + 1
        ),
        None => Ok(()),
    }
}
