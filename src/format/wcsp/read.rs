//! Reads `.wcsp`. No cost is negative and the bound comes first, so each table is built as it ends.

use std::hint::select_unpredictable;

use super::shared::Shared;
use crate::cost::{Cost, FORBIDDEN, Sum};
use crate::error::{Result, fail};
use crate::format::input::{
    Copies, Quoted, Scanner, check_count, is_blank, refuse_keyword, unexpected,
};
use crate::format::scope::{Scope, add_variable, check_index};
use crate::format::{Instance, names, number, shift};
use crate::limits::{MAX_ARITY, MAX_CONSTRAINTS, MAX_ROWS, MAX_VARIABLES};
use crate::memory::Grow;
use crate::problem::Problem;
use crate::table::{Table, Value};

pub(in crate::format) fn read(scanner: &mut Scanner<'_>) -> Result<Instance> {
    let name = names::owned(scanner.word()?)?;
    let variables = scanner.count("the number of variables", MAX_VARIABLES)?;
    scanner.integer("the largest domain size")?;
    let functions = scanner.count("the number of cost functions", MAX_CONSTRAINTS)?;
    let top = scanner.integer("the upper bound")?;
    if top < 0 {
        return fail!(Parse, "the upper bound is negative: {top}");
    }
    let mut reader = Reader {
        scanner,
        top,
        problem: Problem::new(),
        shared: Shared::default(),
        copies: Copies::default(),
        waiting: Vec::new(),
        tuples: Vec::new(),
        costs: Vec::new(),
    };
    for _ in 0..variables {
        // A negative size marks an interval, which has the same values.
        let size = reader.scanner.integer("a domain size")?.abs();
        add_variable(&mut reader.problem, size)?;
    }
    for function in 0..functions {
        if reader.scanner.skip(is_blank)?.is_none() {
            return fail!(
                Parse,
                "the file is cut short: it has {function} of the {functions} cost functions \
                 that its header announces"
            );
        }
        reader.function()?;
    }
    let surplus = reader.scanner.word()?;
    if !surplus.is_empty() {
        return fail!(
            Parse,
            "found {} after the {functions} cost functions that the header announces",
            Quoted(surplus)
        );
    }
    for (table, scope) in reader.waiting {
        scope.add_table(&table, &mut reader.problem)?;
    }
    shift::set_bound(&mut reader.problem, top)?;
    let mut instance = Instance::from(reader.problem);
    instance.names.problem = name;
    Ok(instance)
}

struct Reader<'a, 'b> {
    scanner: &'a mut Scanner<'b>,
    top: Sum,
    problem: Problem,
    shared: Shared,
    copies: Copies,
    /// The functions from the first one that needs a copy of a shared table on.
    /// No copy is made until all are known to be within the limit.
    waiting: Vec<(Table, Scope)>,
    // The rows of the table being read. The room is used again for the next.
    tuples: Vec<Value>,
    costs: Vec<Cost>,
}

impl Reader<'_, '_> {
    fn function(&mut self) -> Result<()> {
        let signed_arity = self.scanner.integer("an arity")?;
        let arity = check_count(signed_arity.abs(), "the arity", MAX_ARITY)?;
        let scope = Scope::read(self.scanner, arity, &self.problem)?;
        let default = self.default_cost()?;
        let count = self.scanner.integer("the number of rows")?;
        let is_shared = signed_arity < 0;
        if count < 0 {
            let table = self
                .shared
                .reuse(-count, &scope.sizes, default, self.scanner)?;
            if is_shared {
                self.shared.define_again(table.clone(), -count)?;
            }
            if self.copies.count_use(&table, &scope.variables)? {
                self.copies.check(self.scanner)?;
                return self.waiting.try_push((table, scope));
            }
            return self.add(table, scope);
        }
        self.rows(count, &scope.sizes)?;
        let tuples = &self.tuples[..self.costs.len() * arity];
        let table = Table::sparse(&scope.sizes, tuples, &self.costs, default)?;
        if is_shared {
            self.shared.define(table.clone(), tuples, &self.costs)?;
        }
        self.add(table, scope)
    }

    fn add(&mut self, table: Table, scope: Scope) -> Result<()> {
        match self.waiting.is_empty() {
            true => scope.add_table(&table, &mut self.problem),
            false => self.waiting.try_push((table, scope)),
        }
    }

    fn default_cost(&mut self) -> Result<Cost> {
        let default = self.scanner.integer("a default cost")?;
        if default == -1 {
            let keyword = self.scanner.word()?;
            if keyword.is_empty() {
                return Err(unexpected(keyword, "a keyword after the default of -1"));
            }
            if number::integer(keyword).is_none() {
                return refuse_keyword(keyword);
            }
        }
        self.clamp(default)
    }

    #[inline]
    fn clamp(&self, cost: Sum) -> Result<Cost> {
        if cost < 0 {
            fail!(
                Parse,
                "the cost {cost} is negative, which .wcsp does not allow; .cfn does"
            )
        } else if cost >= self.top {
            Ok(FORBIDDEN)
        } else if cost >= FORBIDDEN.into() {
            shift::too_large("a cost that the bound allows")
        } else {
            Ok(cost as Cost)
        }
    }

    fn rows(&mut self, count: i128, sizes: &[u32]) -> Result<()> {
        let count = check_count(count, "the number of rows", MAX_ROWS)?;
        if sizes.is_empty() && count > 1 {
            return fail!(Parse, "a function of arity 0 has one tuple, not {count}");
        }
        self.costs.clear();
        for row in 0..count {
            let (start, end) = (row * sizes.len(), (row + 1) * sizes.len());
            if self.tuples.len() < end {
                self.tuples.try_grow(end + 1024, 0)?;
            }
            read_tuple(self.scanner, sizes, &mut self.tuples[start..end])?;
            let cost = self.scanner.integer("the cost of a row")?;
            let cost = self.clamp(cost)?;
            self.costs.try_push(cost)?;
        }
        Ok(())
    }
}

/// Nearly all of a file passes through the inner loop, which keeps its place in registers.
#[inline]
fn read_tuple(scanner: &mut Scanner<'_>, sizes: &[u32], tuple: &mut [Value]) -> Result<()> {
    let mut column = 0;
    while column < sizes.len() {
        let (text, mut place) = (scanner.at_hand(), 0);
        for (slot, &size) in tuple[column..].iter_mut().zip(&sizes[column..]) {
            match quick_value(text, place, size) {
                Some((value, end)) if value < size => (*slot, place) = (value, end),
                _ => break,
            }
            column += 1;
        }
        scanner.advance(place);
        if let Some(&size) = sizes.get(column) {
            let value = scanner.integer("a value of a row")?;
            tuple[column] = check_index(value, size as usize, "value")?;
            column += 1;
        }
    }
    Ok(())
}

/// The number after the blank at `place`, and the place of the blank that ends it.
#[inline(always)]
fn quick_value(text: &[u8], place: usize, size: u32) -> Option<(Value, usize)> {
    let digit = |byte: u8| u32::from(byte).wrapping_sub(b'0'.into());
    let &[_, first, second, third] = text.get(place..place + 4)? else {
        return None;
    };
    if size <= 10 {
        // A fixed step lets the processor run ahead. What is not a digit is past the size.
        return (second == b' ').then_some((digit(first), place + 2));
    }
    if size > 100 {
        let (value, length) = number::short_natural(&text[place..], is_blank)?;
        return Some((value, place + length));
    }
    // One digit or two is a toss-up, so there is no branch on it.
    let is_long = digit(second) < 10;
    let long = digit(first).wrapping_mul(10).wrapping_add(digit(second));
    let (value, end) = select_unpredictable(is_long, (long, third), (digit(first), second));
    ((digit(first) < 10) & (end == b' ')).then_some((value, place + 2 + usize::from(is_long)))
}
