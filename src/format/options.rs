//! What a caller may say about how to read a file.

use super::Format;

/// How to read a file. The default goes by what the file and its name tell.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Overrules the extension and the content.
    pub format: Option<Format>,
    /// The order of the entries in a `.uai` or `.LG` file. With none they are read as
    /// [`TableOrder::LastFastest`], with a warning if the file hints at another order.
    pub table_order: Option<TableOrder>,
}

impl ReadOptions {
    pub(crate) fn with_format(format: Option<Format>) -> Self {
        Self {
            format,
            ..Self::default()
        }
    }
}

/// The order in which a network's tables list their entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TableOrder {
    /// The last variable of the scope varies fastest, as the format prescribes.
    LastFastest,
    /// The first one does, as in the `BAYES` files of pgmpy.
    FirstFastest,
    /// As pyAgrum writes. In `BAYES` the child varies fastest, then the parents from the first on.
    /// In `MARKOV` a comment on each table lists its variables, fastest first.
    Pyagrum,
}

impl TableOrder {
    /// Every order.
    pub const ALL: &[Self] = &[Self::LastFastest, Self::FirstFastest, Self::Pyagrum];

    /// The order's name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::LastFastest => "last-fastest",
            Self::FirstFastest => "first-fastest",
            Self::Pyagrum => "pyagrum",
        }
    }
}

/// Which cost variables [`Instance::expand`](super::Instance::expand) makes variables again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expansion {
    /// The terms of the objective. The problem then has each solution of the file once. A variable
    /// that [equals the whole objective](super::Instance::objective_variable) stays a cost.
    Terms,
    /// That one too, so that it can be fixed and has marginals. It is tied to its sum through
    /// [auxiliary variables](super::Instance::auxiliary_variable_count), which slow the search for an optimum.
    All,
}
