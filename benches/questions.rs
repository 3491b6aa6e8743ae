//! What the questions after the first optimum cost, against plain solves in the same run.
//!
//! - `cargo bench --bench questions -- marginals FILE [SEQUENCES]` plays random sequences of
//!   choices, 20 by default, each until one solution is left. After 1, 2, 4, 8… choices it times
//!   all marginals, one solve, and the solve for one random value, and checks them against each other.
//! - `cargo bench --bench questions -- best FILE...` times the best solution and the 1,000 best.
//!
//! Each prints a Markdown table. No time includes reading the file, and no call reuses another's work.

use std::env;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use fastrand::Rng;
use wstr::format::Instance;
use wstr::{Cost, FORBIDDEN, Kernel, Method, Network, SolveOptions, Stop, Value, Variable};

const BEST: u64 = 1000;
const RUNS: usize = 3;
/// A solve that takes longer counts for this much, which only makes the marginals look worse.
const LONGEST_SOLVE: Duration = Duration::from_millis(400);

type Choice = (Variable, Value);

fn main() {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match &arguments[..] {
        ["marginals", file, "--bench"] => configure(file, 20),
        ["marginals", file, count, "--bench"] => configure(file, count.parse().expect("a count")),
        ["best", files @ .., "--bench"] => rank(files),
        [.., "--bench"] => {
            eprintln!("give `marginals FILE [SEQUENCES]` or `best FILE...`")
        }
        // `cargo test --all-targets` runs this too, without the flag.
        _ => {}
    }
}

fn timed<T>(work: impl FnOnce() -> wstr::Result<T>) -> (T, f64) {
    let start = Instant::now();
    (work().unwrap(), start.elapsed().as_secs_f64())
}

/// The seconds after one choice. A solve per value is that of the sample, times the values left.
struct Step {
    depth: usize,
    marginals: f64,
    solve: f64,
    per_value: f64,
}

fn configure(file: &str, sequences: u64) {
    let instance = Instance::read(file).unwrap();
    let steps: Vec<Step> = (0..sequences)
        .flat_map(|seed| play(&instance, &mut Rng::with_seed(seed)))
        .collect();
    println!(
        "| Choices made | Steps | Marginals, ms | One solve, ms | Ratio | Worst ratio | A solve per value, ms | Gain | Least gain |"
    );
    println!("|---|---|---|---|---|---|---|---|---|");
    let groups = [
        ("1", 1..2),
        ("2 or 4", 2..5),
        ("8 or more", 8..usize::MAX),
        ("any", 1..usize::MAX),
    ];
    for (label, depths) in groups {
        let group = || steps.iter().filter(|step| depths.contains(&step.depth));
        let count = group().count();
        let mean = |of: fn(&Step) -> f64| 1e3 * group().map(of).sum::<f64>() / count as f64;
        let (marginals, solve) = (mean(|step| step.marginals), mean(|step| step.solve));
        let per_value = mean(|step| step.per_value);
        let worst = group()
            .map(|it| it.marginals / it.solve)
            .fold(0.0, f64::max);
        let least = group()
            .map(|it| it.per_value / it.marginals)
            .fold(f64::MAX, f64::min);
        println!(
            "| {label} | {count} | {marginals:.1} | {solve:.1} | {:.2} | {worst:.2} | {per_value:.0} | {:.0} | {least:.1} |",
            marginals / solve,
            per_value / marginals
        );
    }
}

/// One sequence. Each choice is a value with a completion, of a variable that has several.
fn play(instance: &Instance, rng: &mut Rng) -> Vec<Step> {
    let (problem, options) = (instance.problem(), &SolveOptions::default());
    let mut network = Network::from_problem(problem, Method::Auto, Kernel::Tuned).unwrap();
    let mut steps = Vec::new();
    for depth in 0_usize.. {
        let (found, marginals) = timed(|| wstr::marginals(&network.remaining_problem()?, options));
        assert!(found.is_exact());
        let marginal = |(variable, value): Choice| found.costs(variable).unwrap()[value as usize];
        // A host that solved once per value would still propagate first, and skip what that settles.
        let left = undecided(&network);
        let mut possible = left.clone();
        possible.retain(|&choice| marginal(choice) != FORBIDDEN);
        let variables = possible.chunk_by(|left, right| left.0 == right.0);
        let open: Vec<_> = variables.filter(|values| values.len() > 1).collect();
        let Some(values) = rng.choice(open) else {
            break;
        };
        if depth.is_power_of_two() {
            let (sample, mut sampled) =
                (left[rng.usize(..left.len())], network.try_clone().unwrap());
            sampled.assign(sample.0, sample.1).unwrap();
            steps.push(Step {
                depth,
                marginals,
                solve: solve(&network, found.outcome().cost.unwrap()),
                per_value: solve(&sampled, marginal(sample)) * left.len() as f64,
            });
        }
        let (variable, value) = values[rng.usize(..values.len())];
        network.assign(variable, value).unwrap();
    }
    steps
}

/// The values that propagation leaves to the variables that it does not fix.
fn undecided(network: &Network) -> Vec<Choice> {
    let (mut network, mut left) = (network.try_clone().unwrap(), Vec::new());
    assert!(network.propagate().unwrap());
    for (variable, &size) in (0..).zip(network.domain_sizes()) {
        let words = network.domain(variable).unwrap();
        let is_left = |value: &Value| words[*value as usize / 64] >> (value % 64) & 1 == 1;
        let values = (0..64 * words.len() as Value).filter(|value| size > 1 && is_left(value));
        left.extend(values.map(|value| (variable, value)));
    }
    left
}

/// The seconds of a solve from scratch, which must not contradict the optimum given.
fn solve(network: &Network, optimum: Cost) -> f64 {
    let mut options = SolveOptions::default();
    options.time_limit = Some(LONGEST_SOLVE);
    let (outcome, seconds) = timed(|| wstr::solve(&network.remaining_problem()?, &options));
    assert!(outcome.lower_bound <= optimum && optimum <= outcome.cost.unwrap_or(FORBIDDEN));
    seconds
}

fn rank(files: &[&str]) {
    println!("| Instance | The best, s | The {BEST} best, s | Ratio | Solutions | Costs |");
    println!("|---|---|---|---|---|---|");
    for file in files {
        let instance = Instance::read(file).unwrap();
        let (problem, options) = (instance.problem(), &SolveOptions::default());
        let (mut one, mut many, mut costs) = (f64::MAX, f64::MAX, Vec::new());
        for _ in 0..RUNS {
            let (best, seconds) = timed(|| wstr::solve(problem, options));
            one = one.min(seconds);
            costs.clear();
            let (outcome, seconds) = timed(|| {
                wstr::enumerate(problem, options, Some(BEST), |next| {
                    costs.extend(next.cost);
                    ControlFlow::Continue(())
                })
            });
            many = many.min(seconds);
            assert!(matches!(outcome.stop, Stop::Finished | Stop::SolutionLimit));
            assert!(costs.is_sorted() && costs.first().copied() == best.cost);
        }
        let name = Path::new(file).file_name().unwrap().to_string_lossy();
        let ends = [costs.first(), costs.last()];
        let [first, last] = ends
            .map(|cost| cost.map_or("none".to_owned(), |&cost| instance.amount(cost).to_string()));
        let (ratio, count) = (many / one, costs.len());
        println!("| {name} | {one:.4} | {many:.4} | {ratio:.1} | {count} | {first} to {last} |");
    }
}
