//! Large and hostile sizes under a cap on address space.

use std::fmt::Write as _;
use std::io::Write;

use crate::support::{Run, feed, limited, tool};

const ONE_GIBIBYTE: &str = "-v 1048576";

fn solve(input: impl AsRef<[u8]>) -> Run {
    feed(limited(ONE_GIBIBYTE, &["solve", "-", "--json"]), input)
}

/// One table of random rows over all the variables. Row r costs r + 3.
fn one_table(columns: usize, size: u32, rows: usize, default: u32) -> String {
    let mut random = fastrand::Rng::with_seed(3);
    let sizes = format!("{size} ").repeat(columns);
    let scope: String = (0..columns).map(|column| format!("{column} ")).collect();
    let mut text =
        format!("m {columns} {size} 1 1000000\n{sizes}\n{columns} {scope} {default} {rows}\n");
    for row in 0..rows {
        (0..columns).for_each(|_| write!(text, "{} ", random.u32(..size)).unwrap());
        writeln!(text, "{}", row + 3).unwrap();
    }
    text
}

#[test]
#[cfg_attr(
    not(target_os = "linux"),
    ignore = "needs Linux's cap on address space"
)]
fn extreme_shapes_are_solved() {
    for (text, optimum) in [
        (one_table(20_000, 3, 50, 1_000_000), 3),
        (one_table(4, 100_000, 100_000, 1_000_000), 3),
        (one_table(200, 3, 2, 9), 3),
        (one_table(200, 3, 2, 2), 2),
        (
            format!(
                "m 1 2 1 {} 2 1 0 {} 1 1 {}",
                i64::MAX,
                1_u64 << 62,
                (1_u64 << 60) + 1
            ),
            (1_u64 << 60) + 1,
        ),
    ] {
        let result = solve(text).json();
        assert_eq!(result["status"], "optimal");
        assert_eq!(result["cost"].as_u64(), Some(optimum));
    }
}

#[test]
#[cfg_attr(
    not(target_os = "linux"),
    ignore = "needs Linux's cap on address space"
)]
fn what_is_past_a_limit_is_refused_by_name() {
    solve("m 100000000000 2 1 9").assert_refused("variables is 100000000000, past the limit");
    solve("m 1 2 1 9 2 1 0 0 100000000000").assert_refused("rows is 100000000000, past the limit");
    solve("m 1 2 1 9 100000000000").assert_refused("size is 100000000000, past the limit");
    solve("{".repeat(1_000_000)).assert_refused("nesting depth");
    solve("<instance>".repeat(1_000_000)).assert_refused("nesting depth");
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(&[b' '; 1 << 20]).unwrap();
    solve(encoder.finish().unwrap().repeat(4096)).assert_refused("decompressed size");
}

#[test]
#[cfg_attr(
    not(target_os = "linux"),
    ignore = "needs Linux's cap on address space"
)]
fn a_count_within_the_limits_takes_no_memory_before_its_data() {
    for header in [
        "m 60000000 2 250000000 9 2",
        "m 1 2 1 9 2 1 0 0 1000000000 0 0",
        "MARKOV 2 30000 30000 1 2 0 1 900000000 0.5",
        "MARKOV 1 2 250000000 1 0",
        "<instance><relations nbRelations='250000000'>\
         <relation name='r' arity='1000000' nbTuples='1000000000' semantics='supports'>0",
    ] {
        feed(limited("-v 65536", &["info", "-"]), header).assert_refused("cut short");
    }
}

#[test]
#[cfg_attr(
    not(target_os = "linux"),
    ignore = "needs Linux's cap on address space"
)]
fn running_out_of_memory_is_an_error() {
    let rows = 3_000_000;
    for text in [
        format!("m 2 2 1 9 2 2 2 0 1 0 {rows} {}", "0 0 1 ".repeat(rows)),
        format!("MARKOV 1 {rows} 1 1 0 {rows} {}", "1 ".repeat(rows)),
        format!("{{{{m <9}} [{}] []}}", "2 ".repeat(rows)),
        format!(
            "<instance><relations><relation name='r' arity='1' semantics='supports'>{}",
            "0|".repeat(2 * rows)
        ),
        format!("<instance><!-- {}", "long ".repeat(rows)),
    ] {
        feed(limited("-v 40960", &["info", "-"]), text).assert_refused("out of memory");
    }
    let vast_domains = format!("m 15 16000000 0 9 {}", "16000000 ".repeat(15));
    let solved = feed(limited("-v 40960", &["solve", "-", "--json"]), vast_domains);
    // A search may find that it needs no table of values at all.
    if solved.status != Some(0) {
        solved.assert_refused("out of memory");
    }
}

/// Some cap in the range leaves room for a thread's stack and for nothing that it maps next.
#[test]
#[cfg_attr(
    not(target_os = "linux"),
    ignore = "needs Linux's cap on address space"
)]
fn threads_start_or_are_done_without_under_any_cap() {
    let arguments = ["solve", "-", "--json", "--threads=3", "--consistency=gacw"];
    for kibibytes in (34_000..46_000).step_by(16) {
        let capped = limited(&format!("-v {kibibytes}"), &arguments);
        let run = feed(capped, "m 1 2 1 9 2 1 0 4 1 0 3");
        assert_eq!(run.json()["cost"], 3, "under {kibibytes} KiB");
    }
}

#[test]
fn the_memory_limit_ends_the_joins_and_never_the_search() {
    // Each pair of ten variables pays 1 if it is equal. Three values leave classes of 4, 3 and 3.
    let mut text = format!("pairs 10 3 45 100\n{}\n", "3 ".repeat(10));
    for (left, right) in (0..10).flat_map(|left| (0..left).map(move |right| (left, right))) {
        writeln!(text, "2 {left} {right} 0 3 0 0 1 1 1 1 2 2 1").unwrap();
    }
    let join = |limit: &str| {
        let mut command = tool(&["solve", "-", "--json", "--consistency", "join"]);
        command.args(["--memory-limit", limit]);
        feed(command, &text)
    };
    for (limit, is_enough) in [
        ("1.5G", true),
        ("64 MiB", true),
        ("4k", false),
        ("0", false),
    ] {
        let answer = join(limit).json();
        assert!(answer["status"] == "optimal" && answer["cost"] == 12);
        assert_eq!(answer["nodes"] == 0, is_enough, "{limit}");
    }
    for limit in ["512", "G", "4 furlongs"] {
        join(limit).assert_refused("a size with its unit");
    }
}
