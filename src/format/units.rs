//! How a problem's integer costs relate to the numbers in its file.

use std::fmt::{self, Display};

use super::input::unexpected;
use super::number;
use crate::cost::{self, Cost, Sum};
use crate::error::Result;

/// A cost in a file's own units and sign. It prints as a plain decimal that is also valid JSON.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amount(Number);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Number {
    Exact { scaled: Sum, decimals: usize },
    Energy(f64),
}

impl Amount {
    pub(super) fn exact(scaled: Sum, decimals: usize) -> Self {
        Self(Number::Exact { scaled, decimals })
    }

    pub(super) fn energy(energy: f64) -> Self {
        Self(Number::Energy(energy))
    }

    /// The amount as a float, which may round it. Printing loses no digit of an exact amount.
    pub fn to_f64(self) -> f64 {
        match self.0 {
            Number::Exact { scaled, decimals } => scaled as f64 / scale(decimals),
            Number::Energy(energy) => energy,
        }
    }
}

impl Display for Amount {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Number::Exact {
                scaled,
                decimals: 0,
            } => write!(formatter, "{scaled}"),
            Number::Exact { scaled, decimals } => {
                let sign = if scaled < 0 { "-" } else { "" };
                let (size, unit) = (scaled.unsigned_abs(), 10_u128.pow(decimals as u32));
                write!(
                    formatter,
                    "{sign}{}.{:02$}",
                    size / unit,
                    size % unit,
                    decimals
                )
            }
            // No minus sign before what prints as zero.
            Number::Energy(energy) if energy.abs() <= 5e-10 => write!(formatter, "{:.9}", 0.0),
            Number::Energy(energy) => write!(formatter, "{energy:.9}"),
        }
    }
}

/// 10^`decimals`.
pub(super) fn scale(decimals: usize) -> f64 {
    10_u64.pow(decimals as u32) as f64
}

/// In the file, a cost reads as `(cost + offset) / 10^decimals`, negated under maximisation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Units {
    pub decimals: usize,
    pub maximises: bool,
    pub offset: Sum,
}

impl Units {
    /// Turns a gain into a cost under maximisation, and back.
    #[inline]
    pub fn signed(&self, scaled: Sum) -> Sum {
        if self.maximises { -scaled } else { scaled }
    }

    /// A whole assignment's cost, or a bound on it.
    pub fn total(&self, cost: Cost) -> Amount {
        Amount::exact(self.signed(Sum::from(cost) + self.offset), self.decimals)
    }

    /// The least cost whose total is no better than the decimal `text`.
    pub fn bound(&self, text: &str) -> Result<Cost> {
        let word = text.trim().as_bytes();
        let Some(cut) = number::decimal(word, self.decimals) else {
            let shown = if word.is_empty() { b" " } else { word };
            return Err(unexpected(shown, "a plain decimal number"));
        };
        let mut surplus = number::split_point(word).1.iter().skip(self.decimals);
        let is_positive_cost = word.starts_with(b"-") == self.maximises;
        let was_cut_down = is_positive_cost && surplus.any(|&digit| digit != b'0');
        let bound = self.signed(cut) + Sum::from(was_cut_down) - self.offset;
        Ok(cost::from_sum(bound.max(0)))
    }
}
