//! All solutions at once: joins that are exact, one per variable, form a junction tree.
//!
//! Each row holds its *slack*: what it adds to the cheapest way on, given the later variables. A solution costs the
//! optimum plus the slacks of its rows. That gives the marginals in one pass, and the solutions with no dead end.

use super::crew::{Crew, Resources};
use super::descent::{descend, layers};
use super::encoding::Encoding;
use super::filter;
use super::graph::{EARLIER, Edge, Graph, LATER};
use super::index::{Entry, Index};
use super::planning::Planner;
use super::reader::{Defaults, Encoded};
use super::relation::{self, Bounds, DEAD, Relation};
use super::subject::Subject;
use crate::cost::{self, Cost, FORBIDDEN};
use crate::error::Result;
use crate::memory;
use crate::meter::{Flow, Meter};
use crate::table::Value;

/// Testing each table at each of its variables takes up to about so many times the work of reading it.
const TESTS_PER_READING: u64 = 16;

/// Choosing an order may take one part in so many of the work.
const PLANNING_ONE_IN: u64 = 32;

/// An order is judged by its tuples only if the work would do for so little on each.
const TUPLE_WORK: u64 = 2;

pub(crate) struct Tree {
    encoding: Encoding,
    /// By rank.
    joins: Vec<Relation>,
    graph: Graph,
    bounds: Bounds,
    crew: Crew,
    /// Per join, once it is to be walked: its rows by their tuples on the later variables.
    indexes: Vec<Index>,
}

impl Tree {
    /// There is none if that would take much more than `work` beyond reading the tables, or if one of them
    /// is too large to take part. A conflict says that there is no solution.
    pub fn new(
        subject: Subject,
        work: u64,
        resources: Resources,
        meter: &mut Meter,
    ) -> Flow<Option<Self>> {
        let order =
            Planner::within(work / TUPLE_WORK).improve(&subject, work / PLANNING_ONE_IN, meter)?;
        let (mut crew, start) = (Crew::new(resources)?, meter.spent());
        let Encoded {
            encoding,
            relations,
            exceptions,
            bounds,
            is_whole,
        } = Encoded::new(
            subject,
            order.unwrap_or_default(),
            Defaults::Keep,
            crew.algebra(),
            meter,
        )?;
        if !is_whole {
            return Ok(None);
        }
        let last_work =
            meter.spent().saturating_add(work) + (meter.spent() - start) * TESTS_PER_READING;
        let Some(layers) = layers(
            relations,
            exceptions,
            encoding.order.len(),
            last_work,
            crew.algebra(),
            meter,
        )?
        else {
            return Ok(None);
        };
        let Some(mut joins) = descend(layers, bounds.gap(), last_work, crew.algebra(), meter)?
        else {
            return Ok(None);
        };
        let edges = memory::collect(joins.iter().enumerate().filter_map(|(rank, join)| {
            let ends = [rank, join.scope.fields().get(1)?.rank as usize];
            Some(Edge {
                ends,
                is_tree: true,
            })
        }))?;
        let graph = Graph::new(&joins, &edges, &mut crew, meter)?;
        for rank in 0..joins.len() {
            meter.charge(200 + 4 * joins[rank].rows() as u64)?;
            joins[rank].normalise(&bounds)?;
            for link in graph
                .tree_links(rank, EARLIER)
                .map(|link| &graph.links[link])
            {
                let mut least = crew.account().filled(DEAD, link.count)?;
                relation::take_least(&joins[rank].costs, &link.groups[EARLIER], &mut least);
                relation::take_amounts(&mut joins[rank].costs, &link.groups[EARLIER], &least);
                let parent = &mut joins[link.edge.ends[LATER]];
                meter.charge(2 * parent.rows() as u64)?;
                relation::add_amounts(&mut parent.costs, &link.groups[LATER], &least, bounds.gap());
            }
        }
        let indexes = Vec::new();
        Ok(Some(Self {
            encoding,
            joins,
            graph,
            bounds,
            crew,
            indexes,
        }))
    }

    /// The least cost of a solution.
    pub fn optimum(&self) -> Cost {
        self.encoding.cost(self.bounds.lower())
    }

    /// A solution of that cost.
    pub fn best(&self, meter: &mut Meter) -> Flow<Vec<Value>> {
        let codes = super::greedy::greedy(
            self.joins.len(),
            self.joins.iter().map(Relation::with_costs),
            meter,
        )?;
        Ok(self.encoding.values(&codes.unwrap_or_default())?)
    }

    /// Shows `visit` each value that some solution holds, with the cost of the cheapest that does.
    pub fn each_marginal(
        mut self,
        meter: &mut Meter,
        visit: &mut dyn FnMut(usize, Value, Cost),
    ) -> Flow {
        let totals = filter::totals(
            &self.graph,
            &self.joins,
            &self.bounds,
            &|_, _| {},
            &mut self.crew,
            meter,
        )?;
        for ((join, totals), &variable) in
            self.joins.iter().zip(totals.rows).zip(&self.encoding.order)
        {
            let (first, values) = (
                join.scope.fields()[0],
                &self.encoding.domains[variable as usize],
            );
            meter.charge(100 + 2 * (join.rows() + values.len()) as u64)?;
            let codes = self
                .crew
                .account()
                .collect(join.plane(0).iter().map(|&word| first.read(word)))?;
            let mut least = memory::filled(DEAD, values.len())?;
            relation::take_least(&totals, &codes, &mut least);
            for (&value, total) in values.iter().zip(least).filter(|it| it.1 != DEAD) {
                visit(
                    variable as usize,
                    value,
                    self.encoding.cost(self.bounds.lower() + total),
                );
            }
        }
        for (variable, values) in self.encoding.domains.iter().enumerate() {
            if let [only] = values[..] {
                visit(variable, only, self.optimum());
            }
        }
        Ok(())
    }

    /// Makes ready for `walk`.
    pub fn index(&mut self, meter: &mut Meter) -> Flow {
        let account = self.crew.account();
        self.indexes = memory::collect(self.joins.iter().map(|_| Index::new(&account)))?;
        for (rank, (index, join)) in self.indexes.iter_mut().zip(&self.joins).enumerate() {
            match self
                .graph
                .tree_links(rank, EARLIER)
                .map(|link| &self.graph.links[link])
                .next()
            {
                Some(link) => index.fill(&join.costs, &link.groups[EARLIER], link.count, meter)?,
                None => index.fill(&join.costs, &account.filled(0, join.rows())?, 1, meter)?,
            }
            index.sort(meter)?;
        }
        Ok(())
    }

    /// Shows `visit` the solutions below `ceiling`, a cheapest first. It returns the ceiling from then on.
    ///
    /// Returns the least cost of a solution that was not shown, or at least the upper bound.
    pub fn walk(
        &self,
        mut ceiling: Cost,
        visit: &mut dyn FnMut(Cost, Vec<Value>) -> Result<Cost>,
    ) -> Result<Cost> {
        /// A row that has been taken, the cost before it, and the others of its group that are yet to be tried.
        struct Choice<'a> {
            row: u32,
            before: Cost,
            untried: &'a [Entry],
        }
        if self.optimum() >= ceiling {
            return Ok(self.optimum());
        }
        let count = self.joins.len();
        let (mut path, mut codes): (Vec<Choice>, _) =
            (memory::with_capacity(count)?, memory::filled(0, count)?);
        let (mut cost, mut resumed, mut least_left) = (self.optimum(), None, FORBIDDEN);
        loop {
            if let Some(rank) = count.checked_sub(path.len() + 1) {
                let link = self.graph.tree_links(rank, EARLIER).next();
                let group = link.map(|link| &self.graph.links[link]).map_or(0, |link| {
                    link.groups[LATER][path[count - 1 - link.edge.ends[LATER]].row as usize]
                });
                if let [entry, untried @ ..] =
                    resumed.take().unwrap_or(self.indexes[rank].group(group))
                {
                    let total = if entry.cost == DEAD {
                        FORBIDDEN
                    } else {
                        cost::add(cost, self.encoding.cost(entry.cost))
                    };
                    if total < ceiling {
                        let (join, row) = (&self.joins[rank], entry.row);
                        codes[rank] = join.scope.fields()[0].read(join.words[row as usize]);
                        path.push(Choice {
                            row,
                            before: std::mem::replace(&mut cost, total),
                            untried,
                        });
                        continue;
                    }
                    least_left = least_left.min(total);
                }
            } else {
                ceiling = visit(cost, self.encoding.values(&codes)?)?;
            }
            match path.pop() {
                Some(choice) => (cost, resumed) = (choice.before, Some(choice.untried)),
                None => return Ok(least_left),
            }
        }
    }
}
