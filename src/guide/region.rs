//! Joins within some domains. They first seek the optimum there, as a search's own do. If the host
//! does not take that assignment, they are made again with every solution below its upper bound, and then propagate.

use std::sync::Arc;

use super::visit::Visit;
use crate::auto;
use crate::cost::{Cost, FORBIDDEN};
use crate::domain;
use crate::join::{Found, Junction, Subject};
use crate::memory;
use crate::meter::{Flow, Halt, Meter, unless_too_large};
use crate::problem::Variable;
use crate::tactics::{Claim, Joining, Standing};

enum Stage {
    Seeking(Joining),
    Idle,
    Keeping(Joining),
    Holding(Junction),
}

pub struct Region {
    /// Its domains, laid out as a network's.
    words: Vec<u64>,
    stage: Stage,
    /// The upper bound of the stage, or of the last one. It only falls while a stage lasts.
    upper: Cost,
    /// No assignment here costs less.
    floor: Cost,
    best: Option<Arc<Found>>,
    /// The cheapest assignment that the last pass found.
    cheapest: Option<Arc<Found>>,
    /// Joins that would keep a gap of this or more are not tried.
    hopeless_gap: Cost,
    /// The work done here by the host and by the joins, and what the joins are owed.
    work: u64,
    credit: f64,
    /// The weight of joins below the root, which does not follow their forecast.
    pub weight: Option<f64>,
}

impl Region {
    pub fn new(words: Vec<u64>, upper: Cost, joining: Joining) -> Self {
        Self {
            words,
            stage: Stage::Seeking(joining),
            upper,
            floor: 0,
            best: None,
            cheapest: None,
            hopeless_gap: FORBIDDEN,
            work: 0,
            credit: 0.0,
            weight: None,
        }
    }

    pub fn floor(&self) -> Cost {
        self.floor
    }

    pub fn best_cost(&self) -> Cost {
        self.best.as_ref().map_or(FORBIDDEN, |best| best.cost)
    }

    /// Whether its joins have ended with the optimum, or with a proof that none is below their upper bound.
    pub fn is_settled(&self) -> bool {
        self.floor >= self.upper.min(self.best_cost()) || matches!(self.stage, Stage::Holding(_))
    }

    /// Whether its joins have failed, or are further than this many rounds from their end.
    pub fn is_beyond(&self, rounds: f64) -> bool {
        match &self.stage {
            Stage::Seeking(it) | Stage::Keeping(it) => it.rounds_left() > Some(rounds),
            Stage::Idle => self.hopeless_gap < FORBIDDEN,
            Stage::Holding(_) => false,
        }
    }

    /// Gives the joins their share of some work of the host's, and the network what they know.
    pub fn visit(&mut self, visit: &mut Visit, host_work: u64, meter: &mut Meter) -> Flow {
        self.work = self.work.saturating_add(host_work);
        let mut unshared = host_work as f64;
        loop {
            visit.raise(self.floor)?;
            self.choose_stage(visit);
            let standing = self.standing(visit);
            let claim = match &self.stage {
                // A fresh start must be earned, or a host whose bound goes up and down would cause one at each node.
                Stage::Seeking(it) | Stage::Keeping(it) => match it.claim(standing) {
                    Claim::At(0) => Claim::Share(1.0),
                    claim => claim,
                },
                Stage::Idle => break,
                Stage::Holding(_) => Claim::Share(1.0),
            };
            let is_seeking = matches!(self.stage, Stage::Seeking(_));
            let mut is_due = matches!(claim, Claim::At(moment) if moment <= self.work);
            if let Claim::Share(weight) = claim {
                self.credit += self.weight.unwrap_or(weight) * std::mem::take(&mut unshared);
                let is_sole = is_seeking && self.weight.is_none() && weight >= auto::SOLE_WEIGHT;
                is_due = is_sole || self.credit >= 0.0;
            }
            is_due &= visit.effort.is_none_or(|effort| meter.spent() < effort);
            let (before, is_holding) = (meter.spent(), matches!(self.stage, Stage::Holding(_)));
            let flow = match is_holding {
                true if !is_due && visit.offer(&self.cheapest) => return Ok(()),
                true => self.pass(visit, meter),
                false if is_due => self.step(visit, standing, meter),
                false => break,
            };
            let spent = meter.spent() - before;
            self.work = self.work.saturating_add(spent);
            self.credit = self.credit.max(0.0) - spent as f64;
            if is_holding || flow.is_err() {
                return flow;
            }
        }
        visit.offer(&self.best);
        Ok(())
    }

    fn standing(&self, visit: &Visit) -> Standing {
        Standing {
            work: self.work,
            lower: match self.stage {
                Stage::Seeking(_) => visit.searched,
                _ => 0,
            },
            upper: self.upper,
        }
    }

    fn choose_stage(&mut self, visit: &Visit) {
        let upper = visit.network.upper_bound();
        // At the root a suggested ceiling will soon be left. Between two rounds, the next has yet to come.
        let is_in_round = self.weight.is_none() && visit.ceiling == Some(upper);
        let is_between_rounds = visit
            .ceiling
            .is_some_and(|it| it <= visit.network.floors.given.max(self.floor));
        match self.stage {
            Stage::Seeking(_) if is_in_round => return,
            Stage::Keeping(_) | Stage::Holding(_) if upper > self.upper => self.stage = Stage::Idle,
            Stage::Holding(_) => return,
            Stage::Seeking(_) | Stage::Keeping(_) => return self.upper = self.upper.min(upper),
            Stage::Idle => {}
        }
        let has_hint = self.best.as_ref().is_some_and(|it| visit.can_reach(it));
        let was_cut_short = (self.upper..self.best_cost()).contains(&self.floor);
        if was_cut_short && self.hopeless_gap == FORBIDDEN {
            (self.stage, self.upper) = (
                Stage::Seeking(Joining::at_once()),
                upper.min(self.best_cost()),
            );
        } else if !has_hint && !is_between_rounds && upper - self.floor < self.hopeless_gap {
            (self.stage, self.upper) = (Stage::Keeping(Joining::keeping_all()), upper);
        }
    }

    fn step(&mut self, visit: &Visit, standing: Standing, meter: &mut Meter) -> Flow {
        let is_seeking = matches!(self.stage, Stage::Seeking(_));
        let (Stage::Seeking(joining) | Stage::Keeping(joining)) = &mut self.stage else {
            return Ok(());
        };
        let (network, words, upper) = (&*visit.network, &self.words, self.upper);
        let domain = |variable: Variable| Ok(&words[network.word_range(variable as usize)]);
        let subject = || Subject::new(network.problem(), domain, upper);
        let stepped = joining.step(network.problem(), subject, visit.resources, standing, meter);
        self.floor = self.floor.max(joining.lower().min(upper));
        if joining.claim(standing) == Claim::Retire {
            self.stage = joining.take_junction().map_or(Stage::Idle, Stage::Holding);
        }
        let kept = stepped.and_then(|found| Ok(found.map(memory::shared).transpose()?));
        match unless_too_large(kept) {
            Ok(Some(Some(found))) if found.cost < self.best_cost() => {
                self.upper = if is_seeking { found.cost } else { upper };
                self.best = Some(found);
            }
            Ok(Some(_)) => {}
            Err(Halt::Conflict) => self.floor = upper,
            Ok(None) => self.give_up(),
            Err(halt) => {
                if is_seeking {
                    self.stage = Stage::Seeking(Joining::at_once());
                }
                return Err(halt);
            }
        }
        if !is_seeking && matches!(self.stage, Stage::Idle) && self.floor < upper {
            self.give_up();
        }
        Ok(())
    }

    fn give_up(&mut self) {
        let gap = self.upper.min(self.hopeless_gap.saturating_add(self.floor)) - self.floor;
        (self.stage, self.hopeless_gap) = (Stage::Idle, gap / 2);
    }

    fn pass(&mut self, visit: &mut Visit, meter: &mut Meter) -> Flow {
        let Stage::Holding(junction) = &mut self.stage else {
            return Ok(());
        };
        let network = &*visit.network;
        let domain =
            |variable: Variable| &network.domain_words()[network.word_range(variable as usize)];
        let passed = junction
            .pass(&domain, network.upper_bound(), meter)
            .and_then(|verdict| {
                let (cost, values) = (verdict.lower, verdict.cheapest);
                Ok((memory::shared(Found { cost, values })?, verdict.lost))
            });
        let Some((cheapest, lost)) = unless_too_large(passed)? else {
            self.give_up();
            return Ok(());
        };
        for (variable, value) in lost {
            let (word, bit) = domain::locate(value);
            visit
                .network
                .restrict(variable as usize, |it| !(bit * u64::from(it == word)))?;
        }
        visit.lead_to(&cheapest);
        visit.raise(self.cheapest.insert(cheapest).cost)
    }
}
