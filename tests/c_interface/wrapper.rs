//! The C++ wrapper, `include/wstr.hpp`.

use std::fs;

use crate::program::{Program, in_checkout, scratch};

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn every_method_does_what_its_function_does() {
    let program = Program::build(&["tests/c_interface/wrapper.cpp"], &[]);
    assert_eq!(program.run(&[]), "core\n");
    if cfg!(feature = "formats") {
        let saved = scratch("wrapper.cfn");
        assert_eq!(program.run(&[saved.to_str().unwrap()]), "files\n");
    }
}

#[test]
fn every_function_of_the_header_is_wrapped() {
    let words = |path: &str| -> Vec<String> {
        let text = fs::read_to_string(in_checkout(path)).unwrap();
        let code = text.lines().filter(|line| !line.trim().starts_with("//"));
        code.flat_map(|line| line.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_'))
            .map(String::from)
            .collect()
    };
    let parts = [
        "base",
        "table",
        "propagator",
        "problem",
        "network",
        "search",
    ];
    let wrapped = parts
        .map(|part| words(&format!("include/wstr/{part}.hpp")))
        .concat();
    let declared = words("include/wstr.h");
    let functions = declared.iter().filter_map(|word| word.strip_suffix('('));
    let functions: Vec<_> = functions.filter(|name| name.starts_with("wstr_")).collect();
    assert!(functions.contains(&"wstr_version"));
    for function in functions {
        let is_function = |word: &String| word.get(..word.len() - 1) == Some(function);
        assert!(wrapped.iter().any(is_function), "{function} is not wrapped");
    }
}
