//! The functions on files, called from C.

#[allow(unused, reason = "it also serves the other tests of the C interface")]
#[path = "../c_interface/program.rs"]
mod program;

use crate::support::folder;

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn a_c_program_reads_prices_and_writes() {
    let program = program::Program::build(&["tests/formats/from_c.c"], &[]);
    program.run(&["tests/corners", folder("from_c").to_str().unwrap()]);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn a_cpp_program_gets_warnings_and_cost_variables() {
    let program = program::Program::build(&["tests/formats/from_cpp.cpp"], &[]);
    assert_eq!(
        program.run(&["tests"]),
        "1 0 beside.evid\n-2.000000000\ngain[0]=7\n5\n"
    );
}
