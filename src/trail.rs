//! Undo: arrays that remember their old entries, and the stack of checkpoints over them.

use std::ops::Deref;

use crate::error::{Result, fail};
use crate::memory::{self, Grow};

/// A state to go back to. The number is positive, so a host may use 0 for none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Checkpoint(pub i32);

/// An array whose changes can be undone, once recording has begun.
#[derive(Default)]
pub(crate) struct Trailed<T> {
    items: Vec<T>,
    undo: Vec<(u32, T)>,
    recording: bool,
}

impl<T: Copy> Trailed<T> {
    pub fn new(items: Vec<T>) -> Self {
        Self {
            items,
            undo: Vec::new(),
            recording: false,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, item: T) -> Result<()> {
        let entry = &mut self.items[index];
        if self.recording {
            let old = (index as u32, *entry);
            match self.undo.len() == self.undo.capacity() {
                true => push_growing(&mut self.undo, old)?,
                false => self.undo.push(old),
            }
        }
        *entry = item;
        Ok(())
    }

    /// Like `set`, but records nothing if nothing changes.
    #[inline]
    pub fn update(&mut self, index: usize, item: T) -> Result<()>
    where
        T: PartialEq,
    {
        match self.items[index] == item {
            true => Ok(()),
            false => self.set(index, item),
        }
    }

    /// Makes each entry equal to that of `items`, which has at least as many.
    #[inline]
    pub fn assign(&mut self, items: &[T]) -> Result<()>
    where
        T: PartialEq,
    {
        (0..self.items.len()).try_for_each(|index| self.update(index, items[index]))
    }

    /// Appends entries. This cannot be undone.
    pub fn append(&mut self, items: impl Iterator<Item = T>) -> Result<()> {
        items
            .into_iter()
            .try_for_each(|item| self.items.try_push(item))
    }

    /// Starts recording, and returns the position that `rewind` takes.
    #[inline]
    pub fn mark(&mut self) -> usize {
        self.recording = true;
        self.undo.len()
    }

    #[inline]
    pub fn rewind(&mut self, position: usize) {
        if position != self.undo.len() {
            let items = &mut self.items[..];
            for &(index, item) in self.undo[position..].iter().rev() {
                items[index as usize] = item;
            }
            self.undo.truncate(position);
        }
    }

    /// The entries that have been set since a mark, some more than once.
    pub fn changed_since(&self, position: usize) -> impl Iterator<Item = usize> {
        self.undo[position..].iter().map(|entry| entry.0 as usize)
    }

    /// Those entries, each with what it held before it was set, oldest first.
    pub fn past_since(&self, position: usize) -> &[(u32, T)] {
        &self.undo[position..]
    }

    /// Forgets the past, and stops recording.
    pub fn commit(&mut self) {
        self.recording = false;
        self.undo.clear();
    }

    /// A copy of the present, with no past.
    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self::new(memory::copied(&self.items)?))
    }
}

#[cold]
#[inline(never)]
fn push_growing<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    items.try_push(item)
}

impl<T> Deref for Trailed<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

/// State that can go back to where it was, as a [`Trailed`] array can.
pub(crate) trait Reversible: Sized {
    type Mark: Copy;

    /// Starts recording.
    fn mark(&mut self) -> Self::Mark;

    fn rewind(&mut self, mark: Self::Mark);

    /// Forgets the past, and stops recording.
    fn commit(&mut self);

    /// A copy of the present, with no past.
    fn try_clone(&self) -> Result<Self>;
}

impl<T: Copy> Reversible for Trailed<T> {
    type Mark = usize;

    #[inline]
    fn mark(&mut self) -> usize {
        Self::mark(self)
    }

    #[inline]
    fn rewind(&mut self, position: usize) {
        Self::rewind(self, position);
    }

    fn commit(&mut self) {
        Self::commit(self);
    }

    fn try_clone(&self) -> Result<Self> {
        Self::try_clone(self)
    }
}

/// Makes a struct [`Reversible`] field by field, and declares its `Mark`. Every field must be named, so none is forgotten.
/// Those that are `copied` become part of the mark, and those that are `fixed` are vectors that no restore touches.
macro_rules! reversible {
    ($name:ident {
        copied: $($copied:ident: $Copied:ty),*;
        fixed: $($fixed:ident),*;
        parts: $($part:ident: $Part:ty),*;
    }) => {
        #[derive(Clone, Copy)]
        pub(super) struct Mark {
            $(pub $copied: $Copied,)*
            $(pub $part: <$Part as $crate::trail::Reversible>::Mark,)*
        }

        impl $crate::trail::Reversible for $name {
            type Mark = Mark;

            #[inline]
            fn mark(&mut self) -> Mark {
                Mark { $($copied: self.$copied,)* $($part: self.$part.mark(),)* }
            }

            #[inline]
            fn rewind(&mut self, mark: Mark) {
                $(self.$copied = mark.$copied;)*
                $(self.$part.rewind(mark.$part);)*
            }

            fn commit(&mut self) {
                $(self.$part.commit();)*
            }

            fn try_clone(&self) -> $crate::error::Result<Self> {
                Ok(Self {
                    $($copied: self.$copied,)*
                    $($fixed: $crate::memory::copied(&self.$fixed)?,)*
                    $($part: self.$part.try_clone()?,)*
                })
            }
        }
    };
}
pub(crate) use reversible;

/// The checkpoints that can still be restored, each with the `Mark` that its owner needs to do so.
///
/// Numbers count up, so that a stale one is known as such even after its place
/// on the stack is taken again.
pub(crate) struct Checkpoints<Mark> {
    stack: Vec<(Checkpoint, Mark)>,
    last_number: i32,
    wrapped: bool,
    changed: bool,
}

impl<Mark: Copy> Checkpoints<Mark> {
    pub fn new() -> Self {
        Self {
            stack: Vec::new(),
            last_number: 0,
            wrapped: false,
            changed: true,
        }
    }

    /// An empty stack for a clone, on which this one's checkpoints are stale.
    pub fn successor(&self) -> Self {
        Self {
            last_number: self.last_number,
            ..Self::new()
        }
    }

    /// Notes that the owner has left the state of the newest checkpoint.
    #[inline]
    pub fn touch(&mut self) {
        self.changed = true;
    }

    /// A checkpoint of the present state. With no change since the newest one it
    /// is that one, so a loop of checkpoint and restore piles up nothing.
    #[inline]
    pub fn take(&mut self, mark: impl FnOnce() -> Mark) -> Result<Checkpoint> {
        if let (false, Some(&(newest, _))) = (self.changed, self.stack.last()) {
            return Ok(newest);
        }
        self.stack.try_reserve(1)?;
        let checkpoint = self.next_number();
        self.stack.push((checkpoint, mark()));
        self.changed = false;
        Ok(checkpoint)
    }

    /// Drops the checkpoints newer than this one, and returns its mark.
    #[inline]
    pub fn back_to(&mut self, checkpoint: Checkpoint) -> Result<&Mark> {
        let depth = self.find(checkpoint)?;
        self.stack.truncate(depth + 1);
        self.changed = false;
        Ok(&self.stack[depth].1)
    }

    pub fn mark_of(&self, checkpoint: Checkpoint) -> Result<&Mark> {
        Ok(&self.stack[self.find(checkpoint)?].1)
    }

    #[inline]
    fn find(&self, checkpoint: Checkpoint) -> Result<usize> {
        match self.depth_of(checkpoint) {
            Some(depth) => Ok(depth),
            None => fail!(
                StaleCheckpoint,
                "checkpoint {} is stale: this handle never gave it, or a commit or the restore of an earlier one ended it",
                checkpoint.0
            ),
        }
    }

    /// Those that can still be restored, oldest first.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = Checkpoint> + ExactSizeIterator {
        self.stack.iter().map(|entry| entry.0)
    }

    pub fn is_empty(&self) -> bool {
        self.stack.is_empty()
    }

    pub fn clear(&mut self) {
        self.stack.clear();
    }

    #[inline]
    fn depth_of(&self, checkpoint: Checkpoint) -> Option<usize> {
        self.stack.iter().rposition(|entry| entry.0 == checkpoint)
    }

    #[inline]
    fn next_number(&mut self) -> Checkpoint {
        loop {
            self.wrapped |= self.last_number == i32::MAX;
            self.last_number = self.last_number.checked_add(1).unwrap_or(1);
            let checkpoint = Checkpoint(self.last_number);
            if !self.wrapped || self.depth_of(checkpoint).is_none() {
                return checkpoint;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_wrap_round_those_still_in_use() {
        let mut checkpoints = Checkpoints::new();
        let root = checkpoints.take(|| 'r').unwrap();
        checkpoints.last_number = i32::MAX;
        checkpoints.touch();
        let late = checkpoints.take(|| 'l').unwrap();
        assert_eq!((root, late), (Checkpoint(1), Checkpoint(2)));
        assert_eq!(checkpoints.back_to(late), Ok(&'l'));
        assert_eq!(checkpoints.back_to(root), Ok(&'r'));
    }

    #[test]
    fn nothing_is_recorded_without_a_mark() {
        let mut array = Trailed::new(vec![0]);
        array.set(0, 1).unwrap();
        assert_eq!(array.mark(), 0);
        array.set(0, 2).unwrap();
        array.commit();
        array.set(0, 3).unwrap();
        assert_eq!((array.mark(), array[0]), (0, 3));
    }
}
