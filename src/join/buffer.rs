//! Arrays that count against a memory limit for as long as they live.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::{Result, fail};
use crate::memory;

/// The bytes that buffers may still take. Its clones are the same account.
#[derive(Clone)]
pub(super) struct Account(Arc<AtomicUsize>);

impl Account {
    pub fn new(limit: usize) -> Result<Self> {
        Ok(Self(memory::shared(limit.into())?))
    }

    pub fn empty<T>(&self) -> Buffer<T> {
        Buffer {
            items: Vec::new(),
            paid: 0,
            account: self.clone(),
        }
    }

    pub fn filled<T: Copy>(&self, item: T, length: usize) -> Result<Buffer<T>> {
        let mut buffer = self.empty();
        buffer.resize(length, item)?;
        Ok(buffer)
    }

    pub fn collect<T>(&self, items: impl ExactSizeIterator<Item = T>) -> Result<Buffer<T>> {
        let mut buffer = self.empty();
        buffer.extend(items)?;
        Ok(buffer)
    }
}

pub(super) struct Buffer<T> {
    items: Vec<T>,
    paid: usize,
    account: Account,
}

impl<T> Buffer<T> {
    /// Takes bytes from the account until it is dropped.
    pub fn pay(&mut self, bytes: usize) -> Result<()> {
        let withdraw = |left: usize| left.checked_sub(bytes);
        if self
            .account
            .0
            .fetch_update(Relaxed, Relaxed, withdraw)
            .is_err()
        {
            return fail!(OutOfMemory, "the joins have reached the memory limit");
        }
        self.paid += bytes;
        Ok(())
    }

    /// Makes room for `length` items in all. A buffer that has some already grows by half at least.
    fn reserve(&mut self, length: usize) -> Result<()> {
        let capacity = self.items.capacity();
        if length > capacity {
            let length = length.max(capacity + capacity / 2);
            self.pay((length - capacity).saturating_mul(size_of::<T>()))?;
            self.items.try_reserve_exact(length - self.items.len())?;
        }
        Ok(())
    }

    pub fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) -> Result<()> {
        self.reserve(self.items.len() + items.len())?;
        self.items.extend(items);
        Ok(())
    }
}

impl<T: Copy> Buffer<T> {
    /// Sets the length. The items that it had stay, and new ones are `item`.
    pub fn resize(&mut self, length: usize, item: T) -> Result<()> {
        self.reserve(length)?;
        self.items.resize(length, item);
        Ok(())
    }

    /// Becomes `length` copies of `item`.
    pub fn refill(&mut self, length: usize, item: T) -> Result<()> {
        self.items.clear();
        self.resize(length, item)
    }

    /// At least `length` items, of any content.
    pub fn scratch(&mut self, length: usize) -> Result<&mut [T]>
    where
        T: Default,
    {
        self.resize(length.max(self.len()), T::default())?;
        Ok(&mut self[..length])
    }

    /// Shortens it, and gives back its spare room if that is most of it and a smaller block can be had.
    pub fn shrink(&mut self, length: usize) {
        self.items.truncate(length);
        if 2 * length < self.items.capacity()
            && let Ok(smaller) = self.try_clone()
        {
            *self = smaller;
        }
    }

    /// A copy with no spare room.
    pub fn try_clone(&self) -> Result<Self> {
        self.account.collect(self.iter().copied())
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        self.account.0.fetch_add(self.paid, Relaxed);
    }
}
