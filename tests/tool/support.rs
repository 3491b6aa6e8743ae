//! Runs the tool, and makes files for it.

use std::fmt::Write as _;
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

const TOOL: &str = env!("CARGO_BIN_EXE_wstr");

#[derive(Debug)]
pub struct Run {
    /// None if a signal ended it.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Run {
    #[track_caller]
    pub fn text(&self) -> &str {
        assert_eq!(self.status, Some(0), "{self:?}");
        &self.output
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.errors, "");
        serde_json::from_str(self.text()).unwrap()
    }

    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        let is_refusal = self.status == Some(2) && self.output.is_empty();
        assert!(is_refusal && self.errors.contains(cause), "{self:?}");
    }
}

/// The tool, started in `tests/corners`.
pub fn tool(arguments: &[&str]) -> Command {
    prepared(Command::new(TOOL), arguments)
}

/// The tool under a `ulimit`, such as `-v 1024`.
pub fn limited(limit: &str, arguments: &[&str]) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit {limit} && exec \"$0\" \"$@\""), TOOL]);
    prepared(shell, arguments)
}

fn prepared(mut command: Command, arguments: &[&str]) -> Command {
    command
        .args(arguments)
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/corners"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn finish(child: std::process::Child) -> Run {
    let ended = child.wait_with_output().unwrap();
    Run {
        status: ended.status.code(),
        output: String::from_utf8(ended.stdout).unwrap(),
        errors: String::from_utf8(ended.stderr).unwrap(),
    }
}

pub fn feed(mut command: Command, input: impl AsRef<[u8]>) -> Run {
    let mut child = command.spawn().unwrap();
    // The tool may refuse its input before the end.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    finish(child)
}

pub fn run(arguments: &[&str]) -> Run {
    feed(tool(arguments), "")
}

/// An empty folder for one test.
pub fn folder(name: &str) -> String {
    let folder = format!("{}/tool/{name}", env!("CARGO_TARGET_TMPDIR"));
    if Path::new(&folder).exists() {
        fs::remove_dir_all(&folder).unwrap();
    }
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// A `.wcsp` with a random table on each pair of variables. Every assignment is a
/// solution, and with some dozens of variables no search proves an optimum.
pub fn clique(variables: usize) -> String {
    let mut random = fastrand::Rng::with_seed(7);
    let pairs = variables * (variables - 1) / 2;
    let mut text = format!(
        "clique {variables} 4 {pairs} 9999999\n{}\n",
        "4 ".repeat(variables)
    );
    for second in 0..variables {
        for first in 0..second {
            writeln!(text, "2 {first} {second} 0 16").unwrap();
            for tuple in 0..16 {
                writeln!(text, "{} {} {}", tuple / 4, tuple % 4, random.u32(..100)).unwrap();
            }
        }
    }
    text
}
