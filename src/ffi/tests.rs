//! A panic stops at the boundary: the host lives, nothing is printed, and the handle can only be freed.

use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::process::Command;
use std::ptr::{null, null_mut};
use std::{env, panic};

use super::boundary::{Guarded, guard};
use super::network::*;
use super::propagator::*;
use super::search::*;
use super::status::{WSTR_INTERNAL, WSTR_OK, wstr_error, wstr_status};
use super::table::*;
use super::types::{WSTR_KERNEL_TUNED, wstr_cost};

const INJECTED: &str = "an injected fault";
const HOSTS_OWN: &str = "the host's own panic";

/// What a function writes to its output.
fn made<T>(call: impl FnOnce(*mut T) -> wstr_status) -> T {
    let mut output = MaybeUninit::uninit();
    assert_eq!(call(output.as_mut_ptr()), WSTR_OK);
    // SAFETY: a call that succeeds writes its output.
    unsafe { output.assume_init() }
}

/// Panics half way through a call that is changing a handle.
fn inject<T>(handle: &Guarded<T>) {
    let mut error = MaybeUninit::<wstr_error>::uninit();
    // SAFETY: no other thread has the handle, and a failed call writes the error with its NUL.
    let (status, message) = unsafe {
        let status = guard(error.as_mut_ptr(), || {
            handle.change(|_| panic!("{INJECTED}"))
        });
        let message = error.assume_init_ref().message.as_ptr();
        (status, CStr::from_ptr(message).to_str().unwrap())
    };
    assert_eq!(status, WSTR_INTERNAL);
    assert!(message.contains(INJECTED), "{message}");
}

#[test]
fn a_handle_that_met_a_panic_accepts_only_free_and_its_clone_goes_on() {
    let (costs, quiet): ([wstr_cost; 1], _) = ([3], null_mut());
    let view = wstr_view {
        columns: null(),
        arity: 0,
        lower_bound: 0,
        upper_bound: 9,
    };
    // SAFETY: every pointer is valid or an optional null, and each handle is freed once, last.
    unsafe {
        let table = made(|it| wstr_table_new_dense(null(), 0, costs.as_ptr(), 1, it, quiet));
        let propagator = made(|it| wstr_propagator_new(table, WSTR_KERNEL_TUNED, it, quiet));
        let network = made(|it| wstr_network_new(WSTR_METHOD_AUTO, WSTR_KERNEL_TUNED, it, quiet));
        let search = made(|it| wstr_search_new(it, quiet));
        let clone = made(|it| wstr_propagator_clone(propagator, it, quiet));
        let first = made(|it| wstr_propagator_checkpoint(propagator, it, quiet));
        let second = made(|it| wstr_network_checkpoint(network, it, quiet));

        inject(&(*propagator).0);
        inject(&(*network).0);
        let statuses = [
            wstr_propagator_propagate(propagator, &view, &mut null(), quiet),
            wstr_propagator_restore(propagator, first, quiet),
            wstr_propagator_commit(propagator, quiet),
            wstr_propagator_clone(propagator, &mut null_mut(), quiet),
            wstr_propagator_counter(propagator, WSTR_COUNTER_CALLS, &mut 0, quiet),
            wstr_network_propagate(network, &mut false, quiet),
            wstr_network_restore(network, second, quiet),
            wstr_network_add_constant(network, 1, quiet),
            wstr_network_bounds(network, &mut 0, &mut 0, quiet),
            wstr_network_clone(network, &mut null_mut(), quiet),
            wstr_search_run(search, network, &mut null(), quiet),
        ];
        assert_eq!(statuses, [WSTR_INTERNAL; 11]);
        wstr_propagator_free(propagator);
        wstr_network_free(network);
        wstr_table_free(table);

        let batch = made(|it| wstr_propagator_propagate(clone, &view, it, quiet));
        assert_eq!((*batch).gain, 3);
        assert_eq!(wstr_search_set_threads(search, 2, quiet), WSTR_OK);
        wstr_propagator_free(clone);
        wstr_search_free(search);
    }
}

/// Runs itself again in a process whose output it can read.
#[test]
fn a_contained_panic_prints_nothing_and_the_hosts_own_still_does() {
    const IS_CHILD: &str = "WSTR_TEST_CHILD";
    if env::var_os(IS_CHILD).is_some() {
        inject(&Guarded::new(()));
        return assert!(panic::catch_unwind(|| panic!("{HOSTS_OWN}")).is_err());
    }
    let output = Command::new(env::current_exe().unwrap())
        .args(["--nocapture", "a_contained_panic_prints_nothing"])
        .env(IS_CHILD, "1")
        .output()
        .unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{printed}");
    assert!(
        printed.contains(HOSTS_OWN) && !printed.contains(INJECTED),
        "{printed}"
    );
}
