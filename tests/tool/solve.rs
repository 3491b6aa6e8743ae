//! `wstr solve`, run to the end.

use std::fs;

use serde_json::json;
use wstr::Method;

use crate::support::{clique, feed, folder, run, tool};

#[test]
fn every_corner_gives_its_result() {
    for line in include_str!("../corners/expected.tsv").lines().skip(1) {
        let fields: Vec<_> = line.split('\t').collect();
        let (file, expected) = (fields[0], fields[1]);
        let solved = run(&["solve", file, "--json"]);
        if expected == "error" {
            solved.assert_refused(&format!("error: {file}: line "));
            continue;
        }
        let result = solved.json();
        if expected == "infeasible" {
            assert_eq!(result["status"], "infeasible", "{file}");
            assert!(result["cost"].is_null() && result["solution"].is_null());
            continue;
        }
        assert_eq!(result["status"], "optimal", "{file}");
        assert_eq!(result["lower_bound"], result["cost"], "{file}");
        let cost = result["cost"].as_f64().unwrap();
        assert!(
            (cost - expected.parse::<f64>().unwrap()).abs() < 1e-6,
            "{file}: {cost}"
        );
    }
}

#[test]
fn json_has_its_fields() {
    let mut result = run(&["solve", "c03_maximise.cfn", "--json"]).json();
    assert!(result["nodes"].take().is_u64() && result["seconds"].take().is_f64());
    assert!(result["strategies"].take().is_array());
    // The file maximises, so its bounds lie above the optimum.
    assert!(result["root_bound"].take().as_f64().unwrap() >= 3.5);
    let expected = json!({
        "root_bound": null, "status": "optimal", "cost": 3.5, "lower_bound": 3.5, "solution": [1, 0],
        "assignment": {"a": "1", "b": "0"}, "stop": "finished", "nodes": null, "seconds": null,
        "strategies": null
    });
    assert_eq!(result, expected);
}

#[test]
fn improvements_are_those_of_the_text() {
    let file = "c01_strict_json.cfn";
    let result = run(&["solve", file, "--json", "--improvements"]).json();
    let listed = result["improvements"].as_array().unwrap().iter();
    let solved = run(&["solve", file]);
    let lines: Vec<_> = (solved.text().lines())
        .filter(|line| line.starts_with("New solution"))
        .collect();
    assert!(lines.len() == listed.len() && !lines.is_empty());
    for (line, one) in lines.iter().zip(listed) {
        let (cost, nodes) = (one["cost"].as_f64().unwrap(), &one["nodes"]);
        assert!(line.contains(&format!(" {cost:.2} ({nodes} ")), "{line}");
        assert!(one["seconds"].as_f64().unwrap() <= result["seconds"].as_f64().unwrap());
    }
}

#[test]
fn text_has_the_lines_that_scripts_look_for() {
    let solved = run(&["solve", "c01_strict_json.cfn"]);
    let lines: Vec<_> = solved.text().lines().collect();
    let [read, .., better, solution, optimum] = lines[..] else {
        panic!("{solved:?}");
    };
    assert!(read.starts_with("Read 2 variables, with 3 values at most, and 2 cost functions"));
    assert!(better.starts_with("New solution: 4.50 ("), "{better}");
    assert_eq!(solution, "Solution: dish=rice cup=0");
    assert!(optimum.starts_with("Optimum: 4.50 in "), "{optimum}");
    assert_eq!(solved.errors, "");
    assert!(
        run(&["solve", "w12_empty_tables.wcsp"])
            .text()
            .contains("\nNo solution in ")
    );
}

#[test]
fn a_network_gets_its_probability_however_small() {
    assert!(
        run(&["solve", "u02_bayes.uai"])
            .text()
            .contains("energy: 0.708895538 prob: 4.921875e-01")
    );
    assert_eq!(
        run(&["solve", "u01_markov.uai", "--json"]).json()["probability"],
        2.5
    );
    let tiny = "MARKOV 1 1 2 1 0 1 0 1 1e-300 1 2e-300";
    assert!(
        feed(tool(&["solve", "-"]), tiny)
            .text()
            .contains("prob: 2.000000e-600")
    );
    let vast = feed(
        tool(&["solve", "-", "--json", "--format", "LG"]),
        "MARKOV 1 1 1 1 0 1 900",
    )
    .json();
    assert_eq!(
        (&vast["cost"], &vast["probability"]),
        (&json!(-900.0), &json!(null))
    );
}

#[test]
fn evidence_may_be_named() {
    let result = run(&[
        "solve",
        "u02_bayes.uai",
        "--json",
        "--evidence",
        "u03_evidence_plain.uai.evid",
    ]);
    assert_eq!(result.json()["probability"], 0.0625);
}

#[test]
fn every_method_kernel_and_thread_count_agrees() {
    let cost = |option, choice| {
        let result = feed(tool(&["solve", "-", "--json", option, choice]), clique(7)).json();
        assert_eq!(result["status"], "optimal");
        result["cost"].as_u64().unwrap()
    };
    let expected = cost("--kernel", "reference");
    for method in Method::ALL {
        assert_eq!(cost("--consistency", method.name()), expected);
    }
    assert_eq!(cost("--kernel", "portable"), expected);
    assert_eq!(cost("--threads", "3"), expected);
}

#[test]
fn the_upper_bound_is_strict_and_in_the_files_units() {
    for (file, bound, status) in [
        ("w02_shared.wcsp", "9", "optimal"),
        ("w02_shared.wcsp", "8", "infeasible"),
        ("w02_shared.wcsp", "-1", "infeasible"),
        ("c01_strict_json.cfn", "4.51", "optimal"),
        ("c01_strict_json.cfn", "4.5", "infeasible"),
        ("c03_maximise.cfn", "3.4", "optimal"),
        ("c03_maximise.cfn", "3.5", "infeasible"),
        ("u01_markov.uai", "-0.916", "optimal"),
        ("u01_markov.uai", "-0.917", "infeasible"),
    ] {
        let result = run(&["solve", file, "--json", "--upper-bound", bound]).json();
        assert_eq!(result["status"], status, "{file} {bound}");
    }
}

#[test]
fn the_solution_file_is_a_line_of_indices_or_empty() {
    let path = format!("{}/m.sol", folder("solution"));
    run(&["solve", "c03_maximise.cfn", "-w", &path]).text();
    assert_eq!(fs::read_to_string(&path).unwrap(), "1 0\n");
    run(&["solve", "w12_empty_tables.wcsp", "--write-solution", &path]).text();
    assert_eq!(fs::read_to_string(&path).unwrap(), "");
    run(&["solve", "c03_maximise.cfn", "-w", "absent/m.sol"]).assert_refused("absent/m.sol");
}

#[test]
fn names_from_a_file_stay_text() {
    let file = "{{\u{1b}c <9} {é\\\u{1b}\u{9b}𝛼 [x\u{7}]} {}}";
    let result = feed(tool(&["solve", "-", "--json"]), file).json();
    assert_eq!(result["assignment"], json!({"é\\\u{1b}\u{9b}𝛼": "x\u{7}"}));
    for command in ["solve", "info"] {
        let shown = feed(tool(&[command, "-"]), file);
        assert!(shown.text().contains("\\u{1b}"));
        assert!(
            !shown
                .text()
                .contains(|each: char| each.is_control() && each != '\n')
        );
    }
    run(&["solve", "no\u{1b}file"]).assert_refused("no\\u{1b}file");
}

#[test]
fn bad_options_are_refused() {
    for (option, value) in [
        ("--consistency", "best"),
        ("--time-limit", "-1"),
        ("--time-limit", "nan"),
        ("--threads", "0"),
        ("--upper-bound", "low"),
    ] {
        run(&["solve", "w02_shared.wcsp", option, value]).assert_refused(option);
    }
}

#[test]
fn each_strategy_has_a_row_and_an_object() {
    let arguments = ["solve", "-", "--stats", "--node-limit=2000"];
    let result = feed(tool(&[&arguments[..], &["--json"]].concat()), clique(30)).json();
    let strategies = result["strategies"].as_array().unwrap();
    let sum = |name: &str| {
        strategies
            .iter()
            .map(|it| it[name].as_u64().unwrap())
            .sum::<u64>()
    };
    assert!(
        sum("nodes") == result["nodes"] && sum("solutions") > 0,
        "{result}"
    );
    let text = feed(tool(&arguments), clique(30));
    let mut rows = (text.text().lines()).skip_while(|line| !line.starts_with("Strategy "));
    assert!(
        rows.next()
            .unwrap()
            .ends_with("Nodes  Solutions  Bound gain")
    );
    for strategy in strategies {
        let cells: Vec<_> = rows.next().unwrap().split_whitespace().collect();
        let counts = ["work", "nodes", "solutions", "lower_bound_gain"];
        assert_eq!(cells[0], strategy["name"]);
        assert_eq!(cells[2..], counts.map(|name| strategy[name].to_string()));
    }
    assert!(rows.next().unwrap().starts_with("Solution: "));
}
