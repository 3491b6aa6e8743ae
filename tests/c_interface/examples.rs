//! The programs of `c_examples` print what they should.

use std::sync::LazyLock;

use crate::program::Program;

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_minimal_host_removes_a_value_and_receives_a_cost() {
    let expected = "x0 = 0 costs 0\nx0 = 1 costs 3\nx1 = 0 costs 0\nx1 = 1 is removed\n\
                    x2 = 0 costs 0\nx2 = 1 costs 0\n";
    let program = Program::build(&["c_examples/minimal.c"], &[]);
    assert_eq!(program.run(&[]), expected);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_diffusing_host_lifts_its_root_bound_to_the_optimum() {
    // A cover of a ring of five needs three vertices, and transfers can show two and a half.
    let expected = "by propagation: 0\nby diffusion: 3\n";
    assert_eq!(
        Program::build(&["c_examples/diffusion.c"], &[]).run(&[]),
        expected
    );
}

static SLIDES: LazyLock<String> =
    LazyLock::new(|| Program::build(&["c_examples/slides.c"], &[]).run(&[]));

/// What the worked example prints for one default cost.
fn slides_result(default: u32) -> Vec<&'static str> {
    let heading = format!("default {default}");
    let lines = SLIDES.lines().skip_while(|&line| line != heading).skip(1);
    lines.map_while(|line| line.strip_prefix("  ")).collect()
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_worked_example_with_a_forbidden_default_charges_no_row_twice() {
    let expected = [
        "least costs: w 0 0 0; x - 1 0; y 2 0 1; z 0 k 0",
        "remove (z,b)",
        "project (x,b,1)",
        "project (y,a,2)",
    ];
    assert_eq!(slides_result(5), expected);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_worked_example_with_a_default_of_zero_changes_nothing() {
    let expected = [
        "least costs: w 0 0 0; x - 0 0; y 0 0 0; z 0 0 0",
        "nothing to do",
    ];
    assert_eq!(slides_result(0), expected);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_worked_example_with_a_default_in_between_removes_nothing() {
    let expected = [
        "least costs: w 0 0 0; x - 1 0; y 2 0 1; z 0 2 0",
        "project (x,b,1)",
        "project (y,a,1)",
    ];
    assert_eq!(slides_result(2), expected);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn both_network_examples_find_the_best_week() {
    for source in ["c_examples/network_solve.c", "c_examples/network_search.c"] {
        let output = Program::build(&[source], &[]).run(&[]);
        assert!(output.starts_with("New solution: "), "{output}");
        assert!(
            output.ends_with("\nOptimum: 7 night off early early late\n"),
            "{output}"
        );
    }
}
