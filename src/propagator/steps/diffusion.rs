//! One step of diffusion: a table takes in its unary costs, and hands its least costs back in shares.
//!
//! WSTR gives the first column all that it can take, and so hides from each later one what its values cost
//! here. Shares let every neighbouring table learn some of it, and repeated steps raise `c0` towards VAC.

use super::Call;
use super::wstr::{self, Found, Share};
use crate::domain;
use crate::error::Result;
use crate::propagator::rows::{Measure, Rows};

/// Moves all unary costs into the table, and its cheapest cost on to `c0`.
#[inline(always)]
pub(super) fn gather<R: Rows + ?Sized>(call: &mut Call<R>) -> Result<()> {
    match call.rows.cheapest(call.survey, Measure::WithUnary)? {
        0 if call.survey.costly.is_empty() => Ok(()),
        cheapest => call.extend_all(None, cheapest),
    }
}

/// Each column takes half as much again as each of those left, so the last takes all. Its
/// projection lowers their least costs by less than its own, so even parts would leave it short.
/// `backwards` reverses the columns, so that alternate calls favour neither end.
#[inline(always)]
pub(super) fn share_out<R: Rows + ?Sized>(call: &mut Call<R>, backwards: bool) -> Result<()> {
    let (arity, open) = (call.survey.table.arity(), call.survey.open);
    let (count, mut left) = (open.iter().count(), open.iter().count());
    let in_turn = |place| if backwards { arity - 1 - place } else { place };
    let mut columns = (0..arity)
        .map(in_turn)
        .filter(|&column| open.contains(column));
    call.is_supported.set(false);
    if count == 2 {
        let pair = [0; 2].map(|_| columns.next().unwrap_or(0));
        shake_hands(call, pair)?;
    }
    for column in columns {
        wstr::support(call, column, Share::new(3, 2 * left + 1))?;
        left -= 1;
    }
    wstr::settle_fixed(call, None);
    Ok(())
}

/// Between two columns, the first takes half, the second all that is left, and the first whatever remains.
/// Otherwise a variable of many tables would scatter its costs among them.
#[inline(always)]
fn shake_hands<R: Rows + ?Sized>(call: &mut Call<R>, [first, second]: [usize; 2]) -> Result<()> {
    let words = call.rows.words(call.survey.table, first).len();
    let has_had = call
        .rows
        .least(call.survey, first, Measure::Plain, call.least)?;
    if has_had {
        Share::new(1, 2).cut(call, first);
        let costly = &call.least.costly[..words];
        if costly.iter().any(|&word| word != 0) {
            call.rows
                .project(call.survey, first, costly, &call.least.costs)?;
        }
        call.least.set_aside();
    }
    wstr::support(call, second, Share::WHOLE)?;
    let any = call
        .rows
        .least(call.survey, first, Measure::Plain, call.least)?;
    wstr::pay(call, first, Found { any, has_had })?;
    call.is_supported.set(true);
    Ok(())
}

/// Reports what every value gave.
pub(super) fn keep_all<R: Rows + ?Sized>(call: &mut Call<R>) {
    for column in call.survey.costly.iter() {
        if let Some(given) = call.given(column) {
            for value in domain::values(call.survey.domain(column)) {
                call.batch.transfer(column, value, -given[value as usize]);
            }
            call.close_column(column);
        }
    }
}
