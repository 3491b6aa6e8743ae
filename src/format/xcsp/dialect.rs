//! Costs and values, in plain XCSP 2.1 and in the dialect of FRODO, which has decimals and may maximise.

use std::collections::HashMap;

use crate::cost::{Cost, FORBIDDEN, Sum};
use crate::error::{Result, fail};
use crate::format::input::{Quoted, unexpected};
use crate::format::names;
use crate::format::number;
use crate::format::shift::{self, Survey};
use crate::limits::{self, MAX_DOMAIN_SIZE};
use crate::memory::Grow;

/// FRODO prints doubles in full. This many of their decimals leave room for totals up to 10^9.
pub(super) const KEPT_DECIMALS: usize = 9;
/// In the dialect, the integers below this stand for the values that are not integers.
const FIRST_INTEGER: i32 = i32::MIN + MAX_DOMAIN_SIZE as i32;

/// A cost to be minimised, as `scaled / 10^decimals`.
#[derive(Clone, Copy)]
pub(super) enum Written {
    Finite { scaled: Sum, decimals: usize },
    Infinite,
}

impl Written {
    pub fn decimals(self) -> usize {
        match self {
            Self::Finite { decimals, .. } => decimals,
            Self::Infinite => 0,
        }
    }

    /// The cost in units of 10^-`wanted`, which are no coarser than its own.
    pub fn at(self, wanted: usize) -> Option<Sum> {
        let Self::Finite { scaled, decimals } = self else {
            return None;
        };
        let lifted = scaled.saturating_mul(Sum::pow(10, (wanted - decimals) as u32));
        Some(lifted.clamp(-number::HUGE, number::HUGE))
    }
}

#[derive(Default)]
pub(super) struct Dialect {
    pub is_frodo: bool,
    pub maximises: bool,
    pub survey: Survey,
    /// Whether a cost has lost digits.
    pub has_rounded: bool,
    /// The integer that stands for each value with a fraction, by the bits of its float.
    codes: HashMap<u64, i32>,
    fractions: Vec<String>,
}

impl Dialect {
    pub fn whole_cost(&self, amount: Sum) -> Written {
        Written::Finite {
            scaled: if self.maximises { -amount } else { amount },
            decimals: 0,
        }
    }

    /// `what` names the word in an error.
    pub fn cost(&mut self, word: &[u8], what: &str) -> Result<Written> {
        let word = word.trim_ascii();
        if let Some(amount) = number::integer(word) {
            return Ok(self.whole_cost(amount));
        }
        let is_infinity = |word: &[u8]| word.eq_ignore_ascii_case(b"infinity");
        let (is_negative, size) = number::split_sign(word);
        if is_infinity(size) {
            if is_negative == self.maximises {
                return Ok(Written::Infinite);
            }
            return fail!(
                Unsupported,
                "{} as {what} would be infinitely good, which leaves no optimum to find",
                Quoted(word)
            );
        }
        let exact = number::scientific(word, KEPT_DECIMALS).filter(|_| self.is_frodo);
        let Some((mut scaled, is_rounded)) = exact else {
            let shown = if word.is_empty() { b" " } else { word };
            return Err(unexpected(shown, format_args!("an integer as {what}")));
        };
        self.has_rounded |= is_rounded;
        let mut decimals = KEPT_DECIMALS;
        while decimals > 0 && scaled % 10 == 0 {
            (scaled, decimals) = (scaled / 10, decimals - 1);
        }
        let scaled = if self.maximises { -scaled } else { scaled };
        Ok(Written::Finite { scaled, decimals })
    }

    pub fn narrow(&mut self, cost: Written, decimals: usize) -> Result<Cost> {
        cost.at(decimals)
            .map_or(Ok(FORBIDDEN), |scaled| self.survey.narrow(scaled))
    }

    /// Refuses an integer that could be taken for a value with a fraction.
    #[inline]
    pub fn integer(&self, integer: i32) -> Result<i32> {
        if integer < FIRST_INTEGER && self.is_frodo {
            return fail!(
                Limit,
                "the value {integer} is past the limit of {FIRST_INTEGER}"
            );
        }
        Ok(integer)
    }

    /// The integer that stands for a value.
    pub fn value(&mut self, word: &[u8]) -> Result<i32> {
        let integer = match (number::integer(word), number::real(word)) {
            (Some(integer), _) => integer,
            (None, Some(real)) if self.is_frodo && real.fract() == 0.0 => real as i128,
            (None, Some(real)) if self.is_frodo => return self.code(real, word),
            _ => return Err(unexpected(word, "an integer value")),
        };
        match integer.try_into() {
            Ok(integer) => self.integer(integer),
            Err(_) => fail!(
                Limit,
                "the value {} is past the limit of 32 bits",
                Quoted(word)
            ),
        }
    }

    fn code(&mut self, real: f64, word: &[u8]) -> Result<i32> {
        if let Some(&code) = self.codes.get(&real.to_bits()) {
            return Ok(code);
        }
        let count = self.fractions.len();
        limits::check(count + 1, MAX_DOMAIN_SIZE, "the number of decimal values")?;
        self.fractions.try_push(names::owned(word)?)?;
        self.codes.try_reserve(1)?;
        self.codes.insert(real.to_bits(), i32::MIN + count as i32);
        Ok(i32::MIN + count as i32)
    }

    /// The text of the value with a fraction that `integer` stands for, if it stands for one.
    pub fn fraction(&self, integer: i64) -> Option<&str> {
        let place = (integer - i64::from(i32::MIN)) as usize;
        self.fractions.get(place).map(String::as_str)
    }
}

/// Multiplies the finite costs by 10^`digits`.
pub(super) fn refine<'a>(costs: impl Iterator<Item = &'a mut Cost>, digits: usize) -> Result<()> {
    for cost in costs.filter(|cost| **cost != FORBIDDEN) {
        match cost.checked_mul(Cost::pow(10, digits as u32)) {
            Some(refined) => *cost = refined,
            None => return shift::too_large("a cost"),
        }
    }
    Ok(())
}
