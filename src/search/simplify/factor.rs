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

/// The variables of some factors but their first, which they have in common.
pub fn neighbours<K: Ord>(
    factors: &[Factor],
    by_rank: impl Fn(&Variable) -> K,
) -> Result<Vec<Variable>> {
    let others = factors.iter().flat_map(|factor| &factor.scope[1..]);
    let mut scope = memory::collect(others.copied())?;
    scope.sort_unstable_by_key(by_rank);
    scope.dedup();
    Ok(scope)
}

/// The sums of some factors over a block of tuples, with one value of the variable being eliminated.
struct Block<'a> {
    value: usize,
    sums: &'a [Cost],
    readers: &'a [Reader<'a>],
    /// The digits of the outer variables.
    tuple: &'a [u32],
}

impl Reader<'_> {
    /// Where a block starts in the factor.
    #[inline]
    fn base(&self, tuple: &[u32], value: usize) -> usize {
        let strides = tuple.iter().zip(&self.outer_strides);
        let outer: usize = strides
            .map(|(&digit, stride)| digit as usize * stride)
            .sum();
        outer + value * self.own_stride
    }
}

/// Shows `visit` the blocks of `scope` in order, each with every value of `variable`. Returns false if `must_stop` says so.
#[inline]
fn sweep(
    variable: Variable,
    factors: &[Factor],
    scope: &[Variable],
    sizes: &[u32],
    must_stop: &mut dyn FnMut() -> bool,
    mut visit: impl FnMut(Block),
) -> Result<bool> {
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
    let (mut tuple, mut sums) = (
        memory::filled(0, outer.len())?,
        memory::filled(0, count(inner, sizes))?,
    );
    for block in 1usize.. {
        for value in 0..sizes[variable as usize] as usize {
            sums.fill(0);
            for reader in &readers {
                let entries = &reader.costs[reader.base(&tuple, value)..];
                for (sum, &offset) in sums.iter_mut().zip(&reader.offsets) {
                    *sum = cost::add(*sum, entries[offset as usize]);
                }
            }
            visit(Block {
                value,
                sums: &sums,
                readers: &readers,
                tuple: &tuple,
            });
        }
        if !advance(&mut tuple, &outer_sizes) {
            break;
        }
        if block.is_multiple_of(64) && must_stop() {
            return Ok(false);
        }
    }
    Ok(true)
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
    let (mut costs, mut choices) = (
        memory::with_capacity(count(scope, sizes))?,
        memory::with_capacity(count(scope, sizes))?,
    );
    let keep_least = |Block { value, sums, .. }: Block| {
        if value == 0 {
            costs.resize(costs.len() + sums.len(), FORBIDDEN);
            choices.resize(costs.len(), 0);
        }
        let start = costs.len() - sums.len();
        let kept = costs[start..].iter_mut().zip(&mut choices[start..]);
        for ((least, choice), &sum) in kept.zip(sums) {
            *choice = std::hint::select_unpredictable(sum < *least, value as u8, *choice);
            *least = sum.min(*least);
        }
    };
    let is_done = sweep(variable, factors, scope, sizes, must_stop, keep_least)?;
    Ok(is_done.then_some((costs, choices)))
}

/// The least sums for each value of a variable, and for each tuple of some factors.
type Projections = (Vec<Cost>, Vec<Vec<Cost>>);

/// Like `eliminate`, but takes the least sums on `variable`, and on the scopes of the factors that are `wanted`.
pub fn project(
    variable: Variable,
    factors: &[Factor],
    (scope, wanted): (&[Variable], &[usize]),
    sizes: &[u32],
    must_stop: &mut dyn FnMut() -> bool,
) -> Result<Option<Projections>> {
    let mut own = memory::filled(FORBIDDEN, sizes[variable as usize] as usize)?;
    let blank = |&place: &usize| memory::filled(FORBIDDEN, factors[place].costs.len());
    let mut others = memory::try_collect(wanted.iter().map(blank))?;
    let keep_least = |block: Block| {
        own[block.value] = block.sums.iter().copied().fold(own[block.value], Cost::min);
        for (&place, least) in wanted.iter().zip(&mut others) {
            let reader = &block.readers[place];
            let entries = &mut least[reader.base(block.tuple, block.value)..];
            for (&sum, &offset) in block.sums.iter().zip(&reader.offsets) {
                entries[offset as usize] = sum.min(entries[offset as usize]);
            }
        }
    };
    let is_done = sweep(variable, factors, scope, sizes, must_stop, keep_least)?;
    Ok(is_done.then_some((own, others)))
}
