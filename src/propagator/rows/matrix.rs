//! A binary table as a matrix of all its tuples, with a remembered support per value.
//!
//! A call then often reads one cell per value, where a scan would read every row. Nothing is ever dropped,
//! so unary costs play no part in which tuples count. That is short of GAC^w, and so only a search chooses it.
//! The scanning kernels remember no supports: one would not survive packing, and one vector pass finds all the free rows.

use super::{Held, Least, Measure, Rows, Visitor};
use crate::cost::{Cost, FORBIDDEN};
use crate::domain;
use crate::error::{Result, fail};
use crate::memory::{self, Grow};
use crate::propagator::survey::Survey;
use crate::table::{Table, Value};
use crate::trail::Trailed;

/// The gap must be at most this, so that plain 64-bit sums serve.
pub(crate) const MAX_MATRIX_GAP: Cost = 1 << 42;
/// What a forbidden tuple costs here. No delta gets near it.
const FAR: Cost = 1 << 62;
const MAX_DELTA: Cost = 1 << 59;

pub(in crate::propagator) struct Matrix {
    /// The net cost projected, per column and value. Levies count as projected onto all of the first column.
    deltas: Trailed<Cost>,
    /// Per column and value: the other value of its last cheapest tuple. Any will do, so it needs no undo.
    supports: Vec<Value>,
    /// The valid tuples, at the last call.
    live: usize,
    scale: Cost,
}

pub(super) type Mark = [usize; 2];

#[derive(Default)]
pub(super) struct Scratch {
    /// The deltas during a call. Most calls end with few of them changed.
    deltas: Vec<Cost>,
    /// The values of one column, each with what it adds to a tuple.
    weights: Vec<(usize, Cost)>,
}

impl Scratch {
    pub fn reserve(&mut self, table: &Table) -> Result<()> {
        self.deltas.try_grow(table.value_count(), 0)?;
        self.weights.clear();
        Ok(self.weights.try_reserve(table.largest_size() as usize)?)
    }
}

impl Matrix {
    pub(super) fn new(table: &Table, scale: Cost) -> Result<Self> {
        table.prepare_matrix()?;
        Ok(Self {
            deltas: Trailed::new(memory::filled(0, table.value_count())?),
            supports: memory::filled(0, table.value_count())?,
            live: table.matrix(0).len(),
            scale,
        })
    }

    pub(super) fn live(&self) -> usize {
        self.live
    }

    #[inline(never)]
    pub(super) fn open(
        &mut self,
        survey: &mut Survey,
        scratch: &mut Scratch,
        visitor: impl Visitor,
    ) -> Result<bool> {
        let deltas = &mut scratch.deltas[..self.deltas.len()];
        deltas.copy_from_slice(&self.deltas);
        let mut cells = Cells {
            deltas,
            supports: &mut self.supports,
            weights: &mut scratch.weights,
            scale: self.scale,
            far: FAR >> self.scale.ilog2(),
            has_moved: false,
            is_empty: false,
        };
        if !visitor.visit(&mut cells, survey)? || cells.is_empty {
            return Ok(false);
        }
        if cells.has_moved {
            if cells.deltas.iter().any(|delta| delta.abs() > MAX_DELTA) {
                return fail!(
                    Overflow,
                    "the cost moved out of a binary table would overflow"
                );
            }
            self.deltas.assign(cells.deltas)?;
        }
        self.live = domain::count(survey.domain(0)) * domain::count(survey.domain(1));
        Ok(true)
    }

    pub(super) fn mark(&mut self) -> Mark {
        [self.live, self.deltas.mark()]
    }

    pub(super) fn rewind(&mut self, [live, deltas]: Mark) {
        self.live = live;
        self.deltas.rewind(deltas);
    }

    pub(super) fn commit(&mut self) {
        self.deltas.commit();
    }

    pub(super) fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            deltas: self.deltas.try_clone()?,
            supports: memory::copied(&self.supports)?,
            ..*self
        })
    }
}

/// The matrix during one call. That no tuple is below the gap shows only once least costs are taken.
struct Cells<'a> {
    deltas: &'a mut [Cost],
    supports: &'a mut [Value],
    weights: &'a mut Vec<(usize, Cost)>,
    scale: Cost,
    /// `FAR`, before scaling.
    far: Cost,
    has_moved: bool,
    is_empty: bool,
}

impl Cells<'_> {
    /// Gives `visit` each value of a column whose least cost is not 0, with that cost.
    /// With `ends_on_free`, a value whose least cost is 0 ends the scan, and the result is then true.
    #[inline(always)]
    fn scan(
        &mut self,
        survey: &Survey,
        column: usize,
        measure: Measure,
        ends_on_free: bool,
        mut visit: impl FnMut(Value, Cost),
    ) -> bool {
        let (table, other) = (survey.table, 1 - column);
        let [own_shape, other_shape] = [column, other].map(|column| &table.shapes()[column]);
        let unary = |column| {
            survey
                .unary(column)
                .filter(|_| measure == Measure::WithUnary)
        };
        let weight = |(unary, deltas): (Option<&[Cost]>, &[Cost]), value: usize| {
            unary.map_or(0, |unary| unary[value]) - deltas[value]
        };
        let own = (unary(column), &self.deltas[own_shape.values()]);
        let others = (unary(other), &self.deltas[other_shape.values()]);
        let (other_domain, size) = (survey.domain(other), other_shape.size as usize);
        let (matrix, supports) = (table.matrix(column), &mut self.supports[own_shape.values()]);
        self.weights.clear();
        for value in domain::values(survey.domain(column)) {
            let (costs, support) = (
                &matrix[value as usize * size..][..size],
                &mut supports[value as usize],
            );
            let price =
                |(other, weight): (usize, Cost)| costs[other].min(self.far) * self.scale + weight;
            let free = -weight(own, value as usize);
            let last = *support as usize;
            let mut least = free;
            if !domain::contains(other_domain, *support)
                || price((last, weight(others, last))) != free
            {
                if self.weights.is_empty() {
                    let values = domain::values(other_domain).map(|value| value as usize);
                    self.weights
                        .extend(values.map(|value| (value, weight(others, value))));
                }
                let mut best = (Cost::MAX, 0);
                for &entry in &*self.weights {
                    let cost = price(entry);
                    best = std::hint::select_unpredictable(cost < best.0, (cost, entry.0), best);
                }
                (least, *support) = (best.0, best.1 as Value);
            }
            match least - free {
                0 if ends_on_free => return true,
                0 => {}
                cost => visit(value, if cost < survey.gap { cost } else { FORBIDDEN }),
            }
        }
        false
    }

    #[inline(always)]
    fn shift(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amount: impl Fn(usize) -> Cost,
    ) {
        let deltas = &mut self.deltas[survey.table.shapes()[column].values()];
        domain::values(values).for_each(|value| deltas[value as usize] += amount(value as usize));
        self.has_moved = true;
    }
}

impl Rows for Cells<'_> {
    #[inline(always)]
    fn filter(&mut self, survey: &Survey) -> Result<bool> {
        Ok(!survey.shrunk.is_empty())
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.is_empty
    }

    fn least(
        &mut self,
        survey: &Survey,
        column: usize,
        measure: Measure,
        least: &mut Least,
    ) -> Result<bool> {
        let (domain, mut any) = (survey.domain(column), false);
        least.clear(domain.len());
        if self.is_empty {
            return Ok(false);
        }
        self.scan(survey, column, measure, false, |value, cost| {
            any |= least.note(value, cost)
        });
        self.is_empty |= any && least.rowless[..domain.len()] == *domain;
        Ok(any)
    }

    fn cheapest(&mut self, survey: &Survey, measure: Measure) -> Result<Cost> {
        let (mut cheapest, column) = (FORBIDDEN, usize::from(survey.is_open(0)));
        if self.scan(survey, column, measure, true, |_, cost| {
            cheapest = cheapest.min(cost)
        }) {
            return Ok(0);
        }
        self.is_empty |= cheapest == FORBIDDEN;
        Ok(if self.is_empty { 0 } else { cheapest })
    }

    #[inline(always)]
    fn project(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        self.shift(survey, column, values, |value| amounts[value]);
        Ok(())
    }

    #[inline(always)]
    fn extend(
        &mut self,
        survey: &Survey,
        column: usize,
        values: &[u64],
        amounts: &[Cost],
    ) -> Result<()> {
        self.shift(survey, column, values, |value| -amounts[value]);
        Ok(())
    }

    #[inline(always)]
    fn levy(&mut self, survey: &Survey, amount: Cost) -> Result<()> {
        if amount > 0 {
            self.shift(survey, 0, survey.domain(0), |_| amount);
        }
        Ok(())
    }

    fn find(
        &mut self,
        survey: &Survey,
        Held { column, value }: Held,
        _: Cost,
        tuple: &mut [Value],
    ) -> Result<bool> {
        let first = survey.table.shapes()[column].first_value;
        (tuple[column], tuple[1 - column]) = (value, self.supports[(first + value) as usize]);
        Ok(true)
    }
}
