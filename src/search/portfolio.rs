//! Shares the time between proofs of different strengths and the search for solutions, by what each achieves.

use super::branching::Heuristic;
use super::ladder::Ladder;
use super::neighbourhood::Neighbourhoods;
use super::reporter::Reporter;
use super::team::Team;
use crate::auto::{self, Standing};
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::network::{Effort, Method, Network};

pub(super) struct Portfolio<'a> {
    /// The light one first.
    ladders: Vec<Ladder<'a>>,
    /// The other methods that have yet to be tried, the last first.
    untried: Vec<Method>,
    /// The search for solutions, and the ladder whose network it has copied.
    neighbourhoods: Option<(Neighbourhoods<'a>, usize)>,
    /// Per ladder, and first for the search for solutions: the work that it is owed.
    credits: Vec<f64>,
    work: u64,
    /// About the work of balancing every table once.
    sweep_work: u64,
    /// Whether light propagation raised the bound at the root.
    has_root_gained: bool,
    /// Whether a limit has come near with no solution found.
    is_hurried: bool,
}

impl<'a> Portfolio<'a> {
    /// The team's network is light, and propagated.
    pub fn new(mut team: Team<'a>) -> Result<Self> {
        let root = team.root()?;
        let sweep_work = root.sweep_work();
        Ok(Self {
            untried: memory::collect(auto::other_methods(root.problem()).rev())?,
            sweep_work,
            has_root_gained: root.lower_bound() > root.problem().constant(),
            ladders: memory::collect([Ladder::new(team)?])?,
            neighbourhoods: None,
            credits: memory::collect([-auto::head_start(sweep_work), 0.0])?,
            work: 0,
            is_hurried: false,
        })
    }

    /// The light network, with no decision made.
    pub fn root(&mut self) -> Result<&Network> {
        self.ladders[0].root()
    }

    /// Goes on until the search is over, or it has done `last_work` in all.
    pub fn run(&mut self, last_work: u64, reporter: &mut Reporter) -> Result<()> {
        let board = self.ladders[0].team.board;
        while self.work < last_work && !board.is_over() {
            let before = self.spent();
            let is_due = |method: &mut Method| {
                auto::is_time_to_strengthen(
                    *method,
                    self.has_root_gained,
                    [self.work, self.sweep_work],
                )
            };
            if let Some(method) = self.untried.pop_if(is_due) {
                self.add_ladder(method, reporter)?;
                self.work += self.spent() - before;
                continue;
            }
            self.hurry_if_need_be();
            let shares = self.shares()?;
            let owed = |number: &usize| self.credits[*number];
            let turn = (0..shares.len())
                .max_by(|left, right| owed(left).total_cmp(&owed(right)))
                .unwrap_or(1);
            let slice = auto::slice(self.work, shares[turn]).min(last_work - self.work);
            match turn {
                0 => self.explore(slice, reporter)?,
                _ => self.ladders[turn - 1].climb(slice, reporter)?,
            }
            let spent = (self.spent() - before).max(1);
            self.work += spent;
            self.credits
                .iter_mut()
                .zip(shares)
                .for_each(|(credit, share)| *credit += share * spent as f64);
            self.credits[turn] -= spent as f64;
        }
        Ok(())
    }

    /// Near a limit, the search for solutions is let off its debt and gets the next turn.
    fn hurry_if_need_be(&mut self) {
        let team = &self.ladders[0].team;
        let board = team.board;
        let (nodes, limit) = (
            [board.clock.nodes(), board.nodes_left()],
            board.options().time_limit,
        );
        if !self.is_hurried
            && !board.has_solution()
            && auto::is_hurried(team.problem(), nodes, self.work, limit)
        {
            self.is_hurried = true;
            self.credits[0] = self.credits.iter().fold(0.0, |most, &it| it.max(most)) + 1.0;
        }
    }

    fn spent(&self) -> u64 {
        let proofs: u64 = self.ladders.iter().map(|ladder| ladder.work).sum();
        proofs + self.neighbourhoods.as_ref().map_or(0, |it| it.0.work)
    }

    /// Whether a ladder has proved more than the light one had, after as much work.
    fn leads(&self, ladder: &Ladder) -> bool {
        ladder.lower > self.ladders[0].lower_after(ladder.work)
    }

    /// The ladder that has proved most, of the light one and those that lead it.
    fn leader(&self) -> usize {
        let numbers = (0..self.ladders.len())
            .filter(|&number| number == 0 || self.leads(&self.ladders[number]));
        numbers
            .rev()
            .max_by_key(|&number| self.ladders[number].lower)
            .unwrap_or(0)
    }

    /// The part of the time for each entry of `credits`.
    fn shares(&self) -> Result<Vec<f64>> {
        let (board, leader) = (self.ladders[0].team.board, &self.ladders[self.leader()]);
        let standing = Standing {
            work: self.work,
            distance: leader.distance_to(board.upper()),
            leader_work: leader.work,
            lower: leader.lower,
            upper: board.has_solution().then(|| board.upper()),
            is_led_by_stronger: self.leader() > 0,
            is_hurried: self.is_hurried,
            is_on_first_rung: leader.is_on_first_rung(),
        };
        let explored = self
            .neighbourhoods
            .as_ref()
            .map_or([0; 2], |it| [it.0.work, it.0.work_at_gain]);
        let proofs = self.ladders.iter().enumerate().map(|(number, ladder)| {
            match number == 0 || self.leads(ladder) {
                true => standing.weight_of_proof(
                    ladder.lower,
                    ladder.work,
                    ladder.distance_to(board.upper()),
                ),
                false => auto::weight_of_laggard(ladder.work - ladder.root_work),
            }
        });
        let mut weights = memory::collect(
            [standing.weight_of_exploring(explored)]
                .into_iter()
                .chain(proofs),
        )?;
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        Ok(weights)
    }

    fn explore(&mut self, work: u64, reporter: &mut Reporter) -> Result<()> {
        // It follows the leader, but never back to a lighter network, which would cost what it has learnt.
        let leader = self.leader();
        if self.neighbourhoods.as_ref().is_none_or(|it| it.1 < leader) {
            let Team { board, lift, .. } = self.ladders[0].team;
            // A copy takes a ladder back to its root. That is worth a balanced network, but a light one is made anew.
            let mut spare;
            let model = if leader > 0 {
                self.ladders[leader].model()
            } else {
                let heuristic = self.ladders[0].team.heuristic();
                let Some(team) = self.new_team(Method::Auto, heuristic, reporter)? else {
                    return Ok(());
                };
                spare = team;
                spare.model()
            };
            let mut fresh = Neighbourhoods::new(model, board, lift)?;
            fresh.work = self.neighbourhoods.take().map_or(0, |it| it.0.work);
            fresh.work_at_gain = fresh.work;
            self.neighbourhoods = Some((fresh, leader));
        }
        self.neighbourhoods
            .iter_mut()
            .try_for_each(|it| it.0.explore(work, reporter))
    }

    /// Tries another method.
    fn add_ladder(&mut self, method: Method, reporter: &mut Reporter) -> Result<()> {
        let heuristic = match method {
            Method::Vac => Heuristic::Discounted,
            _ => Heuristic::Classic,
        };
        if let Some(team) = self.new_team(method, heuristic, reporter)? {
            self.ladders.try_push(Ladder::new(team)?)?;
            self.credits.try_push(0.0)?;
        }
        Ok(())
    }

    /// A team at the root of the problem, unless the search ends there.
    fn new_team(
        &mut self,
        method: Method,
        heuristic: Heuristic,
        reporter: &mut Reporter,
    ) -> Result<Option<Team<'a>>> {
        let light = &mut self.ladders[0].team;
        let (board, lift) = (light.board, light.lift);
        let effort = Effort::while_it_gains(auto::root_work(self.work));
        let mut network = Network::for_search(
            light.problem(),
            method,
            Some(effort),
            board.options().kernel,
        )?;
        let is_open = board.propagate_root(&mut network, reporter)?;
        is_open
            .then(|| Team::new(network, heuristic, board, lift))
            .transpose()
    }
}
