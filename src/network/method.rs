//! The ways in which a network can bound and filter, and what each asks of the tables.

use std::fmt;
use std::str::FromStr;

use crate::auto;
use crate::error::{Error, Result, fail};
use crate::problem::Problem;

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
    /// NC*, and virtual arc consistency at the root, by diffusion of fractions of a cost. Search goes on diffusing while that pays.
    Vac,
    /// Like `Vac`, and the root's bound approaches the best that any transfers give.
    Osac,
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
        Self::Vac,
        Self::Osac,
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
            Self::Vac => "vac",
            Self::Osac => "osac",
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
    /// Moves its cheapest extended cost to `c0`, and shares the rest among its variables.
    Balance,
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
    pub root_effort: Effort,
}

/// What a method that balances spends on its first propagation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effort {
    pub smooths: bool,
    /// Whether to go on up to VAC, or only while the bound rises.
    pub until_vac: bool,
    /// About the most nanoseconds that balancing may take.
    pub work: u64,
}

impl Effort {
    pub fn while_it_gains(work: u64) -> Self {
        Self {
            smooths: false,
            until_vac: false,
            work,
        }
    }
}

impl Policy {
    pub fn new(method: Method, problem: &Problem) -> Self {
        let step = match method {
            Method::Auto if auto::raises_bound(problem) => Step::Cheapest,
            Method::Nc => Step::Late,
            Method::Auto | Method::Ac | Method::Gacw => Step::Supports,
            Method::Fdac | Method::Edac => Step::Directional,
            Method::Vac | Method::Osac => Step::Balance,
            Method::PfcMrdac => Step::Count,
            Method::PfcMrdacGen => Step::Enumerate,
        };
        Self {
            step,
            tests_unary: matches!(
                method,
                Method::Auto | Method::Gacw | Method::Vac | Method::Osac
            ),
            is_existential: method == Method::Edac,
            is_thrifty: method != Method::Gacw,
            root_effort: Effort {
                smooths: method == Method::Osac,
                until_vac: true,
                work: if method == Method::Osac {
                    200_000_000
                } else {
                    1_000_000_000
                },
            },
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
