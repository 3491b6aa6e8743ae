//! The configurator of `c_examples`, as a customer uses it.

use std::fs::{self, File};
use std::sync::LazyLock;

use crate::program::{Program, scratch, succeed};

static PROGRAM: LazyLock<Program> =
    LazyLock::new(|| Program::build(&["c_examples/configurator.c"], &[]));

/// What it shows at first, and after each line.
fn screens(name: &str, arguments: &[&str], lines: &str) -> Vec<String> {
    let path = scratch(name);
    fs::write(&path, lines).unwrap();
    let output = succeed(PROGRAM.command(arguments).stdin(File::open(path).unwrap()));
    output.split("\n> ").map(String::from).collect()
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn it_prices_each_option_of_the_bicycle_and_explains_a_dead_end() {
    let lines = "frame road\ndrive belt\nbest 2\nundo frame\nsaddle soft\nquit\n";
    let screens = screens("bicycle.txt", &[], lines);
    // A city frame at 299.00, with tyres, a chain and a coaster at 39.90, 19.90 and 15.00.
    assert!(
        screens[0].contains("Best total: 373.80\n"),
        "{}",
        screens[0]
    );
    // A mid drive at 1190.00 earns 100.00 off, and takes discs for 104.00 more than the coaster.
    assert!(screens[0].contains("  motor: none, front-hub +753.00, mid-drive +1194.00\n"));
    assert!(screens[1].contains("* frame: road\n") && screens[1].contains("  drive: chain\n"));
    let expected = "That is a dead end. These cannot hold together:\n  \
                    your choice frame=road\n  your choice drive=belt\n  \
                    the rule sport-frames-take-a-derailleur, on frame, gears\n  \
                    the rule a-belt-cannot-change-sprockets, on drive, gears\n";
    assert_eq!(screens[2], expected);
    assert!(screens[3].starts_with("1. 752.80 ") && screens[3].contains("\n2. 766.90 "));
    assert!(screens[0].starts_with(&screens[4]) && screens[5].starts_with("Sorry, "));
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn it_runs_on_a_file() {
    let lunch = screens(
        "lunch.txt",
        &["tests/tool/questions/lunch.cfn"],
        "seat=bar\n",
    );
    assert!(
        lunch[1].starts_with("  dish: soup, pie +2.75\n"),
        "{}",
        lunch[1]
    );
    let none = screens(
        "none.txt",
        &["tests/tool/questions/why_infeasible.wcsp"],
        "",
    );
    assert!(none[0].ends_with("  the rule f0, on x0\n  the rule f1, on x0, x1\n"));
}
