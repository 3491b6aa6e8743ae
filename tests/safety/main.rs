//! What the library does with its host's memory: in steady state, at the extremes, and when it runs out.

#![allow(
    unsafe_code,
    reason = "an allocator, a limit on address space, and C calls"
)]

#[path = "../model/driver/header.rs"]
#[allow(dead_code, reason = "only some of the functions are called here")]
mod header;
#[path = "../oracle/mod.rs"]
mod oracle;

mod allocator;
mod exhaustion;
mod exhaustion_in_c;
mod extremes;
mod steady_state;

use std::env;
use std::process::Command;

const CHILD: &str = "WSTR_TEST_CHILD";

/// Declares tests that each run in a process of their own, since they count or cap its memory.
macro_rules! isolated {
    ($($(#[$attribute:meta])* fn $name:ident() $body:block)*) => {$(
        $(#[$attribute])*
        #[test]
        fn $name() {
            $crate::run_isolated(concat!(module_path!(), "::", stringify!($name)), || $body);
        }
    )*};
}
pub(crate) use isolated;

/// The process must end well, and print nothing to standard error.
fn run_isolated(path: &str, test: fn()) {
    if env::var_os(CHILD).is_some() {
        allocator::meter_this_thread();
        return test();
    }
    let name = path.split_once("::").unwrap().1;
    let output = Command::new(env::current_exe().unwrap())
        .args([
            name,
            "--exact",
            "--include-ignored",
            "--nocapture",
            "--test-threads=1",
        ])
        .env(CHILD, "1")
        .output()
        .unwrap();
    let [report, complaints] = [output.stdout, output.stderr].map(String::from_utf8);
    let complaints = complaints.unwrap();
    assert!(complaints.is_empty(), "{}\n{complaints}", output.status);
    assert!(output.status.success() && report.unwrap().contains("1 passed"));
}
