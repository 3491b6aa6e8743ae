//! Counts the memory for the copies of shared tables, so that a file is refused before they are made.

use std::collections::HashSet;

use super::scanner::Scanner;
use crate::error::{Result, fail};
use crate::format::limits::{MAX_COPIED_SIZE, MAX_EXPANSION};
use crate::problem::Variable;
use crate::table::{Merge, Table};

#[derive(Default)]
pub(in crate::format) struct Copies {
    bytes: u64,
    /// Each with the identity of its table, which the reader keeps alive.
    merges: HashSet<(usize, Merge)>,
}

impl Copies {
    /// Counts the table that a shared `table` becomes on `scope`, and tells if that is a new one.
    pub fn count_use(&mut self, table: &Table, scope: &[Variable]) -> Result<bool> {
        let Some(merge) = table.merge_for(scope)? else {
            return Ok(false);
        };
        let key = (table.identity(), merge);
        if self.merges.contains(&key) {
            return Ok(false);
        }
        self.count(table.least_merged_bytes(&key.1)?);
        self.merges.try_reserve(1)?;
        Ok(self.merges.insert(key))
    }

    pub fn count(&mut self, bytes: u64) {
        self.bytes = self.bytes.saturating_add(bytes);
    }

    /// Refuses the file if the copies so far are past the limit.
    pub fn check(&self, scanner: &Scanner<'_>) -> Result<()> {
        let earned = scanner.stored_bytes().saturating_mul(MAX_EXPANSION);
        if self.bytes.saturating_sub(earned) > MAX_COPIED_SIZE {
            return fail!(
                Limit,
                "the copies of shared tables are past the limit of {MAX_COPIED_SIZE} bytes plus \
                 {MAX_EXPANSION} times the size of the file; a shared table is copied for scopes \
                 that repeat a variable in other columns, or that have other domains"
            );
        }
        Ok(())
    }
}
