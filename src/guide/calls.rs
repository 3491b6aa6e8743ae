//! The calls of a network that go through its guide.

use std::any::Any;

use super::adviser::Guide;
use super::limits::Limits;
use super::member::propagate_above_floor;
use crate::cost::{self, Cost};
use crate::error::{Result, fail};
use crate::memory;
use crate::network::{Decision, Effort, Method, Network, is_sound};
use crate::search::{SolveOptions, check_threads};

/// What to decide next. Each of its two choices has two sides, which together leave nothing out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suggestion {
    /// A cost above the [floor](Network::floor) and below the upper bound. Search first under
    /// [`tighten`](Network::tighten) with it, and then under [`raise_floor`](Network::raise_floor).
    pub ceiling: Option<Cost>,
    /// What to branch on if there is no ceiling, or if the host passes it over: first this assignment,
    /// and then the removal of its value. It is `None` only when every variable is fixed, and there is then no ceiling.
    pub assignment: Option<Decision>,
}

impl Network {
    /// Propagates to a fixpoint. Returns false on a conflict.
    pub fn propagate(&mut self) -> Result<bool> {
        if self.adviser.is_none() && self.method() != Method::Adaptive {
            return is_sound(propagate_above_floor(self));
        }
        self.with_guide(|guide, network| is_sound(guide.propagate(network)))
    }

    /// Suggests what to decide next, after a propagation that has found no conflict.
    ///
    /// The host owns the search, and stays right whichever suggestions it follows. They learn from the
    /// conflicts since the first of them, until the next addition or change. On one thread they are repeatable.
    ///
    /// ```
    /// use wstr::{Cost, FORBIDDEN, Kernel, Method, Network, Table};
    ///
    /// fn search(network: &mut Network, best: &mut Cost) -> wstr::Result<()> {
    ///     loop {
    ///         network.tighten(*best)?;
    ///         if !network.propagate()? {
    ///             return Ok(());
    ///         }
    ///         let (suggestion, here) = (network.suggest()?, network.checkpoint()?);
    ///         let Some(decision) = suggestion.assignment else {
    ///             *best = network.lower_bound();
    ///             return Ok(());
    ///         };
    ///         match suggestion.ceiling {
    ///             Some(ceiling) => network.tighten(ceiling)?,
    ///             None => network.assign(decision.variable, decision.value)?,
    ///         }
    ///         search(network, best)?;
    ///         network.restore(here)?;
    ///         match suggestion.ceiling {
    ///             Some(ceiling) => network.raise_floor(ceiling)?,
    ///             None => network.remove(decision.variable, decision.value)?,
    ///         }
    ///     }
    /// }
    ///
    /// let mut network = Network::new(Method::Adaptive, Kernel::default())?;
    /// let [x, y, z] = [(); 3].map(|()| network.add_variable(2).unwrap());
    /// for scope in [[x, y], [y, z], [x, z]] {
    ///     network.add_table(&Table::dense(&[2, 2], &[3, 0, 0, 2])?, &scope)?;
    /// }
    /// let mut best = FORBIDDEN;
    /// search(&mut network, &mut best)?;
    /// assert_eq!(best, 2);
    /// # Ok::<(), wstr::Error>(())
    /// ```
    pub fn suggest(&mut self) -> Result<Suggestion> {
        self.check_sound()?;
        if self.is_in_conflict() {
            return fail!(
                InvalidArgument,
                "a network in conflict has nothing to suggest"
            );
        }
        let (assignment, ceiling) =
            self.with_guide(|guide, network| guide.member(network)?.suggest(network))?;
        Ok(Suggestion {
            ceiling,
            assignment,
        })
    }

    /// Rules out the assignments that cost less than `floor`: the other side of [`tighten`](Self::tighten).
    ///
    /// Propagation finds a conflict once the floor reaches the upper bound, or at such an assignment. A restore
    /// takes the floor back, and so does an addition or a change. The library's own searches pay it no heed.
    pub fn raise_floor(&mut self, floor: Cost) -> Result<()> {
        cost::check(floor, "the floor")?;
        if floor > self.floors.given {
            self.floors_mut().given = floor;
        }
        Ok(())
    }

    /// Holds the diffusion and the joins of [`Method::Adaptive`] to the time limit, the memory limit, the threads and the
    /// cancellation of some options. The time counts from now. Past it, propagation goes on as under [`Method::Auto`].
    ///
    /// The network's later clones inherit the limits, and share the memory, of which only the joins' is counted.
    /// Joins that have begun keep what they had.
    pub fn set_limits(&mut self, options: &SolveOptions) -> Result<()> {
        check_threads(options.threads)?;
        self.with_guide(|guide, _| {
            guide.limits = Limits::new(options);
            Ok(())
        })
    }

    /// Has the next propagation spend about this much work on its bound, a unit being roughly a nanosecond.
    ///
    /// Under [`Method::Vac`] and [`Method::Osac`] it diffuses while the bound rises, instead of reaching
    /// their fixpoints. Under [`Method::Adaptive`] it goes on as if the host had searched for that long. Other methods do nothing more.
    pub fn set_effort(&mut self, work: u64) -> Result<()> {
        if self.method() != Method::Adaptive {
            self.set_root_effort(Effort::while_it_gains(work));
            return Ok(());
        }
        self.with_guide(|guide, _| {
            guide.effort = Some(work);
            Ok(())
        })
    }

    /// The guide is out of the network meanwhile, so it hears of nothing that it does itself.
    fn with_guide<T>(
        &mut self,
        task: impl FnOnce(&mut Guide, &mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut adviser = match self.adviser.take() {
            Some(adviser) => adviser,
            None => memory::boxed(Guide::new(Limits::new(&SolveOptions::default())))?,
        };
        let guide = (&mut *adviser as &mut dyn Any).downcast_mut();
        let result = task(guide.expect("every adviser is a guide"), self);
        self.adviser = Some(adviser);
        result
    }
}
