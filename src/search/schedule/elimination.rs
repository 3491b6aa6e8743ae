//! Bucket elimination of every variable, if an order is affordable and search does not end first.

use super::strategy::{Claim, Context, Strategy};
use crate::auto::{HEAVY_STEP, HOPEFUL_STEP, MAX_TUPLES, SEARCH_PER_TUPLE, TRIVIAL_TUPLES};
use crate::meter::{Flow, Meter};
use crate::network::Network;
use crate::order::Plan;
use crate::search::infer::{self, Solver};
use crate::search::run::Reporter;

pub struct WholeElimination {
    /// What it does next, and when.
    stage: Stage,
    due: u64,
    /// What searches the variables that are too large to eliminate.
    finish: Solver,
}

enum Stage {
    FirstPlan,
    BestPlan { affordable: u64 },
    Elimination(Plan),
    Over,
}

impl WholeElimination {
    pub fn new(finish: Solver) -> Self {
        let (stage, due) = (Stage::FirstPlan, 0);
        Self { stage, due, finish }
    }

    /// Takes a stage of planning. Returns the tuples that the next stage is worth, since search may make it needless.
    fn plan(&mut self, stage: Stage, root: &Network, meter: &mut Meter) -> Flow<u64> {
        let graph = infer::graph(root, HEAVY_STEP.left, meter)?;
        if let Stage::BestPlan { affordable } = stage {
            let first = graph.plan(HEAVY_STEP, 0, meter)?;
            let plan = graph.improve(first, HEAVY_STEP, affordable, meter)?;
            let tuples = plan.price().min(affordable);
            if tuples < affordable {
                self.stage = Stage::Elimination(plan);
            }
            return Ok(tuples);
        }
        let (plan, sizes) = (graph.plan(HOPEFUL_STEP, 0, meter)?, root.domain_sizes());
        let search_space = plan.order.iter().map(|&it| f64::from(sizes[it as usize]));
        let affordable =
            (search_space.product::<f64>().sqrt() as u64).clamp(TRIVIAL_TUPLES, MAX_TUPLES);
        if plan.is_complete && !plan.order.is_empty() {
            self.stage = Stage::BestPlan { affordable };
        }
        Ok(graph.planning_tuples().min(plan.tuples))
    }
}

impl Strategy for WholeElimination {
    fn name(&self) -> &'static str {
        "bucket-elimination"
    }

    fn claim(&self, _: &Context) -> Claim {
        match self.stage {
            Stage::Over => Claim::Retire,
            _ => Claim::At(self.due),
        }
    }

    fn advance(&mut self, context: &mut Context, _: u64, reporter: &mut Reporter) -> Flow {
        let (stage, root) = (
            std::mem::replace(&mut self.stage, Stage::Over),
            &mut context.root,
        );
        if let Stage::Elimination(plan) = stage {
            reporter.propagate_root(root)?;
            return infer::solve_without(&plan, root, context.lift, reporter, self.finish);
        }
        // Its own work does not count as search.
        reporter.metered(|meter| {
            self.due = SEARCH_PER_TUPLE * self.plan(stage, root, meter)? + meter.spent();
            Ok(())
        })
    }
}
