//! Rows with wildcards, on any kernel.
//!
//! The kernel holds the table's coded rows, in which a column's wildcard is one more value, the
//! *star*. There a row costs what its cheapest tuple does. Each real value has a *slack*: how much
//! dearer a row gets if its star stands for that value. The least slack of a column is kept at 0.
//!
//! As with unlisted tuples, a value is closed once no row gives it an allowed tuple,
//! and a star stands for every value that is still open.

mod rows;

use super::{Intent, Least, Listed, Task, listed};
use crate::cost::{self, Cost, Sum};
use crate::domain;
use crate::error::Result;
use crate::memory::{self, Grow};
use crate::propagator::domains::full_words;
use crate::propagator::survey::{self, Sight, Survey};
use crate::propagator::view::View;
use crate::table::Table;
use crate::trail::Trailed;
use rows::{NoRows, Starred, real, star_of, unary_cost};

/// What lasts from one call to the next.
pub(super) struct Stars {
    /// The open values and the stars, as domains of the coded table.
    domains: Trailed<u64>,
    /// Per column and real value.
    slacks: Trailed<Sum>,
    /// False once a column has no open value. The kernel is then left alone.
    has_rows: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Mark([usize; 2], bool);

#[derive(Default)]
pub(super) struct Scratch {
    /// What the kernel is shown.
    domains: Vec<u64>,
    unary: Vec<Cost>,
    dearest: Vec<Cost>,
    survey: survey::Scratch,
    least: Least,
}

impl Scratch {
    pub fn reserve(&mut self, coded: &Table) -> Result<()> {
        self.domains.try_grow(coded.word_count(), 0)?;
        self.unary.try_grow(coded.value_count(), 0)?;
        self.dearest.try_grow(coded.arity(), 0)?;
        self.least.reserve(coded)?;
        self.survey.reserve(coded)
    }
}

/// The kernel that holds the coded rows.
pub(super) struct Kernel<'a> {
    pub listed: &'a mut Listed,
    pub scratch: &'a mut listed::Scratch,
}

/// One call on that kernel.
#[derive(Clone, Copy)]
struct CodedCall<'a> {
    table: &'a Table,
    gap: Cost,
    tests_unary: bool,
    extends: bool,
}

/// The host's state in the coded table's terms.
struct CodedView<'a> {
    coded: &'a Table,
    domains: &'a [u64],
    unary: &'a [Cost],
    gap: Cost,
}

impl View for CodedView<'_> {
    fn domain(&self, column: usize) -> &[u64] {
        &self.domains[self.coded.shapes()[column].words()]
    }

    fn unary_costs(&self, column: usize) -> Option<&[Cost]> {
        Some(&self.unary[self.coded.shapes()[column].values()])
    }

    fn lower_bound(&self) -> Cost {
        0
    }

    fn upper_bound(&self) -> Cost {
        self.gap
    }
}

impl Stars {
    pub fn new(table: &Table) -> Result<Self> {
        Ok(Self {
            domains: Trailed::new(full_words(table.coded())?),
            slacks: Trailed::new(memory::filled(0, table.value_count())?),
            has_rows: true,
        })
    }

    pub fn has_rows(&self) -> bool {
        self.has_rows
    }

    /// Opens the rows for one call, as [`Listed::open`] does.
    pub fn open(
        &mut self,
        mut kernel: Kernel,
        survey: &mut Survey,
        scratch: &mut Scratch,
        extends: bool,
        task: Task,
    ) -> Result<bool> {
        // First come the tests of cost, if any can fail, and the stars' rise to the open values that are left.
        let (most_added, must_rise) = self.show(survey, survey.tests_unary, scratch);
        let mut has_changed = false;
        let test = CodedCall {
            table: survey.table,
            gap: survey.gap,
            tests_unary: true,
            extends: true,
        };
        if self.has_rows
            && (must_rise || cost::add(kernel.listed.dearest(), most_added) >= survey.gap)
        {
            self.call_kernel(&mut kernel, scratch, test, &mut |rows| {
                has_changed = rows.close_and_rise(survey)?;
                Ok(true)
            })?;
        }
        self.show(survey, extends, scratch);
        if !self.has_rows {
            return task(&mut NoRows, survey);
        }
        let call = CodedCall {
            tests_unary: false,
            extends,
            ..test
        };
        self.call_kernel(&mut kernel, scratch, call, &mut |rows| {
            rows.has_changed = has_changed;
            task(rows, survey)
        })
    }

    /// Writes the coded view, with or without the host's unary costs. A star's cost is the least that one of
    /// its values adds. Returns the most that all this and one slack add to a row, and whether a star must rise.
    fn show(&mut self, survey: &Survey, with_unary: bool, scratch: &mut Scratch) -> (Cost, bool) {
        let (table, mut total, mut dearest_slack, mut must_rise) = (survey.table, 0, 0, false);
        for (column, shape) in table.coded().shapes().iter().enumerate() {
            let (domain, shown) = (&mut scratch.domains[shape.words()], survey.domain(column));
            domain.copy_from_slice(&self.domains[shape.words()]);
            domain
                .iter_mut()
                .zip(shown)
                .for_each(|(word, shown)| *word &= shown);
            let (unary, costs) = (
                survey.unary(column).filter(|_| with_unary),
                &mut scratch.unary[shape.values()],
            );
            let mut dearest = unary.map_or(0, |_| survey.dearest(column));
            let mut least = 0;
            if let Some(star) = star_of(table, column) {
                domain::insert(domain, star);
                let slacks = &self.slacks[table.shapes()[column].values()];
                let (mut least_added, mut least_slack) = (Sum::MAX, Sum::MAX);
                for value in real(domain, star) {
                    let slack = slacks[value as usize];
                    least_added = least_added.min(slack + unary_cost(unary, value));
                    (least_slack, dearest_slack) =
                        (least_slack.min(slack), dearest_slack.max(slack));
                }
                self.has_rows &= least_slack < Sum::MAX;
                must_rise |= least_slack > 0;
                least = cost::from_sum(least_added);
                (costs[star as usize], dearest) = (least, dearest.max(least));
            }
            self.has_rows &= domain.iter().any(|&word| word != 0);
            let size = table.domain_sizes()[column] as usize;
            match unary {
                Some(unary) => costs[..size].copy_from_slice(unary),
                None if least > 0 => costs[..size].fill(0),
                None => {}
            }
            (scratch.dearest[column], total) = (dearest, cost::add(total, dearest));
        }
        (cost::add(total, cost::from_sum(dearest_slack)), must_rise)
    }

    /// One call on the kernel, under the view that `show` wrote.
    fn call_kernel(
        &mut self,
        kernel: &mut Kernel,
        scratch: &mut Scratch,
        call: CodedCall,
        work: &mut dyn FnMut(&mut Starred) -> Result<bool>,
    ) -> Result<bool> {
        let coded = call.table.coded();
        let view = CodedView {
            coded,
            domains: &scratch.domains,
            unary: &scratch.unary,
            gap: call.gap,
        };
        let glance = |column| (view.domain(column)[0], Some(scratch.dearest[column]));
        let shown = Sight {
            view: &view,
            glance,
            tests_unary: call.tests_unary,
        };
        let mut survey = Survey::take(coded, &self.domains, shown, &mut scratch.survey);
        let task: Task = &mut |rows, coded| {
            work(&mut Starred {
                rows,
                coded,
                slacks: &mut self.slacks,
                least: &mut scratch.least,
                has_changed: false,
            })
        };
        let intent = Intent {
            extends: call.extends,
            is_supported: false,
        };
        let is_viable = kernel
            .listed
            .open(&mut survey, kernel.scratch, intent, task)?;
        self.domains.assign(&scratch.survey.domains)?;
        Ok(is_viable)
    }

    pub fn mark(&mut self) -> Mark {
        Mark([self.domains.mark(), self.slacks.mark()], self.has_rows)
    }

    pub fn rewind(&mut self, Mark([domains, slacks], has_rows): Mark) {
        self.domains.rewind(domains);
        self.slacks.rewind(slacks);
        self.has_rows = has_rows;
    }

    pub fn commit(&mut self) {
        self.domains.commit();
        self.slacks.commit();
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            domains: self.domains.try_clone()?,
            slacks: self.slacks.try_clone()?,
            has_rows: self.has_rows,
        })
    }
}
