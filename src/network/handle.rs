//! The public network: how it is made, decided on, propagated and read.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use super::agenda::Agenda;
use super::consistency::{self, Consistency};
use super::method::{Effort, Method};
use super::propagation::Propagation;
use super::scale;
use super::store::{self, Health, Store};
use super::structure::Structure;
use super::variables::Shown;
use crate::cost::{self, Cost};
use crate::error::{Error, Result, check_index};
use crate::meter::{Flow, Halt, Interrupt, Meter};
use crate::problem::{Problem, Variable};
use crate::propagator::{Kernel, MAX_MATRIX_GAP, Setup};
use crate::table::{Exceptions, Value};
use crate::trail::{Checkpoint, Checkpoints};
use crate::{domain, memory};

/// A decision: `variable = value`, or its refutation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Decision {
    /// The variable decided on.
    pub variable: Variable,
    /// The value that it must take, or must not.
    pub value: Value,
    /// Whether the value was assigned. Otherwise it was removed.
    pub is_assignment: bool,
}

/// A problem under search, for hosts that have no soft machinery of their own.
///
/// Decide with [`assign`](Self::assign), [`remove`](Self::remove) and
/// [`tighten`](Self::tighten), then [`propagate`](Self::propagate). A conflict lasts
/// until a restore or a [change](Self::replace_table), and meanwhile domains and costs mean
/// nothing. So does running out of memory.
///
/// ```
/// use wstr::{Kernel, Method, Network, Table};
///
/// let mut network = Network::new(Method::default(), Kernel::default())?;
/// let scope = [network.add_variable(2)?, network.add_variable(2)?];
/// network.add_table(&Table::dense(&[2, 2], &[1, 2, 5, 7])?, &scope)?;
/// network.assign(scope[0], 1)?;
/// assert!(network.propagate()?);
/// assert_eq!(network.lower_bound(), 5);
/// # Ok::<(), wstr::Error>(())
/// ```
pub struct Network {
    pub(super) structure: Arc<Structure>,
    /// Boxed, since it is kilobytes large, and a search moves networks through many frames of a small stack.
    pub(super) store: Box<Store>,
    pub(super) agenda: Agenda,
    pub(super) consistency: Box<dyn Consistency>,
    pub(super) checkpoints: Checkpoints<Mark>,
    pub(super) recipe: Recipe,
    pub(crate) floors: Floors,
    pub(crate) adviser: Option<Box<dyn Adviser>>,
    pub(super) work: u64,
    /// Whether anything but decisions may have changed the store.
    pub(super) has_propagated: bool,
    /// Whether an addition or a change ran out of memory half way. Nothing undoes that.
    pub(super) is_torn: bool,
}

/// What a checkpoint holds.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub store: store::Mark,
    pub consistency: usize,
    pub floors: Floors,
}

/// Costs that no solution is below, but to which the unary costs cannot be added.
#[derive(Clone, Copy, Default)]
pub(crate) struct Floors {
    /// The host has ruled out all that costs less.
    pub given: Cost,
    /// An adviser has found that nothing does.
    pub proved: Cost,
}

/// What works beside a hosted network, and must go back when it does.
pub(crate) trait Adviser: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The network has just given a checkpoint.
    fn mark(&mut self, network: &Network);

    /// It is about to go back to this valid checkpoint. Nothing may be allocated.
    fn rewind(&mut self, network: &Network, checkpoint: Checkpoint);

    fn commit(&mut self);

    /// Its problem has had an addition or a change.
    fn forget(&mut self);

    /// One for a copy of the network.
    fn try_clone(&self) -> Result<Box<dyn Adviser>>;
}

/// How a network was asked for.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    method: Method,
    kernel: Kernel,
    is_hosted: bool,
    /// A search's own. It never smooths, whereas a host's effort lasts only until its next addition or change.
    effort: Option<Effort>,
}

impl Recipe {
    /// A store with no variable and no table yet, in the unit that suits the problem.
    fn store(self, structure: &Structure) -> Store {
        let (problem, magnitude) = (&structure.problem, &structure.magnitude);
        let scale = magnitude.scale(problem, self.method, None);
        let ceiling = scale::ceiling(cost::add(magnitude.largest(problem), 1), scale);
        let setup = Setup {
            kernel: self.kernel,
            scale,
            // A matrix drops no tuple, so it cannot give GAC^w.
            allows_matrix: !self.is_hosted
                && self.method != Method::Gacw
                && ceiling <= MAX_MATRIX_GAP
                && (problem.constraints().iter()).any(|each| each.table().suits_matrix()),
            // Diffusion reads every row for each column, so it is better off with few.
            allows_expansion: !self.is_hosted && scale == 1 && !self.method.moves_fractions(),
            exceptions: match self.method.is_automatic() || self.method == Method::Ac {
                true => Exceptions::Dear,
                false => Exceptions::All,
            },
            // The unit tests price tuples too, to hold each fixpoint to its definition.
            prices_tuples: (self.method.moves_fractions() && self.effort.is_none()) || cfg!(test),
        };
        let shown = match self.method {
            Method::PfcMrdac | Method::PfcMrdacGen => Shown::Prices,
            _ if self.is_hosted && scale > 1 => Shown::Rounded(scale.ilog2()),
            _ => Shown::Unary,
        };
        let mut store = Store::new(problem, setup, shown);
        if setup.allows_matrix {
            store.scalars.ceiling = store.scalars.ceiling.min(ceiling);
        }
        store
    }
}

static_assertions::assert_impl_all!(Network: Send, Sync, UnwindSafe, RefUnwindSafe);

impl Network {
    /// A network with no variable.
    pub fn new(method: Method, kernel: Kernel) -> Result<Self> {
        Self::from_problem(&Problem::new(), method, kernel)
    }

    /// A network over a copy of a problem, not yet propagated. The tables are shared.
    pub fn from_problem(problem: &Problem, method: Method, kernel: Kernel) -> Result<Self> {
        let recipe = Recipe {
            method,
            kernel,
            is_hosted: true,
            effort: None,
        };
        Self::build(problem, recipe)
    }

    /// Like `from_problem`, for the search, which adds nothing. `unary_costs`
    /// is then left in scaled units, and binary tables may be matrices.
    /// An `effort` replaces the method's own. The tables' states are left to the first
    /// propagation, which can be interrupted.
    pub(crate) fn for_search(
        problem: &Problem,
        method: Method,
        effort: Option<Effort>,
        kernel: Kernel,
    ) -> Result<Self> {
        let recipe = Recipe {
            method,
            kernel,
            is_hosted: false,
            effort,
        };
        Self::build(problem, recipe)
    }

    fn build(problem: &Problem, recipe: Recipe) -> Result<Self> {
        let structure = memory::shared(Structure::new(problem)?)?;
        let mut network = Self {
            store: memory::boxed(recipe.store(&structure))?,
            structure,
            agenda: Agenda::default(),
            consistency: consistency::new(recipe.method, recipe.is_hosted)?,
            checkpoints: Checkpoints::new(),
            recipe,
            floors: Floors::default(),
            adviser: None,
            work: 0,
            has_propagated: false,
            is_torn: false,
        };
        network.catch_up()?;
        if let Some(effort) = recipe.effort {
            network.consistency.set_effort(effort);
        }
        Ok(network)
    }

    /// Goes back to the original costs and domains, in the unit that suits them now. Returns the store as it was.
    pub(super) fn reset(&mut self) -> Result<Store> {
        self.consistency = consistency::new(self.recipe.method, self.recipe.is_hosted)?;
        self.agenda.clear();
        let fresh = self.recipe.store(&self.structure);
        Ok(std::mem::replace(&mut self.store, fresh))
    }

    /// Follows an addition or a change, and builds the state of the variables and tables that have none yet.
    pub(super) fn catch_up(&mut self) -> Result<()> {
        let (problem, store) = (&self.structure.problem, &mut self.store);
        store.catch_up(problem)?;
        self.consistency.catch_up(problem)?;
        (self.agenda).reserve(store.variables.count(), store.tables.count())?;
        if self.recipe.is_hosted {
            is_sound(store.tables.build(problem, &mut Meter::new(&mut || false)))?;
        }
        Ok(())
    }

    /// All that has been added, as last changed, with no cost moved and no decision.
    pub fn problem(&self) -> &Problem {
        &self.structure.problem
    }

    /// The method that this network maintains.
    pub fn method(&self) -> Method {
        self.recipe.method
    }

    /// The kernel of its tables.
    pub fn kernel(&self) -> Kernel {
        self.recipe.kernel
    }

    /// Removes all other values of a variable. If this one is gone, the next propagation reports a conflict.
    pub fn assign(&mut self, variable: Variable, value: Value) -> Result<()> {
        self.post(Decision {
            variable,
            value,
            is_assignment: true,
        })
    }

    /// Removes a value, if it is still there.
    pub fn remove(&mut self, variable: Variable, value: Value) -> Result<()> {
        self.post(Decision {
            variable,
            value,
            is_assignment: false,
        })
    }

    #[inline]
    pub(crate) fn post(&mut self, decision: Decision) -> Result<()> {
        let variable = self.check_variable(decision.variable)?;
        let cells = self.store.variables.cells(variable);
        check_index(decision.value as usize, cells.len(), "value")?;
        if self.recipe.is_hosted {
            self.checkpoints.touch();
            let (decided, cell) = (
                &mut self.store.decided,
                cells.start + decision.value as usize,
            );
            let noted = decided.update(cell, decided[cell] | 1 << u8::from(decision.is_assignment));
            noted.inspect_err(|_| self.store.scalars.health = Health::Starved)?;
        }
        let (own_word, bit) = domain::locate(decision.value);
        let flip = if decision.is_assignment { 0 } else { u64::MAX };
        self.restrict(variable, |word| {
            flip ^ if word == own_word { bit } else { 0 }
        })
    }

    /// The assignments and removals that no restore has taken back, each once, by variable and value.
    pub fn decisions(&self) -> impl Iterator<Item = Decision> {
        (0..self.store.variables.count()).flat_map(|variable| {
            let decided = &self.store.decided[self.store.variables.cells(variable)];
            (0..).zip(decided).flat_map(move |(value, &bits)| {
                domain::bits(bits.into()).map(move |bit| Decision {
                    variable: variable as Variable,
                    value,
                    is_assignment: bit == 1,
                })
            })
        })
    }

    /// Lowers the upper bound to `upper_bound`, unless it is lower already. A restore takes this back.
    pub fn tighten(&mut self, upper_bound: Cost) -> Result<()> {
        cost::check(upper_bound, "the upper bound")?;
        let scalars = &mut self.store.scalars;
        if upper_bound < scalars.upper {
            self.checkpoints.touch();
            let ceiling = scale::ceiling(upper_bound, scalars.scale).min(scalars.ceiling);
            (scalars.upper, scalars.ceiling, scalars.must_sweep) = (upper_bound, ceiling, true);
        }
        Ok(())
    }

    /// Propagates to a fixpoint, unless it is interrupted. The next one then goes on from there.
    #[inline]
    pub(crate) fn propagate_until(&mut self, interrupt: Interrupt) -> Flow {
        self.has_propagated = true;
        self.operate(interrupt, |net, consistency| {
            net.begin().and_then(|()| consistency.propagate(net))
        })?;
        self.store.scalars.is_fresh = false;
        Ok(())
    }

    /// Keeps the values whose bits are in `mask(word)`, given each word's number.
    pub(crate) fn restrict(&mut self, variable: usize, mask: impl Fn(usize) -> u64) -> Result<()> {
        if self.store.scalars.health == Health::Sound {
            self.store.scalars.culprit = None;
        }
        is_sound(self.operate(&mut || false, |net, _| net.mask(variable, mask))).map(drop)
    }

    /// Ends in a conflict that was found outside, perhaps by a constraint.
    pub(crate) fn fail(&mut self, culprit: Option<usize>) {
        self.checkpoints.touch();
        self.has_propagated = true;
        let scalars = &mut self.store.scalars;
        (scalars.health, scalars.culprit) = (Health::Conflict, culprit.map(|it| it as u32));
    }

    pub(crate) fn is_in_conflict(&self) -> bool {
        self.store.scalars.health == Health::Conflict
    }

    /// Runs an operation, and records a conflict or failure so that it lasts until a restore.
    fn operate(
        &mut self,
        interrupt: Interrupt,
        operation: impl FnOnce(&mut Propagation, &mut dyn Consistency) -> Flow,
    ) -> Flow {
        self.check_sound()?;
        if self.store.scalars.health == Health::Conflict {
            return Err(Halt::Conflict);
        }
        self.checkpoints.touch();
        let (store, rules) = (&mut self.store, self.consistency.rules());
        let mut net = Propagation::new(&self.structure, store, &mut self.agenda, rules, interrupt);
        let flow = operation(&mut net, &mut *self.consistency);
        self.work += net.work();
        match flow {
            Ok(()) => {}
            Err(Halt::Conflict) => store.scalars.health = Health::Conflict,
            Err(Halt::Interrupted) => store.scalars.wake_all = true,
            Err(Halt::Failed(_)) => store.scalars.health = Health::Starved,
        }
        flow
    }

    /// After a conflict, the constraint that found it or else last moved something towards it.
    /// `None` if there is no conflict, or if decisions and bounds alone made it.
    pub fn failed_constraint(&self) -> Option<usize> {
        let scalars = &self.store.scalars;
        let culprit = scalars.culprit.map(|table| table as usize);
        culprit.filter(|_| scalars.health == Health::Conflict)
    }

    /// A cost that no solution within the decisions is below. Once every
    /// variable has one value and that is propagated, the cost of that solution.
    pub fn lower_bound(&self) -> Cost {
        self.store.scalars.lower_bound()
    }

    /// The highest cost that no solution within the decisions is known to be below. It is at least the
    /// [lower bound](Self::lower_bound), but unary costs cannot be added to it.
    pub fn floor(&self) -> Cost {
        (self.lower_bound()).max(self.floors.given.max(self.floors.proved))
    }

    /// The cost that a solution must stay below.
    pub fn upper_bound(&self) -> Cost {
        self.store.scalars.upper
    }

    /// A variable's domain: value `v` is bit `v % 64` of word `v / 64`.
    pub fn domain(&self, variable: Variable) -> Result<&[u64]> {
        Ok(self.store.variables.domain(self.check_variable(variable)?))
    }

    /// How many values each variable has left.
    pub fn domain_sizes(&self) -> &[u32] {
        self.store.variables.sizes()
    }

    /// A variable's unary costs, one per value. Those of removed values mean nothing.
    ///
    /// No solution costs less than the [lower bound](Self::lower_bound) plus the unary costs of its
    /// values. So a method that moves fractions rounds them down, and one that moves no cost shows
    /// what each value would add to its count.
    pub fn unary_costs(&self, variable: Variable) -> Result<&[Cost]> {
        Ok(self.store.variables.shown(self.check_variable(variable)?))
    }

    /// Refuses a network that has run out of memory, and has not been restored since.
    #[inline]
    pub(crate) fn check_sound(&self) -> Result<()> {
        match self.store.scalars.health {
            Health::Starved => Err(Error::out_of_memory()),
            _ => Ok(()),
        }
    }

    pub(super) fn check_whole(&self) -> Result<()> {
        match self.is_torn {
            true => Err(Error::out_of_memory()),
            false => Ok(()),
        }
    }

    pub(super) fn check_variable(&self, variable: Variable) -> Result<usize> {
        self.check_whole()?;
        check_index(variable as usize, self.store.variables.count(), "variable")?;
        Ok(variable as usize)
    }
}

/// Whether an operation that nothing interrupts has ended with no conflict.
pub(crate) fn is_sound(flow: Flow) -> Result<bool> {
    match flow {
        Err(Halt::Failed(error)) => Err(error),
        flow => Ok(flow.is_ok()),
    }
}
