//! What each open value adds to the cost of an unlisted tuple.

use crate::cost::{Cost, Sum};
use crate::domain;
use crate::propagator::rows::Measure;
use crate::propagator::survey::Survey;
use crate::table::Value;

/// A column's lightest open value, its weight and that of the heaviest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Extremes {
    pub value: Value,
    pub least: Sum,
    pub most: Sum,
}

impl Extremes {
    /// For a column with no open value.
    pub const NONE: Self = Self::at(Value::MAX, 0);

    pub const fn at(value: Value, weight: Sum) -> Self {
        Self {
            value,
            least: weight,
            most: weight,
        }
    }

    #[inline(always)]
    pub fn among(open: &[u64], weight: impl Fn(Value) -> Sum) -> Self {
        let mut values = domain::values(open);
        let Some(first) = values.next() else {
            return Self::NONE;
        };
        values.fold(Self::at(first, weight(first)), |so_far, value| {
            let weight = weight(value);
            Self {
                value: std::hint::select_unpredictable(weight < so_far.least, value, so_far.value),
                least: so_far.least.min(weight),
                most: so_far.most.max(weight),
            }
        })
    }
}

pub(super) struct Weights<'a> {
    pub survey: &'a Survey<'a>,
    pub open: &'a [u64],
    pub deltas: &'a [Sum],
    /// Each column's extremes by its deltas alone.
    pub plain: &'a [Extremes],
    pub measure: Measure,
}

impl<'a> Weights<'a> {
    #[inline(always)]
    pub fn open(&self, column: usize) -> &[u64] {
        &self.open[self.survey.table.shapes()[column].words()]
    }

    #[inline(always)]
    fn unary(&self, column: usize) -> Option<&'a [Cost]> {
        match self.measure {
            Measure::Plain => None,
            Measure::WithUnary => self.survey.unary(column),
        }
    }

    #[inline(always)]
    fn deltas(&self, column: usize) -> &'a [Sum] {
        &self.deltas[self.survey.table.shapes()[column].values()]
    }

    /// A way to the weight of each value of a column.
    #[inline(always)]
    pub fn of(&self, column: usize) -> impl Fn(Value) -> Sum + use<'a> {
        let (unary, deltas) = (self.unary(column), self.deltas(column));
        move |value| {
            unary.map_or(0, |unary| Sum::from(unary[value as usize])) - deltas[value as usize]
        }
    }

    #[inline(always)]
    pub fn extremes(&self, column: usize) -> Extremes {
        let Some(unary) = self.unary(column) else {
            return self.plain[column];
        };
        let deltas = self.deltas(column);
        Extremes::among(self.open(column), |value| {
            Sum::from(unary[value as usize]) - deltas[value as usize]
        })
    }
}
