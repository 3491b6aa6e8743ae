//! A static library that brings its own copy of Rust's runtime, and unwinds with it.

use std::panic;

#[unsafe(no_mangle)]
pub extern "C" fn other_catch(value: i32) -> i32 {
    let thrown = panic::catch_unwind(|| panic::resume_unwind(Box::new(value)));
    thrown.unwrap_or_else(|payload| *payload.downcast().unwrap())
}
