//! The tuned kernel against the reference, time per call against the number of rows, and the memory of wildcards.
//!
//! `cargo bench --bench kernels [-- FILE...]` prints Markdown tables. Each problem is solved under
//! GAC^w by both kernels, which must visit the same nodes. Loading is not timed.

use std::env;
use std::path::Path;
use std::time::Instant;

use fastrand::Rng;
use wstr::format::Instance;
use wstr::{
    Cost, FORBIDDEN, Kernel, Method, Problem, Propagator, SolveOptions, Table, View, WILDCARD,
};

/// Only problems that take the reference this long enter the mean of the given files.
const LONG_SECONDS: f64 = 1.0;
/// The generated problems are searched for this many nodes.
const NODES: u64 = 10_000;

fn main() {
    let mut arguments: Vec<String> = env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, without the flag.
    if arguments.pop().as_deref() != Some("--bench") {
        return;
    }
    wildcard_memory();
    if !arguments.is_empty() {
        let load = |path: &String| {
            let name = Path::new(path).file_name().unwrap().to_string_lossy();
            (
                name.into_owned(),
                Instance::read(path).unwrap().problem().clone(),
            )
        };
        compare("Files", arguments.iter().map(load), None, LONG_SECONDS);
    }
    let dear = [
        Shape {
            arity: 3,
            variables: 14,
            size: 12,
            tables: 30,
            rows: 1200,
        },
        Shape {
            arity: 5,
            variables: 18,
            size: 8,
            tables: 14,
            rows: 4000,
        },
        Shape {
            arity: 8,
            variables: 20,
            size: 4,
            tables: 12,
            rows: 13_000,
        },
        Shape {
            arity: 6,
            variables: 16,
            size: 20,
            tables: 6,
            rows: 30_000,
        },
    ];
    let problems = dear
        .into_iter()
        .map(|shape| random_problem(shape, 10_000_000));
    compare(
        "Random tables with costs up to 10^7",
        problems,
        Some(NODES),
        0.0,
    );
    let wide = [
        Shape {
            arity: 3,
            variables: 12,
            size: 200,
            tables: 10,
            rows: 40_000,
        },
        Shape {
            arity: 3,
            variables: 12,
            size: 1000,
            tables: 9,
            rows: 100_000,
        },
    ];
    let problems = wide.into_iter().map(|shape| random_problem(shape, 9));
    compare(
        "Random tables with large domains",
        problems,
        Some(NODES / 5),
        0.0,
    );
    scale_rows();
}

/// Searches 1,000 rows over 40 columns of 10 values, nine cells in ten of them wildcards.
/// This comes first, since the peak is that of the process.
fn wildcard_memory() {
    println!(
        "\n## Wildcards\n\n| Default | Nodes | Seconds | Peak so far (MiB) |\n|---|--:|--:|--:|"
    );
    for (name, default) in [("forbidden", FORBIDDEN), ("5", 5), ("0", 0)] {
        let (mut problem, mut rng) = (Problem::new(), Rng::with_seed(1));
        let mut cell = |_| {
            if rng.u32(..10) == 0 {
                rng.u32(..10)
            } else {
                WILDCARD
            }
        };
        let tuples: Vec<u32> = (0..40_000).map(&mut cell).collect();
        let costs: Vec<Cost> = (0..1000).map(|_| rng.i64(1..10)).collect();
        let scope: Vec<u32> = (0..40).map(|_| problem.add_variable(10).unwrap()).collect();
        let table = Table::with_wildcards(&[10; 40], &tuples, &costs, default).unwrap();
        problem.add_table(&table, &scope).unwrap();
        for variable in scope {
            let unary = Table::dense(&[10], &[0; 10].map(|_| rng.i64(0..10))).unwrap();
            problem.add_table(&unary, &[variable]).unwrap();
        }
        let mut options = SolveOptions::default();
        options.node_limit = Some(NODES);
        let outcome = wstr::solve(&problem, &options).unwrap();
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let peak = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .split_whitespace()
                .next()?
                .parse::<f64>()
                .ok()
        });
        let peak = peak.map_or("unknown".into(), |kib| format!("{:.1}", kib / 1024.0));
        println!(
            "| {name} | {} | {:.3} | {peak} |",
            outcome.nodes, outcome.seconds
        );
    }
}

fn compare(
    title: &str,
    problems: impl Iterator<Item = (String, Problem)>,
    node_limit: Option<u64>,
    least_seconds: f64,
) {
    println!(
        "\n## {title}\n\n| Problem | Nodes | Reference (s) | Tuned (s) | Ratio |\n|---|--:|--:|--:|--:|"
    );
    let mut logarithms = Vec::new();
    for (name, problem) in problems {
        let [reference, tuned] = [Kernel::Reference, Kernel::Tuned].map(|kernel| {
            let mut options = SolveOptions::default();
            (options.method, options.kernel, options.node_limit) =
                (Method::Gacw, kernel, node_limit);
            wstr::solve(&problem, &options).unwrap()
        });
        assert_eq!(
            (reference.nodes, reference.cost),
            (tuned.nodes, tuned.cost),
            "the kernels differ on {name}"
        );
        let (slow, fast) = (reference.seconds, tuned.seconds);
        println!(
            "| {name} | {} | {slow:.2} | {fast:.3} | {:.1} |",
            tuned.nodes,
            slow / fast
        );
        if slow > least_seconds {
            logarithms.push((slow / fast).ln());
        }
    }
    let count = logarithms.len();
    let mean = (logarithms.iter().sum::<f64>() / count as f64).exp();
    println!(
        "\nGeometric mean over the {count} that take the reference over {least_seconds} s: {mean:.2}"
    );
}

fn random_table(arity: usize, size: u32, rows: usize, max_cost: Cost, rng: &mut Rng) -> Table {
    let tuples: Vec<u32> = (0..rows * arity).map(|_| rng.u32(..size)).collect();
    let costs: Vec<Cost> = (0..rows).map(|_| rng.i64(0..=max_cost)).collect();
    Table::sparse(&vec![size; arity], &tuples, &costs, FORBIDDEN).unwrap()
}

/// A random problem of like tables.
struct Shape {
    arity: usize,
    variables: u32,
    size: u32,
    tables: usize,
    rows: usize,
}

fn random_problem(shape: Shape, max_cost: Cost) -> (String, Problem) {
    let Shape {
        arity,
        variables,
        size,
        tables,
        rows,
    } = shape;
    let (mut problem, mut rng) = (Problem::new(), Rng::with_seed(1));
    let mut scope: Vec<u32> = (0..variables)
        .map(|_| problem.add_variable(size).unwrap())
        .collect();
    for _ in 0..tables {
        rng.shuffle(&mut scope);
        let table = random_table(arity, size, rows, max_cost, &mut rng);
        problem.add_table(&table, &scope[..arity]).unwrap();
    }
    (
        format!("{tables} tables of arity {arity}, {size} values, {rows} rows"),
        problem,
    )
}

const ARITY: usize = 8;
const SIZE: usize = 16;

struct Host {
    domains: [[u64; 1]; ARITY],
    unary: [[Cost; SIZE]; ARITY],
}

impl View for Host {
    fn domain(&self, column: usize) -> &[u64] {
        &self.domains[column]
    }

    fn unary_costs(&self, column: usize) -> Option<&[Cost]> {
        Some(&self.unary[column])
    }

    fn lower_bound(&self) -> Cost {
        0
    }

    fn upper_bound(&self) -> Cost {
        20
    }
}

/// Times the same calls, each from the root, on ever longer tables.
fn scale_rows() {
    const CALLS: u32 = 300;
    println!("\n## Time per call\n\n| Rows | Microseconds | Growth |\n|--:|--:|--:|");
    let mut previous = None;
    for rows in [1_000, 10_000, 100_000, 1_000_000, 10_000_000] {
        let table = random_table(ARITY, SIZE as u32, rows, 9, &mut Rng::with_seed(1));
        let mut propagator = Propagator::new(&table, Kernel::Tuned).unwrap();
        let (root, mut rng) = (propagator.checkpoint().unwrap(), Rng::with_seed(2));
        let mut random_host = || Host {
            domains: [(); ARITY].map(|()| [u64::from(rng.u16(..) | rng.u16(..) | 3)]),
            unary: [(); ARITY].map(|()| [(); SIZE].map(|()| rng.i64(0..4))),
        };
        let hosts: Vec<Host> = (0..CALLS).map(|_| random_host()).collect();
        let start = Instant::now();
        for host in &hosts {
            propagator.propagate(host).unwrap();
            propagator.restore(root).unwrap();
        }
        let microseconds = start.elapsed().as_secs_f64() * 1e6 / f64::from(CALLS);
        let growth = previous.map_or(String::new(), |previous| {
            format!("{:.1}×", microseconds / previous)
        });
        println!("| {rows} | {microseconds:.1} | {growth} |");
        previous = Some(microseconds);
    }
}
