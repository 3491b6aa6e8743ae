//! The steps of a call, each written once for every kind of [`Rows`].
//!
//! Every step follows [`wstr::filter`], and leaves its changes in the batch.

mod cheapest;
mod diffusion;
mod directional;
pub(super) mod single;
pub(super) mod wstr;

use std::cell::Cell;

use super::batch::Batch;
use super::rows::{Least, Rows};
use super::survey::Survey;
use crate::cost::Cost;
use crate::error::Result;

/// What a propagation is to achieve.
#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    /// Each value has a tuple of cost 0.
    Supports,
    /// So too, once the cheapest extended cost has gone to `c0`. The call must test unary costs.
    Cheapest,
    /// Each value has a full support along this order, which holds each column once.
    Directional(&'a [u32]),
    /// The cheapest extended cost goes to `c0`, and the columns share what is left, from the last one
    /// on if `backwards`. Each value has a tuple, perhaps none of cost 0. The call must test unary costs.
    Diffuse { backwards: bool },
    /// The cheapest extended cost goes to `c0`, and the table keeps all the rest. Likewise.
    Absorb,
}

impl Step<'_> {
    /// Whether it may move unary costs into the table.
    #[inline]
    pub(super) fn extends(self) -> bool {
        !matches!(self, Self::Supports)
    }

    /// Whether free unlisted tuples, if they support every value, leave it nothing to do.
    #[inline]
    pub(super) fn may_sleep(self) -> bool {
        !matches!(self, Self::Absorb)
    }

    /// Returns false on a conflict.
    #[inline(always)]
    pub(super) fn run<R: Rows + ?Sized>(self, call: &mut Call<R>) -> Result<bool> {
        if !wstr::filter(call)? {
            return Ok(false);
        }
        let order = match self {
            Self::Supports => None,
            Self::Cheapest => cheapest::gather(call).map(|()| None)?,
            Self::Directional(order) => directional::gather(call, order).map(|()| Some(order))?,
            Self::Diffuse { .. } | Self::Absorb => {
                diffusion::gather(call)?;
                match self {
                    Self::Diffuse { backwards } => diffusion::share_out(call, backwards)?,
                    _ => diffusion::keep_all(call),
                }
                return Ok(true);
            }
        };
        if call.rows.is_empty() {
            return Ok(false);
        }
        wstr::support_all(call, order).map(|()| true)
    }
}

/// One call on one table.
pub(super) struct Call<'a, 's, R: ?Sized> {
    pub rows: &'a mut R,
    pub survey: &'a mut Survey<'s>,
    pub least: &'a mut Least,
    pub batch: &'a mut Batch,
    /// Whether every value is known to have a tuple of cost 0.
    pub is_supported: &'a Cell<bool>,
    /// Otherwise the column, if any, whose values are.
    settled: Option<usize>,
    /// Whether the unary costs have been extended, and the column, if any, that kept its own.
    extension: Option<Option<usize>>,
}

impl<'a, 's, R: Rows + ?Sized> Call<'a, 's, R> {
    #[inline(always)]
    pub fn new(
        rows: &'a mut R,
        survey: &'a mut Survey<'s>,
        (least, batch, is_supported): (&'a mut Least, &'a mut Batch, &'a Cell<bool>),
    ) -> Self {
        Self {
            rows,
            survey,
            least,
            batch,
            is_supported,
            settled: None,
            extension: None,
        }
    }

    /// Moves into the table the unary costs of every column but `kept`, and then `levy` from every tuple to `c0`.
    #[inline(always)]
    fn extend_all(&mut self, kept: Option<usize>, levy: Cost) -> Result<()> {
        self.is_supported.set(false);
        (self.settled, self.extension) = (None, Some(kept));
        self.batch.gain += levy;
        self.rows.absorb(self.survey, kept, levy)
    }

    /// Notes that a column's domain or unary costs changed, once its transfers are in.
    #[inline(always)]
    fn close_column(&mut self, column: usize) {
        let first = self.rows.words(self.survey.table, column).start;
        self.batch.close_column(column, self.survey.domains[first]);
    }

    /// The unary costs that a column has moved into the table.
    #[inline(always)]
    fn given(&self, column: usize) -> Option<&'s [Cost]> {
        self.extension.filter(|&kept| kept != Some(column))?;
        self.survey.unary(column)
    }
}
