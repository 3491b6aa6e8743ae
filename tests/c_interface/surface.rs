//! What a host's compiler and linker see of the library.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use crate::program::{compiler, in_checkout, shared_library, succeed};

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_header_compiles_alone_as_c99_and_as_cpp11() {
    for (is_cpp, language) in [(false, "c"), (true, "c++")] {
        let mut command = compiler(is_cpp);
        command.args(["-fsyntax-only", "-x", language]);
        succeed(command.arg(in_checkout("include/wstr.h")));
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn the_library_exports_the_functions_of_the_header_and_nothing_else() {
    let header = fs::read_to_string(in_checkout("include/wstr.h")).unwrap();
    let declared: BTreeSet<_> = header
        .lines()
        .filter(|line| !line.starts_with(['/', ' ', '#']) && !line.starts_with("typedef"))
        .filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next())
        .collect();
    let mut command = Command::new("nm");
    command.args(["--dynamic", "--defined-only", "--format=posix"]);
    let symbols = succeed(command.arg(shared_library()));
    let exported: BTreeSet<_> = symbols
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert_eq!(exported, declared);
    assert!(exported.contains("wstr_version"));
    assert!(exported.iter().all(|name| name.starts_with("wstr_")));
}
