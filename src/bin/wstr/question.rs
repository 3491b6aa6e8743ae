//! What `solve`, `marginals` and `explain` share: from the arguments to a search that can be stopped.

use std::time::{Duration, Instant};

use wstr::format::{Expansion, Instance};
use wstr::{
    Cancel, Cost, FORBIDDEN, Network, Observer, Outcome, Problem, SolveOptions, Table, Value,
};

use crate::arguments::Question;
use crate::choices::{self, Choice};
use crate::failure::{Failure, Result};
use crate::json::Fields;
use crate::progress::Progress;
use crate::watch::Watch;
use crate::{fields, heap, input};

pub struct Asking<'a> {
    /// The instance as it was read. Lists of value indices have just its variables.
    pub compact: &'static Instance,
    /// The one that is searched, which has the cost variables that the question needs.
    pub instance: &'static Instance,
    pub arguments: &'a Question,
    pub cancel: Cancel,
    start: Instant,
    options: SolveOptions,
    fixed: Vec<Choice>,
    warnings: Vec<String>,
}

impl<'a> Asking<'a> {
    /// Reads the problem. `wanted` is the expansion that the answer is incomplete without.
    pub fn new(arguments: &'a Question, wanted: Option<Expansion>, watch: &Watch) -> Result<Self> {
        input::check_sources(&arguments.source, arguments.start.as_deref())?;
        let compact = input::load(&arguments.source)?;
        let mut asking = Self {
            compact,
            instance: compact,
            arguments,
            cancel: watch.cancel.clone(),
            start: watch.start,
            options: arguments.options.clone(),
            fixed: Vec::new(),
            warnings: compact.warnings().to_vec(),
        };
        let needed = choices::expansion(compact, &arguments.fixed)?;
        if let Some(expansion) = needed.or(wanted) {
            match compact.expand_keeping(expansion, &choices::integers(&arguments.fixed)) {
                Ok(expanded) => asking.instance = expanded.map_or(compact, heap::keep),
                Err(error) if needed.is_some() => return Err(error.into()),
                Err(error) => asking.warn(format!(
                    "each cost variable takes only its best value, since {error}"
                )),
            }
        }
        asking.options.cancel = Some(watch.cancel.clone());
        asking.options.upper_bound = asking.upper_bound(asking.instance)?;
        if let Some(path) = &arguments.start {
            let given = input::solution(compact, path)?;
            asking.options.start = asking.instance.expand_solution(&given)?;
            if asking.options.start.is_none() {
                let path = path.display();
                input::warn(&[format!("{path} is not a solution, and is passed over")]);
            }
        }
        asking.fixed = choices::find(asking.instance, &arguments.fixed)?;
        Ok(asking)
    }

    /// Shows a warning, and keeps it for the JSON.
    pub fn warn(&mut self, warning: String) {
        input::warn(std::slice::from_ref(&warning));
        self.warnings.push(warning);
    }

    /// `--upper-bound`, in the costs of the searched instance or of an expansion of it.
    pub fn upper_bound(&self, instance: &Instance) -> Result<Cost> {
        let Some(amount) = &self.arguments.upper_bound else {
            return Ok(FORBIDDEN);
        };
        let bound = instance.parse_bound(amount);
        bound.map_err(|error| Failure::Error(format!("--upper-bound: {error}")))
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn seconds(&self) -> f64 {
        self.elapsed().as_secs_f64()
    }

    /// How much a search has taken, for the end of a sentence.
    pub fn effort(&self, outcome: &Outcome) -> String {
        let (nodes, seconds) = (outcome.nodes, self.seconds());
        format!("in {nodes} nodes and {seconds:.3} seconds")
    }

    /// The last fields of a search's object.
    pub fn ending(&self, outcome: &Outcome) -> impl Fields + use<'_> {
        let effort = fields::effort(outcome.stop, outcome.nodes, self.seconds());
        fields::remarks(self.instance, &self.warnings).plus(effort)
    }

    /// The options, with the time that is left.
    pub fn options(&self) -> SolveOptions {
        let mut options = self.options.clone();
        options.time_limit = (options.time_limit).map(|limit| limit.saturating_sub(self.elapsed()));
        options
    }

    /// The values of the variables that the instance had when it was read.
    pub fn indices<'s>(&self, solution: &'s [Value]) -> &'s [Value] {
        &solution[..self.compact.problem().domain_sizes().len()]
    }

    /// The searched instance or an expansion of it, with the choices as its decisions.
    pub fn network(&self, instance: &Instance) -> Result<&'static Network> {
        let SolveOptions { method, kernel, .. } = self.options;
        let mut network = Network::from_problem(instance.problem(), method, kernel)?;
        for choice in &self.fixed {
            network.assign(choice.variable, choice.value)?;
        }
        Ok(heap::keep(network))
    }

    /// The problem of the searched instance or of an expansion of it, under the choices.
    pub fn problem(&self, instance: &'static Instance) -> Result<&'static Problem> {
        if self.fixed.is_empty() {
            return Ok(instance.problem());
        }
        let mut problem = instance.problem().try_clone()?;
        for &Choice { variable, value } in &self.fixed {
            let size = problem.domain_sizes()[variable as usize];
            problem.add_table(
                &Table::sparse(&[size], &[value], &[0], FORBIDDEN)?,
                &[variable],
            )?;
        }
        Ok(heap::keep(problem))
    }

    /// Runs a search on `instance` that shows only its progress line.
    pub fn with_progress<T>(
        &self,
        instance: &Instance,
        search: impl FnOnce(&mut dyn Observer) -> wstr::Result<T>,
    ) -> Result<T> {
        struct Watcher<'a> {
            asking: &'a Asking<'a>,
            instance: &'a Instance,
            progress: Progress,
        }
        impl Observer for Watcher<'_> {
            fn progress(&mut self, outcome: &Outcome) {
                (self.progress).show(self.instance, outcome, self.asking.seconds());
            }
        }
        let mut watcher = Watcher {
            asking: self,
            instance,
            progress: Progress::new(),
        };
        let answer = search(&mut watcher);
        watcher.progress.erase();
        Ok(answer?)
    }
}
