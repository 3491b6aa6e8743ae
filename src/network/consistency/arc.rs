//! The consistencies that look at one table at a time: NC*, AC*, GAC^w, and the one that `auto` starts with.

use std::iter::repeat_n;

use super::fixpoint::{Consistency, Extensions, boxed};
use crate::auto;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::meter::Flow;
use crate::network::propagation::{OnRise, Propagation, Rules};
use crate::network::structure::Profile;
use crate::problem::Problem;
use crate::propagator::Step;
use crate::trail::Trailed;

/// AC*, or just NC* if it is late.
#[derive(Clone, Copy)]
pub struct Projection {
    pub is_late: bool,
}

impl Consistency for Projection {
    fn rules(&self) -> Rules {
        Rules {
            is_late: self.is_late,
            ..Rules::default()
        }
    }

    fn revise(&mut self, net: &mut Propagation, table: usize) -> Flow {
        net.revise(table, Step::Supports)
    }

    fn try_clone(&self) -> Result<Box<dyn Consistency>> {
        boxed(*self)
    }
}

/// AC*, in which tables test extended costs whenever they are woken, but no call is made for that alone.
#[derive(Clone, Copy, Default)]
pub struct Light {
    /// Whether tables move their cheapest extended cost to `c0`, once that has been decided.
    raises_bound: Option<bool>,
    extensions: Extensions,
}

impl Consistency for Light {
    fn catch_up(&mut self, _: &Problem) -> Result<()> {
        self.raises_bound = None;
        Ok(())
    }

    fn propagate(&mut self, net: &mut Propagation) -> Flow {
        (self.extensions, net.rules.tests_unary) = (Extensions(0), true);
        let decide = || auto::raises_bound(&net.structure.problem);
        if *self.raises_bound.get_or_insert_with(decide) {
            (self.extensions, net.rules.on_rise) = (Extensions::new(net), OnRise::Wake);
        }
        self.drain(net)
    }

    #[inline(always)]
    fn pop(&mut self, net: &mut Propagation) -> Option<usize> {
        net.pop_smallest()
    }

    fn revise(&mut self, net: &mut Propagation, table: usize) -> Flow {
        match net.tables.open[table] > 1 && self.extensions.take() {
            true => net.revise(table, Step::Cheapest),
            false => net.revise(table, Step::Supports),
        }
    }

    fn try_clone(&self) -> Result<Box<dyn Consistency>> {
        boxed(*self)
    }
}

/// Whether the dearest row of a table, with the dearest unary cost of each of its variables, reaches the gap.
fn can_reach(net: &Propagation, table: usize) -> bool {
    let unary = (net.structure.scope(table).iter()).map(|&it| net.variables.dearest(it as usize));
    unary.fold(net.structure.profiles[table].dearest, cost::add) >= net.scalars.gap()
}

/// GAC^w: tables test their tuples again when unary costs rise or the gap falls.
#[derive(Default)]
pub struct Gacw {
    /// Per table: the gap under which it last tested its tuples.
    tested_gaps: Trailed<Cost>,
    has_gap_fallen: bool,
}

impl Consistency for Gacw {
    fn catch_up(&mut self, problem: &Problem) -> Result<()> {
        let added = problem.constraints().len() - self.tested_gaps.len();
        self.tested_gaps.append(repeat_n(FORBIDDEN, added))
    }

    fn trail(&mut self) -> Option<&mut Trailed<Cost>> {
        Some(&mut self.tested_gaps)
    }

    fn propagate(&mut self, net: &mut Propagation) -> Flow {
        (net.rules.tests_unary, net.rules.on_rise) = (true, OnRise::Defer);
        self.has_gap_fallen = false;
        self.drain(net)
    }

    #[inline(always)]
    fn pop(&mut self, net: &mut Propagation) -> Option<usize> {
        net.pop_smallest()
    }

    #[inline(always)]
    fn revise(&mut self, net: &mut Propagation, table: usize) -> Flow {
        net.revise(table, Step::Supports)?;
        Ok(self.tested_gaps.update(table, net.scalars.gap())?)
    }

    fn sweep(&mut self, net: &mut Propagation) -> Flow {
        self.has_gap_fallen = true;
        net.sweep()
    }

    fn resume(&mut self, net: &mut Propagation) -> Flow<bool> {
        let (profiles, gap) = (&net.structure.profiles, net.scalars.gap());
        let dearest_unary = net.scalars.dearest_unary;
        // Whether some tuple may fail the test of extended cost. No kernel has a say in this.
        let may_reach = |table: &Profile| {
            let unary = dearest_unary.saturating_mul(table.arity.into());
            cost::add(table.dearest, unary) >= gap
        };
        let had_deferred =
            net.wake_deferred(|table| profiles[table].is_drowsy || may_reach(&profiles[table]))?;
        if !(std::mem::take(&mut self.has_gap_fallen) && may_reach(&net.structure.extreme)) {
            return Ok(had_deferred);
        }
        net.aside(|net| net.meter.charge(profiles.len() as u64))?;
        for (table, (profile, &tested_gap)) in profiles.iter().zip(&*self.tested_gaps).enumerate() {
            if (net.tables.open[table] > 0) & (gap < tested_gap)
                && may_reach(profile)
                && can_reach(net, table)
            {
                let is_watching = profile.is_drowsy && net.tables.state(table).watched().is_some();
                net.wake_if(table, !is_watching);
            }
        }
        Ok(true)
    }

    fn try_clone(&self) -> Result<Box<dyn Consistency>> {
        boxed(Self {
            tested_gaps: self.tested_gaps.try_clone()?,
            ..*self
        })
    }
}
