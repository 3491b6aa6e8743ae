//! Loading time and memory: against toulbar2, and for a file ten times the size in each format.
//!
//! `cargo bench --bench loading [-- FILE.wcsp...]` prints two Markdown tables. Each load is a
//! process of its own, timed until it says that it has read the file; the best of five runs counts.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use fastrand::Rng;
use wstr::format::Instance;

const RUNS: usize = 5;
const VARIABLES: usize = 200;
const TABLES: usize = 20;

type Writer = fn(&Shape) -> String;

fn main() {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match &arguments[..] {
        [flag, path] if flag == "--load" => load(path),
        // `cargo test --all-targets` runs this too, without the flag.
        [files @ .., flag] if flag == "--bench" => {
            let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("loading");
            fs::create_dir_all(&folder).unwrap();
            compare_with_toulbar2(&folder, files);
            compare_sizes(&folder);
            fs::remove_dir_all(folder).unwrap();
        }
        _ => {}
    }
}

/// The child's part. Its line opens as toulbar2's does, and gives the peak memory in KiB.
fn load(path: &str) {
    let _instance = Instance::read(path).unwrap();
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    println!("Read {}", peak.unwrap().trim_end_matches("kB").trim());
}

/// The seconds until a line opens with `Read `, and the rest of that line. None if the program is absent.
fn time_until_read(command: &mut Command) -> Option<(f64, String)> {
    let mut best = (f64::INFINITY, String::new());
    for _ in 0..RUNS {
        let start = Instant::now();
        let mut child = command.stdout(Stdio::piped()).spawn().ok()?;
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let rest = lines.find_map(|line| Some(line.unwrap().strip_prefix("Read ")?.to_owned()));
        let seconds = start.elapsed().as_secs_f64();
        child.kill().unwrap();
        child.wait().unwrap();
        best = (best.0.min(seconds), rest.expect("the file was not read"));
    }
    Some(best)
}

/// Seconds and MiB.
fn measure(path: &Path) -> (f64, f64) {
    let mut command = Command::new(env::current_exe().unwrap());
    let (seconds, peak) = time_until_read(command.arg("--load").arg(path)).unwrap();
    (seconds, peak.parse::<f64>().unwrap() / 1024.0)
}

fn mebibytes(path: &Path) -> f64 {
    fs::metadata(path).unwrap().len() as f64 / f64::from(1 << 20)
}

fn compare_with_toulbar2(folder: &Path, given: &[String]) {
    let shapes = [
        (10, 10, 10_000, 20),
        (5, 26, 10_000, 40),
        (3, 20, 2000, 200),
        (2, 20, 200, 4000),
    ];
    let generated = shapes.map(|(arity, size, rows, tables)| {
        let shape = Shape {
            arity,
            size,
            rows,
            tables,
        };
        save(folder, &format!("arity-{arity}.wcsp"), &shape.wcsp())
    });
    println!("| file | MiB | wstr (ms) | toulbar2 (ms) | ratio |\n|---|--:|--:|--:|--:|");
    for path in generated.into_iter().chain(given.iter().map(PathBuf::from)) {
        let Some((theirs, _)) = time_until_read(Command::new("toulbar2").arg(&path)) else {
            return println!("\ntoulbar2 is not installed.\n");
        };
        let (ours, name) = (measure(&path).0, path.file_name().unwrap().display());
        let (size, ratio) = (mebibytes(&path), theirs / ours);
        println!(
            "| {name} | {size:.1} | {:.1} | {:.1} | {ratio:.1} |",
            ours * 1e3,
            theirs * 1e3
        );
    }
    println!();
}

fn compare_sizes(folder: &Path) {
    println!("| format | MiB | ms | peak MiB | size ratio | time ratio | memory ratio |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let formats: [(_, Writer); 4] = [
        ("wcsp", Shape::wcsp),
        ("cfn", Shape::cfn),
        ("uai", Shape::uai),
        ("xml", Shape::xcsp),
    ];
    for (extension, text) in formats {
        // A .uai table lists every tuple, so there the domains grow and not the rows.
        let shapes = match extension {
            "uai" => [(4, 9, 0), (4, 16, 0)],
            _ => [(8, 10, 5000), (8, 10, 50_000)],
        };
        let [small, large] = shapes.map(|(arity, size, rows)| {
            let shape = Shape {
                arity,
                size,
                rows,
                tables: TABLES,
            };
            let path = save(folder, &format!("scaled.{extension}"), &text(&shape));
            let (seconds, memory) = measure(&path);
            [mebibytes(&path), seconds * 1e3, memory]
        });
        let both = (0..3).map(|place| format!("{:.1}, {:.1}", small[place], large[place]));
        let ratios = (0..3).map(|place| format!("{:.1}", large[place] / small[place]));
        println!("| .{extension} | {} |", joined(both.chain(ratios), " | "));
    }
}

fn save(folder: &Path, name: &str, text: &str) -> PathBuf {
    let path = folder.join(name);
    fs::write(&path, text).unwrap();
    path
}

fn joined(items: impl IntoIterator<Item: ToString>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// Random tables with distinct rows, which forbid what they do not list.
struct Shape {
    arity: usize,
    size: u64,
    rows: u64,
    tables: usize,
}

impl Shape {
    const TOP: u32 = 1_000_000;

    fn tuples(&self) -> u64 {
        self.size.pow(self.arity as u32)
    }

    fn sizes(&self) -> String {
        joined([self.size; VARIABLES], " ")
    }

    fn scope(&self, table: usize, prefix: &str) -> String {
        let variables = Rng::with_seed(table as u64).choose_multiple(0..VARIABLES, self.arity);
        joined(
            variables
                .iter()
                .map(|variable| format!("{prefix}{variable}")),
            " ",
        )
    }

    /// One tuple from each equal stretch of all tuples, as `row` writes it given its cost.
    fn rows(&self, table: usize, separator: &str, row: fn(String, u32) -> String) -> String {
        let (mut random, stretch) = (Rng::with_seed(table as u64), self.tuples() / self.rows);
        let rows = (0..self.rows).map(|place| {
            let rank = place * stretch + random.u64(..stretch);
            let values = (0..self.arity as u32)
                .rev()
                .map(|power| rank / self.size.pow(power) % self.size);
            row(joined(values, " "), random.u32(..100))
        });
        joined(rows, separator)
    }

    fn plain_rows(&self, table: usize) -> String {
        self.rows(table, "\n", |tuple, cost| format!("{tuple} {cost}"))
    }

    fn wcsp(&self) -> String {
        let (
            Self {
                arity,
                size,
                rows,
                tables,
            },
            top,
        ) = (self, Self::TOP);
        let mut text = format!(
            "random {VARIABLES} {size} {tables} {top}\n{}\n",
            self.sizes()
        );
        for table in 0..*tables {
            let (scope, listed) = (self.scope(table, ""), self.plain_rows(table));
            writeln!(text, "{arity} {scope} {top} {rows}\n{listed}").unwrap();
        }
        text
    }

    fn cfn(&self) -> String {
        let mut text = format!("{{{{random <{}.0}} [{}] {{\n", Self::TOP, self.sizes());
        for table in 0..self.tables {
            let (scope, listed) = (self.scope(table, ""), self.plain_rows(table));
            writeln!(text, "{{[{scope}] inf [{listed}]}}").unwrap();
        }
        text + "}}\n"
    }

    fn uai(&self) -> String {
        let mut text = format!("MARKOV\n{VARIABLES}\n{}\n{}\n", self.sizes(), self.tables);
        for table in 0..self.tables {
            writeln!(text, "{} {}", self.arity, self.scope(table, "")).unwrap();
        }
        let mut random = Rng::with_seed(0);
        for _ in 0..self.tables {
            let entries = (0..self.tuples()).map(|_| format!("{:.6}", random.f64()));
            writeln!(text, "{}\n{}", self.tuples(), joined(entries, " ")).unwrap();
        }
        text
    }

    fn xcsp(&self) -> String {
        let (arity, last, top) = (self.arity, self.size - 1, Self::TOP);
        let variables = (0..VARIABLES).map(|each| format!("<variable name='x{each}' domain='d'/>"));
        let relations = (0..self.tables).map(|table| {
            format!(
                "<relation name='r{table}' arity='{arity}' semantics='soft' defaultCost='{top}'>{}</relation>",
                self.rows(table, "|", |tuple, cost| format!("{cost}:{tuple}"))
            )
        });
        let constraints = (0..self.tables).map(|table| {
            format!(
                "<constraint scope='{}' reference='r{table}'/>",
                self.scope(table, "x")
            )
        });
        format!(
            "<instance><domains><domain name='d'>0..{last}</domain></domains>\n\
             <variables>{}</variables>\n<relations>{}</relations>\n\
             <constraints maximalCost='{top}'>{}</constraints></instance>\n",
            joined(variables, "\n"),
            joined(relations, "\n"),
            joined(constraints, "\n")
        )
    }
}
