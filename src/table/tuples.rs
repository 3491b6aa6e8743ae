//! Values, and the tuples over some domains.

use crate::error::{Result, fail};

/// A value, numbered from 0 within its domain.
pub type Value = u32;

/// A cell that matches every value of its column: see [`Table::with_wildcards`](crate::Table::with_wildcards).
pub const WILDCARD: Value = Value::MAX;

/// The place of a tuple among all tuples, the last column varying fastest.
pub(super) fn rank(tuple: &[Value], sizes: &[u32]) -> usize {
    let digits = tuple.iter().zip(sizes);
    digits.fold(0, |rank, (&value, &size)| {
        rank * size as usize + value as usize
    })
}

/// The number of tuples over domains of these sizes, saturating.
pub(crate) fn tuple_count(sizes: impl IntoIterator<Item = u32>) -> usize {
    sizes
        .into_iter()
        .fold(1, |count: usize, size| count.saturating_mul(size as usize))
}

/// Steps to the next tuple, last column fastest. Returns false on wrapping round to the first.
pub(crate) fn advance(tuple: &mut [Value], sizes: &[u32]) -> bool {
    for (value, &size) in tuple.iter_mut().zip(sizes).rev() {
        *value += 1;
        if *value < size {
            return true;
        }
        *value = 0;
    }
    false
}

/// Refuses a tuple with a value outside its domain.
pub(crate) fn check_tuple(tuple: &[Value], sizes: &[u32]) -> Result<()> {
    check_cells(tuple, sizes, |_| false)
}

#[inline]
pub(super) fn check_cells(
    tuple: &[Value],
    sizes: &[u32],
    is_excused: impl Fn(Value) -> bool,
) -> Result<()> {
    let mut cells = tuple.iter().zip(sizes);
    match cells.position(|(&value, &size)| value >= size && !is_excused(value)) {
        None => Ok(()),
        Some(position) => fail!(
            OutOfRange,
            "value {} at position {position} is outside its domain of {} values",
            tuple[position],
            sizes[position]
        ),
    }
}
