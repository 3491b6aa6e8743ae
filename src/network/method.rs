//! The ways in which a network can bound and filter.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, fail};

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
    /// A search joins the tables into wide ones, and branches only if that ends short of a proof. A network propagates at least as under `Auto`.
    Join,
    /// `Auto`, with diffusion and joins beside it for as long as they gain enough on the problem at hand.
    /// This is the method for a host that follows [suggestions](crate::Network::suggest). A search takes it as `Auto`.
    Adaptive,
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
        Self::Join,
        Self::Adaptive,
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
            Self::Join => "join",
            Self::Adaptive => "adaptive",
        }
    }

    /// Whether it leaves the choice of propagation and strategies to the library.
    pub(crate) fn is_automatic(self) -> bool {
        matches!(self, Self::Auto | Self::Join | Self::Adaptive)
    }

    /// Whether it moves fractions of the user's unit of cost.
    pub(crate) fn moves_fractions(self) -> bool {
        matches!(self, Self::Vac | Self::Osac)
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

/// What a method that diffuses spends on its next propagation, instead of going on up to VAC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Effort {
    pub work: u64,
}

impl Effort {
    /// Diffusion goes on while the bound rises, for about this many nanoseconds at most.
    pub fn while_it_gains(work: u64) -> Self {
        Self { work }
    }
}
