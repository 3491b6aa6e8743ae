//! Tables with a cost for every tuple, and the step that eliminates a variable from their sum.

use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory;
use crate::problem::Variable;
use crate::table::{advance, tuple_count};

/// The innermost loop runs over up to this many tuples, whose places in each factor are worked out once.
const BLOCK: usize = 1024;

/// Costs over the values that variables have left, the last variable varying fastest.
pub struct Factor {
    pub scope: Vec<Variable>,
    pub costs: Vec<Cost>,
}

/// A factor, as seen from the tuples of a larger scope.
struct Reader<'a> {
    costs: &'a [Cost],
    /// The step in `costs` for the variable being eliminated, and for each outer variable.
    own_stride: usize,
    outer_strides: Vec<usize>,
    /// The place of each tuple of a block.
    offsets: Vec<u32>,
}

impl Factor {
    fn stride(&self, variable: Variable, sizes: &[u32]) -> usize {
        let place = self.scope.iter().position(|&other| other == variable);
        place.map_or(0, |place| count(&self.scope[place + 1..], sizes))
    }

    fn reader(
        &self,
        variable: Variable,
        (outer, inner): (&[Variable], &[Variable]),
        sizes: &[u32],
    ) -> Result<Reader<'_>> {
        let mut offsets = memory::with_capacity(count(inner, sizes))?;
        offsets.push(0);
        for &other in inner.iter().rev() {
            let (known, stride) = (offsets.len(), self.stride(other, sizes) as u32);
            for index in 0..known * (sizes[other as usize] as usize - 1) {
                offsets.push(offsets[index] + stride);
            }
        }
        Ok(Reader {
            costs: &self.costs,
            own_stride: self.stride(variable, sizes),
            outer_strides: memory::collect(outer.iter().map(|&other| self.stride(other, sizes)))?,
            offsets,
        })
    }
}

/// The tuples over some variables.
pub fn count(scope: &[Variable], sizes: &[u32]) -> usize {
    tuple_count(scope.iter().map(|&variable| sizes[variable as usize]))
}

/// For each tuple of `scope`, the least sum of `factors` over the values of `variable`, and the
/// value that gives it. Returns `None` if `must_stop` says so.
pub fn eliminate(
    variable: Variable,
    factors: &[Factor],
    scope: &[Variable],
    sizes: &[u32],
    must_stop: &mut dyn FnMut() -> bool,
) -> Result<Option<(Vec<Cost>, Vec<u8>)>> {
    let last = scope.len().saturating_sub(1);
    let split = (0..last)
        .find(|&split| count(&scope[split..], sizes) <= BLOCK)
        .unwrap_or(last);
    let (outer, inner) = scope.split_at(split);
    let readers = memory::try_collect(
        factors
            .iter()
            .map(|factor| factor.reader(variable, (outer, inner), sizes)),
    )?;
    let outer_sizes = memory::collect(outer.iter().map(|&other| sizes[other as usize]))?;
    let (mut costs, mut choices) = (
        memory::with_capacity(count(scope, sizes))?,
        memory::with_capacity(count(scope, sizes))?,
    );
    let (mut tuple, mut sums) = (
        memory::filled(0, outer.len())?,
        memory::filled(0, count(inner, sizes))?,
    );
    for block in 1usize.. {
        let start = costs.len();
        costs.resize(start + sums.len(), FORBIDDEN);
        choices.resize(start + sums.len(), 0);
        for value in 0..sizes[variable as usize] as usize {
            sums.fill(0);
            for reader in &readers {
                let strides = tuple.iter().zip(&reader.outer_strides);
                let base: usize = strides
                    .map(|(&digit, stride)| digit as usize * stride)
                    .sum();
                let entries = &reader.costs[base + value * reader.own_stride..];
                for (sum, &offset) in sums.iter_mut().zip(&reader.offsets) {
                    *sum = cost::add(*sum, entries[offset as usize]);
                }
            }
            for ((least, choice), &sum) in costs[start..]
                .iter_mut()
                .zip(&mut choices[start..])
                .zip(&sums)
            {
                *choice = std::hint::select_unpredictable(sum < *least, value as u8, *choice);
                *least = sum.min(*least);
            }
        }
        if !advance(&mut tuple, &outer_sizes) {
            break;
        }
        if block.is_multiple_of(64) && must_stop() {
            return Ok(None);
        }
    }
    Ok(Some((costs, choices)))
}
