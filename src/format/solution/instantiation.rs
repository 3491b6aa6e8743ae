//! The `<instantiation>` in which XCSP3 gives a solution.

use std::fmt::{self, Display};

use super::given::Given;
use crate::error::{Result, fail, try_format};
use crate::format::cost_variables::Role;
use crate::format::identifiers::Identifiers;
use crate::format::input::{Quoted, Scanner, is_blank, words};
use crate::format::markup::Markup;
use crate::format::{Amount, Format, Instance, declared, number};
use crate::memory::Grow;
use crate::table::Value;

impl Instance {
    /// A solution as an XCSP3 `<instantiation>` on one line, cost variables included. In the
    /// other formats, names and values are those that [`Format::Xcsp3`] would be written with.
    pub fn instantiation(&self, solution: &[Value], is_optimum: bool) -> Result<String> {
        let line = Line {
            instance: self,
            costs: self.cost_variable_values(solution)?,
            price: self.price(solution)?.filter(|_| self.has_objective),
            solution,
            is_optimum,
        };
        try_format(format_args!("{line}"))
    }
}

struct Line<'a> {
    instance: &'a Instance,
    solution: &'a [Value],
    costs: Vec<i64>,
    price: Option<Amount>,
    is_optimum: bool,
}

impl Display for Line<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (instance, identifiers) = (self.instance, Identifiers::new(self.instance));
        let kind = if self.is_optimum && self.price.is_some() {
            "optimum"
        } else {
            "solution"
        };
        write!(formatter, "<instantiation type=\"{kind}\"")?;
        if let Some(price) = self.price {
            write!(formatter, " cost=\"{price}\"")?;
        }
        formatter.write_str("> <list>")?;
        for role in instance.roles() {
            match role {
                Role::Variable(variable) => {
                    write!(formatter, " {}", identifiers.variable(variable))?
                }
                Role::Cost(number) => write!(
                    formatter,
                    " {}",
                    instance.cost_variables.variables[number].name
                )?,
            }
        }
        formatter.write_str(" </list> <values>")?;
        for role in instance.roles() {
            match role {
                Role::Cost(number) => write!(formatter, " {}", self.costs[number])?,
                Role::Variable(variable) => {
                    match (instance.format, self.solution[variable as usize]) {
                        (Format::Xcsp3, value) => {
                            write!(formatter, " {}", instance.names.value(variable, value))?
                        }
                        (_, value) => {
                            write!(formatter, " {}", identifiers.integer(variable, value))?
                        }
                    }
                }
            }
        }
        formatter.write_str(" </values> </instantiation>")
    }
}

/// The last instantiation in a text, on the lines that it has there, less what solvers put around it.
pub(super) fn last_in(text: &[u8]) -> Result<Option<Vec<u8>>> {
    const OPENING: &[u8] = b"<instantiation";
    const CLOSING: &[u8] = b"</instantiation>";
    let opens = |word: &[u8]| {
        word.starts_with(OPENING) && matches!(word[OPENING.len()], b'>' | b' ' | b'\t'..=b'\r')
    };
    let Some(start) = text.windows(OPENING.len() + 1).rposition(opens) else {
        return Ok(None);
    };
    let closing = text[start..]
        .windows(CLOSING.len())
        .position(|word| word == CLOSING);
    let end = closing.map_or(text.len(), |length| start + length + CLOSING.len());
    let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let mut kept = Vec::new();
    // Whatever else precedes it becomes blank, so that a CR and an LF stay apart.
    for run in text[..start].chunk_by(|left, right| !is_line_end(left) && !is_line_end(right)) {
        kept.try_push(if is_line_end(&run[0]) { run[0] } else { b' ' })?;
    }
    let before = text[..start].rsplit(is_line_end).next().unwrap_or_default();
    let is_prefixed = before.trim_ascii_end().ends_with(b"v");
    for line in text[start..end].split_inclusive(is_line_end) {
        kept.try_extend(match line {
            [b'v', blank, ..] if is_prefixed && is_blank(*blank) => &line[1..],
            [b'c', blank, ..] if is_prefixed && is_blank(*blank) => &line[line.len() - 1..],
            _ => line,
        })?;
    }
    Ok(Some(kept))
}

/// The `s` line of a solver's output, if the text is one.
pub(super) fn bare_verdict(text: &[u8]) -> Option<&'static str> {
    const VERDICTS: [&str; 5] = [
        "s UNSATISFIABLE",
        "s SATISFIABLE",
        "s OPTIMUM FOUND",
        "s UNKNOWN",
        "s UNSUPPORTED",
    ];
    let is_said = |verdict: &&str| {
        text.windows(verdict.len())
            .any(|part| part == verdict.as_bytes())
    };
    VERDICTS.into_iter().find(is_said)
}

pub(super) fn read(scanner: &mut Scanner<'_>, given: &mut Given<'_>) -> Result<()> {
    let mut markup = Markup::new(scanner);
    let claim = match markup.child()? {
        Some(root) => root
            .optional("cost")?
            .and_then(|cost| number::integer(cost.trim().as_bytes())),
        None => None,
    };
    let line = markup.scanner().line();
    // A file written from another format may count in other units.
    given.claim = claim
        .filter(|_| given.instance.units.decimals == 0)
        .map(|claim| (claim, line));
    let (mut list, mut values) = (Vec::new(), Vec::new());
    while let Some(tag) = markup.child()? {
        let text = match tag.name() {
            "list" => &mut list,
            "values" => &mut values,
            _ => return Err(markup.misplaced(&tag, "in <instantiation>")),
        };
        if let Some(child) = markup.content(|piece| text.try_extend(piece))? {
            return Err(markup.misplaced(&child, format_args!("in <{}>", tag.name())));
        }
        text.try_push(b' ')?;
    }
    scanner.blame(line);
    assign(&slots(&list, given, scanner)?, &values, given)?;
    check_complete(given)
}

/// What a place in the list stands for.
#[derive(Clone, Copy)]
enum Slot {
    Known(Role),
    /// A cost variable that the writer of XCSP3 added.
    Added,
    /// A cell of an array that has no variable. Some solvers give it a `*`, and others nothing.
    Hole,
}

fn slots(list: &[u8], given: &Given<'_>, scanner: &mut Scanner<'_>) -> Result<Vec<Slot>> {
    let (instance, identifiers) = (given.instance, Identifiers::new(given.instance));
    let mut slots = Vec::new();
    for word in words(list) {
        if let Some((array, slice)) = instance.declared.resolve(word)? {
            scanner.unfold(slice.len(), size_of::<Slot>(), "the list")?;
            for cell in slice.places().map(|place| array.cells[place]) {
                let role = cell.map(|cell| instance.cost_variables.roles[cell as usize]);
                slots.try_push(role.map_or(Slot::Hole, Slot::Known))?;
            }
            continue;
        }
        let role = if identifiers.keeps_names() {
            given.find(word)
        } else {
            given.find_unnamed(word)
        };
        slots.try_push(match role {
            Some(role) => Slot::Known(role),
            None if identifiers.is_cost(word) => Slot::Added,
            None => return fail!(Parse, "there is no variable named {}", Quoted(word)),
        })?;
    }
    Ok(slots)
}

fn assign(slots: &[Slot], values: &[u8], given: &mut Given<'_>) -> Result<()> {
    let runs = words(values).map(declared::repeated);
    let count = runs
        .clone()
        .map(|(_, count)| count)
        .fold(0, usize::saturating_add);
    let filled = || {
        slots
            .iter()
            .filter(|slot| count == slots.len() || !matches!(slot, Slot::Hole))
    };
    if count != filled().count() {
        return fail!(
            Parse,
            "there are {count} values for a list of {} variables",
            filled().count()
        );
    }
    let values = runs.flat_map(|(word, count)| std::iter::repeat_n(word, count));
    for (slot, word) in filled().zip(values) {
        match *slot {
            // Any value will do, says the star.
            Slot::Known(Role::Variable(variable)) if word == b"*" => {
                given.set(Role::Variable(variable), b"0", false)?
            }
            Slot::Known(role) if word != b"*" => given.set(role, word, true)?,
            _ => {}
        }
    }
    Ok(())
}

/// Solvers leave out the variables that no constraint has.
fn check_complete(given: &Given<'_>) -> Result<()> {
    let instance = given.instance;
    let mut variables = instance
        .problem
        .constraints()
        .iter()
        .flat_map(|constraint| constraint.scope());
    let own = &given.variables[..given.variables.len() - instance.auxiliary_variable_count()];
    match variables.find(|&&variable| own.get(variable as usize) == Some(&None)) {
        Some(&variable) => {
            let name = try_format(format_args!("{}", instance.names.variable(variable)))?;
            fail!(Parse, "the variable {} has no value", Quoted(name))
        }
        None => Ok(()),
    }
}
