//! The programs of `c_examples` print what they should.

use crate::program::Program;

#[test]
fn the_minimal_host_removes_a_value_and_receives_a_cost() {
    let expected = "x0 = 0 costs 0\nx0 = 1 costs 3\nx1 = 0 costs 0\nx1 = 1 is removed\n\
                    x2 = 0 costs 0\nx2 = 1 costs 0\n";
    let program = Program::build(&["c_examples/minimal.c"], &[]);
    assert_eq!(program.run(&[]), expected);
}
