//! The join graph: the links on which two joins exchange cost.

use std::sync::Mutex;

use super::algebra::Algebra;
use super::buffer::Buffer;
use super::crew::{Crew, Task};
use super::relation::{Relation, blocks};
use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::threads::lock;

/// The ends of a link.
pub(super) const EARLIER: usize = 0;
pub(super) const LATER: usize = 1;

/// Two joins that share variables.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    /// Whether the earlier one's projection went into the later one. Such edges form a forest.
    pub is_tree: bool,
}

/// An edge, with the rows of both its joins grouped by their tuples on the variables that they share.
pub(super) struct Link {
    pub edge: Edge,
    /// Per end and row.
    pub groups: [Buffer<u32>; 2],
    pub count: usize,
}

pub(super) struct Graph {
    pub links: Vec<Link>,
    /// Per join and end: the links of which it is that end.
    pub links_of: Vec<[Vec<usize>; 2]>,
}

impl Graph {
    pub fn new(
        joins: &[Relation],
        edges: &[Edge],
        crew: &mut Crew,
        meter: &mut Meter,
    ) -> Flow<Self> {
        let mut links_of = memory::collect(joins.iter().map(|_| [Vec::new(), Vec::new()]))?;
        let (mut links, account) = (memory::with_capacity(edges.len())?, crew.account());
        for &edge in edges {
            meter.charge(100)?;
            for end in [EARLIER, LATER] {
                links_of[edge.ends[end]][end].try_push(links.len())?;
            }
            let groups = [account.empty(), account.empty()];
            links.push(Link {
                edge,
                groups,
                count: 0,
            });
        }
        let shared = memory::collect(links.iter_mut().map(Mutex::new))?;
        crew.each(edges.len(), meter, &|link, algebra, meter| {
            lock(&shared[link]).number(joins, algebra, meter)
        })?;
        drop(shared);
        Ok(Self { links, links_of })
    }

    /// The links of the forest of which a join is this end. It is the earlier end of one at most.
    pub fn tree_links(&self, join: usize, end: usize) -> impl Iterator<Item = usize> {
        let all = self.links_of[join][end].iter().copied();
        all.filter(|&link| self.links[link].edge.is_tree)
    }

    /// Visits every join. The end `from` of each link comes before the other.
    pub fn sweep(&self, from: usize, crew: &mut Crew, meter: &mut Meter, visit: Task) -> Flow {
        let count = self.links_of.len();
        // This turns a join into its task's number, and back.
        let turned = |number: usize| {
            if from == EARLIER {
                number
            } else {
                count - 1 - number
            }
        };
        let followers = |task: usize, name: &mut dyn FnMut(usize)| {
            for &link in &self.links_of[turned(task)][from] {
                name(turned(self.links[link].edge.ends[1 - from]));
            }
        };
        crew.run(count, &followers, meter, &|task, algebra, meter| {
            visit(turned(task), algebra, meter)
        })
    }
}

impl Link {
    /// Numbers the smaller join's tuples. The larger one's rows that agree with none of them share a last group.
    fn number(&mut self, joins: &[Relation], algebra: &mut Algebra, meter: &mut Meter) -> Flow {
        let ends = self.edge.ends.map(|end| &joins[end]);
        meter.charge(600 + (ends[EARLIER].rows() + ends[LATER].rows()) as u64)?;
        let shared = ends[EARLIER].scope.intersection(&ends[LATER].scope)?;
        let small = usize::from(ends[LATER].rows() < ends[EARLIER].rows());
        let (
            large,
            Algebra {
                numbering, keys, ..
            },
        ) = (1 - small, algebra);
        for end in [EARLIER, LATER] {
            self.groups[end].resize(ends[end].rows(), 0)?;
        }
        numbering.number(ends[small], &shared, &mut self.groups[small], meter)?;
        let moves = ends[large].scope.moves_to(&shared)?;
        for rows in blocks(ends[large].rows()) {
            let found = &mut self.groups[large][rows.clone()];
            meter.charge(numbering.find(ends[large], &moves, rows, keys, found)?)?;
        }
        self.count = numbering.count() + 1;
        Ok(())
    }
}
