//! `solve --solutions`, `--fix` and `--start`, `marginals` and `explain`.

use std::io::Read;

use serde_json::{Value, json};

use crate::support::{clique, feed, finish, folder, run, tool};

const LUNCH: &str = "../tool/questions/lunch.cfn";
const TIES: &str = "../tool/questions/ties.wcsp";
const CLASH: &str = "../tool/questions/why_infeasible.wcsp";
const ALL_ZERO: &str = "../tool/questions/all_zero.uai";

fn field(objects: &Value, name: &str) -> Value {
    let objects = objects.as_array().unwrap().iter();
    objects.map(|object| object[name].clone()).collect()
}

/// The lines before the last, which has the time in it.
fn body(text: &str) -> Vec<&str> {
    text.lines()
        .rev()
        .skip(1)
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
        .collect()
}

#[test]
fn tied_optima_are_all_listed() {
    let all = run(&["solve", TIES, "--solutions", "all", "--json"]).json();
    assert_eq!(field(&all["solutions"], "cost"), json!([1, 1, 1, 3]));
    let mut optima = field(&all["solutions"], "solution").as_array().unwrap()[..3].to_vec();
    optima.sort_by_key(Value::to_string);
    assert_eq!(optima, [json!([0, 1]), json!([1, 0]), json!([1, 1])]);
    assert_eq!(
        (&all["stop"], &all["cost"]),
        (&json!("finished"), &json!(1))
    );
    let below = run(&[
        "solve",
        TIES,
        "--solutions=all",
        "--upper-bound=2",
        "--json",
    ])
    .json();
    assert_eq!(field(&below["solutions"], "cost"), json!([1, 1, 1]));
}

#[test]
fn the_best_few_come_by_name_and_in_the_files_units() {
    let few = run(&["solve", LUNCH, "--solutions", "3", "--json"]).json();
    assert_eq!(field(&few["solutions"], "cost"), json!([4.0, 5.5, 6.75]));
    assert_eq!(few["solutions"][2]["assignment"]["dish"], "pie");
    assert_eq!(few["stop"], "solution_limit");
    let text = run(&[
        "solve",
        LUNCH,
        "--solutions",
        "9",
        "--fix",
        "drink=wine",
        "--fix",
        "dish=pie",
    ]);
    assert_eq!(
        body(text.text())[1..],
        ["Solution 1 at 13.25: dish=pie drink=wine seat=table"]
    );
    assert!(text.text().ends_with("there are no more.\n"));
    let gains = run(&["solve", "c03_maximise.cfn", "--solutions", "all", "--json"]).json();
    let gains: Vec<f64> = serde_json::from_value(field(&gains["solutions"], "cost")).unwrap();
    assert!(gains.is_sorted_by(|left, right| left >= right) && gains[0] > gains[gains.len() - 1]);
}

#[test]
fn a_list_without_end_stops_with_its_reader() {
    let path = format!("{}/free.wcsp", folder("endless"));
    std::fs::write(&path, format!("free 3000 2 0 9\n{}\n", "2 ".repeat(3000))).unwrap();
    let mut child = tool(&["solve", &path, "--solutions", "all", "--json"])
        .spawn()
        .unwrap();
    let mut opening = [0; 15];
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut opening)
        .unwrap();
    assert_eq!(&opening, b"{\"solutions\": [");
    assert_eq!(finish(child).status, Some(0));
}

#[test]
fn marginals_are_a_table_by_name() {
    let expected = [
        "Variable  Value   Best   Extra",
        "dish      soup    4.00",
        "dish      fish   18.00  +14.00",
        "dish      pie     6.75   +2.75",
        "drink     water   4.00",
        "drink     wine   10.50   +6.50",
        "seat      bar     4.00",
        "seat      table   5.50   +1.50",
    ];
    assert_eq!(body(run(&["marginals", LUNCH]).text()), expected);
    let fixed = run(&["marginals", LUNCH, "--fix", "seat=bar", "--json"]).json();
    assert_eq!(
        fixed["marginals"],
        json!([[4.0, null, 6.75], [4.0, null], [4.0, null]])
    );
    assert_eq!(
        (&fixed["exact"], &fixed["bounds"]),
        (&json!(true), &json!([]))
    );
    assert_eq!(
        fixed["variables"][1],
        json!({"name": "drink", "values": ["water", "wine"]})
    );
    for choice in ["x0=0", "0=0"] {
        let unnamed = run(&["marginals", TIES, "--fix", choice, "--json"]).json();
        assert_eq!(unnamed["marginals"], json!([[1, null], [3, 1]]));
    }
}

#[test]
fn stopped_marginals_say_which_are_only_bounds() {
    let arguments = [
        "marginals",
        "-",
        "--node-limit",
        "300",
        "--consistency",
        "ac",
    ];
    let found = feed(tool(&[&arguments[..], &["--json"]].concat()), clique(30)).json();
    assert_eq!(
        (&found["exact"], &found["stop"]),
        (&json!(false), &json!("node_limit"))
    );
    assert_eq!(found["bounds"].as_array().unwrap().len(), 30 * 4);
    assert!(found["bounds"][0]["lower_bound"].as_i64() < found["marginals"][0][0].as_i64());
    let text = feed(tool(&arguments), clique(30));
    assert!(text.text().contains("gives only bounds") && body(text.text())[1].ends_with(']'));
}

#[test]
fn the_tables_that_clash_are_named() {
    for command in ["solve", "marginals", "explain"] {
        let both = run(&[command, CLASH, "--json"]).json();
        let tables = json!([{"number": 0, "name": "f0", "scope": ["x0"]}, {"number": 1, "name": "f1", "scope": ["x0", "x1"]}]);
        assert_eq!(
            (&both["status"], &both["explanation"]["tables"]),
            (&json!("infeasible"), &tables)
        );
        let only = run(&[command, ALL_ZERO]);
        assert!(
            only.text()
                .contains("This cannot hold:\n  table f0 on x0\nNo solution in ")
        );
    }
}

#[test]
fn a_dead_end_blames_only_the_choices_that_matter() {
    let choices = [
        "--fix",
        "dish=fish",
        "--fix",
        "drink=wine",
        "--fix",
        "seat=bar",
    ];
    let expected = [
        "These cannot hold together:",
        "  choice drink=wine",
        "  choice seat=bar",
        "  table wine-at-tables on drink seat",
    ];
    assert_eq!(
        body(run(&[&["explain", LUNCH], &choices[..]].concat()).text()),
        expected
    );
    let dear = run(&[
        "explain",
        LUNCH,
        "--fix",
        "dish=pie",
        "--upper-bound",
        "6",
        "--json",
    ])
    .json();
    assert_eq!(
        field(&dear["explanation"]["tables"], "name"),
        json!(["menu"])
    );
    assert_eq!(
        dear["explanation"]["choices"],
        json!([{"variable": "dish", "value": "pie"}])
    );
    assert_eq!(dear["explanation"]["needs_bound"], true);
    assert!(
        run(&["explain", LUNCH])
            .text()
            .starts_with("Nothing to explain")
    );
}

#[test]
fn names_from_a_file_cannot_steer_the_terminal_or_break_the_json() {
    let file = "{problem {name p mustbe <9} variables {v\u{1b}\\ [a\u{9b} b]}
                 functions {t\u{1b} {scope [0] costs [inf 0]}}}";
    for arguments in [&["marginals", "-"][..], &["explain", "-", "--fix", "0=0"]] {
        let text = feed(tool(arguments), file);
        assert!(text.text().contains("a\\u{9b}") && !text.text().contains(['\u{1b}', '\u{9b}']));
        let object = feed(tool(&[arguments, &["--json"]].concat()), file).json();
        assert!(object.to_string().contains(r"v\u001b\\"));
    }
}

#[test]
fn a_search_starts_from_a_solution_and_says_why_it_stopped() {
    let arguments = [
        "solve",
        LUNCH,
        "--start",
        "-",
        "--node-limit",
        "0",
        "--json",
    ];
    let started = feed(tool(&arguments), "dish=pie drink=wine seat=table").json();
    assert_eq!(
        (&started["cost"], &started["stop"]),
        (&json!(13.25), &json!("node_limit"))
    );
    let passed_over = feed(tool(&["solve", LUNCH, "--start", "-"]), "fish water bar");
    assert!(
        passed_over.text().contains("Optimum: 4.00")
            && passed_over.errors.contains("not a solution")
    );
}

#[test]
fn a_wrong_choice_or_count_is_refused() {
    run(&["marginals", LUNCH, "--fix", "dish"]).assert_refused("expected VARIABLE=VALUE");
    run(&["marginals", LUNCH, "--fix", "desk=bar"]).assert_refused("no variable named");
    run(&["solve", LUNCH, "--fix", "dish=stew"]).assert_refused("dish has no value named");
    run(&["solve", LUNCH, "--solutions", "0"]).assert_refused("from 1 up");
}
