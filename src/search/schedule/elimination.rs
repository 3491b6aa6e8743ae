//! Bucket elimination of every variable, if an order is affordable and search does not end first.

use super::strategy::{Claim, Context, Strategy};
use crate::auto::{self, HEAVY_STEP, HOPEFUL_STEP, SEARCH_PER_TUPLE, TRIVIAL_TUPLES};
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::order::Plan;
use crate::search::infer::{self, Solver};
use crate::search::run::Reporter;

pub struct WholeElimination {
    stage: Stage,
    /// Its own work, which does not count as search.
    work: u64,
    /// What searches the variables that are too large to eliminate.
    finish: Solver,
}

enum Stage {
    Unplanned,
    /// A first order is hopeful. A dive or two, while search has as long as a plan takes, may make others needless.
    Hopeful {
        affordable: u64,
        planning: u64,
    },
    Planned(Plan),
    Over,
}

impl WholeElimination {
    pub fn new(finish: Solver) -> Self {
        Self {
            stage: Stage::Unplanned,
            work: 0,
            finish,
        }
    }
}

impl Strategy for WholeElimination {
    fn name(&self) -> &'static str {
        "bucket-elimination"
    }

    fn claim(&self, _: &Context) -> Claim {
        let tuples = match &self.stage {
            Stage::Unplanned => 0,
            Stage::Hopeful { planning, .. } => *planning,
            Stage::Planned(plan) => plan.tuples,
            Stage::Over => return Claim::Retire,
        };
        Claim::At(self.work + SEARCH_PER_TUPLE * tuples)
    }

    fn advance(&mut self, context: &mut Context, _: u64, reporter: &mut Reporter) -> Flow {
        let (root, before) = (&mut context.root, context.board.clock.work());
        self.stage = match std::mem::replace(&mut self.stage, Stage::Over) {
            Stage::Hopeful { affordable, .. } => {
                reporter.metered(|meter| best_plan(root, affordable, meter))?
            }
            Stage::Planned(plan) => {
                reporter.propagate_root(root)?;
                return infer::solve_without(&plan, root, context.lift, reporter, self.finish);
            }
            _ => reporter.metered(|meter| first_plan(root, meter))?,
        };
        self.work += context.board.clock.work() - before;
        Ok(())
    }
}

fn first_plan(root: &Network, meter: &mut Meter) -> Flow<Stage> {
    let graph = infer::graph(root, HEAVY_STEP.left, meter)?;
    let (plan, planning) = (graph.plan(HOPEFUL_STEP, 0, meter)?, graph.planning_tuples());
    let sizes = plan
        .order
        .iter()
        .map(|&it| root.domain_sizes()[it as usize]);
    let search_space: f64 = sizes.map(f64::from).product();
    let affordable = (search_space.sqrt() as u64).clamp(TRIVIAL_TUPLES, auto::MAX_TUPLES);
    Ok(if !plan.is_complete || plan.order.is_empty() {
        Stage::Over
    } else if plan.tuples <= planning.min(affordable).min(HEAVY_STEP.left) {
        Stage::Planned(plan)
    } else {
        Stage::Hopeful {
            affordable,
            planning,
        }
    })
}

fn best_plan(root: &Network, affordable: u64, meter: &mut Meter) -> Flow<Stage> {
    let graph = infer::graph(root, HEAVY_STEP.left, meter)?;
    let plan = graph.improve(
        graph.plan(HEAVY_STEP, 0, meter)?,
        HEAVY_STEP,
        affordable,
        meter,
    )?;
    Ok(match plan.price() < affordable {
        true => Stage::Planned(plan),
        false => Stage::Over,
    })
}
