//! From rows of integers to rows of values with costs, in which the cost columns are spent.

use crate::cost::{Cost, FORBIDDEN, Sum};
use crate::error::Result;
use crate::format::cost_variables::{cheapest_but, cheapest_in};
use crate::format::integers::Integers;
use crate::format::rows::{Rows, STAR};
use crate::format::shift::{Draft, Survey};
use crate::memory::{self, Grow};
use crate::table::{Value, WILDCARD};

/// What a column of some rows stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Column {
    /// A place among the domains.
    pub domain: usize,
    /// What a unit costs in a cost column. It is 0 in one that stays.
    pub weight: i64,
}

/// What a table is made from. Equal recipes share one.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    /// The address of the rows, or 0 for a weighted variable.
    pub rows: usize,
    pub columns: Vec<Column>,
}

/// Rows with a value outside its domain are dropped. Conflicts have at most one cost column, and then no star.
pub(super) fn draft(
    rows: &Rows,
    columns: &[Column],
    domains: &[Integers],
    survey: &mut Survey,
) -> Result<Draft> {
    let (mut kept, mut spent) = (Vec::new(), Vec::new());
    for (place, column) in columns.iter().enumerate() {
        let list = if column.weight == 0 {
            &mut kept
        } else {
            &mut spent
        };
        list.try_push((place, &domains[column.domain], column.weight))?;
    }
    let mut draft = Draft {
        tuples: memory::with_capacity(rows.count * kept.len())?,
        costs: memory::with_capacity(rows.count)?,
        default: Some(if rows.are_allowed { FORBIDDEN } else { 0 }),
    };
    for row in rows.iter() {
        let (start, mut is_inside) = (draft.tuples.len(), true);
        draft
            .tuples
            .extend(kept.iter().map(|&(place, domain, _)| match row[place] {
                STAR if domain.len() > 1 => WILDCARD,
                STAR => 0,
                cell => {
                    let value = domain.find(cell);
                    is_inside &= value.is_some();
                    value.unwrap_or(0) as Value
                }
            }));
        let cost = spent
            .iter()
            .try_fold(0, |sum: Sum, &(place, domain, weight)| {
                let value = cheapest_in(row[place], domain, weight)?;
                Some(sum.saturating_add(Sum::from(weight) * Sum::from(value)))
            });
        match (cost.filter(|_| is_inside), &spent[..]) {
            (None, _) => draft.tuples.truncate(start),
            (Some(cost), _) if rows.are_allowed => draft.costs.push(survey.narrow(cost)?),
            (Some(_), []) => draft.costs.push(FORBIDDEN),
            // For now, the value that the tuple excludes.
            (Some(_), [(place, ..), ..]) => draft.costs.push(row[*place]),
        }
    }
    match spent[..] {
        [] => {}
        _ if rows.are_allowed => for_equal_tuples(&mut draft, kept.len(), |costs| {
            Ok(costs.iter().copied().min().unwrap_or(FORBIDDEN))
        })?,
        [(_, domain, weight), ..] => {
            let mut price = |excluded: &mut [i64]| match cheapest_but(excluded, domain, weight) {
                Some(value) => survey.narrow(Sum::from(weight) * Sum::from(value)),
                None => Ok(FORBIDDEN),
            };
            draft.default = Some(price(&mut [])?);
            for_equal_tuples(&mut draft, kept.len(), price)?;
        }
    }
    Ok(draft)
}

/// Gives all rows with one tuple the cost that `join` makes of their costs.
fn for_equal_tuples(
    draft: &mut Draft,
    arity: usize,
    mut join: impl FnMut(&mut [Cost]) -> Result<Cost>,
) -> Result<()> {
    let tuple = |row: u32| &draft.tuples[row as usize * arity..][..arity];
    let mut order = memory::collect(0..draft.costs.len() as u32)?;
    order.sort_unstable_by_key(|&row| tuple(row));
    let mut costs = Vec::new();
    for rows in order.chunk_by(|&left, &right| tuple(left) == tuple(right)) {
        costs.clear();
        rows.iter()
            .try_for_each(|&row| costs.try_push(draft.costs[row as usize]))?;
        let cost = join(&mut costs)?;
        rows.iter()
            .for_each(|&row| draft.costs[row as usize] = cost);
    }
    Ok(())
}

/// The unary table of a variable of the objective.
pub(super) fn weighted(domain: &Integers, weight: i64, survey: &mut Survey) -> Result<Draft> {
    let costs = domain
        .iter()
        .map(|value| survey.narrow(Sum::from(weight) * Sum::from(value)));
    Ok(Draft {
        costs: memory::try_collect(costs)?,
        ..Draft::default()
    })
}
