//! Bucket elimination of every variable, on plain arrays. It drops no tuple, but takes a
//! tenth of the joins' time for each. So it is the last resort where the treewidth is small.

use super::strategy::{Context, Strategy};
use crate::auto::{ELIMINATION_WAIT, HEAVY_TABLE, PLANNING_ONE_IN, WHOLE_STEP, WORK_PER_TUPLE};
use crate::meter::{Flow, Meter};
use crate::order::Plan;
use crate::search::infer::{self, Solver};
use crate::search::run::Reporter;
use crate::tactics::Claim;

pub struct WholeElimination {
    next: Claim,
    plan: Option<Plan>,
    /// What searches the variables that are too large to eliminate.
    finish: Solver,
}

impl WholeElimination {
    pub fn new(finish: Solver) -> Self {
        Self {
            next: Claim::At(ELIMINATION_WAIT),
            plan: None,
            finish,
        }
    }
}

impl Strategy for WholeElimination {
    fn name(&self) -> &'static str {
        "bucket-elimination"
    }

    fn claim(&self, _: &Context) -> Claim {
        self.next
    }

    /// The first turn plans. The second comes once the others have had as long as it will take.
    fn advance(&mut self, context: &mut Context, _: u64, reporter: &mut Reporter) -> Flow {
        self.next = Claim::Retire;
        if let Some(plan) = self.plan.take() {
            reporter.propagate_root(&mut context.root)?;
            return infer::solve_without(&plan, &context.root, context.lift, reporter, self.finish);
        }
        let plan = reporter.metered(|meter| plan(context, meter))?;
        if plan.is_complete {
            self.next = Claim::At(plan.tuples.saturating_mul(WORK_PER_TUPLE));
            self.plan = Some(plan);
        }
        Ok(())
    }
}

fn plan(context: &Context, meter: &mut Meter) -> Flow<Plan> {
    let graph = infer::graph(&context.root, HEAVY_TABLE, meter)?;
    let first = graph.plan(WHOLE_STEP, 0, meter)?;
    match first.is_complete {
        true => graph.improve(first, WHOLE_STEP, context.work / PLANNING_ONE_IN, meter),
        false => Ok(first),
    }
}
