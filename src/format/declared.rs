//! The variables, arrays and symbols that an XCSP3 file declares, and the ways to refer to them.

use super::input::{Quoted, unexpected};
use super::integers::{Domains, Integers};
use super::names::{self, Directory};
use super::number;
use super::rows::STAR;
use crate::error::{Result, fail};
use crate::memory::{self, Grow};

/// A variable of the file, numbered in order. Not each becomes a variable of the problem.
pub(super) type Declaration = u32;

/// An array, or with no dimension a variable.
#[derive(Debug)]
pub(super) struct Array {
    pub name: String,
    pub dimensions: Vec<usize>,
    /// A cell with no domain has no variable.
    pub cells: Vec<Option<Declaration>>,
}

#[derive(Debug, Default)]
pub(super) struct Declared {
    pub directory: Directory,
    pub arrays: Vec<Array>,
    /// For each variable, a place in `domains`.
    pub domain_places: Vec<usize>,
    pub domains: Domains,
    /// A symbol stands for the integer that is its number here.
    pub symbols: Directory,
}

/// Some cells of an array: for each dimension, the first index and how many follow from it.
pub(super) struct Slice<'a> {
    dimensions: &'a [usize],
    spans: Vec<(usize, usize)>,
    /// The extent of each dimension that is given by a range, or left open.
    pub shape: Vec<usize>,
}

impl Declared {
    pub fn try_clone(&self) -> Result<Self> {
        let arrays = self.arrays.iter().map(|array| {
            Ok(Array {
                name: names::owned(array.name.as_bytes())?,
                dimensions: memory::copied(&array.dimensions)?,
                cells: memory::copied(&array.cells)?,
            })
        });
        Ok(Self {
            directory: self.directory.try_clone()?,
            arrays: memory::try_collect(arrays)?,
            domain_places: memory::copied(&self.domain_places)?,
            domains: self.domains.try_clone()?,
            symbols: self.symbols.try_clone()?,
        })
    }

    pub fn domain(&self, variable: Declaration) -> &Integers {
        &self.domains.all[self.domain_places[variable as usize]]
    }

    /// What a word such as `x`, `x[2][]` or `x[1..3][0]` refers to, if its name is declared.
    pub fn resolve(&self, word: &[u8]) -> Result<Option<(&Array, Slice<'_>)>> {
        let Some(place) = self.directory.get(split_name(word).0) else {
            return Ok(None);
        };
        let array = &self.arrays[place];
        Ok(Some((array, Slice::new(word, &array.dimensions)?)))
    }

    /// The integer that a word of a tuple or an instantiation stands for.
    pub fn value(&self, word: &[u8]) -> Result<i64> {
        match self.symbols.get(word) {
            Some(symbol) => Ok(symbol as i64),
            None if word == b"*" => Ok(STAR),
            None => integer(word),
        }
    }
}

/// The name that opens a reference, and its brackets.
pub(super) fn split_name(word: &[u8]) -> (&[u8], &[u8]) {
    word.split_at(
        word.iter()
            .position(|&byte| byte == b'[')
            .unwrap_or(word.len()),
    )
}

/// What each pair of brackets holds, or None if `text` is anything but such pairs.
pub(super) fn bracketed(text: &[u8]) -> impl Iterator<Item = Option<&[u8]>> {
    let pairs = text.split_inclusive(|&byte| byte == b']');
    pairs.map(|pair| pair.trim_ascii().strip_prefix(b"[")?.strip_suffix(b"]"))
}

impl<'a> Slice<'a> {
    pub fn new(word: &[u8], dimensions: &'a [usize]) -> Result<Self> {
        let (mut spans, mut shape) = (memory::with_capacity(dimensions.len())?, Vec::new());
        let mut indices = bracketed(split_name(word).1);
        for &size in dimensions {
            let Some(Some(index)) = indices.next() else {
                break;
            };
            let (first, last) = match index {
                [] => (0, size as i64 - 1),
                _ => range(index)?,
            };
            if first < 0 || last >= size as i64 {
                return fail!(Parse, "{} lies outside its array", Quoted(word));
            }
            spans.push((first as usize, (last - first) as usize + 1));
            if index.is_empty() || index.contains(&b'.') {
                shape.try_push((last - first) as usize + 1)?;
            }
        }
        if spans.len() < dimensions.len() || indices.next().is_some() {
            let count = dimensions.len();
            return fail!(Parse, "{} needs {count} pairs of brackets", Quoted(word));
        }
        Ok(Self {
            dimensions,
            spans,
            shape,
        })
    }

    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// The places of the cells in their array, the last index varying fastest.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).map(|mut rank| {
            let (mut place, mut stride) = (0, 1);
            for (&(first, count), &size) in self.spans.iter().zip(self.dimensions).rev() {
                place += (first + rank % count) * stride;
                (rank, stride) = (rank / count, stride * size);
            }
            place
        })
    }
}

pub(super) fn integer(word: &[u8]) -> Result<i64> {
    let wide = number::integer(word).ok_or_else(|| unexpected(word, "an integer"))?;
    match i64::try_from(wide) {
        Ok(integer) if integer != STAR => Ok(integer),
        _ => fail!(
            Limit,
            "the integer {} is past the limit of 64 bits",
            Quoted(word)
        ),
    }
}

/// The ends of `a..b`, or of a lone integer.
pub(super) fn range(word: &[u8]) -> Result<(i64, i64)> {
    let end = |word: &[u8]| match word {
        b"-infinity" => Ok(-i64::MAX),
        b"+infinity" | b"infinity" => Ok(i64::MAX),
        _ => integer(word),
    };
    match number::split_point(word) {
        (first @ [_, ..], [b'.', last @ ..]) if !last.is_empty() => match (end(first)?, end(last)?)
        {
            (first, last) if first > last => fail!(Parse, "the range {first}..{last} is empty"),
            ends => Ok(ends),
        },
        _ => integer(word).map(|integer| (integer, integer)),
    }
}

/// The value and the count of a word such as `0x5`, which stands for five zeros.
pub(super) fn repeated(word: &[u8]) -> (&[u8], usize) {
    let parts = word
        .iter()
        .position(|&byte| byte == b'x')
        .and_then(|place| {
            let (value, count) = (&word[..place], number::integer(&word[place + 1..])?);
            let is_value = value == b"*" || number::integer(value).is_some();
            (is_value && count > 0).then_some((value, count.try_into().unwrap_or(usize::MAX)))
        });
    parts.unwrap_or((word, 1))
}

/// The name of a cell: that of its array, the dimensions, and its place.
pub(super) struct Cell<'a>(pub &'a str, pub &'a [usize], pub usize);

impl std::fmt::Display for Cell<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self(name, dimensions, place) = *self;
        let mut stride: usize = dimensions.iter().product();
        formatter.write_str(name)?;
        dimensions.iter().try_for_each(|size| {
            stride /= size;
            write!(formatter, "[{}]", place / stride % size)
        })
    }
}
