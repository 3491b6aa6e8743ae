//! The Gecode adapter, where Gecode is installed.

use std::io::{self, Write};
use std::sync::LazyLock;

use crate::guides::check_guide;
use crate::program::{Program, cases, compiler, finish};

const FLAGS: &[&str] = &[
    // This sanitizer needs type information that Gecode's libraries do not export.
    "-fno-sanitize=vptr",
    "-lgecodesearch",
    "-lgecodeint",
    "-lgecodekernel",
    "-lgecodesupport",
];

static HAS_GECODE: LazyLock<bool> = LazyLock::new(|| {
    let mut probe = compiler(true);
    probe.args(["-E", "-include", "gecode/support/config.hpp", "-xc++", "-"]);
    let is_found = finish(&mut probe).status.success();
    if !is_found {
        // Unlike eprintln, this is shown for a test that passes.
        let notice = b"skipped: the Gecode tests need libgecode-dev\n";
        io::stderr().write_all(notice).unwrap();
    }
    is_found
});

fn build(source: &str) -> Option<Program> {
    HAS_GECODE.then(|| Program::build(&[source], FLAGS))
}

cases!(build("tests/gecode/soft_tables.cpp");
    recomputation, restarts, parallel, portfolio, any_order, propagation, probing,
    objective_in_a_scope, maximising, strength, misuse, early_end);

#[test]
fn the_model_in_the_guide_finds_the_optimum() {
    if *HAS_GECODE {
        check_guide("docs/gecode.md", "example.cpp", FLAGS);
    }
}

#[test]
#[cfg(feature = "formats")]
fn gecode_solve_agrees_with_enumeration_with_either_kind_of_table() {
    use crate::solvers::{
        check_bad_files, check_random_files, check_refusal, check_warning, write_file,
    };

    let Some(program) = build("integrations/gecode/gecode_solve.cpp") else {
        return;
    };
    check_random_files(&program, "plugged", &[]);
    check_random_files(&program, "native", &["--native"]);
    check_bad_files(&program, "gecode");
    check_warning(&program, "gecode");
    let dear = write_file("dear.wcsp", "dear 1 2 1 9000000000\n2\n1 0 5000000000 0\n");
    check_refusal(&program, &dear, "32-bit");
}
