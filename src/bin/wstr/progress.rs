//! The line on standard error that shows a search's state, if that is a terminal.

use std::io::{self, IsTerminal, Write};

use wstr::Outcome;
use wstr::format::{Amount, Instance};

const ERASE_LINE: &str = "\r\x1b[K";
// A line that wrapped in a narrow window could not be erased.
const STOP_WRAPPING: &str = "\x1b[?7l";
const START_WRAPPING: &str = "\x1b[?7h";

pub struct Progress {
    is_enabled: bool,
    is_shown: bool,
}

impl Progress {
    pub fn new() -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        Self {
            is_enabled: io::stderr().is_terminal() && !is_dumb,
            is_shown: false,
        }
    }

    pub fn show(&mut self, instance: &Instance, outcome: &Outcome, seconds: f64) {
        if !self.is_enabled {
            return;
        }
        let bound = instance.amount(outcome.lower_bound);
        let bounds = match outcome.cost.map(|cost| instance.amount(cost)) {
            Some(best) => format!("best {best}  bound {bound}  gap {:.1}%", gap(best, bound)),
            None => format!("no solution yet  bound {bound}"),
        };
        let (nodes, rate) = (
            outcome.nodes,
            outcome.nodes as f64 / outcome.seconds.max(1e-3),
        );
        draw(&format!(
            "{ERASE_LINE}{STOP_WRAPPING}{seconds:.1} s  {bounds}  {nodes} nodes  {rate:.0} nodes/s{START_WRAPPING}"
        ));
        self.is_shown = true;
    }

    /// Makes way for other output.
    pub fn erase(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            draw(ERASE_LINE);
        }
    }
}

/// A terminal that has gone away is no reason to stop the search.
fn draw(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// The distance between the two, in percent of the larger.
pub fn gap(best: Amount, bound: Amount) -> f64 {
    let (best, bound) = (best.to_f64(), bound.to_f64());
    100.0 * (best - bound).abs() / best.abs().max(bound.abs()).max(f64::MIN_POSITIVE)
}
