//! `wstr check`.

use serde_json::json;

use crate::support::{feed, folder, run, tool};

#[test]
fn a_solution_is_priced_in_the_files_terms() {
    for solution in ["2 1\n", "pie 1", "cup=1 dish=pie"] {
        let checked = feed(tool(&["check", "c01_strict_json.cfn", "-"]), solution);
        assert_eq!(checked.text(), "Solution cost: 4.60\n");
    }
}

#[test]
fn what_solve_writes_is_priced_as_solve_priced_it() {
    let path = format!("{}/m.sol", folder("check"));
    for file in [
        "x02_supports_conflicts.xml",
        "u03_evidence_plain.uai",
        "w13_arity70.wcsp",
    ] {
        let solved = run(&["solve", file, "--json", "-w", &path]).json();
        let checked = run(&["check", file, &path, "--json"]).json();
        assert_eq!(
            (&checked["feasible"], &checked["cost"]),
            (&json!(true), &solved["cost"])
        );
    }
}

#[test]
fn what_is_no_solution_gets_a_reason_and_status_1() {
    for (file, assignment, reason) in [
        ("c06_inf.cfn", "0 0 1 1", "forbids a=0\n"),
        (
            "w07_sum_reaches_top.wcsp",
            "0 0",
            "total of 10 is no better than the bound of 10\n",
        ),
    ] {
        let checked = feed(tool(&["check", file, "-"]), assignment);
        assert!(
            checked.status == Some(1) && checked.output.ends_with(reason),
            "{checked:?}"
        );
    }
    let checked = feed(tool(&["check", "c06_inf.cfn", "-", "--json"]), "0 0 1 1");
    assert_eq!(
        (checked.status, &*checked.output),
        (
            Some(1),
            "{\"feasible\": false, \"cost\": null, \"reason\": \"table u forbids a=0\", \"table\": \"u\"}\n"
        )
    );
}

#[test]
fn a_malformed_solution_is_refused() {
    feed(tool(&["check", "c06_inf.cfn", "-"]), "0 0").assert_refused("2 values for 4 variables");
    run(&["check", "c06_inf.cfn", "absent.sol"]).assert_refused("absent.sol");
}

#[test]
fn standard_input_is_read_only_once() {
    run(&["check", "-", "-"]).assert_refused("the problem and the solution cannot both");
    run(&["info", "-", "--evidence", "-"]).assert_refused("the problem and the evidence");
    run(&["check", "u02_bayes.uai", "-", "--evidence", "-"])
        .assert_refused("the evidence and the solution");
}
