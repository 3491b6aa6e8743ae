//! The questions know every variable of an XCSP3 file, and its constraints by their ids.

use serde_json::{Value, json};

use crate::support::{feed, run, tool};

const COLUMNS: &str = "../tool/questions/costvar_solutions.xml";
const IDS: &str = "../tool/questions/explain_ids.xml";
/// `total` is `price` plus three times `extras`, and `price` is a cost column with a vast domain.
const ORDER: &str = "../tool/questions/order.xml";

fn costs(listing: &Value) -> Value {
    let solutions = listing["solutions"].as_array().unwrap().iter();
    solutions.map(|it| it["cost"].clone()).collect()
}

#[test]
fn a_listing_has_each_value_of_a_cost_variable() {
    let all = run(&["solve", COLUMNS, "--solutions", "all", "--json"]).json();
    assert_eq!(costs(&all), json!([11, 9, 6, 4]));
    let second = &all["solutions"][1];
    assert_eq!(
        second["assignment"],
        json!({"x[0]": "4", "x[1]": "4", "x[2]": "1"})
    );
    // Lists of indices are as long as in a plain `solve`, and so suit `check` and `--start`.
    assert_eq!(
        second["solution"],
        run(&["solve", COLUMNS, "--json"]).json()["solution"]
    );
    let all = run(&["solve", ORDER, "--solutions", "all", "--json"]).json();
    assert_eq!(costs(&all), json!([3, 5, 6, 8, 8, 11, 11]));
    assert_eq!(all["solutions"][2]["assignment"]["total"], "6");
    let below = run(&[
        "solve",
        ORDER,
        "--solutions=all",
        "--upper-bound=8",
        "--json",
    ])
    .json();
    assert_eq!(costs(&below), json!([3, 5, 6]));
}

#[test]
fn any_variable_can_be_fixed() {
    for (file, choice, cost) in [
        (COLUMNS, "x[2]=1", json!(9)),
        (COLUMNS, "x[2]=4", json!(null)),
        (ORDER, "price=8", json!(8)),
        (ORDER, "price=999", json!(null)),
        (ORDER, "total=11", json!(11)),
        (ORDER, "total=7", json!(null)),
    ] {
        let solved = run(&["solve", file, "--fix", choice, "--json"]).json();
        assert_eq!(solved["cost"], cost, "{choice}");
    }
    run(&["solve", COLUMNS, "--fix", "x[2]=5"]).assert_refused("x[2] has no value named");
    let solved = run(&["solve", ORDER, "--fix=total=6", "--competition"]);
    assert!(
        solved
            .text()
            .contains("<list> size extras price total </list> <values> 1 1 3 6 <")
    );
}

#[test]
fn a_start_keeps_the_values_of_its_cost_variables() {
    for choice in ["price=8", "total=11"] {
        let arguments = [
            "solve",
            ORDER,
            "--fix",
            choice,
            "--start=-",
            "--node-limit=0",
            "--consistency=nc",
        ];
        let started = feed(tool(&arguments), "size=2 extras=1 price=8");
        let first = started.text().lines().nth(1).unwrap();
        assert!(
            first.starts_with("New solution: 11 (0 nodes"),
            "{started:?}"
        );
    }
}

#[test]
fn every_variable_has_marginals() {
    let found = run(&["marginals", ORDER, "--json"]).json();
    assert_eq!(
        found["variables"][2],
        json!({"name": "price", "values": ["3", "5", "8"]})
    );
    assert_eq!(found["variables"][3]["name"], "total");
    let totals = json!([
        null, null, null, 3, null, 5, 6, null, 8, null, null, 11, null
    ]);
    assert_eq!(
        found["marginals"],
        json!([[3, 5, null], [3, 6, 11], [3, 5, 8], totals])
    );
    assert_eq!(found["exact"], true);
    let arguments = [
        "marginals",
        ORDER,
        "--fix=size=2",
        "--upper-bound=11",
        "--json",
    ];
    let totals = json!([
        null, null, null, null, null, 5, null, null, 8, null, null, null, null
    ]);
    assert_eq!(run(&arguments).json()["marginals"][3], totals);
    let fixed = run(&["marginals", ORDER, "--fix=total=8", "--json"]).json();
    assert_eq!(fixed["marginals"][2], json!([null, 8, 8]));
    assert_eq!(fixed["marginals"].as_array().unwrap().len(), 4);
    let gains = run(&["marginals", COLUMNS]);
    assert!(
        gains.text().contains("x[2]      1         9     -2\n"),
        "{gains:?}"
    );
}

#[test]
fn explanations_and_checks_use_the_files_ids() {
    let found = run(&["explain", IDS, "--fix", "g[0][0]=2", "--json"]).json();
    let tables = found["explanation"]["tables"].as_array().unwrap().iter();
    let names: Value = tables.map(|table| table["name"].clone()).collect();
    assert_eq!(names, json!(["rows", "rows", "corner"]));
    for (choice, lines) in [
        ("size=3", "  choice size=3\n  table tariff on size price\n"),
        (
            "price=4",
            "  choice price=4\n  table tariff on size price\n",
        ),
    ] {
        for command in ["explain", "solve"] {
            let explained = run(&[command, ORDER, "--fix", choice]);
            assert!(explained.text().contains(lines), "{explained:?}");
        }
    }
    let explained = run(&["explain", ORDER, "--fix=extras=2", "--fix=total=5"]);
    let lines = "  choice extras=2\n  choice total=5\n  table bill on extras price total\n";
    assert!(explained.text().contains(lines), "{explained:?}");
    for (file, solution, reason) in [
        (IDS, "2 2 2 2", "table corner forbids g[0][0]=2 g[1][1]=2"),
        (IDS, "0 0 1 2", "table rows forbids g[0][0]=0 g[0][1]=0"),
        (
            ORDER,
            "size=1 extras=0 price=5",
            "table tariff forbids this value of price with size=1",
        ),
        (
            ORDER,
            "size=1 extras=0 total=4",
            "the value of total does not go with the others",
        ),
    ] {
        let checked = feed(tool(&["check", file, "-"]), solution);
        assert_eq!(checked.output, format!("Not a solution: {reason}\n"));
    }
}

#[test]
fn a_variable_that_cannot_be_listed_is_warned_of_unless_it_is_fixed() {
    let file = include_str!("questions/order.xml").replace("(2,8)", "(3,*)");
    let file = file.replace("1000000", "1000000000");
    let listed = feed(tool(&["solve", "-", "--solutions=2"]), &file);
    assert!(
        listed.text().contains("Solution 2 at 3") && listed.errors.contains("only its best value")
    );
    feed(tool(&["solve", "-", "--fix=price=1"]), &file).assert_refused("declare a smaller domain");
}
