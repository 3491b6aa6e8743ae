//! The C host on files, and the checks that any example which solves a file must pass.

use std::collections::HashMap;
use std::fmt::Write;
use std::fs;
use std::sync::LazyLock;

use crate::program::{Program, finish, scratch};

pub fn write_file(name: &str, text: &str) -> String {
    let path = scratch(name);
    fs::write(&path, text).unwrap();
    path.to_str().unwrap().to_owned()
}

/// The cost on the line that starts `Optimum:`, or `None` if one starts `No solution`.
fn optimum(output: &str) -> Option<&str> {
    let mut lines = output.lines();
    let verdict =
        lines.find(|line| line.starts_with("Optimum:") || line.starts_with("No solution"));
    let words = verdict.expect(output).strip_prefix("Optimum: ")?;
    words.split(' ').next()
}

/// The text of a seeded problem with every kind of default, and its optimum by enumeration.
fn random_problem(seed: u64) -> (String, Option<u64>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut sizes: Vec<usize> = (0..7).map(|_| random.usize(1..=4)).collect();
    if seed.is_multiple_of(4) {
        sizes[0] = 70;
    }
    let (top, functions) = (random.u64(8..60), random.usize(5..10));
    let join = |numbers: &[usize]| {
        numbers
            .iter()
            .fold(String::new(), |text, number| format!("{text}{number} "))
    };
    let mut text = format!("random 7 70 {functions} {top}\n{}\n", join(&sizes));
    let mut totals = vec![0; sizes.iter().product()];
    for _ in 0..functions {
        let scope: Vec<_> = (0..random.usize(1..=4))
            .map(|_| random.usize(..7))
            .collect();
        let default = [0, 4, 9, top][random.usize(..4)];
        let row_count = if default == top { 60 } else { 12 };
        writeln!(
            text,
            "{} {}{default} {row_count}",
            scope.len(),
            join(&scope)
        )
        .unwrap();
        let mut rows = HashMap::new();
        for _ in 0..row_count {
            let tuple: Vec<_> = scope
                .iter()
                .map(|&variable| random.usize(..sizes[variable]))
                .collect();
            let cost = random.u64(..8);
            writeln!(text, "{}{cost}", join(&tuple)).unwrap();
            rows.insert(tuple, cost);
        }
        for (rank, total) in totals.iter_mut().enumerate() {
            let value = |&variable: &usize| {
                rank / sizes[..variable].iter().product::<usize>() % sizes[variable]
            };
            let tuple: Vec<_> = scope.iter().map(value).collect();
            *total += rows.get(&tuple).unwrap_or(&default);
        }
    }
    (text, totals.into_iter().filter(|&total| total < top).min())
}

pub fn check_random_files(program: &Program, name: &str, options: &[&str]) {
    let mut feasible = 0;
    let seeds = 12;
    for seed in 0..seeds {
        let (text, expected) = random_problem(seed);
        let path = write_file(&format!("{name} {seed}.wcsp"), &text);
        let output = program.run(&[options, &[&path]].concat());
        let found = optimum(&output).map(|cost| cost.parse().unwrap());
        assert_eq!(found, expected, "{path}");
        feasible += u64::from(expected.is_some());
    }
    assert!(feasible > seeds / 2 && feasible < seeds, "{feasible}");
}

pub fn check_refusal(program: &Program, path: &str, cause: &str) {
    let output = finish(&mut program.command(&[path]));
    let complaint = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{complaint}");
    assert!(
        complaint.contains(cause) && output.stdout.is_empty(),
        "{complaint}"
    );
}

pub fn check_bad_files(program: &Program, name: &str) {
    check_refusal(program, "absent.wcsp", "absent.wcsp");
    let name = format!("{name} cut.wcsp");
    check_refusal(
        program,
        &write_file(&name, "cut 2 2 1 9\n2 2\n2 0 1 0 3\n0"),
        &name,
    );
}

pub fn check_warning(program: &Program, name: &str) {
    let transposed = "BAYES 2 2 2 1 2 0 1 4 0.9 0.6 0.1 0.4";
    let path = write_file(&format!("{name} doubtful.uai"), transposed);
    let output = finish(&mut program.command(&[&path]));
    let complaint = String::from_utf8(output.stderr).unwrap();
    assert!(complaint.contains("does not sum to 1"), "{complaint}");
}

static SOLVER: LazyLock<Program> = LazyLock::new(|| {
    let sources = ["main", "poker", "propagate", "search", "state"];
    let sources = sources.map(|name| format!("c_examples/solver/{name}.c"));
    Program::build(&sources.each_ref().map(String::as_str), &[])
});

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_c_host_agrees_with_enumeration() {
    check_random_files(&SOLVER, "host", &[]);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_c_host_refuses_bad_files() {
    check_bad_files(&SOLVER, "host");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_c_host_passes_on_the_readers_warnings() {
    check_warning(&SOLVER, "host");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_guided_host_agrees_with_enumeration_and_reads_files_as_the_others_do() {
    let program = Program::build(&["c_examples/guided.c"], &[]);
    check_random_files(&program, "guided", &[]);
    check_bad_files(&program, "guided");
    check_warning(&program, "guided");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_c_host_keeps_large_costs_exact() {
    let text =
        "large 1 2 1 9223372036854775807\n2\n1 0 9223372036854775806 1\n1 1152921504606846977\n";
    let output = SOLVER.run(&[&write_file("large.wcsp", text)]);
    assert_eq!(optimum(&output), Some("1152921504606846977"));
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn the_poker_square_uses_each_card_once_and_its_hands_sum_to_the_optimum() {
    let output = SOLVER.run(&[]);
    let is_card = |word: &&str| word.ends_with(['♠', '♥', '♦', '♣']);
    let cards: std::collections::HashSet<_> = output.split(' ').filter(is_card).collect();
    assert_eq!(cards.len(), 16);
    let hands = output
        .lines()
        .filter_map(|line| line.strip_suffix(')')?.rsplit_once('('));
    let costs: Vec<u32> = hands.map(|(_, cost)| cost.parse().unwrap()).collect();
    assert_eq!(costs.len(), 8);
    let total = costs.iter().sum::<u32>().to_string();
    assert_eq!(optimum(&output), Some(total.as_str()));
}
