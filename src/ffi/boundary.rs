//! Null checks, casts and panic catching: all that the other modules do with a raw pointer.

use std::cell::UnsafeCell;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::status::{WSTR_OK, status_of, wstr_error, wstr_status};
use crate::error::{Error, ErrorKind, Result, fail};
use crate::{memory, panic};

/// Runs the body of a C function, and reports its failure or panic.
///
/// # Safety
/// `error` is null or valid for writing.
#[inline]
pub(super) unsafe fn guard(
    error: *mut wstr_error,
    body: impl FnOnce() -> Result<()>,
) -> wstr_status {
    let mut body = Some(body);
    // SAFETY: the caller vouches that `error` is null or valid for writing.
    let error = unsafe { Output::optional(error) };
    report(error, &mut || body.take().map_or(Ok(()), |body| body()))
}

/// The part of `guard` that is the same for every function, and so is compiled once.
#[inline(never)]
fn report(error: Output<wstr_error>, body: &mut dyn FnMut() -> Result<()>) -> wstr_status {
    panic::contain(body).map_or_else(|cause| refuse(error, cause), |()| WSTR_OK)
}

/// `guard`, compiled into its caller: for the few functions that a host calls at every node.
///
/// # Safety
/// As for `guard`.
#[inline(always)]
pub(super) unsafe fn guard_in_place(
    error: *mut wstr_error,
    body: impl FnOnce() -> Result<()>,
) -> wstr_status {
    // SAFETY: the caller vouches that `error` is null or valid for writing.
    let error = unsafe { Output::optional(error) };
    panic::contain(body).map_or_else(|cause| refuse(error, cause), |()| WSTR_OK)
}

#[cold]
#[inline(never)]
fn refuse(error: Output<wstr_error>, cause: Error) -> wstr_status {
    // Writing an output cannot fail.
    let _ = error.set(wstr_error::from(&cause));
    status_of(&cause)
}

/// # Safety
/// `pointer` is null, or valid for reading and unchanged during `'a`.
#[inline]
pub(super) unsafe fn input<'a, T>(pointer: *const T, name: &str) -> Result<&'a T> {
    // SAFETY: it is not null, and the caller vouches for the rest.
    Ok(unsafe { non_null(pointer.cast_mut(), name)?.as_ref() })
}

/// # Safety
/// `pointer` is null, or valid for reading `length` items that do not change during `'a`.
#[inline]
pub(super) unsafe fn array<'a, T>(pointer: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    // SAFETY: `slice` has checked the pointer and length, and the caller vouches for the rest.
    Ok(unsafe { slice(pointer.cast_mut(), length, name)?.as_ref() })
}

/// # Safety
/// `pointer` is null, or valid for `length` items that nothing else touches during `'a`.
/// `T` is an integer, and the items are written before they are read.
#[inline]
pub(super) unsafe fn array_mut<'a, T>(
    pointer: *mut T,
    length: usize,
    name: &str,
) -> Result<&'a mut [T]> {
    // SAFETY: `slice` has checked the pointer and length, and the caller vouches for the rest.
    Ok(unsafe { slice(pointer, length, name)?.as_mut() })
}

#[inline]
fn non_null<T>(pointer: *mut T, name: &str) -> Result<NonNull<T>> {
    NonNull::new(pointer).ok_or_else(|| null_pointer(name))
}

// These two are apart, so that a call which passes its checks prepares no message.

#[cold]
#[inline(never)]
fn null_pointer(name: &str) -> Error {
    let message = format_args!("`{name}` is a null pointer");
    Error::new(ErrorKind::NullPointer, message)
}

#[cold]
#[inline(never)]
fn too_long(name: &str, length: usize) -> Error {
    let message =
        format_args!("`{name}` has a length of {length}, past the limit of the address space");
    Error::new(ErrorKind::Limit, message)
}

#[inline]
fn slice<T>(pointer: *mut T, length: usize, name: &str) -> Result<NonNull<[T]>> {
    if length > isize::MAX as usize / size_of::<T>() {
        return Err(too_long(name, length));
    }
    let start = if length == 0 {
        NonNull::dangling()
    } else {
        non_null(pointer, name)?
    };
    Ok(NonNull::slice_from_raw_parts(start, length))
}

/// Where a result goes. It is checked before the work, so that a refusal changes nothing.
pub(super) struct Output<T>(Option<NonNull<T>>);

impl<T> Output<T> {
    /// # Safety
    /// `pointer` is null, or valid for writing while this lives.
    #[inline]
    pub unsafe fn required(pointer: *mut T, name: &str) -> Result<Self> {
        Ok(Self(Some(non_null(pointer, name)?)))
    }

    /// # Safety
    /// As for `required`.
    #[inline]
    pub unsafe fn optional(pointer: *mut T) -> Self {
        Self(NonNull::new(pointer))
    }

    /// Refuses an `optional` output that is null after all.
    #[inline]
    pub fn needed(self, name: &str) -> Result<Self> {
        non_null(self.0.map_or(std::ptr::null_mut(), NonNull::as_ptr), name).map(|_| self)
    }

    #[inline]
    pub fn set(self, value: T) -> Result<()> {
        if let Some(pointer) = self.0 {
            // SAFETY: whoever made this vouched that it is valid for writing.
            unsafe { pointer.write(value) };
        }
        Ok(())
    }
}

impl<T> Output<*mut T> {
    /// Hands the caller a new handle, which `free` takes back.
    pub fn give(self, handle: T) -> Result<()> {
        self.set(Box::into_raw(memory::boxed(handle)?))
    }
}

/// # Safety
/// `handle` is null, or came from `Output::give` and is not used again.
pub(super) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: it came from `Box::into_raw`, and the caller gives it up.
        let handle = unsafe { Box::from_raw(handle) };
        // There is nobody to tell, and nothing left to protect.
        let _ = panic::contain(|| {
            drop(handle);
            Ok(())
        });
    }
}

const READY: u8 = 0;
const CHANGING: u8 = 1;
const POISONED: u8 = 2;

/// The inside of a handle that calls can change. It refuses all use after a
/// panic, and from a callback of the call that is changing it.
pub(super) struct Guarded<T> {
    state: AtomicU8,
    inner: UnsafeCell<T>,
}

/// Poisons the handle if a panic unwinds past it.
struct Changing<'a> {
    state: &'a AtomicU8,
    next: u8,
}

impl Drop for Changing<'_> {
    #[inline]
    fn drop(&mut self) {
        self.state.store(self.next, Relaxed);
    }
}

impl<T> Guarded<T> {
    pub fn new(inner: T) -> Self {
        Self {
            state: READY.into(),
            inner: UnsafeCell::new(inner),
        }
    }

    /// # Safety
    /// Nothing changes the handle while the result lives.
    #[inline]
    pub unsafe fn read(&self) -> Result<&T> {
        self.check_ready()?;
        // SAFETY: the caller vouches that there is no writer.
        Ok(unsafe { &*self.inner.get() })
    }

    /// # Safety
    /// No other thread uses the handle during the call.
    #[inline]
    pub unsafe fn change<R>(&self, change: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        self.check_ready()?;
        self.state.store(CHANGING, Relaxed);
        let mut changing = Changing {
            state: &self.state,
            next: POISONED,
        };
        // SAFETY: no other thread is here, and on this one the state turns away a second borrow.
        let result = change(unsafe { &mut *self.inner.get() });
        if !result
            .as_ref()
            .is_err_and(|error| error.kind() == ErrorKind::Internal)
        {
            changing.next = READY;
        }
        result
    }

    #[inline]
    fn check_ready(&self) -> Result<()> {
        match self.state.load(Relaxed) {
            READY => Ok(()),
            CHANGING => fail!(
                InvalidArgument,
                "the handle is in use by a call that has not returned"
            ),
            _ => fail!(
                Internal,
                "the handle met an internal error earlier, and can only be freed"
            ),
        }
    }
}
