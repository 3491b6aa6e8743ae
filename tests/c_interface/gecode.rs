//! The Gecode adapter, where Gecode is installed.

use crate::guides::check_guide;
use crate::program::{Program, cases};

const FLAGS: &[&str] = &[
    // This sanitizer needs type information that Gecode's libraries do not export.
    "-fno-sanitize=vptr",
    "-lgecodesearch",
    "-lgecodeint",
    "-lgecodekernel",
    "-lgecodesupport",
];

cases!(@with #[cfg_attr(not(gecode), ignore = "needs Gecode")]
    Program::build(&["tests/gecode/soft_tables.cpp"], FLAGS);
    recomputation, restarts, parallel, portfolio, any_order, propagation, probing,
    objective_in_a_scope, maximising, strength, misuse, early_end, joins, limits);

#[test]
#[cfg_attr(not(gecode), ignore = "needs Gecode")]
fn the_model_in_the_guide_finds_the_optimum() {
    check_guide("docs/gecode.md", "example.cpp", FLAGS);
}

#[test]
#[cfg_attr(not(gecode), ignore = "needs Gecode")]
#[cfg(feature = "formats")]
fn gecode_solve_agrees_with_enumeration_with_either_kind_of_table() {
    use crate::solvers::{
        check_bad_files, check_random_files, check_refusal, check_warning, write_file,
    };

    let program = Program::build(&["integrations/gecode/gecode_solve.cpp"], FLAGS);
    check_random_files(&program, "plugged", &[]);
    check_random_files(&program, "native", &["--native"]);
    check_bad_files(&program, "gecode");
    check_warning(&program, "gecode");
    let dear = write_file("dear.wcsp", "dear 1 2 1 9000000000\n2\n1 0 5000000000 0\n");
    check_refusal(&program, &dear, "32-bit");
}
