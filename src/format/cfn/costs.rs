//! The numbers of a `.cfn` file: its bound and its costs.

use super::tokens::{Doubt, Tokens};
use crate::cost::Sum;
use crate::error::Result;
use crate::format::limits::MAX_DECIMALS;
use crate::format::number;
use crate::format::units::{Amount, Units};
use crate::limits;

/// Passes the bound. Returns the units, but for their offset, and the bound as a cost.
pub(super) fn read_bound(tokens: &mut Tokens<'_, '_>) -> Result<(Units, Sum)> {
    let Some((units, bound)) = parse_bound(tokens) else {
        return Err(tokens.unexpected("a bound such as `<100` or `>-2.50`"));
    };
    limits::check(units.decimals, MAX_DECIMALS, "the number of decimals")?;
    warn_of_exponent(tokens)?;
    tokens.advance()?;
    Ok((units, bound))
}

fn parse_bound(tokens: &Tokens<'_, '_>) -> Option<(Units, Sum)> {
    let [direction @ (b'<' | b'>'), word @ ..] = tokens.text().trim_ascii() else {
        return None;
    };
    let word = word.trim_ascii_start();
    let (digits, exponent) = number::split_exponent(word)?;
    if digits.len() < word.len() && !tokens.is_json() {
        return None;
    }
    let decimals = number::split_point(digits).1.len() as i128 - exponent;
    let units = Units {
        decimals: decimals.clamp(0, u32::MAX.into()) as usize,
        maximises: *direction == b'>',
        offset: 0,
    };
    Some((
        units,
        units.signed(number::truncated(word, units.decimals)?.0),
    ))
}

/// The token as a cost to be minimised. None forbids its tuple.
#[inline]
pub(super) fn parse_cost(tokens: &mut Tokens<'_, '_>, units: Units) -> Result<Option<Sum>> {
    let word = tokens.text();
    let amount = match number::decimal(word, units.decimals) {
        Some(amount) if number::split_point(word).1.len() <= units.decimals => Some(amount),
        _ => unusual_amount(tokens, units)?,
    };
    Ok(amount.map(|amount| units.signed(amount)))
}

fn unusual_amount(tokens: &mut Tokens<'_, '_>, units: Units) -> Result<Option<Sum>> {
    let (word, is_json) = (tokens.text().trim_ascii(), tokens.is_json());
    if word == b"inf" {
        return Ok(None);
    }
    let is_worst = units.maximises && matches!(word, b"-Infinity" | b"-inf");
    if is_json && (word == b"Infinity" || is_worst) {
        let doubt = format_args!("forbids its tuple; toulbar2 needs `inf` for that");
        return tokens.warn_of_word(Doubt::Infinity, doubt).map(|()| None);
    }
    let is_legal = is_json || !has_exponent(word);
    let Some((amount, is_cut)) = number::truncated(word, units.decimals).filter(|_| is_legal)
    else {
        return Err(tokens.unexpected(match is_json {
            true => "a cost (a number, or `Infinity` to forbid the tuple)",
            false => "a cost (`inf`, or a decimal with no exponent)",
        }));
    };
    warn_of_exponent(tokens)?;
    if is_cut {
        let kept = Amount::exact(amount, units.decimals);
        tokens.warn_of_word(
            Doubt::CutDigits,
            format_args!(
                "is cut to {kept}, since costs have only as many decimals as the bound; \
                 round the costs, or give `mustbe` more decimals"
            ),
        )?;
    }
    Ok(Some(amount))
}

fn has_exponent(word: &[u8]) -> bool {
    word.iter().any(|byte| matches!(byte, b'e' | b'E'))
}

fn warn_of_exponent(tokens: &mut Tokens<'_, '_>) -> Result<()> {
    if !has_exponent(tokens.text()) {
        return Ok(());
    }
    let doubt = format_args!("has an exponent, which toulbar2 does not read");
    tokens.warn_of_word(Doubt::Exponent, doubt)
}
