//! The order of a table's entries, on which programs that write `.uai` disagree.
//!
//! A table is read in another order by permuting its scope, never its entries.

use super::words::open_remark;
use crate::error::{Result, fail};
use crate::format::input::Scanner;
use crate::format::scope::Scope;
use crate::format::{TableOrder, number};
use crate::memory::{self, Grow};
use crate::problem::Variable;
use crate::table::tuple_count;

/// Probabilities rounded to three decimals miss a sum of 1 by less than this.
const ROUNDING: f64 = 2e-3;
/// A smaller miss than this says nothing about the order.
const NOISE: f64 = 1e-6;

/// A table as written, but for its entries.
pub(super) struct Layout {
    pub scope: Scope,
    /// Whether a `#` comment follows the scope.
    pub is_remarked: bool,
    /// The scope as a comment such as `# {2, 0, 1}` lists it.
    pub remarked_order: Option<Vec<Variable>>,
    /// Where its entries start.
    pub line: u64,
}

/// Reads a comment on this line, and returns its variables if it lists just those of `scope`.
pub(super) fn read_remarked_order(
    scanner: &mut Scanner<'_>,
    scope: &Scope,
) -> Result<Option<Vec<Variable>>> {
    if !open_remark(scanner)? {
        return Ok(None);
    }
    let mut listed = Vec::new();
    if scanner.skip(|byte| byte == b' ')? == Some(b'{') {
        scanner.advance(1);
        while let Some(b'0'..=b'9') = scanner.skip(|byte| matches!(byte, b' ' | b','))? {
            let variable = number::integer(scanner.take_until(|byte| !byte.is_ascii_digit())?);
            let variable = variable.and_then(|wide| wide.try_into().ok());
            listed.try_push(variable.unwrap_or(Variable::MAX))?;
        }
    }
    scanner.skip_line()?;
    let mut sorted = [memory::copied(&listed)?, memory::copied(&scope.variables)?];
    sorted.iter_mut().for_each(|list| list.sort_unstable());
    Ok((sorted[0] == sorted[1]).then_some(listed))
}

/// A table as written.
#[derive(Clone, Copy)]
struct Factor<'a> {
    layout: &'a Layout,
    entries: &'a [f64],
}

/// A network as written.
pub(super) struct Written<'a> {
    pub layouts: Vec<Layout>,
    pub entries: &'a [f64],
    pub is_bayesian: bool,
    pub are_logarithms: bool,
    /// Whether a line end follows the last entry. pgmpy writes none.
    pub ends_line: bool,
}

impl Written<'_> {
    /// Warns of what speaks against reading the tables in `order`.
    pub fn review(&self, order: Option<TableOrder>, scanner: &mut Scanner<'_>) -> Result<()> {
        if self.is_bayesian {
            self.review_sums(order, scanner)?;
        }
        if order.is_some() {
            return Ok(());
        }
        let varying = |sizes: &[u32]| sizes.iter().filter(|&&size| size > 1).count();
        let is_doubtful = |layout: &&Layout| match (&layout.scope.sizes[..], self.is_bayesian) {
            ([parents @ .., _], true) => layout.is_remarked && varying(parents) > 1,
            (sizes, _) => layout.remarked_order.as_ref().is_some_and(|order| {
                varying(sizes) > 1 && !order.iter().rev().eq(&layout.scope.variables)
            }),
        };
        let Some(layout) = self.layouts.iter().find(is_doubtful) else {
            return Ok(());
        };
        let (what, habit) = match self.is_bayesian {
            true => ("parents", "varies the first parent fastest"),
            false => ("variables", "follows the order in the comment"),
        };
        scanner.warn(
            layout.line,
            format_args!(
                "the order of this table's {what} is in doubt: the comments are like those of \
                 pyAgrum, which {habit}. It was read with the last variable fastest; \
                 if pyAgrum wrote the file, use --table-order pyagrum"
            ),
        )
    }

    fn review_sums(&self, order: Option<TableOrder>, scanner: &mut Scanner<'_>) -> Result<()> {
        let is_child_fastest = order != Some(TableOrder::FirstFastest);
        let miss = |is_child_fastest| {
            let tables = self.tables();
            let misses = tables.map(|table| self.miss(table, is_child_fastest));
            misses.fold(0.0, f64::max)
        };
        let (own, other) = (miss(is_child_fastest), miss(!is_child_fastest));
        let favours_other = other <= ROUNDING && own > NOISE && 100.0 * other < own;
        let tolerance = if favours_other { NOISE } else { ROUNDING };
        let mut tables = self.tables();
        if let Some(Factor { layout, .. }) =
            tables.find(|&table| self.miss(table, is_child_fastest) > tolerance)
        {
            let advice = match (favours_other, is_child_fastest) {
                (false, _) => "the entries are taken as written",
                (true, true) => {
                    "every table does if the first variable varies fastest, as pgmpy writes them; \
                     to read them so, use --table-order first-fastest"
                }
                (true, false) => "every table does with --table-order last-fastest",
            };
            return scanner.warn(
                layout.line,
                format_args!("this BAYES table does not sum to 1 over its last variable; {advice}"),
            );
        }
        if order.is_none()
            && !self.ends_line
            && other <= ROUNDING
            && let Some(Factor { layout, .. }) = self.tables().find(|&table| !is_symmetric(table))
        {
            return scanner.warn(
                layout.line,
                format_args!(
                    "the order of this table is in doubt: every table sums to 1 in either order, \
                     and the file ends as those of pgmpy do. It was read with the last variable \
                     fastest; if pgmpy wrote the file, use --table-order first-fastest"
                ),
            );
        }
        Ok(())
    }

    fn tables(&self) -> impl Iterator<Item = Factor<'_>> {
        let mut rest = self.entries;
        self.layouts.iter().map(move |layout| {
            let entries;
            (entries, rest) = rest.split_at(tuple_count(layout.scope.sizes.iter().copied()));
            Factor { layout, entries }
        })
    }

    /// How far from 1 a sum over the child's values gets, if the child varies fastest or slowest.
    fn miss(&self, factor: Factor<'_>, is_child_fastest: bool) -> f64 {
        let Factor { layout, entries } = factor;
        let Some(&size) = layout.scope.sizes.last() else {
            return 0.0;
        };
        let (size, sums) = (size as usize, entries.len() / size as usize);
        let (spacing, step) = if is_child_fastest {
            (size, 1)
        } else {
            (1, sums)
        };
        let probability = |&entry: &f64| match self.are_logarithms {
            true => entry.exp(),
            false => entry,
        };
        let misses = (0..sums).map(|sum| {
            let terms = entries[sum * spacing..].iter().step_by(step).take(size);
            (terms.map(probability).sum::<f64>() - 1.0).abs()
        });
        misses.fold(0.0, f64::max)
    }

    /// The scopes over which the entries have the last variable fastest.
    pub fn into_scopes(
        self,
        order: Option<TableOrder>,
        sizes: &[u32],
        scanner: &mut Scanner<'_>,
    ) -> Result<Vec<Scope>> {
        memory::try_collect(self.layouts.into_iter().map(|layout| {
            let mut scope = layout.scope;
            match (order, &mut scope.variables[..]) {
                (None | Some(TableOrder::LastFastest), _) | (_, [] | [_]) => {}
                (Some(TableOrder::FirstFastest), variables) => variables.reverse(),
                (_, [parents @ .., _]) if self.is_bayesian => parents.reverse(),
                (_, variables) => {
                    let Some(fastest_first) = layout.remarked_order else {
                        scanner.blame(layout.line);
                        return fail!(
                            Parse,
                            "the table lacks the comment in which pyAgrum gives its order"
                        );
                    };
                    variables.copy_from_slice(&fastest_first);
                    variables.reverse();
                }
            }
            for (size, &variable) in scope.sizes.iter_mut().zip(&scope.variables) {
                *size = sizes[variable as usize];
            }
            Ok(scope)
        }))
    }
}

/// Whether a table is the same with its first variable fastest as with its last.
fn is_symmetric(factor: Factor<'_>) -> bool {
    let Factor { layout, entries } = factor;
    // Each of these at least doubles the entries, so they are few.
    let (mut varying, mut count) = ([0; usize::BITS as usize], 0);
    for &size in layout.scope.sizes.iter().filter(|&&size| size > 1) {
        varying[count] = size;
        count += 1;
    }
    entries.iter().enumerate().all(|(mut rank, &entry)| {
        let mut mirrored = 0;
        for &size in varying[..count].iter().rev() {
            mirrored = mirrored * size as usize + rank % size as usize;
            rank /= size as usize;
        }
        entries[mirrored] == entry
    })
}
