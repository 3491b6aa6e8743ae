//! A search that is stopped gives its best so far.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command};

use crate::support::{clique, feed, finish, tool};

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
    assert!(result["cost"].is_null() && result["lower_bound"].is_u64());
    let stopped = feed(tool(&["solve", "-", "--time-limit", "0"]), clique(60));
    assert!(stopped.text().contains("\nNo solution found in "));
}

#[test]
fn a_signal_prints_the_best_so_far() {
    for signal in ["INT", "TERM"] {
        let mut child = start(&["solve", "-"]);
        let mut lines = BufReader::new(child.stdout.take().unwrap())
            .lines()
            .map(Result::unwrap);
        assert!(lines.any(|line| line.starts_with("New solution: ")));
        let kill = format!("kill -s {signal} {}", child.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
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
