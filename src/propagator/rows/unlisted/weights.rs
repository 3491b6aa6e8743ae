//! What each open value adds to the cost of an unlisted tuple.

use crate::cost::{Cost, Sum};
use crate::domain;
use crate::propagator::rows::Measure;
use crate::propagator::survey::Survey;
use crate::table::Value;

/// While no delta and no unary cost is this large, a weight fits in a word beside a value below 64.
pub(super) const MODEST: Cost = 1 << 56;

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

    /// For one word of values, each of whose weights is the difference of two numbers that are [`MODEST`].
    #[inline(always)]
    fn among_modest(open: u64, weight: impl Fn(usize) -> Cost) -> Self {
        let (mut least, mut most) = (Cost::MAX, Cost::MIN);
        for value in domain::bits(open) {
            let key = weight(value as usize) << 6 | Cost::from(value);
            (least, most) = (least.min(key), most.max(key));
        }
        match open {
            0 => Self::NONE,
            _ => Self {
                value: least as Value & 63,
                least: (least >> 6).into(),
                most: (most >> 6).into(),
            },
        }
    }

    /// For a column's open values, each of which weighs its unary cost, if given, less its delta.
    /// `is_modest` tells whether all those numbers are [`MODEST`].
    #[inline(always)]
    pub fn of(open: &[u64], unary: Option<&[Cost]>, deltas: &[Sum], is_modest: bool) -> Self {
        match (open, unary) {
            (&[word], Some(unary)) if is_modest => {
                let unary = &unary[..deltas.len()];
                Self::among_modest(word, |value| unary[value] - deltas[value] as Cost)
            }
            (&[word], None) if is_modest => {
                Self::among_modest(word, |value| -(deltas[value] as Cost))
            }
            _ => {
                // Taken apart, so that the other cases need not pass through memory as this one does.
                let Self { value, least, most } = Self::among(open, unary, deltas);
                Self { value, least, most }
            }
        }
    }

    #[inline(never)]
    fn among(open: &[u64], unary: Option<&[Cost]>, deltas: &[Sum]) -> Self {
        let weight = weigher(unary, deltas);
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

#[inline(always)]
fn weigher(unary: Option<&[Cost]>, deltas: &[Sum]) -> impl Fn(Value) -> Sum {
    #[inline(always)]
    move |value| unary.map_or(0, |unary| Sum::from(unary[value as usize])) - deltas[value as usize]
}

pub(super) struct Weights<'a> {
    pub survey: &'a Survey<'a>,
    pub open: &'a [u64],
    pub deltas: &'a [Sum],
    /// Each column's extremes by its deltas alone.
    pub plain: &'a [Extremes],
    pub measure: Measure,
    /// Whether the deltas, and any unary costs that count, are [`MODEST`].
    pub is_modest: bool,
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
        weigher(self.unary(column), self.deltas(column))
    }

    #[inline(always)]
    pub fn extremes(&self, column: usize) -> Extremes {
        let Some(unary) = self.unary(column) else {
            return self.plain[column];
        };
        Extremes::of(
            self.open(column),
            Some(unary),
            self.deltas(column),
            self.is_modest,
        )
    }
}
