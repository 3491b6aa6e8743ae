//! The functions on files, called from C.

#[allow(unused, reason = "it also serves the other tests of the C interface")]
#[path = "../c_interface/program.rs"]
mod program;

use crate::support::folder;

#[test]
fn a_c_program_reads_prices_and_writes() {
    let program = program::Program::build(&["tests/formats/from_c.c"], &[]);
    program.run(&["tests/corners", folder("from_c").to_str().unwrap()]);
}
