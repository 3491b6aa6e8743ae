//! Warnings, and which evidence was used.

use serde_json::{Value, json};

use crate::support::{feed, run, tool};

const TRANSPOSED: &str = "../formats/as_written/bayes_transposed.uai";

#[test]
fn every_command_warns_on_standard_error() {
    for arguments in [
        &["solve", TRANSPOSED][..],
        &["info", TRANSPOSED],
        &["check", TRANSPOSED, "-"],
        &["convert", TRANSPOSED, "-", "--to", "cfn"],
    ] {
        let ran = feed(tool(arguments), "0 0");
        let opening = format!("warning: {TRANSPOSED}: line 9: this BAYES table");
        assert!(ran.errors.starts_with(&opening), "{ran:?}");
        assert!(!ran.text().contains("warning"));
    }
}

#[test]
fn json_has_the_warnings_and_the_advice_ends_them() {
    for arguments in [&["solve", TRANSPOSED][..], &["check", TRANSPOSED, "-"]] {
        let ran = feed(tool(&[arguments, &["--json"]].concat()), "0 0");
        let result: Value = serde_json::from_str(ran.text()).unwrap();
        let warning = ran.errors.trim_end().strip_prefix("warning: ").unwrap();
        assert_eq!(result["warnings"], json!([warning]));
    }
    let advised = run(&[
        "solve",
        TRANSPOSED,
        "--json",
        "--table-order",
        "first-fastest",
    ])
    .json();
    assert_eq!(
        (&advised["probability"], advised.get("warnings")),
        (&json!(0.42), None)
    );
}

#[test]
fn the_output_says_which_evidence_was_used() {
    let (network, evidence) = ("u03_evidence_plain.uai", "u03_evidence_plain.uai.evid");
    assert_eq!(
        run(&["solve", network, "--json"]).json()["evidence"],
        json!([evidence])
    );
    for command in ["solve", "info"] {
        let names_it = |line: &str| line.starts_with("Evidence: ") && line.ends_with(evidence);
        assert!(run(&[command, network]).text().lines().any(names_it));
    }
    let converted = run(&["convert", network, "-", "--to", "cfn"]);
    assert!(converted.errors.contains(evidence), "{converted:?}");
}
