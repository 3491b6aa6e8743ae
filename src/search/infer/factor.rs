//! Tables with a cost for every tuple, and the step that eliminates a variable from their sum.

use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory;
use crate::meter::{Flow, Meter};
use crate::problem::Variable;
use crate::table::{advance, tuple_count};

/// The innermost loop runs over up to this many tuples, whose places in each factor are worked out once.
const BLOCK: usize = 1024;

/// Costs over the values that variables have left, the last variable varying fastest.
pub struct Factor {
    pub scope: Vec<Variable>,
    pub costs: Vec<Cost>,
    /// The bucket whose result it is.
    pub sender: Option<usize>,
}

/// The tuples over some variables.
pub fn count(scope: &[Variable], sizes: &[u32]) -> usize {
    tuple_count(scope.iter().map(|&variable| sizes[variable as usize]))
}

/// How far a variable's next value lies in a factor over `scope`. That is 0 if it is not there.
pub fn stride(scope: &[Variable], variable: Variable, sizes: &[u32]) -> usize {
    let place = scope.iter().position(|&other| other == variable);
    place.map_or(0, |place| count(&scope[place + 1..], sizes))
}

/// A factor, as seen from the tuples of a larger scope.
struct Reader {
    /// The step in its costs for the variable being eliminated, and for each outer variable.
    own_stride: usize,
    outer_strides: Vec<usize>,
    /// Where the present block starts, and the place of each of its tuples from there.
    base: usize,
    offsets: Vec<u32>,
}

/// All that is summed to eliminate one variable.
#[derive(Default)]
pub struct Bucket {
    pub variable: Variable,
    pub factors: Vec<Factor>,
    /// The other variables of the factors, and for each of their tuples the variable's best place.
    pub scope: Vec<Variable>,
    pub choices: Vec<u8>,
}

impl Bucket {
    /// The variables of the scope from `split` on make up a block.
    fn reader(&self, factor: &Factor, split: usize, sizes: &[u32]) -> Result<Reader> {
        let (outer, inner) = self.scope.split_at(split);
        let stride = |variable: &Variable| stride(&factor.scope, *variable, sizes);
        let mut offsets = memory::with_capacity(count(inner, sizes))?;
        offsets.push(0);
        for other in inner.iter().rev() {
            let (known, stride) = (offsets.len(), stride(other) as u32);
            for index in 0..known * (sizes[*other as usize] as usize - 1) {
                offsets.push(offsets[index] + stride);
            }
        }
        Ok(Reader {
            own_stride: stride(&self.variable),
            outer_strides: memory::collect(outer.iter().map(stride))?,
            base: 0,
            offsets,
        })
    }

    /// Shows `visit` the blocks in order, each with every value: that value, the sums, and a reader per factor.
    #[inline]
    fn sweep(
        &self,
        sizes: &[u32],
        meter: &mut Meter,
        mut visit: impl FnMut(usize, &[Cost], &[Reader]),
    ) -> Flow {
        let (scope, last) = (&self.scope, self.scope.len().saturating_sub(1));
        let is_too_long = |split: &usize| count(&scope[*split..], sizes) > BLOCK;
        let split = (0..last).take_while(is_too_long).count();
        let outer_sizes = memory::collect(scope[..split].iter().map(|&it| sizes[it as usize]))?;
        let mut tuple = memory::filled(0, split)?;
        let mut sums = memory::filled(0, count(&scope[split..], sizes))?;
        let mut readers = memory::with_capacity(self.factors.len())?;
        for factor in &self.factors {
            meter.charge(100 + sums.len() as u64)?;
            readers.push(self.reader(factor, split, sizes)?);
        }
        loop {
            for value in 0..sizes[self.variable as usize] as usize {
                meter.charge(((sums.len() + 4) * (readers.len() + 2)) as u64)?;
                sums.fill(0);
                for (reader, factor) in readers.iter_mut().zip(&self.factors) {
                    let digits = tuple.iter().zip(&reader.outer_strides);
                    let outer: usize = digits.map(|(&digit, step)| digit as usize * step).sum();
                    reader.base = outer + value * reader.own_stride;
                    let entries = &factor.costs[reader.base..];
                    for (sum, &offset) in sums.iter_mut().zip(&reader.offsets) {
                        *sum = cost::add(*sum, entries[offset as usize]);
                    }
                }
                visit(value, &sums, &readers);
            }
            if !advance(&mut tuple, &outer_sizes) {
                return Ok(());
            }
        }
    }

    /// For each tuple of the scope, the least sum over the variable's values, and the value that gives it.
    pub fn eliminate(&self, sizes: &[u32], meter: &mut Meter) -> Flow<(Vec<Cost>, Vec<u8>)> {
        let mut costs = memory::with_capacity(count(&self.scope, sizes))?;
        let mut choices = memory::with_capacity(count(&self.scope, sizes))?;
        self.sweep(sizes, meter, |value, sums, _| {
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
        })?;
        Ok((costs, choices))
    }

    /// The least sum for each value of the variable, and for each tuple of each factor that has a sender.
    pub fn project(&self, sizes: &[u32], meter: &mut Meter) -> Flow<(Vec<Cost>, Vec<Vec<Cost>>)> {
        let mut own = memory::filled(FORBIDDEN, sizes[self.variable as usize] as usize)?;
        let blank =
            |it: &Factor| memory::filled(FORBIDDEN, it.sender.map_or(0, |_| it.costs.len()));
        let mut others = memory::try_collect(self.factors.iter().map(blank))?;
        self.sweep(sizes, meter, |value, sums, readers| {
            own[value] = sums.iter().copied().fold(own[value], Cost::min);
            let pairs = readers.iter().zip(&mut others);
            for (reader, least) in pairs.filter(|(_, least)| !least.is_empty()) {
                let entries = &mut least[reader.base..];
                for (&sum, &offset) in sums.iter().zip(&reader.offsets) {
                    entries[offset as usize] = sum.min(entries[offset as usize]);
                }
            }
        })?;
        Ok((own, others))
    }
}
