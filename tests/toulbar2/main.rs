//! The toulbar2 plug-in. These tests run where `TOULBAR2_DIR` names a toulbar2 source tree that
//! was built in its `build` folder, and are otherwise ignored. `build.rs` looks for it.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;
use std::{env, fs};

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

struct Host {
    tree: PathBuf,
    programs: PathBuf,
}

static HOST: LazyLock<Host> = LazyLock::new(|| {
    let tree = env::var_os("TOULBAR2_DIR").expect("TOULBAR2_DIR is not set");
    // The library that `cargo test` has just built lies beside this executable.
    let executable = env::current_exe().unwrap();
    let library = format!("{}wstr{}", env::consts::DLL_PREFIX, env::consts::DLL_SUFFIX);
    let library = executable.with_file_name(library);
    let programs = executable.with_file_name("toulbar2_hosts");
    succeed(
        Command::new("make")
            .current_dir(CHECKOUT)
            .args(["CARGO=true", "CXXFLAGS=-O1 -Werror"])
            .arg(format!("HOSTS_DIR={}", programs.display()))
            .arg(format!("WSTR_LIBRARY={}", library.display()))
            .arg(format!("WSTR_LIBS={}", library.display()))
            .args(["toulbar2_solve", "toulbar2_check"].map(|name| programs.join(name))),
    );
    let tree = Path::new(CHECKOUT).join(tree);
    Host { tree, programs }
});

impl Host {
    fn program(&self, name: &str) -> Command {
        Command::new(self.programs.join(name))
    }

    /// The line in which the example gives its answer.
    fn answer(&self, flags: &[&str], file: &Path) -> String {
        answer_in(&succeed(
            self.program("toulbar2_solve").args(flags).arg(file),
        ))
    }

    /// Three processes, which talk through shared memory and loopback alone.
    fn in_parallel(&self, name: &str) -> Command {
        let mut command = Command::new("mpirun");
        command
            .args(["--allow-run-as-root", "--oversubscribe", "-n", "3"])
            .args(["--mca", "pml", "ob1", "--mca", "btl", "self,vader"])
            .args(["--mca", "oob_tcp_if_include", "127.0.0.0/8"])
            .args(["--mca", "mpi_yield_when_idle", "1"])
            .arg(self.programs.join(name));
        command
    }
}

fn finish(command: &mut Command) -> Output {
    let output = command.output();
    output.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"))
}

fn succeed(command: &mut Command) -> String {
    let output = finish(command);
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}\n{text}{complaint}");
    text
}

fn answer_in(text: &str) -> String {
    let is_answer = |line: &&str| line.starts_with("Optimum:") || *line == "No solution";
    let answers: Vec<_> = text.lines().filter(is_answer).collect();
    assert_eq!(answers.len(), 1, "{text}");
    answers[0].into()
}

/// Two tables of 6^4 tuples, whose cheapest rows disagree. The optimum is 7, below `top`.
fn two_tables(host: &Host, top: u32) -> PathBuf {
    let path = host.programs.join(format!("two_tables_{top}.wcsp"));
    let first = format!("4 0 1 2 3 {top} 2\n0 1 2 3 1\n5 4 3 2 4");
    let second = "4 1 2 3 4 9 2\n0 0 0 0 0\n4 3 2 1 3";
    fs::write(
        &path,
        format!("p 5 6 2 {top}\n6 6 6 6 6\n{first}\n{second}\n"),
    )
    .unwrap();
    path
}

#[test]
#[cfg_attr(not(toulbar2), ignore = "needs TOULBAR2_DIR")]
fn each_mode_agrees_with_enumeration() {
    let host = &*HOST;
    succeed(host.program("toulbar2_check").args(["modes", "100"]));
}

#[test]
#[cfg_attr(not(toulbar2), ignore = "needs TOULBAR2_DIR")]
fn wide_tables_are_taken_over_and_misuse_is_refused() {
    let host = &*HOST;
    succeed(host.program("toulbar2_check").arg("interface"));
}

#[test]
#[cfg_attr(not(toulbar2), ignore = "needs TOULBAR2_DIR")]
fn toulbar2_copies_or_refuses_our_functions() {
    succeed(HOST.program("toulbar2_check").arg("handling"));
}

#[test]
#[cfg_attr(not(toulbar2), ignore = "needs TOULBAR2_DIR")]
fn joins_lead_to_the_optimum_alone_and_beside_other_functions() {
    succeed(HOST.program("toulbar2_check").args(["joins", "20"]));
}

#[test]
#[cfg_attr(not(toulbar2_mpi), ignore = "needs TOULBAR2_DIR, built with MPI")]
fn parallel_searches_agree_with_enumeration() {
    let host = &*HOST;
    let file = two_tables(host, 20);
    for mode in ["best-first", "vns", "grid"] {
        for seed in ["0", "1", "2", "3"] {
            let mut job = host.in_parallel("toulbar2_check");
            succeed(job.args(["parallel", seed, mode]));
        }
    }
    let text = succeed(host.in_parallel("toulbar2_solve").arg("--mpi").arg(file));
    assert_eq!(answer_in(&text), "Optimum: 7");
}

#[test]
#[cfg_attr(not(toulbar2), ignore = "needs TOULBAR2_DIR")]
fn the_example_reports_optima_infeasibility_and_bad_input() {
    let host = &*HOST;
    for flags in [&[][..], &["--native"]] {
        assert_eq!(host.answer(flags, &two_tables(host, 8)), "Optimum: 7");
        assert_eq!(host.answer(flags, &two_tables(host, 7)), "No solution");
    }
    for argument in ["--unknown", "missing.wcsp"] {
        let output = finish(host.program("toulbar2_solve").arg(argument));
        assert_eq!(output.status.code(), Some(2));
        assert!(!output.stderr.is_empty());
    }
}

#[test]
#[cfg_attr(not(toulbar2), ignore = "needs TOULBAR2_DIR")]
fn text_that_toulbar2_cannot_parse_is_not_an_empty_problem() {
    let host = &*HOST;
    let xcsp3 = r#"<instance format="XCSP3" type="COP">
        <variables><var id="x"> 3..5 </var></variables>
        <objectives><minimize> x </minimize></objectives></instance>"#;
    for (name, text) in [
        ("least_is_3.xml", xcsp3),
        ("prose.wcsp", "not a problem at all\n"),
        ("prose.uai", "not a problem at all\n"),
        ("blank.wcsp", ""),
        ("cut.uai", "MARKOV\n"),
    ] {
        let path = host.programs.join(name);
        fs::write(&path, text).unwrap();
        let output = finish(host.program("toulbar2_solve").arg(&path));
        assert_eq!(output.status.code(), Some(2), "{name}");
        assert!(output.stdout.is_empty() && !output.stderr.is_empty());
    }
    let path = host.programs.join("no_variables.wcsp");
    fs::write(&path, "p 0 0 1 9\n0 4 0\n").unwrap();
    assert_eq!(host.answer(&[], &path), "Optimum: 4");
}

/// A `.cfn` file with two dense tables whose least costs are not 0, and its optimum by enumeration.
/// A hard unary cost may fix a variable, which has toulbar2 use such a table as it reads.
fn dense_cfn(rng: &mut fastrand::Rng) -> (String, Option<i32>) {
    let (sign, bound) = (if rng.bool() { 1 } else { -1 }, rng.i32(-4..12));
    let banned = rng.bool().then(|| rng.usize(..2));
    let tables = [0; 2].map(|_| {
        let least = rng.i32(-5..6);
        [0; 16].map(|_| least + rng.i32(0..5))
    });
    let allowed = (0..32).filter(|rank| Some(rank >> 4) != banned);
    let totals = allowed.map(|rank| tables[0][rank >> 1] + tables[1][rank & 15]);
    let best = totals.min().filter(|&best| best < bound);
    let [first, second] = tables.map(|costs| costs.map(|cost| cost * sign));
    let ban = [0, 1].map(|value| if Some(value) == banned { 999 * sign } else { 0 });
    let text = format!(
        r#"{{"problem": {{"name": "p", "mustbe": "{}{}"}},
        "variables": {{"a": 2, "b": 2, "c": 2, "d": 2, "e": 2}}, "functions": {{
        "s": {{"scope": ["a", "b", "c", "d"], "costs": {first:?}}},
        "t": {{"scope": ["b", "c", "d", "e"], "costs": {second:?}}},
        "u": {{"scope": ["a"], "costs": {ban:?}}}}}}}"#,
        if sign > 0 { '<' } else { '>' },
        bound * sign
    );
    (text, best.map(|best| best * sign))
}

#[test]
#[cfg_attr(not(toulbar2), ignore = "needs TOULBAR2_DIR")]
fn dense_cfn_tables_keep_their_optima() {
    let host = &*HOST;
    let (mut rng, path) = (fastrand::Rng::with_seed(1), host.programs.join("dense.cfn"));
    for _ in 0..100 {
        let (text, optimum) = dense_cfn(&mut rng);
        fs::write(&path, &text).unwrap();
        let expected = optimum.map_or("No solution".into(), |it| format!("Optimum: {it}"));
        for flags in [&[][..], &["--small"], &["--native"]] {
            assert_eq!(host.answer(flags, &path), expected, "{flags:?} {text}");
        }
    }
}

#[test]
#[cfg_attr(not(toulbar2), ignore = "needs TOULBAR2_DIR")]
fn validation_files_keep_their_optima() {
    let host = &*HOST;
    // Those of toulbar2's files that have wide tables, and that it solves at once.
    for name in [
        "4queens.wcsp",
        "alarm.cfn.gz",
        "donald.wcsp",
        "water.uai",
        "zebra.wcsp",
    ] {
        let file = host.tree.join("validation/default").join(name);
        let text = succeed(host.program("toulbar2_solve").arg("--small").arg(&file));
        assert!(!text.contains("Tables taken over: 0"), "{name}");
        assert_eq!(
            answer_in(&text),
            host.answer(&["--native"], &file),
            "{name}"
        );
    }
}
