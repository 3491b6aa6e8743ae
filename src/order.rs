//! Elimination orders by min-fill. They depend only on scopes and domain sizes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::memory::{self, Grow};
use crate::meter::{Flow, Meter};
use crate::problem::Variable;
use crate::random::Random;

/// Planning an order takes about as long as visiting this many tuples per variable.
const TUPLES_PER_VARIABLE: u64 = 1 << 13;
/// The orders tried, at most.
const MAX_PLANS: u64 = 64;
/// A variable with more neighbours is a *hub*. Its fill is only estimated, and its list keeps
/// those that have gone, so that the time to eliminate a neighbour does not follow its degree.
const HUB_DEGREE: usize = 256;
/// A larger domain adds no more to the weight of an edge.
const MAX_WEIGHT: u32 = 256;

/// The most tuples that one step of an elimination may visit, and leave in its table.
#[derive(Clone, Copy)]
pub(crate) struct StepLimit {
    pub visited: u64,
    pub left: u64,
}

/// An elimination order.
pub(crate) struct Plan {
    pub order: Vec<Variable>,
    /// The tuples that it visits, saturating.
    pub tuples: u64,
    /// Whether it leaves only variables that are fixed or [kept](Graph::keep).
    pub is_complete: bool,
}

impl Plan {
    /// The tuples that finish the elimination, which an incomplete plan never does.
    pub fn price(&self) -> u64 {
        match self.is_complete {
            true => self.tuples,
            false => u64::MAX,
        }
    }
}

/// The variables that are not fixed, joined where they share a scope.
pub(crate) struct Graph<'a> {
    sizes: &'a [u32],
    /// Per variable: its neighbours, sorted, and whether it is never eliminated.
    neighbours: Vec<Vec<Variable>>,
    is_barred: Vec<bool>,
    /// The length of a complete order.
    wanted: usize,
    /// Whether a new edge counts by the domains at its ends. Where tables forbid most tuples, sizes say little.
    pub weighs_domains: bool,
}

impl<'a> Graph<'a> {
    /// A scope with more than `max_tuples` tuples joins nothing, and its variables are [barred](Self::bar).
    pub fn new<'s>(
        sizes: &'a [u32],
        scopes: impl IntoIterator<Item = &'s [Variable]>,
        max_tuples: u64,
        meter: &mut Meter,
    ) -> Flow<Self> {
        let mut graph = Self {
            sizes,
            neighbours: memory::collect(sizes.iter().map(|_| Vec::new()))?,
            is_barred: memory::collect(sizes.iter().map(|&size| size <= 1))?,
            wanted: sizes.iter().filter(|&&size| size > 1).count(),
            weighs_domains: true,
        };
        for scope in scopes {
            meter.charge(50 * scope.len() as u64)?;
            let open = memory::collect(scope.iter().copied().filter(|&it| sizes[it as usize] > 1))?;
            if graph.tuples(&open) > max_tuples {
                graph.bar(&open);
                continue;
            }
            for &variable in &open {
                meter.charge(open.len() as u64)?;
                graph.neighbours[variable as usize].try_extend(&open)?;
            }
        }
        for (list, variable) in graph.neighbours.iter_mut().zip(0..) {
            meter.charge(10 * list.len() as u64)?;
            list.retain(|&other| other != variable);
            list.sort_unstable();
            list.dedup();
        }
        Ok(graph)
    }

    /// Rules out eliminating these variables, so that no plan is complete unless they are fixed or kept.
    pub fn bar(&mut self, variables: &[Variable]) {
        for &variable in variables {
            self.is_barred[variable as usize] = true;
        }
    }

    /// Leaves the variables with more values than this out of every plan, even a complete one.
    pub fn keep(&mut self, max_values: u32) {
        for (is_barred, &size) in self.is_barred.iter_mut().zip(self.sizes) {
            *is_barred |= size > max_values;
            self.wanted -= usize::from(size > max_values);
        }
    }

    /// Eliminates greedily, least fill first, while a step is within the limit. Each `seed` breaks ties its own way.
    pub fn plan(&self, limit: StepLimit, seed: u64, meter: &mut Meter) -> Flow<Plan> {
        let (count, lists) = (self.sizes.len(), self.neighbours.iter());
        let mut run = Run {
            graph: self,
            neighbours: memory::try_collect(lists.clone().map(|list| memory::copied(list)))?,
            degrees: memory::collect(lists.map(Vec::len))?,
            scores: memory::filled(None, count)?,
            heap: BinaryHeap::new(),
            weights: memory::filled(0, count)?,
            last_steps: memory::filled(Variable::MAX, count)?,
            limit,
            random: Random(seed),
        };
        (0..count).try_for_each(|variable| run.rescore(variable, meter))?;
        let (mut order, mut tuples) = (Vec::new(), 0u64);
        while let Some(Reverse((score, variable))) = run.heap.pop() {
            meter.charge(100)?;
            if run.scores[variable as usize] == Some(score) {
                tuples = tuples.saturating_add(run.step(variable as usize).visited);
                order.try_push(variable)?;
                run.eliminate(variable, meter)?;
            }
        }
        Ok(Plan {
            is_complete: order.len() == self.wanted,
            order,
            tuples,
        })
    }

    /// The cheapest plan below `price`, of `seed` and those after it. It goes on while `is_worthwhile`
    /// accepts the next seed and the price to beat, and leaves `seed` at the first that it has not tried.
    pub fn plan_below(
        &self,
        mut price: u64,
        limit: StepLimit,
        seed: &mut u64,
        is_worthwhile: impl Fn(u64, u64, &Meter) -> bool,
        meter: &mut Meter,
    ) -> Flow<Option<Plan>> {
        let mut best = None;
        while is_worthwhile(*seed, price, meter) {
            let plan = self.plan(limit, *seed, meter)?;
            if plan.price() < price {
                price = best.insert(plan).price();
            }
            *seed += 1;
        }
        Ok(best)
    }

    /// The plan of seed 0, or a cheaper one. Planning stops once it has taken
    /// half as long as the elimination would, or as visiting `affordable` tuples.
    pub fn improve(
        &self,
        first: Plan,
        limit: StepLimit,
        affordable: u64,
        meter: &mut Meter,
    ) -> Flow<Plan> {
        let plan_tuples = TUPLES_PER_VARIABLE * self.wanted as u64;
        let is_worthwhile = |seed: u64, price: u64, _: &Meter| {
            seed < MAX_PLANS && seed * plan_tuples < price.min(affordable) / 2
        };
        let better = self.plan_below(first.price(), limit, &mut 1, is_worthwhile, meter)?;
        Ok(better.unwrap_or(first))
    }

    /// The tuples over variables that are not fixed. Any 64 of those saturate.
    fn tuples(&self, variables: &[Variable]) -> u64 {
        let sizes = variables.iter().map(|&it| self.sizes[it as usize].into());
        sizes.take(64).fold(1, u64::saturating_mul)
    }
}

/// The graph part of the way through an elimination.
struct Run<'a> {
    graph: &'a Graph<'a>,
    neighbours: Vec<Vec<Variable>>,
    /// Per variable: the neighbours that it has left. None once it has gone.
    degrees: Vec<usize>,
    /// Per variable that could go next: its entry in `heap`. Other entries are stale.
    scores: Vec<Option<u64>>,
    heap: BinaryHeap<Reverse<(u64, Variable)>>,
    /// Per variable: 0, except while `fill` has it among the neighbours.
    weights: Vec<u32>,
    /// Per variable: the last one whose elimination looked at it.
    last_steps: Vec<Variable>,
    limit: StepLimit,
    random: Random,
}

impl Run<'_> {
    /// What eliminating a variable now would take.
    fn step(&self, variable: usize) -> StepLimit {
        let left = self.graph.tuples(&self.neighbours[variable]);
        let visited = left.saturating_mul(self.graph.sizes[variable].into());
        StepLimit { visited, left }
    }

    fn rescore(&mut self, variable: usize, meter: &mut Meter) -> Flow {
        meter.charge(50)?;
        self.scores[variable] = None;
        let StepLimit { visited, left } = self.step(variable);
        if self.graph.is_barred[variable] || left > self.limit.left || visited > self.limit.visited
        {
            return Ok(());
        }
        let degree = self.degrees[variable] as u64;
        let fill = match self.degrees[variable] > HUB_DEGREE {
            true => degree * degree * u64::from(self.weight(variable as Variable).pow(2)) / 2,
            false => self.fill(variable, meter)?,
        };
        // The noise scales a fill by up to a quarter, and then breaks ties. Without sizes to go
        // by, a variable that is tied to many others is the likeliest to decide them, and goes last.
        let (fill, noise) = (fill.min(u32::MAX.into()), self.random.below(1 << 24) as u64);
        let score = match self.graph.weighs_domains {
            true => fill * (256 + (noise >> 18)) + (noise & 0xff),
            false => fill << 32 | self.graph.neighbours[variable].len() as u64,
        };
        self.scores[variable] = Some(score);
        self.heap.try_reserve(1).map_err(crate::Error::from)?;
        self.heap.push(Reverse((score, variable as Variable)));
        Ok(())
    }

    fn weight(&self, variable: Variable) -> u32 {
        match self.graph.weighs_domains {
            true => self.graph.sizes[variable as usize].min(MAX_WEIGHT),
            false => 1,
        }
    }

    /// The pairs of a variable's neighbours that are not yet joined, each by the product of its weights.
    fn fill(&mut self, variable: usize, meter: &mut Meter) -> Flow<u64> {
        let (list, mut earlier, mut fill) = (&self.neighbours[variable], 0, 0);
        for (place, &next) in list.iter().enumerate() {
            let around = &self.neighbours[next as usize];
            meter.charge(5 + around.len().min(HUB_DEGREE) as u64)?;
            let weight_of = |other: &Variable| self.weights[*other as usize];
            let joined: u32 = if around.len() > HUB_DEGREE {
                let is_joined = |other: &&Variable| around.binary_search(other).is_ok();
                list[..place].iter().filter(is_joined).map(weight_of).sum()
            } else {
                around.iter().map(weight_of).sum()
            };
            let weight = self.weight(next);
            fill += u64::from(weight * (earlier - joined));
            (self.weights[next as usize], earlier) = (weight, earlier + weight);
        }
        list.iter().for_each(|&it| self.weights[it as usize] = 0);
        Ok(fill)
    }

    /// Takes a variable out, and joins its neighbours to each other.
    fn eliminate(&mut self, variable: Variable, meter: &mut Meter) -> Flow {
        let mut clique = std::mem::take(&mut self.neighbours[variable as usize]);
        clique.retain(|&member| self.degrees[member as usize] > 0);
        (
            self.scores[variable as usize],
            self.degrees[variable as usize],
        ) = (None, 0);
        let mut has_fill = false;
        for &member in &clique {
            let list = &mut self.neighbours[member as usize];
            meter.charge(10 * clique.len() as u64)?;
            for &other in clique.iter().filter(|&&other| other != member) {
                if let Err(place) = list.binary_search(&other) {
                    meter.charge(list.len() as u64 / 8)?;
                    list.try_push(other)?;
                    list[place..].rotate_right(1);
                    self.degrees[member as usize] += 1;
                    has_fill = true;
                }
            }
            self.degrees[member as usize] -= 1;
            if self.degrees[member as usize] <= HUB_DEGREE {
                list.retain(|&other| self.degrees[other as usize] > 0);
            }
            self.last_steps[member as usize] = variable;
        }
        // A new edge also lowers the fill of whoever is next to both its ends.
        let mut changed = memory::copied(&clique)?;
        for &member in clique.iter().filter(|_| has_fill) {
            for &other in self.neighbours[member as usize].iter().take(64) {
                meter.charge(10)?;
                let around = self.neighbours[other as usize].iter().take(HUB_DEGREE);
                if std::mem::replace(&mut self.last_steps[other as usize], variable) != variable
                    && self.scores[other as usize].is_some()
                    && around
                        .filter(|it| clique.binary_search(it).is_ok())
                        .nth(1)
                        .is_some()
                {
                    changed.try_push(other)?;
                }
            }
        }
        (changed.into_iter()).try_for_each(|other| self.rescore(other as usize, meter))
    }
}
