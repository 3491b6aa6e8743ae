//! The shared tables of a `.wcsp` file.

use std::collections::HashMap;

use crate::cost::Cost;
use crate::error::{Result, fail};
use crate::format::input::{Scanner, row_size};
use crate::memory::{self, Grow};
use crate::table::{Table, Value};

/// Up to this arity toulbar2 shares a whole table, default included. Above it, only the rows.
const WHOLE_ARITY: usize = 3;

struct Definition {
    table: Table,
    /// The rows listed at the default cost, which the table need not keep apart from the rest.
    rows_at_default: Vec<Value>,
}

#[derive(Default)]
pub(super) struct Shared {
    definitions: Vec<Definition>,
    /// For each number, its table and the place of the definition that lists its rows.
    uses: Vec<(Table, usize)>,
    /// The rows of a definition under another default.
    variants: HashMap<(usize, Cost), Table>,
    has_warned: bool,
}

impl Shared {
    /// Numbers a table that a function has just reused from table `number`.
    pub fn define_again(&mut self, table: Table, number: i128) -> Result<()> {
        let rows = self.uses[number as usize - 1].1;
        self.uses.try_push((table, rows))
    }

    /// Numbers a table, given the rows that it was built from.
    pub fn define(&mut self, table: Table, tuples: &[Value], costs: &[Cost]) -> Result<()> {
        let mut rows_at_default = Vec::new();
        if table.arity() > WHOLE_ARITY {
            for (tuple, &cost) in tuples.chunks_exact(table.arity()).zip(costs) {
                if cost == table.default_cost() {
                    rows_at_default.try_extend(tuple)?;
                }
            }
        }
        self.uses
            .try_push((table.clone(), self.definitions.len()))?;
        self.definitions.try_push(Definition {
            table,
            rows_at_default,
        })
    }

    /// Table `number`, for a function with these sizes and this default.
    pub fn reuse(
        &mut self,
        number: i128,
        sizes: &[u32],
        default: Cost,
        scanner: &mut Scanner<'_>,
    ) -> Result<Table> {
        let place = usize::try_from(number - 1).unwrap_or(usize::MAX);
        let Some(&(ref table, place)) = self.uses.get(place) else {
            return fail!(
                Parse,
                "there is no shared table {number}: {} are defined so far, numbered from 1",
                self.uses.len()
            );
        };
        if table.domain_sizes() != sizes {
            return fail!(
                Parse,
                "shared table {number} has another arity or other domain sizes than this scope"
            );
        }
        if table.default_cost() == default {
            return Ok(table.clone());
        }
        if !std::mem::replace(&mut self.has_warned, true) {
            let line = scanner.line();
            scanner.warn(
                line,
                format_args!(
                    "shared table {number} was defined with another default cost; as in toulbar2, \
                     the definition's holds up to arity {WHOLE_ARITY}, and the one given here above that"
                ),
            )?;
        }
        if sizes.len() <= WHOLE_ARITY {
            return Ok(table.clone());
        }
        if let Some(variant) = self.variants.get(&(place, default)) {
            return Ok(variant.clone());
        }
        let definition = &self.definitions[place];
        let rows = definition.table.row_count() + definition.rows_at_default.len() / sizes.len();
        scanner.unfold(
            rows,
            row_size(sizes.len()),
            "a shared table with another default",
        )?;
        let variant = definition.with_default(default)?;
        self.variants.try_reserve(1)?;
        self.variants.insert((place, default), variant.clone());
        Ok(variant)
    }
}

impl Definition {
    fn with_default(&self, default: Cost) -> Result<Table> {
        let table = &self.table;
        // These go first, since the file may have listed one again at another cost.
        let mut tuples = memory::copied(&self.rows_at_default)?;
        let mut costs = memory::filled(table.default_cost(), tuples.len() / table.arity())?;
        let mut tuple = memory::filled(0, table.arity())?;
        for row in 0..table.row_count() {
            let cost = table.row(row, &mut tuple)?;
            if cost != table.default_cost() {
                tuples.try_extend(&tuple)?;
                costs.try_push(cost)?;
            }
        }
        Table::sparse(table.domain_sizes(), &tuples, &costs, default)
    }
}
