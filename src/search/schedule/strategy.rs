//! What the scheduler asks of a way to make progress, and what it gives it.

use super::race::Race;
use crate::meter::Flow;
use crate::network::Network;
use crate::search::run::{Board, Lift, Reporter};
use crate::tactics::Claim;

/// A way to raise the board's lower bound, or to find solutions.
///
/// Its work is whatever reaches the clock during its turns. Workers, root propagation
/// and the meters of [`Reporter::metered`] and [`Board::metered`] all put theirs there.
pub trait Strategy {
    /// Its name in the statistics.
    fn name(&self) -> &'static str;

    /// What it wants of the time. This is asked before every turn, whoever's it is, so it must be cheap.
    fn claim(&self, context: &Context) -> Claim;

    /// The work that it owes the others before its first share.
    fn debt(&self, _context: &Context) -> u64 {
        0
    }

    /// Takes a turn of about `slice` work. One that takes more waits the longer for its next.
    ///
    /// A conflict says that no solution is below the board's upper bound. An interruption is only for a search
    /// that is over, and a failure ends it. So a strategy that can do without memory retires instead.
    fn advance(&mut self, context: &mut Context, slice: u64, reporter: &mut Reporter) -> Flow;
}

/// What all strategies work on.
pub struct Context<'a> {
    pub board: &'a Board<'a>,
    /// The simplified problem, propagated, with no decision made. A strategy changes
    /// it only by [`Reporter::propagate_root`], which takes in a lower upper bound.
    pub root: Box<Network>,
    /// Turns a solution of the root's problem into one to offer to the board.
    pub lift: Lift<'a>,
    /// The work of all turns so far.
    pub work: u64,
    pub race: Race,
}
