//! The ways in which a network can bound and filter, and what each asks of the tables.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, fail};
use crate::problem::{Constraint, Problem, Variable};

/// A problem is dense if a variable shares tables with one in this many of the others.
const DENSE_SHARE: u64 = 10;

/// The consistency or bound that a network maintains.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Whatever is fastest, chosen from the problem's structure. At least as strong as `Ac`.
    #[default]
    Auto,
    /// NC*. A table counts once one variable of it is left.
    Nc,
    /// AC*: NC*, and each value has a valid tuple of cost 0 in each table.
    Ac,
    /// NC* and GAC^w, by WSTR.
    Gacw,
    /// AC*, and full supports towards the variables of lower number.
    Fdac,
    /// FDAC, and weak existential arc consistency.
    Edac,
    /// Partial forward checking with directed counts, which moves no cost. Least costs come from WSTR.
    PfcMrdac,
    /// Like `PfcMrdac`, with least costs found by enumerating the valid tuples.
    PfcMrdacGen,
}

impl Method {
    /// Every method.
    pub const ALL: &'static [Self] = &[
        Self::Auto,
        Self::Nc,
        Self::Ac,
        Self::Gacw,
        Self::Fdac,
        Self::Edac,
        Self::PfcMrdac,
        Self::PfcMrdacGen,
    ];

    /// The name that `parse` and the tool accept.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Nc => "nc",
            Self::Ac => "ac",
            Self::Gacw => "gacw",
            Self::Fdac => "fdac",
            Self::Edac => "edac",
            Self::PfcMrdac => "pfc-mrdac",
            Self::PfcMrdacGen => "pfc-mrdac-gen",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match Self::ALL.iter().find(|method| method.name() == name) {
            Some(&method) => Ok(method),
            None => fail!(InvalidArgument, "no method is named {name:?}"),
        }
    }
}

/// What a table does when it is woken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// Projects, once at most one of its variables is left.
    Late,
    /// Projects.
    Supports,
    /// Moves its cheapest extended cost to `c0`, and projects.
    Cheapest,
    /// Gives full supports in the order of the variables.
    Directional,
    /// Only notes its least costs, found by WSTR.
    Count,
    /// Only notes its least costs, found by enumeration.
    Enumerate,
}

/// A method, in the terms of the propagation loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Policy {
    pub step: Step,
    /// Whether tables test extended costs. Those with the fewest rows then run first.
    pub tests_unary: bool,
    pub is_existential: bool,
    /// Whether to spend no call merely to test extended costs again.
    pub is_thrifty: bool,
}

impl Policy {
    pub fn new(method: Method, problem: &Problem) -> Self {
        let step = match method {
            Method::Auto => automatic_step(problem),
            Method::Nc => Step::Late,
            Method::Ac | Method::Gacw => Step::Supports,
            Method::Fdac | Method::Edac => Step::Directional,
            Method::PfcMrdac => Step::Count,
            Method::PfcMrdacGen => Step::Enumerate,
        };
        Self {
            step,
            tests_unary: matches!(method, Method::Auto | Method::Gacw),
            is_existential: method == Method::Edac,
            is_thrifty: method == Method::Auto,
        }
    }

    #[inline]
    pub fn moves_cost(self) -> bool {
        !matches!(self.step, Step::Count | Step::Enumerate)
    }

    /// Whether tables test their tuples again when unary costs rise or the gap falls.
    #[inline]
    pub fn retests(self) -> bool {
        self.tests_unary && !self.is_thrifty
    }

    #[inline]
    pub fn extends(self) -> bool {
        matches!(self.step, Step::Cheapest | Step::Directional)
    }
}

/// Whether a variable shares tables with a good part of the others, on average.
pub(crate) fn is_dense(problem: &Problem) -> bool {
    let is_open = |&&variable: &&Variable| problem.domain_sizes()[variable as usize] > 1;
    let arities = problem
        .constraints()
        .iter()
        .map(|constraint| constraint.scope().iter().filter(is_open).count() as u64);
    let pairs = arities.fold(0u64, |pairs, arity| {
        pairs.saturating_add(arity * arity.saturating_sub(1))
    });
    let open = problem
        .domain_sizes()
        .iter()
        .filter(|&&size| size > 1)
        .count() as u64;
    pairs >= open * open / DENSE_SHARE
}

/// Moving each table's cheapest extended cost to `c0` adds up what distant parts of a sparse
/// problem must pay, and what a default keeps off the unary costs. Elsewhere it saves about as much as it takes.
fn automatic_step(problem: &Problem) -> Step {
    let has_costly_default = |constraint: &Constraint| {
        constraint.table().has_unlisted() && constraint.table().default_cost() > 0
    };
    if !is_dense(problem) || problem.constraints().iter().any(has_costly_default) {
        Step::Cheapest
    } else {
        Step::Supports
    }
}
