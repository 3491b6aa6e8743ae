//! Each method finds the optimum that enumeration or dynamic programming finds.

use fastrand::Rng;
use wstr::{Cost, Method, Observer, Outcome, Problem, SolveOptions, Status, StrategyStatistics};

use crate::oracle::problem::PlainProblem;
use crate::oracle::{KERNELS, for_seeds, pick};

pub fn options(method: Method) -> SolveOptions {
    let mut options = SolveOptions::default();
    options.method = method;
    options
}

/// A problem whose least cost is known.
pub struct Known {
    pub plain: PlainProblem,
    pub problem: Problem,
    pub least: Cost,
}

/// Checks each report as it comes.
struct Reports<'a> {
    known: &'a Known,
    upper: Cost,
    best: Option<Cost>,
    lower: Cost,
    solutions: u64,
}

impl Reports<'_> {
    fn check(&mut self, outcome: &Outcome) {
        let price = |solution: &Vec<u32>| self.known.plain.cost(solution);
        assert_eq!(outcome.cost, outcome.solution.as_ref().map(price));
        assert_eq!(outcome.cost, self.best, "each better solution is reported");
        let true_bounds = self.lower..=self.known.least.min(self.upper);
        assert!(true_bounds.contains(&outcome.lower_bound), "{outcome:?}");
        self.lower = outcome.lower_bound;
        let total =
            |of: fn(&StrategyStatistics) -> u64| outcome.strategies.iter().map(of).sum::<u64>();
        let gain = self.lower - self.known.problem.constant().min(self.upper);
        assert_eq!(total(|it| it.nodes), outcome.nodes);
        assert_eq!(total(|it| it.solutions), self.solutions);
        assert_eq!(total(|it| it.lower_bound_gain as u64), gain as u64);
    }
}

impl Observer for Reports<'_> {
    fn solution(&mut self, outcome: &Outcome) {
        assert!(outcome.cost.unwrap() < self.best.unwrap_or(self.upper));
        (self.best, self.solutions) = (outcome.cost, self.solutions + 1);
        self.check(outcome);
    }

    fn progress(&mut self, outcome: &Outcome) {
        self.check(outcome);
    }
}

impl Known {
    pub fn new(plain: PlainProblem, least: Cost) -> Self {
        Self {
            problem: plain.build(),
            plain,
            least,
        }
    }

    pub fn small(rng: &mut Rng) -> Self {
        let plain = PlainProblem::small(rng);
        let least = plain.least_cost();
        Self::new(plain, least)
    }

    pub fn banded(rng: &mut Rng) -> Self {
        let (plain, order) = PlainProblem::banded(rng);
        let least = plain.least_cost_along(&order);
        Self::new(plain, least)
    }

    pub fn planted(rng: &mut Rng, variables: usize) -> Self {
        let (plain, least) = PlainProblem::planted(rng, variables);
        Self::new(plain, least)
    }

    pub fn tangled(rng: &mut Rng, variables: usize) -> Self {
        Self::by_search(PlainProblem::tangled(rng, variables))
    }

    /// For a problem too large for an oracle, the plainest consistency on the reference kernel stands in.
    fn by_search(plain: PlainProblem) -> Self {
        let mut options = options(Method::Ac);
        options.kernel = wstr::Kernel::Reference;
        let least = wstr::solve(&plain.build(), &options).unwrap().cost;
        Self::new(plain, least.expect("a solution is planted"))
    }

    /// Searches, and checks all that is claimed on the way and at the end.
    pub fn search(&self, options: &SolveOptions) -> Outcome {
        let upper = self.plain.upper.min(options.upper_bound);
        let mut reports = Reports {
            known: self,
            upper,
            best: None,
            lower: 0,
            solutions: 0,
        };
        let outcome = wstr::solve_with(&self.problem, options, &mut reports)
            .unwrap_or_else(|error| panic!("{error} with {options:?}"));
        reports.check(&outcome);
        let (cost, lower) = (outcome.cost, outcome.lower_bound);
        let is_right = match outcome.status {
            Status::Optimal => (cost, lower) == (Some(self.least), self.least),
            Status::Infeasible => (cost, lower) == (None, upper),
            Status::Feasible => cost.is_some(),
            Status::Unknown => cost.is_none(),
        };
        assert!(is_right, "{options:?} gave {outcome:?} for {}", self.least);
        outcome
    }

    pub fn prove(&self, options: &SolveOptions) -> Outcome {
        let outcome = self.search(options);
        let is_proved = matches!(outcome.status, Status::Optimal | Status::Infeasible);
        assert!(is_proved, "{options:?} gave {outcome:?}");
        outcome
    }

    /// Any kernel, and a starting bound that is absent, just enough or just too low.
    pub fn varied(&self, rng: &mut Rng, method: Method) -> SolveOptions {
        let (mut options, least) = (options(method), self.least);
        options.kernel = pick(rng, &KERNELS);
        let none = options.upper_bound;
        options.upper_bound = pick(rng, &[none, none, none, least, least.saturating_add(1)]);
        options
    }
}

#[test]
fn every_method_finds_the_optimum_of_small_problems() {
    let (mut feasible, mut cases) = (0, 0);
    for_seeds(2000, |rng| {
        let known = Known::small(rng);
        for &method in Method::ALL {
            known.prove(&known.varied(rng, method));
        }
        feasible += u32::from(known.least < known.plain.upper);
        cases += 1;
    });
    assert!(cases == 1 || 3 * feasible > cases, "{feasible} of {cases}");
}

#[test]
fn several_threads_find_the_optimum_of_small_problems() {
    for_seeds(400, |rng| {
        let (known, method) = (Known::small(rng), pick(rng, Method::ALL));
        for method in [Method::Auto, method] {
            let mut options = known.varied(rng, method);
            options.threads = rng.usize(2..5);
            known.prove(&options);
        }
    });
}

#[test]
fn every_method_is_right_about_sparse_graphs_with_nested_scopes() {
    for_seeds(250, |rng| {
        let known = Known::banded(rng);
        for threads in [1, 1, 3] {
            let mut options = known.varied(rng, Method::Auto);
            options.threads = threads;
            known.prove(&options);
        }
        // The weaker methods need too many nodes for some of these.
        for &method in Method::ALL {
            let mut options = known.varied(rng, method);
            options.node_limit = Some(400);
            known.search(&options);
        }
    });
}

#[test]
fn all_methods_agree_on_problems_that_take_many_nodes() {
    for_seeds(30, |rng| {
        let variables = rng.usize(12..20);
        let known = Known::tangled(rng, variables);
        let other = pick(rng, Method::ALL);
        for method in [Method::Auto, Method::Gacw, Method::Edac, other] {
            for threads in [1, 3] {
                let mut options = known.varied(rng, method);
                options.threads = threads;
                known.prove(&options);
            }
        }
    });
}

#[test]
fn auto_agrees_with_the_others_around_tables_too_wide_to_write_out() {
    for_seeds(60, |rng| {
        let known = Known::by_search(PlainProblem::wide(rng));
        for (method, threads) in [(Method::Auto, 1), (Method::Auto, 2), (Method::Gacw, 1)] {
            let mut options = known.varied(rng, method);
            options.threads = threads;
            known.prove(&options);
        }
    });
}

#[test]
fn auto_counts_a_default_among_the_costs_by_which_a_bound_can_rise() {
    for_seeds(20, |rng| {
        let known = Known::by_search(PlainProblem::cheap_defaults(rng));
        known.prove(&options(Method::Auto));
    });
}

#[test]
fn joins_prove_a_grid_with_no_branching_and_give_way_to_search_in_little_memory() {
    for_seeds(30, |rng| {
        let plain = PlainProblem::grid(rng, 6, 6);
        let least = plain.least_cost_along(&(0..36).collect::<Vec<_>>());
        let known = Known::new(plain, least);
        let mut options = known.varied(rng, Method::Join);
        options.threads = rng.usize(1..3);
        assert_eq!(known.prove(&options).nodes, 0);
        options.method = pick(rng, &[Method::Join, Method::Auto]);
        options.memory_limit = (1 << rng.u32(0..18)) - 1;
        known.prove(&options);
    });
}

#[test]
fn auto_eliminates_around_a_core_under_a_bound_that_is_just_enough() {
    for_seeds(40, |rng| {
        let (mut plain, least) = PlainProblem::planted(rng, 16);
        plain.sizes.push(2);
        let costs = [0; 4].map(|_| [0, rng.i64(0..3)]).concat();
        let known = Known::new(plain.with(&[rng.u32(..16), 16], &costs), least);
        let mut options = options(Method::Auto);
        options.upper_bound = least + 1;
        known.prove(&options);
    });
}

#[test]
fn auto_finds_a_best_value_that_does_not_fit_a_byte() {
    for size in [256, 257, 300] {
        let costs = Vec::from_iter((0..2 * Cost::from(size)).rev());
        let plain = PlainProblem::new(&[size, 2]).with(&[0, 1], &costs);
        Known::new(plain, 0).prove(&options(Method::Auto));
    }
}

#[test]
fn auto_keeps_a_true_bound_through_restarts_rungs_and_neighbourhoods() {
    for_seeds(8, |rng| {
        let variables = rng.usize(100..140);
        let (known, mut options) = (Known::planted(rng, variables), options(Method::Auto));
        options.node_limit = Some(4000);
        known.search(&options);
    });
}

#[test]
fn auto_solves_grids_that_need_a_planned_elimination() {
    for_seeds(4, |rng| {
        let (width, height) = (rng.u32(6..8), rng.u32(7..10));
        let plain = PlainProblem::grid(rng, width, height);
        let least = plain.least_cost_along(&Vec::from_iter(0..width * height));
        let known = Known::new(plain, least);
        for node_limit in [None, None, Some(50)] {
            let mut options = known.varied(rng, Method::Auto);
            options.node_limit = node_limit;
            let status = known.search(&options).status;
            let is_proved = matches!(status, Status::Optimal | Status::Infeasible);
            assert!(is_proved || node_limit.is_some());
        }
    });
}

#[test]
fn runs_are_repeatable_and_the_same_on_every_kernel() {
    let check = |known: Known| {
        for &method in Method::ALL {
            let run = |kernel| {
                let mut options = options(method);
                (options.kernel, options.node_limit) = (kernel, Some(300));
                let outcome = known.search(&options);
                (outcome.nodes, outcome.lower_bound, outcome.solution)
            };
            let first = run(KERNELS[1]);
            for kernel in KERNELS {
                assert_eq!(run(kernel), first, "{method} on {kernel:?}");
            }
        }
    };
    for_seeds(300, |rng| check(Known::small(rng)));
    for_seeds(15, |rng| check(Known::banded(rng)));
    for_seeds(5, |rng| check(Known::tangled(rng, 12)));
}
