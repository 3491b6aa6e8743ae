//! Makes one C call, and checks the rules that hold for all of them.

use std::cell::Cell;
use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::ptr;

use wstr::ErrorKind::{self, *};

use super::header::wstr_error;

/// The statuses from 1 on, in the header's order.
const STATUSES: [ErrorKind; 13] = [
    NullPointer,
    InvalidArgument,
    OutOfRange,
    NegativeCost,
    Overflow,
    StaleCheckpoint,
    InvalidTransfer,
    NotMonotone,
    Limit,
    OutOfMemory,
    Io,
    Parse,
    Unsupported,
];

const UNTOUCHED: u8 = 0xa5;

thread_local! {
    /// The calls made on this thread.
    pub static CALLS: Cell<u64> = const { Cell::new(0) };
}

/// `call!(function(arguments))` adds the error argument, and gives a `Result`.
/// With `-> _` after it, it adds the output argument too, and gives the output.
macro_rules! call {
    ($function:ident($($argument:expr),* $(,)?)) => {
        $crate::driver::call::checked(|error| {
            // SAFETY: the driver passes live handles, arrays of the stated lengths, or null.
            unsafe { $crate::driver::header::$function($($argument,)* error) }
        })
    };
    ($function:ident($($argument:expr),* $(,)?) -> _) => {
        $crate::driver::call::output(|output| call!($function($($argument,)* output)))
    };
}
pub(crate) use call;

pub fn checked(function: impl FnOnce(*mut wstr_error) -> i32) -> Result<(), ErrorKind> {
    let mut error = wstr_error {
        status: -1,
        message: [UNTOUCHED; 1020],
    };
    let is_wanted = !CALLS.replace(CALLS.get() + 1).is_multiple_of(5);
    let status = function(if is_wanted {
        &mut error
    } else {
        ptr::null_mut()
    });
    if status == 0 {
        assert_eq!((error.status, error.message[0]), (-1, UNTOUCHED));
        return Ok(());
    }
    let mut message = "no message was asked for";
    if is_wanted {
        let text = CStr::from_bytes_until_nul(&error.message).unwrap();
        message = text.to_str().unwrap();
        assert!(error.status == status && !message.is_empty());
    }
    match STATUSES.get(status as usize - 1) {
        Some(&kind) if kind != OutOfMemory => Err(kind),
        _ => panic!("status {status}: {message}"),
    }
}

/// An output is written on success, and only then.
pub fn output<T>(call: impl FnOnce(*mut T) -> Result<(), ErrorKind>) -> Result<T, ErrorKind> {
    let mut output = MaybeUninit::<T>::uninit();
    // SAFETY: the bytes are set before they are read, and are a `T` once a call has succeeded.
    unsafe {
        output.as_mut_ptr().write_bytes(UNTOUCHED, 1);
        if let Err(kind) = call(output.as_mut_ptr()) {
            let bytes = std::slice::from_raw_parts(output.as_ptr().cast::<u8>(), size_of::<T>());
            assert!(bytes.iter().all(|&byte| byte == UNTOUCHED));
            return Err(kind);
        }
        Ok(output.assume_init())
    }
}

/// An array as C passes it: null if it is empty.
pub fn start<T>(items: &[T]) -> *const T {
    items.first().map_or(ptr::null(), |_| items.as_ptr())
}

/// A copy of an array that the library has just pointed at, or promised to keep.
pub fn copied<T: Clone>(start: *const T, length: usize) -> Vec<T> {
    if length == 0 {
        return Vec::new();
    }
    // SAFETY: the header says that the array is there. The fuzzer's sanitizer checks it.
    unsafe { std::slice::from_raw_parts(start, length) }.to_vec()
}

pub fn read<T: Clone>(item: *const T) -> T {
    copied(item, 1).remove(0)
}

#[track_caller]
pub fn refused<T>(answer: Result<T, ErrorKind>, kind: ErrorKind) {
    assert_eq!(answer.err(), Some(kind));
}

/// A handle that is freed when dropped.
pub struct Owned<T> {
    pub pointer: *mut T,
    free: unsafe extern "C" fn(*mut T),
}

impl<T> Owned<T> {
    pub fn new(made: Result<*mut T, ErrorKind>, free: unsafe extern "C" fn(*mut T)) -> Self {
        let pointer = made.unwrap();
        Self { pointer, free }
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the handle is freed once, and a null one is accepted.
        unsafe {
            (self.free)(self.pointer);
            (self.free)(ptr::null_mut());
        }
    }
}
