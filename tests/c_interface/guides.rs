//! The code in the guides compiles, and prints what they say.

use std::fs;

use crate::program::{Program, in_checkout, scratch};

/// The fenced blocks of a page that have `tag` after their language, one after another.
fn blocks(page: &str, tag: &str) -> String {
    let text = fs::read_to_string(in_checkout(page)).unwrap();
    let fenced = text.split("\n```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.split_once('\n'))
        .filter(|(opening, _)| opening.split(' ').any(|word| word == tag))
        .flat_map(|(_, code)| [code, "\n"])
        .collect()
}

/// Runs the blocks tagged with the stem of `file`, against those tagged `output`.
pub fn check_guide(page: &str, file: &str, flags: &[&str]) {
    let (source, (tag, _)) = (scratch(file), file.split_once('.').unwrap());
    fs::write(&source, blocks(page, tag)).unwrap();
    let program = Program::build(&[source.to_str().unwrap()], flags);
    assert_eq!(program.run(&[]), blocks(page, "output"));
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_trailing_host_finds_the_optimum() {
    check_guide("docs/integration.md", "trailing.c", &[]);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_copying_host_finds_the_optimum() {
    check_guide("docs/integration.md", "copying.c", &[]);
}

#[test]
#[cfg(feature = "formats")]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_program_of_questions_gets_its_answers() {
    check_guide("docs/questions.md", "questions.cpp", &[]);
}
