//! A search that is stopped gives its best so far.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command};

use serde_json::json;

use crate::support::{clique, feed, finish, folder, tool};

fn start(arguments: &[&str]) -> Child {
    let mut child = tool(arguments).spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(clique(60).as_bytes())
        .unwrap();
    child
}

fn send(signal: &str, child: &Child) {
    let kill = format!("kill -s {signal} {}", child.id());
    let sent = Command::new("sh").args(["-c", &kill]).status().unwrap();
    assert!(sent.success());
}

#[test]
fn a_time_limit_ends_a_reading_that_would_never_end() {
    let stalled = |arguments: &[&str]| {
        let mut child = tool(&[arguments, &["-", "--time-limit=0"]].concat())
            .spawn()
            .unwrap();
        let _input = child.stdin.take();
        finish(child)
    };
    let path = format!("{}/old.sol", folder("stalled"));
    std::fs::write(&path, "0 1").unwrap();
    assert!(
        stalled(&["solve", "-w", &path])
            .text()
            .starts_with("No solution found in ")
    );
    assert_eq!(std::fs::read(&path).unwrap(), b"");
    assert!(
        stalled(&["solve", "--competition"])
            .text()
            .starts_with("s UNKNOWN\n")
    );
    for arguments in [
        &["solve", "--json", "--improvements"][..],
        &["solve", "--json", "--solutions=2"],
        &["marginals", "--json"],
        &["explain", "--json"],
    ] {
        let stopped = stalled(arguments).json();
        assert_eq!(
            [&stopped["status"], &stopped["stop"]],
            [&json!("unknown"), &json!("time_limit")]
        );
        let whole = feed(tool(&[arguments, &["-"]].concat()), "m 1 2 0 9 2").json();
        let names = |object: &serde_json::Value| {
            Vec::from_iter(object.as_object().unwrap().keys().cloned())
        };
        assert_eq!(names(&stopped), names(&whole));
    }
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn a_signal_ends_the_reading() {
    let mut child = tool(&["solve", "-", "--json"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    // No pipe holds this much, so the tool has begun to read.
    input.write_all(&vec![b' '; 2 << 20]).unwrap();
    send("INT", &child);
    assert_eq!(finish(child).json()["stop"], "cancelled");
}

#[test]
fn a_node_limit_leaves_a_solution_and_a_bound() {
    let result = feed(
        tool(&["solve", "-", "--json", "--node-limit", "3000"]),
        clique(60),
    )
    .json();
    assert_eq!(result["status"], "feasible");
    assert!(result["nodes"].as_u64().unwrap() <= 3000);
    assert!(result["lower_bound"].as_u64().unwrap() < result["cost"].as_u64().unwrap());
    assert_eq!(result["solution"].as_array().unwrap().len(), 60);
}

#[test]
fn a_time_limit_proves_nothing() {
    let result = feed(
        tool(&["solve", "-", "--json", "--time-limit", "0"]),
        clique(60),
    )
    .json();
    assert_eq!(result["status"], "unknown");
    assert!(result["cost"].is_null() && result["stop"] == "time_limit");
    let stopped = feed(tool(&["solve", "-", "--time-limit", "0"]), clique(60));
    // On a slow machine it is the reading that is stopped, and then this is the only line.
    let last_line = stopped.text().lines().last().unwrap();
    assert!(last_line.starts_with("No solution found in "));
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn a_signal_prints_the_best_so_far() {
    for signal in ["INT", "TERM"] {
        let mut child = start(&["solve", "-"]);
        let mut lines = BufReader::new(child.stdout.take().unwrap())
            .lines()
            .map(Result::unwrap);
        assert!(lines.any(|line| line.starts_with("New solution: ")));
        send(signal, &child);
        assert!(lines.last().unwrap().starts_with("Primal bound: "));
        finish(child).text();
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for arguments in [
        &["solve", "-"][..],
        &["info", "-"],
        &["convert", "-", "-", "--to", "cfn"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = tool(arguments);
        command.stdout(writer);
        let ended = feed(command, clique(60));
        assert_eq!((ended.status, &*ended.errors), (Some(0), ""));
    }
}
