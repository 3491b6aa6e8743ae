//! Calls on tables.

use std::ptr::{null, null_mut};

use fastrand::Rng;
use wstr::ErrorKind::*;
use wstr::{Cost, FORBIDDEN, Value, WILDCARD};

use super::call::{Owned, call, copied, read, refused, start};
use super::header::{wstr_table, wstr_table_free, wstr_table_info};
use crate::oracle::table::{PlainTable, full_domains, random_tuple, select, tuple_count};

pub struct CTable(pub Owned<wstr_table>);

impl CTable {
    pub fn new(plain: &PlainTable) -> Self {
        let PlainTable {
            sizes,
            tuples,
            costs,
            ..
        } = plain;
        let is_dense = plain.default == FORBIDDEN && plain.rows.len() == tuple_count(sizes);
        let made = if plain.has_wildcards {
            let (tuples, rows, costs) = (start(tuples), costs.len(), start(costs));
            call!(wstr_table_new_with_wildcards(start(sizes), sizes.len(), tuples, costs, rows, plain.default) -> _)
        } else if is_dense {
            let costs: Vec<_> = plain.rows.values().copied().collect();
            call!(wstr_table_new_dense(start(sizes), sizes.len(), start(&costs), costs.len()) -> _)
        } else {
            let (tuples, rows, costs) = (start(tuples), costs.len(), start(costs));
            call!(wstr_table_new_sparse(start(sizes), sizes.len(), tuples, costs, rows, plain.default) -> _)
        };
        Self(Owned::new(made, wstr_table_free))
    }

    /// Another handle on the same rows.
    pub fn share(&self) -> Self {
        Self(Owned::new(
            call!(wstr_table_share(self.0.pointer) -> _),
            wstr_table_free,
        ))
    }

    pub fn info(&self) -> wstr_table_info {
        read(call!(wstr_table_describe(self.0.pointer) -> _).unwrap())
    }

    fn cost(&self, tuple: &[Value]) -> Cost {
        call!(wstr_table_cost(self.0.pointer, start(tuple), tuple.len()) -> _).unwrap()
    }

    /// Reads the table back, whole and with its repeated variables merged.
    pub fn check(&self, rng: &mut Rng, plain: &PlainTable) {
        let (table, info, arity) = (self.0.pointer, self.info(), plain.sizes.len());
        assert_eq!(copied(info.sizes, info.arity), plain.sizes);
        assert_eq!(info.default_cost, plain.default);
        let mut tuple = random_tuple(rng, &full_domains(&plain.sizes));
        assert_eq!(self.cost(&tuple), plain.cost(&tuple));
        if info.row_count > 0 {
            let row = rng.usize(..info.row_count);
            let mut cells = tuple.clone();
            let cost = call!(wstr_table_row(table, row, cells.as_mut_ptr(), arity) -> _).unwrap();
            assert_eq!(
                cost,
                plain.rows.get(&cells).copied().unwrap_or(plain.default)
            );
            for (value, cell) in tuple.iter_mut().zip(cells).filter(|it| it.1 != WILDCARD) {
                *value = cell;
            }
        }
        assert_eq!(info.has_wildcards, plain.has_wildcards);
        match call!(wstr_table_expand(table, 1000) -> _) {
            Err(kind) => {
                assert!(kind == Limit && plain.has_wildcards && tuple_count(&plain.sizes) > 1000)
            }
            made => assert_eq!(
                Self(Owned::new(made, wstr_table_free)).cost(&tuple),
                plain.cost(&tuple)
            ),
        }

        // Each column takes the variable of some column of its size.
        let alike = |&size: &u32| {
            let columns = (0..arity as u32).filter(|&at| plain.sizes[at as usize] == size);
            columns.collect()
        };
        let scope = random_tuple(rng, &plain.sizes.iter().map(alike).collect::<Vec<_>>());
        let mut merged_scope = vec![u32::MAX; arity];
        let output = merged_scope.as_mut_ptr();
        let made = call!(wstr_table_merge_repeated(table, start(&scope), arity, output) -> _);
        let merged = Self(Owned::new(made, wstr_table_free));
        merged_scope.truncate(merged.info().arity);
        let expected = plain.cost(&select(&tuple, &scope));
        assert_eq!(merged.cost(&select(&tuple, &merged_scope)), expected);
    }

    pub fn misuse(&self, plain: &PlainTable) {
        let (table, arity, rows) = (self.0.pointer, plain.sizes.len(), self.info().row_count);
        let mut room = vec![0; arity + 1];
        let (tuple, sizes) = (room.as_mut_ptr(), start(&plain.sizes));
        refused(call!(wstr_table_describe(null()) -> _), NullPointer);
        refused(call!(wstr_table_describe(table, null_mut())), NullPointer);
        refused(
            call!(wstr_table_row(table, rows, tuple, arity) -> _),
            OutOfRange,
        );
        refused(
            call!(wstr_table_cost(table, tuple, arity + 1) -> _),
            InvalidArgument,
        );
        refused(call!(wstr_propagator_new(table, 3) -> _), InvalidArgument);
        refused(call!(wstr_propagator_new(null(), 0) -> _), NullPointer);
        refused(
            call!(wstr_table_new_sparse(sizes, arity, null(), null(), 0, -1) -> _),
            NegativeCost,
        );
        refused(
            call!(wstr_table_new_sparse(sizes, arity, tuple, null(), 1, 0) -> _),
            NullPointer,
        );
        refused(
            call!(wstr_table_new_sparse(tuple, 1, null(), null(), 0, 0) -> _),
            InvalidArgument,
        );
        refused(
            call!(wstr_table_new_dense(sizes, arity, null(), 0) -> _),
            InvalidArgument,
        );
        refused(call!(wstr_table_new_dense(&u32::MAX, 1, &0, 1) -> _), Limit);
        if arity > 0 {
            refused(call!(wstr_table_cost(table, sizes, arity) -> _), OutOfRange);
            refused(
                call!(wstr_table_new_with_wildcards(sizes, arity, sizes, &0, 1, 0) -> _),
                OutOfRange,
            );
            refused(
                call!(wstr_table_cost(table, null(), arity) -> _),
                NullPointer,
            );
            refused(
                call!(wstr_table_new_sparse(sizes, arity, sizes, &0, 1, 0) -> _),
                OutOfRange,
            );
            refused(
                call!(wstr_table_new_sparse(sizes, arity, tuple, &-1, 1, 0) -> _),
                NegativeCost,
            );
        }
    }
}
