//! A proof by joins, which also finds solutions, and never branches.

use super::strategy::{Context, Strategy};
use crate::meter::{Flow, unless_too_large};
use crate::search::infer;
use crate::search::run::Reporter;
use crate::tactics::{Claim, Joining, Standing};

fn standing(context: &Context) -> Standing {
    let bounds = context.race.records.iter().map(|record| record.lower());
    Standing {
        work: context.work,
        lower: bounds.max().unwrap_or(0),
        upper: context.board.upper(),
    }
}

impl Strategy for Joining {
    fn name(&self) -> &'static str {
        "joins"
    }

    fn claim(&self, context: &Context) -> Claim {
        self.claim(standing(context))
    }

    fn advance(&mut self, context: &mut Context, _: u64, reporter: &mut Reporter) -> Flow {
        let (board, root) = (context.board, &context.root);
        let (subject, resources) = (
            || infer::subject(root, board.upper()),
            infer::resources(board),
        );
        let found = reporter.metered(|meter| {
            self.step(root.problem(), subject, resources, standing(context), meter)
        });
        let offered = unless_too_large(found).and_then(|found| match found.flatten() {
            Some(found) => Ok(board.offer(found.cost, (context.lift)(found.values)?)?),
            None => Ok(()),
        });
        board.raise_lower(self.lower());
        offered
    }
}
