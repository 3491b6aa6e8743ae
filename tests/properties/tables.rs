//! A table prices every tuple as the rows that it was built from say.

use std::collections::HashSet;

use wstr::{ErrorKind, FORBIDDEN, Table, WILDCARD, limits};

use crate::oracle::costs::Scale;
use crate::oracle::for_seeds;
use crate::oracle::layout::Layout;
use crate::oracle::table::{PlainTable, full_domains, product, random_tuple, select, tuple_count};

/// The stored rows are distinct and rightly priced, and the default covers all other tuples.
fn check_rows(table: &Table, plain: &PlainTable) {
    assert_eq!(table.domain_sizes(), plain.sizes);
    let (mut stored, mut tuple) = (HashSet::new(), vec![0; table.arity()]);
    for row in 0..table.row_count() {
        let cost = table.row(row, &mut tuple).unwrap();
        assert_eq!(cost, plain.cost(&tuple));
        assert!(stored.insert(tuple.clone()), "{tuple:?} is stored twice");
    }
    assert_eq!(table.default_cost(), plain.default);
    for (tuple, &cost) in &plain.rows {
        assert_eq!(table.cost(tuple), Ok(cost));
        assert!(cost == plain.default || stored.contains(tuple));
    }
}

fn check_every_tuple(table: &Table, plain: &PlainTable) {
    check_rows(table, plain);
    for tuple in product(&full_domains(&plain.sizes)) {
        assert_eq!(table.cost(&tuple), Ok(plain.cost(&tuple)), "{tuple:?}");
    }
}

#[test]
fn a_sparse_table_gives_each_tuple_its_last_listed_cost_or_the_default() {
    for_seeds(1500, |rng| {
        let plain = Layout::small(rng).tables.remove(0).0;
        let table = plain.build();
        check_every_tuple(&table, &plain);
        let counts = |&&cost: &&i64| cost != FORBIDDEN || plain.default != FORBIDDEN;
        assert_eq!(
            table.listed_count(),
            plain.rows.values().filter(counts).count()
        );
    });
}

#[test]
fn large_domains_and_arities_are_looked_up_without_mistaking_one_tuple_for_another() {
    for_seeds(300, |rng| {
        let mut layout = match rng.bool() {
            true => Layout::long(rng, 2000),
            false => Layout::unlisted(rng, 400),
        };
        let plain = layout.tables.remove(0).0;
        let (table, domains) = (plain.build(), full_domains(&plain.sizes));
        check_rows(&table, &plain);
        for row in plain.rows.keys().take(200) {
            let (mut near, column) = (row.clone(), rng.usize(..row.len()));
            near[column] = rng.u32(..plain.sizes[column]);
            for tuple in [near, random_tuple(rng, &domains)] {
                assert_eq!(table.cost(&tuple), Ok(plain.cost(&tuple)));
            }
        }
    });
}

#[test]
fn a_tuple_costs_the_least_of_its_wildcard_rows_and_so_it_does_once_they_are_expanded() {
    for_seeds(1000, |rng| {
        let sizes: Vec<_> = (0..rng.usize(1..6)).map(|_| rng.u32(1..5)).collect();
        let (domains, rows, scale) = (full_domains(&sizes), rng.usize(1..12), Scale::random(rng));
        let plain = PlainTable::starred(rng, &sizes, (&domains, rows), scale);
        let table = plain.build();
        let expanded = table.expanded(tuple_count(&sizes)).unwrap();
        assert_eq!(
            (table.has_wildcards(), expanded.has_wildcards()),
            (plain.has_wildcards, false)
        );
        for tuple in product(&domains) {
            assert_eq!(
                [table.cost(&tuple), expanded.cost(&tuple)],
                [0; 2].map(|_| Ok(plain.cost(&tuple)))
            );
        }
        let mut cells = vec![0; sizes.len()];
        for row in (0..table.row_count()).filter(|_| plain.has_wildcards) {
            assert_eq!(table.row(row, &mut cells), Ok(plain.rows[&cells]));
        }
    });
}

#[test]
fn a_dense_table_varies_its_last_column_fastest() {
    for_seeds(500, |rng| {
        let mut sizes: Vec<_> = (0..rng.usize(..5)).map(|_| rng.u32(1..5)).collect();
        if rng.bool() && sizes.len() < 3 {
            sizes.insert(rng.usize(..=sizes.len()), rng.u32(250..260));
        }
        let (scale, has_holes) = (Scale::random(rng), rng.bool());
        let cost = |_| match has_holes {
            true => scale.cost_or_forbidden(rng),
            false => scale.cost(rng),
        };
        let costs: Vec<_> = (0..tuple_count(&sizes)).map(cost).collect();
        let table = Table::dense(&sizes, &costs).unwrap();
        check_every_tuple(&table, &PlainTable::dense(&sizes, &costs));
    });
}

#[test]
fn merging_repeated_variables_keeps_the_cost_of_every_assignment() {
    for_seeds(3000, |rng| {
        let sizes: Vec<_> = (0..4).map(|_| rng.u32(1..5)).collect();
        let scope: Vec<_> = (0..rng.usize(..6)).map(|_| rng.u32(..4)).collect();
        let scale = Scale::random(rng);
        let plain = PlainTable::of_any_kind(rng, &select(&sizes, &scope), scale);
        let (merged, merged_scope) = plain.build().merge_repeated(&scope).unwrap();
        let (mut first_appearances, mut seen) = (scope.clone(), HashSet::new());
        first_appearances.retain(|&variable| seen.insert(variable));
        assert_eq!(merged_scope, first_appearances);
        for assignment in product(&full_domains(&sizes)) {
            let expected = plain.cost(&select(&assignment, &scope));
            assert_eq!(
                merged.cost(&select(&assignment, &merged_scope)),
                Ok(expected)
            );
        }
    });
}

#[test]
fn malformed_tables_are_refused_with_their_cause() {
    use ErrorKind::{InvalidArgument, Limit, NegativeCost, OutOfRange};
    let square = Table::dense(&[2, 3], &[0; 6]).unwrap();
    let too_large = limits::MAX_DOMAIN_SIZE as u32 + 1;
    let cases = [
        (Table::sparse(&[2, 0], &[], &[], 0), InvalidArgument),
        (Table::sparse(&[2, 2], &[0], &[1], 0), InvalidArgument),
        (Table::sparse(&[2, 2], &[0, 2], &[1], 0), OutOfRange),
        (
            Table::sparse(&[2, 2], &[2, 0], &[FORBIDDEN], FORBIDDEN),
            OutOfRange,
        ),
        (Table::sparse(&[300], &[256 + 256], &[1], 0), OutOfRange),
        (Table::sparse(&[2], &[0, 0], &[-1, 1], 0), NegativeCost),
        (Table::sparse(&[2], &[], &[], -1), NegativeCost),
        (Table::sparse(&[too_large], &[], &[], 0), Limit),
        (Table::sparse(&[too_large - 1; 17], &[], &[], 0), Limit),
        (
            Table::sparse(&vec![1; limits::MAX_ARITY + 1], &[], &[], 0),
            Limit,
        ),
        (Table::sparse(&[2], &[WILDCARD], &[1], 0), OutOfRange),
        (
            Table::with_wildcards(&[2, 2], &[WILDCARD, 2], &[1], 0),
            OutOfRange,
        ),
        (
            Table::with_wildcards(&[2, 2], &[WILDCARD], &[1], 0),
            InvalidArgument,
        ),
        (
            Table::with_wildcards(&[2], &[WILDCARD], &[-1], 0),
            NegativeCost,
        ),
        (
            Table::with_wildcards(&[9, 9], &[WILDCARD, 0], &[1], 0).and_then(|it| it.expanded(8)),
            Limit,
        ),
        (Table::dense(&[2, 2], &[0; 3]), InvalidArgument),
        (Table::dense(&[], &[]), InvalidArgument),
        (Table::dense(&[2; 64], &[]), InvalidArgument),
        (Table::dense(&[2], &[0, i64::MIN]), NegativeCost),
        (
            square.merge_repeated(&[7, 7]).map(|it| it.0),
            InvalidArgument,
        ),
        (square.merge_repeated(&[7]).map(|it| it.0), InvalidArgument),
    ];
    for (number, (result, kind)) in cases.into_iter().enumerate() {
        assert_eq!(result.unwrap_err().kind(), kind, "case {number}");
    }
}
