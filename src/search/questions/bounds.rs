//! The two bounds on each value's marginal, and how solutions and searches move them.

use std::ops::Range;

use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::network::Decision;
use crate::problem::{Problem, Variable};
use crate::search::options::SolveOptions;
use crate::search::run::{Board, Goal};
use crate::table::{Exceptions, Value};

/// What is known of each value's marginal. All variables' values are *cells* of one array.
#[derive(Clone, Debug)]
pub struct Bounds {
    pub starts: Vec<usize>,
    pub lower: Vec<Cost>,
    pub upper: Vec<Cost>,
    /// What a solution must stay below.
    bound: Cost,
}

impl Bounds {
    pub fn new(problem: &Problem, options: &SolveOptions) -> Result<Self> {
        let mut starts = memory::filled(0, problem.domain_sizes().len() + 1)?;
        let mut cells = 0;
        for (end, &size) in starts[1..].iter_mut().zip(problem.domain_sizes()) {
            cells += size as usize;
            *end = cells;
        }
        Ok(Self {
            starts,
            lower: memory::filled(0, cells)?,
            upper: memory::filled(FORBIDDEN, cells)?,
            bound: problem.upper_bound().min(options.upper_bound),
        })
    }

    pub fn cells(&self, variable: usize) -> Range<usize> {
        self.starts[variable]..self.starts[variable + 1]
    }

    pub fn is_exact(&self) -> bool {
        self.lower == self.upper
    }

    pub fn is_open(&self, cell: usize) -> bool {
        self.lower[cell] != self.upper[cell]
    }

    pub fn raise(&mut self, cell: usize, lower: Cost) {
        let lower = if lower < self.bound { lower } else { FORBIDDEN };
        self.lower[cell] = self.lower[cell].max(lower);
    }

    /// Takes in an assignment that holds a value, and may be no solution.
    #[inline]
    pub fn note(&mut self, variable: usize, value: Value, cost: Cost) {
        let upper = &mut self.upper[self.starts[variable] + value as usize];
        if cost < self.bound.min(*upper) {
            *upper = cost;
        }
    }

    pub fn note_solution(&mut self, cost: Cost, solution: &[Value]) {
        for (variable, &value) in solution.iter().enumerate() {
            self.note(variable, value, cost);
        }
    }

    /// Takes in a board's best solution, and all that differ from it in one value.
    pub fn note_around(&mut self, board: &Board, meter: &mut Meter) -> Flow {
        let (Some(solution), cost) = (board.best()?, board.upper()) else {
            return Ok(());
        };
        self.note_solution(cost, &solution);
        // Per cell: what the solution costs with that value instead. It is kept up only where that may be news.
        let mut totals = memory::filled(cost, self.upper.len())?;
        for constraint in board.original.constraints() {
            let (table, scope) = (constraint.table(), constraint.scope());
            let held = |column: usize| solution[scope[column] as usize];
            let term =
                |column: usize, value: Value| table.key_steps()[column].wrapping_mul(value.into());
            let key = (0..scope.len()).fold(0u64, |key, it| term(it, held(it)).wrapping_add(key));
            let paid = table.cost_by(held);
            for (column, &variable) in scope.iter().enumerate() {
                let rest = key.wrapping_sub(term(column, held(column)));
                for (cell, value) in self.cells(variable as usize).zip(0..) {
                    meter.charge(10)?;
                    if self.lower[cell].max(cost) >= self.upper[cell] || totals[cell] == FORBIDDEN {
                        continue;
                    }
                    // The key tells an unlisted tuple without a look at every column.
                    let changed = |it| if it == column { value } else { held(it) };
                    let (key, mut price) =
                        (rest.wrapping_add(term(column, value)), table.default_cost());
                    if table.has_wildcards() || table.lists(Exceptions::All, key, changed) {
                        let rows = 1 + usize::from(table.has_wildcards()) * table.row_count();
                        meter.charge((rows * scope.len()) as u64)?;
                        price = table.cost_by(changed);
                    }
                    totals[cell] = cost::add(totals[cell] - paid, price);
                }
            }
        }
        for (cell, total) in totals.into_iter().enumerate() {
            if self.lower[cell].max(cost) < self.upper[cell] && total < self.bound {
                self.upper[cell] = self.upper[cell].min(total);
            }
        }
        Ok(())
    }

    /// Offers `board` the cheapest few solutions that differ from `whole`'s best in one value.
    pub fn offer_around(whole: &Board, board: &Board, count: usize, meter: &mut Meter) -> Flow {
        let (mut bounds, mut near) = (Self::new(whole.original, whole.options())?, Vec::new());
        bounds.note_around(whole, meter)?;
        let best = whole.best()?.unwrap_or_default();
        for (variable, &own) in best.iter().enumerate() {
            for (cell, value) in bounds.cells(variable).zip(0..).filter(|it| it.1 != own) {
                near.try_push((bounds.upper[cell], variable, value))?;
            }
        }
        near.sort_unstable();
        for &(cost, variable, value) in near.iter().take(count).filter(|it| it.0 != FORBIDDEN) {
            meter.charge(20 * (best.len() + whole.original.constraints().len()) as u64)?;
            let mut solution = memory::copied(&best)?;
            solution[variable] = value;
            board.offer(cost, solution)?;
        }
        Ok(())
    }

    /// Takes in what the search for the optimum has found and proved.
    pub fn follow(&mut self, board: &Board) -> Result<()> {
        if let Some(best) = board.best()? {
            self.note_solution(board.upper(), &best);
        }
        (0..self.lower.len()).for_each(|cell| self.raise(cell, board.lower()));
        Ok(())
    }

    /// Takes in what the search for one cell has found and proved.
    pub fn follow_part(&mut self, cell: usize, part: &Board, meter: &mut Meter) -> Flow {
        self.raise(cell, part.lower());
        self.note_around(part, meter)
    }

    /// The decisions under which to look for a better solution with an open cell's value.
    pub fn decisions(&self, cell: usize) -> Result<Vec<Decision>> {
        let mut decisions = Vec::new();
        for variable in 0..self.starts.len() - 1 {
            for (other, value) in self.cells(variable).zip(0..) {
                if other == cell || self.lower[other] >= self.upper[cell] {
                    decisions.try_push(Decision {
                        variable: variable as Variable,
                        value,
                        is_assignment: other == cell,
                    })?;
                }
            }
        }
        Ok(decisions)
    }

    /// The board for that search.
    pub fn board<'a>(&self, cell: usize, whole: &Board<'a>) -> Board<'a> {
        let board = whole.sibling(Goal::Best, self.upper[cell]);
        board.raise_lower(self.lower[cell]);
        board
    }
}
