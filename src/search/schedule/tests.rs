//! The scheduler's promises to a strategy, and each strategy on its own.

use super::strategy::{Context, Strategy};
use super::{Joining, Neighbourhoods, Proof, Scheduler, WholeElimination, with_searches};
use crate::meter::{Flow, Halt, MILLISECOND};
use crate::network::tests::oracle::for_seeds;
use crate::network::tests::oracle::problem::PlainProblem;
use crate::search::run::{Board, Clock, Reporter};
use crate::tactics::Claim;
use crate::threads::in_parallel;
use crate::{Method, Outcome, Problem, SolveOptions, Status, Stop};

/// Runs the strategies that `add` gives, for up to so much work.
fn schedule(problem: &Problem, work: u64, add: impl FnOnce(&mut Scheduler)) -> Outcome {
    let (options, observer) = (SolveOptions::default(), &mut ());
    let clock = Clock::start(problem, &options).unwrap();
    let board = Board::with_start(problem, &clock).unwrap();
    let mut reporter = Reporter::new(&board, observer);
    if let Ok(root) = reporter.root(problem, Method::Auto) {
        let mut scheduler = Scheduler::new(root, &board, &Ok);
        add(&mut scheduler);
        assert!(!matches!(
            scheduler.run(work, &mut reporter),
            Err(Halt::Failed(_))
        ));
    }
    reporter.finish(board.is_closed())
}

/// Spends each slice on two threads, and retires after some turns.
struct Spender {
    name: &'static str,
    weight: f64,
    turns: u32,
}

impl Strategy for Spender {
    fn name(&self) -> &'static str {
        self.name
    }

    fn claim(&self, _: &Context) -> Claim {
        match self.turns {
            0 => Claim::Retire,
            _ => Claim::Share(self.weight),
        }
    }

    fn advance(&mut self, context: &mut Context, slice: u64, reporter: &mut Reporter) -> Flow {
        self.turns -= 1;
        let board = context.board;
        let failure = in_parallel(
            &mut [(); 2],
            &mut || reporter.report(),
            |(), number, report| {
                board.metered(report, |meter| meter.charge(slice / 2))?;
                [Ok(()), Err(crate::Error::out_of_memory().into())]
                    .into_iter()
                    .nth(number)
                    .unwrap()
            },
        );
        // A thread that runs out of memory is the strategy's own affair.
        assert!(matches!(failure, Err(Halt::Failed(_))));
        Ok(())
    }
}

#[test]
fn work_follows_the_weights_and_goes_on_after_a_strategy_retires() {
    let outcome = schedule(
        &PlainProblem::new(&[2]).build(),
        2000 * MILLISECOND,
        |scheduler| {
            for (name, weight, turns) in [
                ("brief", 50.0, 3),
                ("heavy", 3.0, 9999),
                ("light", 1.0, 9999),
            ] {
                scheduler
                    .add(Spender {
                        name,
                        weight,
                        turns,
                    })
                    .unwrap();
            }
        },
    );
    let work = |name| {
        outcome
            .strategies
            .iter()
            .find(|it| it.name == name)
            .unwrap()
            .work
            / MILLISECOND
    };
    assert_eq!(work("brief"), 3);
    assert!((1400..1600).contains(&work("heavy")) && (400..600).contains(&work("light")));
    assert_ne!(outcome.stop, Stop::Cancelled);
}

#[test]
fn each_strategy_that_proves_finds_the_optimum_alone() {
    for_seeds(20, |rng| {
        let (plain, order) = PlainProblem::banded(rng);
        let (problem, least) = (plain.build(), plain.least_cost_along(&order));
        let proof = |method| {
            schedule(&problem, u64::MAX, |it| {
                it.add(Proof::new(method, &it.context.root)).unwrap()
            })
        };
        let joined = schedule(&problem, u64::MAX, |it| it.add(Joining::at_once()).unwrap());
        let eliminated = schedule(&problem, u64::MAX, |it| {
            it.add(WholeElimination::new(with_searches)).unwrap()
        });
        assert_eq!((joined.nodes, eliminated.nodes), (0, 0));
        for outcome in [proof(Method::Auto), joined, eliminated] {
            assert_eq!(outcome.lower_bound, least.min(plain.upper));
            assert_eq!(outcome.status == Status::Optimal, least < plain.upper);
        }
        let explored = schedule(&problem, MILLISECOND, |it| {
            it.add(Neighbourhoods::default()).unwrap()
        });
        assert!(explored.lower_bound <= least && explored.cost.is_none_or(|cost| cost >= least));
    });
}
