//! What a call asks of its host.

use crate::cost::Cost;
use crate::table::Value;

/// A value that the host must remove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Removal {
    /// The column of the table.
    pub column: u32,
    /// The value to remove from that column's domain.
    pub value: Value,
}

/// An amount that the host must add to a unary cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Transfer {
    /// The column of the table.
    pub column: u32,
    /// The value whose unary cost changes.
    pub value: Value,
    /// Positive for a projection, negative for an extension. Never 0.
    pub amount: Cost,
}

/// The changes that one call asks for, or a conflict.
///
/// The table has already paid its side, so the host must apply all of them, in
/// any order, or restore a checkpoint. A value is named at most once.
/// No unary cost becomes negative or overflows.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(super) conflict: bool,
    pub(super) gain: Cost,
    pub(super) removals: Vec<Removal>,
    pub(super) transfers: Vec<Transfer>,
    /// The network reads these, so the removals are listed only for outside hosts.
    pub(super) changed: Vec<Change>,
}

/// A column that a call has changed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub column: u32,
    /// Where its transfers end. They start where those of the change before it end.
    pub transfers_end: u32,
    /// The first word of its new domain. The workspace has them all.
    pub first_word: u64,
}

impl PartialEq for Batch {
    fn eq(&self, other: &Self) -> bool {
        (self.conflict, self.gain) == (other.conflict, other.gain)
            && self.removals == other.removals
            && self.transfers == other.transfers
    }
}

impl Eq for Batch {}

impl Batch {
    /// Whether no tuple is both valid and allowed. The batch is then empty.
    #[inline]
    pub fn is_conflict(&self) -> bool {
        self.conflict
    }

    /// What to add to the lower bound `c0`.
    #[inline]
    pub fn gain(&self) -> Cost {
        self.gain
    }

    /// The values to remove.
    #[inline]
    pub fn removals(&self) -> &[Removal] {
        &self.removals
    }

    /// The changes to unary costs.
    #[inline]
    pub fn transfers(&self) -> &[Transfer] {
        &self.transfers
    }

    /// Whether there is nothing to do: no conflict and no change.
    #[inline]
    pub fn is_empty(&self) -> bool {
        !self.conflict && self.gain == 0 && self.removals.is_empty() && self.transfers.is_empty()
    }

    #[inline]
    pub(super) fn reset(&mut self, conflict: bool) {
        self.conflict = conflict;
        self.gain = 0;
        self.removals.clear();
        self.transfers.clear();
        self.changed.clear();
    }

    /// Notes that a column's domain or unary costs changed, once its transfers are in.
    #[inline(always)]
    pub(super) fn close_column(&mut self, column: usize, first_word: u64) {
        self.changed.push(Change {
            column: column as u32,
            transfers_end: self.transfers.len() as u32,
            first_word,
        });
    }

    #[inline]
    pub(crate) fn changes(&self) -> &[Change] {
        &self.changed
    }

    /// There is room for an entry per value of the table, so this never allocates.
    #[inline(always)]
    pub(super) fn transfer(&mut self, column: usize, value: Value, amount: Cost) {
        if amount != 0 {
            self.transfers.push(Transfer {
                column: column as u32,
                value,
                amount,
            });
        }
    }
}
