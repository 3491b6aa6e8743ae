//! All of a table's tuples between calls: stacks the kinds of rows that the table needs.

use std::cell::Cell;

use super::starred::{self, Stars};
use super::unlisted::{self, Unlisted, Walk, WithUnlisted};
use super::{Intent, Listed, Rows, Setup, Task, Visitor, listed, sliced};
use crate::error::Result;
use crate::memory;
use crate::propagator::domains::full_words;
use crate::propagator::simd::Isa;
use crate::propagator::survey::Survey;
use crate::table::{Table, Value};

pub(in crate::propagator) struct Tuples {
    listed: Listed,
    stars: Option<Box<Stars>>,
    unlisted: Option<Box<Unlisted>>,
}

#[derive(Clone, Copy, Default)]
pub(in crate::propagator) struct Mark(listed::Mark, starred::Mark, unlisted::Mark);

/// What a call wants of the tuples.
#[derive(Clone, Copy)]
pub(in crate::propagator) struct Demand {
    /// Whether unary costs may be added to them.
    pub extends: bool,
    /// Whether it only gives supports, and so need not run where unlisted tuples give them already.
    pub may_sleep: bool,
}

/// Memory that the rows use within one call.
#[derive(Default)]
pub(in crate::propagator) struct Scratch {
    listed: listed::Scratch,
    starred: starred::Scratch,
    walk: Walk,
}

impl Scratch {
    #[inline(always)]
    pub fn sliced(&mut self) -> &mut sliced::Scratch {
        &mut self.listed.sliced
    }
}

impl Tuples {
    pub fn new(table: &Table, mut setup: Setup) -> Result<Self> {
        setup.allows_matrix &= table.suits_matrix();
        let stars = table
            .has_wildcards()
            .then(|| memory::boxed(Stars::new(table)?));
        let unlisted = (table.has_unlisted() && !setup.allows_matrix)
            .then(|| memory::boxed(Unlisted::new(table, full_words(table)?, setup)?));
        Ok(Self {
            listed: Listed::new(table.coded(), setup)?,
            stars: stars.transpose()?,
            unlisted: unlisted.transpose()?,
        })
    }

    /// Makes `scratch` large enough for this table.
    pub fn reserve(&self, table: &Table, scratch: &mut Scratch) -> Result<()> {
        if self.stars.is_some() {
            scratch.starred.reserve(table.coded())?;
        }
        if self.unlisted.is_some() {
            scratch.walk.reserve(table)?;
        }
        self.listed.reserve(table.coded(), &mut scratch.listed)
    }

    /// The listed rows that counted when they were last filtered.
    #[inline]
    pub fn live_rows(&self) -> usize {
        match &self.stars {
            Some(stars) if !stars.has_rows() => 0,
            _ => self.listed.live(),
        }
    }

    /// See [`Unlisted::watched`].
    #[inline]
    pub fn watched(&self) -> Option<&[Value]> {
        self.unlisted.as_ref()?.watched()
    }

    /// Whether some unlisted tuple still counts.
    #[inline]
    pub fn has_unlisted(&self) -> bool {
        self.unlisted
            .as_ref()
            .is_some_and(|unlisted| unlisted.any_open())
    }

    /// Adds to each value's entry the live rows of cost 0 that hold it, in a column that is not fixed.
    /// Returns false, doing nothing, if unlisted tuples or wildcards would make that misleading.
    pub fn count_free(&self, table: &Table, column: usize, counts: &mut [u32]) -> bool {
        !self.has_unlisted()
            && self.stars.is_none()
            && self.listed.count_free(table, column, counts)
    }

    /// See [`Listed::sliced`]. There must be no other tuples.
    #[inline(always)]
    pub fn sliced(&mut self) -> Option<(&mut sliced::Store, Isa)> {
        match self.stars.is_some() || self.has_unlisted() {
            true => None,
            false => self.listed.sliced(),
        }
    }

    /// Opens the tuples for one call, and returns false on a conflict, or `None` if they sleep and no row
    /// was read. `is_supported`, that every value has a tuple of cost 0, is cleared if need be.
    #[inline(always)]
    pub fn open<V: Visitor>(
        &mut self,
        survey: &mut Survey,
        scratch: &mut Scratch,
        Demand { extends, may_sleep }: Demand,
        is_supported: &Cell<bool>,
        visitor: V,
    ) -> Result<Option<bool>> {
        let mut unlisted = self
            .unlisted
            .as_deref_mut()
            .filter(|unlisted| unlisted.any_open());
        if let Some(unlisted) = &mut unlisted {
            if may_sleep && unlisted.is_asleep(survey, extends)? {
                return Ok(None);
            }
            if unlisted.close_values(survey, &mut scratch.walk)? {
                is_supported.set(false);
            }
            if may_sleep && unlisted.is_level() && (!extends || survey.costly.is_empty()) {
                return Ok(None);
            }
        }
        let unlisted = unlisted.filter(|unlisted| unlisted.any_open());
        let intent = Intent {
            extends,
            is_supported: is_supported.get() && unlisted.is_none(),
        };
        let visitor = Beside(
            unlisted.map(|unlisted| (unlisted, &mut scratch.walk)),
            visitor,
        );
        let Some(stars) = &mut self.stars else {
            return self
                .listed
                .open(survey, &mut scratch.listed, intent, visitor)
                .map(Some);
        };
        let mut visitor = Some(visitor);
        let task: Task = &mut |rows, survey| {
            visitor
                .take()
                .map_or(Ok(true), |it| it.visit_any(rows, survey))
        };
        let kernel = starred::Kernel {
            listed: &mut self.listed,
            scratch: &mut scratch.listed,
        };
        stars
            .open(kernel, survey, &mut scratch.starred, extends, task)
            .map(Some)
    }

    /// The mark may be rewound to once. To go back again, mark again.
    #[inline(always)]
    pub fn mark(&mut self, mark: &mut Mark) {
        self.listed.mark(&mut mark.0);
        if let Some(stars) = &mut self.stars {
            mark.1 = stars.mark();
        }
        if let Some(unlisted) = &mut self.unlisted {
            mark.2 = unlisted.mark();
        }
    }

    #[inline(always)]
    pub fn rewind(&mut self, mark: &Mark) {
        self.listed.rewind(&mark.0);
        if let Some(stars) = &mut self.stars {
            stars.rewind(mark.1);
        }
        if let Some(unlisted) = &mut self.unlisted {
            unlisted.rewind(mark.2);
        }
    }

    /// Frees for reuse what only checkpoints needed.
    pub fn commit(&mut self, table: &Table) {
        self.listed.commit(table.coded());
        self.stars.iter_mut().for_each(|stars| stars.commit());
        self.unlisted
            .iter_mut()
            .for_each(|unlisted| unlisted.commit());
    }

    pub fn try_clone(&self, table: &Table) -> Result<Self> {
        let stars = self
            .stars
            .as_ref()
            .map(|stars| memory::boxed(stars.try_clone()?));
        let unlisted = self
            .unlisted
            .as_ref()
            .map(|unlisted| memory::boxed(unlisted.try_clone()?));
        Ok(Self {
            listed: self.listed.try_clone(table.coded())?,
            stars: stars.transpose()?,
            unlisted: unlisted.transpose()?,
        })
    }
}

/// Shows a visitor the unlisted tuples, if any count, beside the rows.
struct Beside<'a, V>(Option<(&'a mut Unlisted, &'a mut Walk)>, V);

impl<V: Visitor> Visitor for Beside<'_, V> {
    const IS_HOT: bool = V::IS_HOT;

    fn visit_any(self, rows: &mut dyn Rows, survey: &mut Survey) -> Result<bool> {
        match self.0 {
            Some((unlisted, walk)) => self.1.visit_any(
                &mut WithUnlisted {
                    rows,
                    unlisted,
                    walk,
                },
                survey,
            ),
            None => self.1.visit_any(rows, survey),
        }
    }

    #[inline(always)]
    fn visit<R: Rows>(self, rows: &mut R, survey: &mut Survey) -> Result<bool> {
        match self.0 {
            Some((unlisted, walk)) => self.1.visit(
                &mut WithUnlisted {
                    rows,
                    unlisted,
                    walk,
                },
                survey,
            ),
            None => self.1.visit(rows, survey),
        }
    }
}
