//! Files that each release of version 1 wrote, with what that release read in them.
//!
//! `tests/abi/releases.tsv` names a folder for each release, and `tests/abi/write_files.py` fills one.

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use wstr::Value;
use wstr::format::Instance;

use crate::support::{assignments, outcome, price};

/// The rows of a `.tsv` file, each by the names of its columns.
fn rows(path: &Path) -> Vec<HashMap<String, String>> {
    let text = fs::read_to_string(path).unwrap();
    let fields = |line: &str| line.split('\t').map(String::from).collect::<Vec<_>>();
    let (heading, body) = text.split_once('\n').unwrap();
    let row = |line| fields(heading).into_iter().zip(fields(line)).collect();
    body.lines().map(row).collect()
}

struct Written {
    path: PathBuf,
    instance: Instance,
    expected: HashMap<String, String>,
}

fn written_files() -> Vec<Written> {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let mut files = Vec::new();
    for release in rows(&tests.join("abi/releases.tsv")) {
        let folder = tests.join("formats").join(&release["written files"]);
        let listed = rows(&folder.join("expected.tsv"));
        assert!(listed.len() > 20, "{folder:?}");
        for expected in listed {
            let path = folder.join(&expected["file"]);
            let instance = Instance::read(&path).unwrap_or_else(|error| panic!("{error}"));
            assert_eq!(instance.warnings().len(), 0, "{path:?}");
            files.push(Written {
                path,
                instance,
                expected,
            });
        }
    }
    files
}

/// Checks each file that has something in `column`, which release 1.0 may lack.
fn check_column(column: &str, check: impl Fn(&Written, &str)) {
    let mut checked = 0;
    for file in written_files() {
        if let Some(text) = file.expected.get(column).filter(|text| !text.is_empty()) {
            check(&file, text);
            checked += 1;
        }
    }
    assert!(checked > 0, "no file has {column}");
}

fn joined(parts: impl Iterator<Item = impl ToString>) -> String {
    let parts: Vec<_> = parts.map(|part| part.to_string()).collect();
    parts.join(",")
}

#[test]
fn each_file_keeps_its_optimum() {
    check_column("cost", |file, cost| {
        assert_eq!(outcome(&file.instance), cost, "{:?}", file.path);
    });
}

#[test]
fn each_file_keeps_the_price_of_its_best_solution() {
    check_column("solution", |file, solution| {
        let values = file.instance.read_assignment(solution.as_bytes(), "it");
        let found = price(&file.instance, &values.unwrap());
        assert_eq!(
            found.as_ref(),
            Some(&file.expected["cost"]),
            "{:?}",
            file.path
        );
    });
}

#[test]
fn each_file_keeps_every_solution_and_gains_none() {
    check_column(
        "every solution",
        |Written { path, instance, .. }, listed| {
            let priced = |values: &Vec<Value>| {
                price(instance, values).map(|total| format!("{}={total}", joined(values.iter())))
            };
            let all = assignments(instance.problem().domain_sizes());
            let mut found: Vec<_> = all.iter().filter_map(priced).collect();
            found.sort();
            assert_eq!(found.join(" "), listed, "{path:?}");
        },
    );
}

#[test]
fn each_file_keeps_the_names_of_its_variables_and_values() {
    check_column("names", |Written { path, instance, .. }, names| {
        let named = |(variable, &size): (u32, &u32)| {
            let values = (0..size).map(|value| instance.value_name(variable, value).unwrap());
            let name = instance.variable_name(variable).unwrap();
            format!("{name}={}", joined(values))
        };
        let sizes = instance.problem().domain_sizes();
        let found: Vec<_> = (0..).zip(sizes).map(named).collect();
        assert_eq!(found.join(" "), names, "{path:?}");
    });
}

#[test]
fn each_solution_file_is_read_and_costs_the_optimum() {
    check_column("solution files", |file, names| {
        for name in names.split(' ') {
            let reader = File::open(file.path.with_file_name(name)).unwrap();
            let values = file.instance.read_assignment(reader, name).unwrap();
            let found = price(&file.instance, &values);
            assert_eq!(found.as_ref(), Some(&file.expected["cost"]), "{name}");
        }
    });
}
