//! A table with a finite default that is not written out. It can only be added to a join that spans it.

use super::algebra::Algebra;
use super::relation::{self, DEAD, Lane, Relation, blocks};
use crate::memory::Grow;
use crate::meter::{Flow, Meter};

pub(super) struct Exceptions {
    /// The valid rows that the table lists, dead ones too.
    pub listed: Relation,
    pub default: Lane,
}

impl Exceptions {
    /// Adds its cost to each row of a join, and drops those that reach `gap`.
    pub fn add_to(
        &self,
        join: &mut Relation,
        gap: Lane,
        algebra: &mut Algebra,
        meter: &mut Meter,
    ) -> Flow {
        let (
            listed,
            Algebra {
                numbering,
                groups,
                keys,
                account,
                ..
            },
        ) = (&self.listed, algebra);
        // Its rows are distinct, so each is the group of its own number.
        numbering.number(listed, &listed.scope, groups.scratch(listed.rows())?, meter)?;
        let mut costs = account.collect(listed.costs.iter().copied())?;
        costs.resize(listed.rows() + 1, self.default)?;
        let moves = join.scope.moves_to(&listed.scope)?;
        for rows in blocks(join.rows()) {
            let groups = groups.scratch(rows.len())?;
            meter.charge(numbering.find(join, &moves, rows.clone(), keys, groups)?)?;
            relation::add_amounts(&mut join.costs[rows], groups, &costs, gap);
        }
        Ok(join.drop_dead()?)
    }
}

/// Sums those of default 0 that have the same scope. A price list comes as many short tables.
pub(super) fn gathered(
    mut all: Vec<Exceptions>,
    algebra: &mut Algebra,
    meter: &mut Meter,
) -> Flow<Vec<Exceptions>> {
    meter.charge(200 * all.len() as u64)?;
    all.sort_unstable_by(|left, right| {
        let scopes = || left.listed.scope.ranks().cmp(right.listed.scope.ranks());
        left.default.cmp(&right.default).then_with(scopes)
    });
    let mut sums = Vec::new();
    let are_alike = |left: &Exceptions, right: &Exceptions| {
        right.default == 0 && left.listed.scope.ranks().eq(right.listed.scope.ranks())
    };
    for alike in all.chunk_by(are_alike) {
        let (first, account) = (&alike[0], &algebra.account);
        let mut rows = Relation {
            scope: first.listed.scope.try_clone()?,
            words: account.empty(),
            costs: account.empty(),
        };
        for word in 0..rows.scope.words() {
            (alike.iter())
                .try_for_each(|it| rows.words.extend(it.listed.plane(word).iter().copied()))?;
        }
        (alike.iter()).try_for_each(|it| rows.costs.extend(it.listed.costs.iter().copied()))?;
        let mut listed = algebra.project(&rows, rows.scope.try_clone()?, meter)?;
        listed.costs.fill(0);
        for (&cost, &group) in rows.costs.iter().zip(&*algebra.groups) {
            listed.costs[group as usize] = relation::sum(listed.costs[group as usize], cost, DEAD);
        }
        sums.try_push(Exceptions {
            listed,
            default: first.default,
        })?;
    }
    Ok(sums)
}
