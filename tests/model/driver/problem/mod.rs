//! A builder beside its model: names, and signed amounts summed in 128 bits.

mod built;

use std::ffi::CString;
use std::ptr::{null, null_mut};

use fastrand::Rng;
use wstr::ErrorKind::*;
use wstr::{FORBIDDEN, Value};

use super::call::{Owned, call, refused, start};
use super::header::{wstr_builder, wstr_builder_free};
use crate::oracle::costs::{Scale, Sum};
use crate::oracle::problem::PlainProblem;
use crate::oracle::table::{PlainTable, full_domains, product, select, tuple_count};
use crate::oracle::{one_in, pick};

/// A table whose tuples cost what `plain` says, less `rebate`. Under maximisation they gain the negative of that.
#[derive(Clone)]
struct Function {
    name: String,
    scope: Vec<u32>,
    plain: PlainTable,
    rebate: i64,
}

pub struct CBuilder {
    handle: Owned<wstr_builder>,
    decimals: u32,
    /// −1 under maximisation.
    sign: i64,
    /// Each variable's name, and those of its values.
    variables: Vec<(String, Vec<String>)>,
    functions: Vec<Function>,
    /// As costs.
    constant: i64,
    bound: Option<i64>,
    names_used: u32,
}

fn text(name: &str) -> CString {
    CString::new(name).unwrap()
}

impl CBuilder {
    /// None in a build without the readers.
    pub fn new(rng: &mut Rng) -> Option<Self> {
        let (decimals, maximises) = (pick(rng, &[0, 0, 1, 2, 6]), rng.bool());
        let made = call!(wstr_builder_new(c"model".as_ptr(), decimals, maximises) -> _);
        (made != Err(Unsupported)).then(|| Self {
            handle: Owned::new(made, wstr_builder_free),
            decimals,
            sign: if maximises { -1 } else { 1 },
            variables: Vec::new(),
            functions: Vec::new(),
            constant: 0,
            bound: None,
            names_used: 0,
        })
    }

    /// Makes a few calls, then builds the problem and checks that.
    pub fn step(&mut self, rng: &mut Rng) {
        let it = self.handle.pointer;
        for _ in 0..rng.u32(..8) {
            match (rng.u32(..12), rng.choice(0..self.functions.len())) {
                (0..3, _) => self.add_variable(rng),
                (3, _) => {
                    let cost = rng.i64(-500..500);
                    let shown = text(&self.shown(cost.into()));
                    let amount = call!(wstr_builder_parse_amount(it, shown.as_ptr()) -> _).unwrap();
                    call!(wstr_builder_add_constant(it, amount)).unwrap();
                    self.constant += cost;
                }
                (4, _) => {
                    self.bound = rng.bool().then(|| rng.i64(-500..3000));
                    let amount = self.bound.map_or(FORBIDDEN, |cost| cost * self.sign);
                    call!(wstr_builder_set_bound(it, amount)).unwrap();
                }
                (5, Some(place)) if !self.functions[place].name.is_empty() => {
                    let name = text(&self.functions.remove(place).name);
                    call!(wstr_builder_remove_table(it, name.as_ptr())).unwrap();
                }
                (6, Some(place)) if !self.functions[place].name.is_empty() => self.share(place),
                (7, _) => self.misuse(),
                _ if self.functions.len() < 8 => self.add_table(rng),
                _ => {}
            }
        }
        self.check_built(rng);
    }

    fn sizes(&self) -> Vec<u32> {
        self.variables.iter().map(|it| it.1.len() as u32).collect()
    }

    fn new_name(&mut self, stem: &str) -> String {
        self.names_used += 1;
        format!("{stem}{}", self.names_used)
    }

    fn add_variable(&mut self, rng: &mut Rng) {
        let size = rng.u32(1..5).min(60 / tuple_count(&self.sizes()) as u32);
        let (name, style) = (self.new_name("größe"), rng.u32(..3));
        let values = (0..size as i32).map(|value| match style {
            0 => format!("{value}"),
            1 => format!("{}", 7 - 5 * value),
            _ => format!("w{value}"),
        });
        let values: Vec<_> = values.collect();
        let texts: Vec<_> = values.iter().map(|value| text(value)).collect();
        let pointers: Vec<_> = texts.iter().map(|text| text.as_ptr()).collect();
        let (given, own) = (
            if style == 0 {
                null()
            } else {
                pointers.as_ptr()
            },
            text(&name),
        );
        let number =
            call!(wstr_builder_add_variable(self.handle.pointer, own.as_ptr(), given, size) -> _);
        assert_eq!(number, Ok(self.variables.len() as u32));
        self.variables.push((name, values));
    }

    fn add_table(&mut self, rng: &mut Rng) {
        let scope = PlainProblem::new(&self.sizes()).random_scope(rng);
        let (sizes, scale) = (
            select(&self.sizes(), &scope),
            Scale(pick(rng, &[3, 900, 1 << 40])),
        );
        let plain = PlainTable::of_any_kind(rng, &sizes, scale);
        let rebate = if rng.bool() { 0 } else { scale.cost(rng) };
        let name = if one_in(rng, 4) {
            String::new()
        } else {
            self.new_name("t")
        };
        let amount = |cost: i64| match cost {
            FORBIDDEN => FORBIDDEN,
            _ => (cost - rebate) * self.sign,
        };
        let (it, own, variables, arity) =
            (self.handle.pointer, text(&name), start(&scope), scope.len());
        let own = if name.is_empty() && rng.bool() {
            null()
        } else {
            own.as_ptr()
        };
        if one_in(rng, 3) {
            let tuples = product(&full_domains(&sizes));
            let all: Vec<_> = tuples.iter().map(|it| amount(plain.cost(it))).collect();
            call!(wstr_builder_add_dense(
                it,
                own,
                variables,
                arity,
                start(&all),
                all.len()
            ))
        } else {
            let listed: Vec<_> = plain.costs.iter().copied().map(amount).collect();
            let (tuples, default) = (start(&plain.tuples), amount(plain.default));
            call!(wstr_builder_add_sparse(
                it,
                own,
                variables,
                arity,
                tuples,
                start(&listed),
                listed.len(),
                default
            ))
        }
        .unwrap();
        self.functions.push(Function {
            name,
            scope,
            plain,
            rebate,
        });
    }

    /// Each column goes to the last variable of its size.
    fn share(&mut self, place: usize) {
        let (mut function, sizes) = (self.functions[place].clone(), self.sizes());
        let original = text(&std::mem::replace(&mut function.name, self.new_name("s")));
        for variable in &mut function.scope {
            let size = sizes[*variable as usize];
            *variable = sizes.iter().rposition(|&other| other == size).unwrap() as u32;
        }
        let (it, own, scope) = (self.handle.pointer, text(&function.name), &function.scope);
        call!(wstr_builder_add_shared(
            it,
            own.as_ptr(),
            start(scope),
            scope.len(),
            original.as_ptr()
        ))
        .unwrap();
        self.functions.push(function);
    }

    /// The total of an assignment as a cost, if it is a solution.
    fn total(&self, assignment: &[Value]) -> Option<Sum> {
        let costs = self.functions.iter().map(|function| {
            let cost = function.plain.cost(&select(assignment, &function.scope));
            (cost != FORBIDDEN).then(|| Sum::from(cost - function.rebate))
        });
        let total = costs.sum::<Option<Sum>>()? + Sum::from(self.constant);
        self.bound
            .is_none_or(|bound| total < bound.into())
            .then_some(total)
    }

    /// A cost as the decimal that it stands for.
    fn shown(&self, cost: Sum) -> String {
        let (amount, decimals) = (cost * Sum::from(self.sign), self.decimals as usize);
        let mut digits = format!("{:01$}", amount.abs(), decimals + 1);
        if decimals > 0 {
            digits.insert(digits.len() - decimals, '.');
        }
        format!("{}{digits}", if amount < 0 { "-" } else { "" })
    }

    /// The next build shows that none of these has left a trace.
    fn misuse(&self) {
        let (it, past) = (self.handle.pointer, self.variables.len() as u32);
        let (new, twice) = (c"new".as_ptr(), [c"a".as_ptr(); 2]);
        refused(call!(wstr_builder_new(null(), 19, false) -> _), Limit);
        refused(
            call!(wstr_builder_new(c"\xff".as_ptr(), 0, false) -> _),
            InvalidArgument,
        );
        refused(
            call!(wstr_builder_add_variable(it, null(), null(), 2) -> _),
            NullPointer,
        );
        refused(
            call!(wstr_builder_add_variable(it, c"".as_ptr(), null(), 2) -> _),
            InvalidArgument,
        );
        refused(
            call!(wstr_builder_add_variable(it, new, null(), 0) -> _),
            InvalidArgument,
        );
        refused(
            call!(wstr_builder_add_variable(it, new, null(), u32::MAX) -> _),
            Limit,
        );
        refused(
            call!(wstr_builder_add_variable(it, new, twice.as_ptr(), 2) -> _),
            InvalidArgument,
        );
        refused(
            call!(wstr_builder_add_dense(it, new, &past, 1, &0, 1)),
            OutOfRange,
        );
        refused(
            call!(wstr_builder_add_dense(it, new, null(), 0, null(), 0)),
            InvalidArgument,
        );
        refused(
            call!(wstr_builder_add_dense(it, new, null(), 0, &i64::MIN, 1)),
            Limit,
        );
        refused(
            call!(wstr_builder_add_shared(it, null(), null(), 0, new)),
            OutOfRange,
        );
        refused(call!(wstr_builder_remove_table(it, new)), OutOfRange);
        refused(
            call!(wstr_builder_parse_amount(it, c"0.1234567".as_ptr()) -> _),
            Parse,
        );
        refused(
            call!(wstr_builder_parse_amount(it, c"1e3".as_ptr()) -> _),
            Parse,
        );
        refused(call!(wstr_builder_build(it, null_mut())), NullPointer);
        if let Some((name, values)) = self.variables.first() {
            let (name, size) = (text(name), values.len() as u32);
            refused(
                call!(wstr_builder_add_variable(it, name.as_ptr(), null(), 2) -> _),
                InvalidArgument,
            );
            refused(
                call!(wstr_builder_add_sparse(it, new, &0, 1, &size, &0, 1, 0)),
                OutOfRange,
            );
        }
        if let Some(function) = self.functions.iter().find(|it| !it.name.is_empty()) {
            let name = text(&function.name);
            refused(
                call!(wstr_builder_add_dense(it, name.as_ptr(), null(), 0, &0, 1)),
                InvalidArgument,
            );
        }
    }
}
