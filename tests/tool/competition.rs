//! XCSP3 through the tool: the competition's lines, cost variables, `check` and `convert`.

use serde_json::json;

use crate::support::{clique, feed, folder, run, tool};

const COSTS: &str = "y01_cost_columns.xml";

/// The lines that are not comments.
fn lines(output: &str) -> Vec<&str> {
    output
        .lines()
        .filter(|line| !line.starts_with("c "))
        .collect()
}

#[test]
fn an_optimum_comes_with_its_lines_and_checks() {
    let solved = run(&["solve", COSTS, "--competition"]);
    let [earlier @ .., "o 20", "s OPTIMUM FOUND", solution] = &lines(solved.text())[..] else {
        panic!("{solved:?}");
    };
    assert!(earlier.iter().all(|line| line.starts_with("o ")));
    assert_eq!(
        *solution,
        "v <instantiation type=\"optimum\" cost=\"20\"> <list> x[0][0] x[0][1] x[1][0] x[1][1] \
         gain[0] gain[1] </list> <values> 1 2 3 1 7 6 </values> </instantiation>"
    );
    let check = |text: &str| feed(tool(&["check", COSTS, "-"]), text);
    assert_eq!(check(solved.text()).text(), "Solution cost: 20\n");
    let wrong = check(&solution.replace("7 6", "8 6"));
    assert!(
        wrong.status == Some(1) && wrong.output.contains("gain[0]"),
        "{wrong:?}"
    );
    let worse = check(&solution.replace("7 6", "2 6"));
    assert!(worse.text() == "Solution cost: 10\n" && worse.errors.contains("claims a cost of 20"));
}

#[test]
fn every_other_end_has_its_line() {
    let satisfied = run(&["solve", "y03_globals.xml", "--competition"]);
    let ["s SATISFIABLE", solution] = lines(satisfied.text())[..] else {
        panic!("{satisfied:?}");
    };
    assert!(solution.starts_with("v <instantiation type=\"solution\"> <list> x[0]"));
    let infeasible = run(&["solve", "w07_sum_reaches_top.wcsp", "--competition"]);
    assert_eq!(lines(infeasible.text()), ["s UNSATISFIABLE"]);
    feed(tool(&["check", COSTS, "-"]), infeasible.text()).assert_refused("s UNSATISFIABLE");
    let stopped = feed(
        tool(&["solve", "-", "--competition", "--node-limit", "0"]),
        clique(40),
    );
    assert_eq!(lines(stopped.text()), ["s UNKNOWN"]);
    let refused = run(&["solve", "x05_predicate.xml", "--competition"]);
    assert_eq!(
        (refused.status, &*refused.output),
        (Some(2), "s UNSUPPORTED\n")
    );
    run(&["solve", COSTS, "--competition", "--json"]).assert_refused("--json");
}

#[test]
fn cost_variables_are_reported_with_the_others() {
    let result = run(&["solve", COSTS, "--json"]).json();
    assert_eq!(result["solution"], json!([0, 1, 2, 0]));
    assert_eq!(result["assignment"]["gain[0]"], "7");
    let solved = run(&["solve", COSTS]);
    let mut lines = solved.text().lines();
    let values = lines
        .find_map(|line| line.strip_prefix("Solution: "))
        .unwrap();
    assert!(
        values.ends_with("x[1][1]=1 gain[0]=7 gain[1]=6"),
        "{values}"
    );
    assert_eq!(
        feed(tool(&["check", COSTS, "-"]), values).text(),
        "Solution cost: 20\n"
    );
    assert!(
        run(&["info", COSTS])
            .text()
            .contains("As costs:     2 more\n")
    );
}

#[test]
fn xcsp3_is_converted_both_ways() {
    let folder = folder("xcsp3");
    for (file, name, cost) in [
        ("w02_shared.wcsp", "m.xml.lzma", 8),
        (COSTS, "m.cfn", 20),
        (COSTS, "m.xml", 20),
    ] {
        let path = format!("{folder}/{name}");
        run(&["convert", file, &path]).text();
        assert_eq!(run(&["solve", &path, "--json"]).json()["cost"], cost);
    }
    let piped = run(&["convert", "c01_strict_json.cfn", "-", "--to", "xcsp3"]);
    assert!(piped.errors.contains("stands for c * 0.01"), "{piped:?}");
    assert_eq!(
        feed(tool(&["solve", "-", "--json"]), piped.text()).json()["cost"],
        450
    );
}
