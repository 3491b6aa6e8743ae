//! Starting points for a host: variables, unary costs and tables, shaped to reach each special path.

use std::collections::BTreeSet;

use fastrand::Rng;
use wstr::{Cost, FORBIDDEN};

use super::costs::{Scale, Sum};
use super::host::Host;
use super::table::{PlainTable, Tuple, full_domains, product, random_tuple, select, tuple_count};
use super::{distinct, one_in, pick};

/// Domain sizes on both sides of each change in how a column is stored or looked up.
const EDGE_SIZES: [u32; 24] = [
    1, 2, 3, 7, 8, 9, 15, 16, 17, 26, 31, 32, 33, 63, 64, 65, 127, 128, 129, 200, 255, 256, 257,
    700,
];

#[derive(Clone, Debug)]
pub struct Layout {
    pub host: Host,
    pub tables: Vec<(PlainTable, Vec<u32>)>,
    pub scale: Scale,
    /// Whether the host moves each variable's least unary cost to the lower bound, as solvers do.
    pub keeps_nc: bool,
}

impl Layout {
    /// One table of up to five columns, with any default.
    pub fn small(rng: &mut Rng) -> Self {
        let sizes: Vec<_> = (0..rng.usize(..6)).map(|_| rng.u32(1..5)).collect();
        let layout = Self::bare(rng, &sizes);
        let table = PlainTable::random(rng, &sizes, layout.scale);
        layout.with(table)
    }

    /// Several tables that share variables.
    pub fn shared(rng: &mut Rng) -> Self {
        let sizes: Vec<_> = (0..rng.usize(2..6)).map(|_| rng.u32(2..5)).collect();
        let mut layout = Self::bare(rng, &sizes);
        layout.host.upper = layout.host.upper.saturating_mul(2);
        for _ in 0..rng.usize(2..5) {
            let arity = rng.usize(1..6);
            let (scope, scale) = (distinct(rng, sizes.len(), arity), layout.scale.vary(rng));
            let table = PlainTable::of_any_kind(rng, &select(&sizes, &scope), scale);
            layout.tables.push((table, scope));
        }
        layout
    }

    /// A finite default, and too few rows to be written out. The host has cut the domains
    /// down to at most `most` tuples, of which the rows may be the cheapest, or all.
    pub fn unlisted(rng: &mut Rng, most: usize) -> Self {
        let arity = pick(rng, &[1, 2, 2, 3, 3, 4, 4, 5, 6, 8, 12, 70]);
        let size = |_| match one_in(rng, 4) {
            true => pick(rng, &EDGE_SIZES),
            false => rng.u32(2..9),
        };
        let sizes: Vec<_> = (0..arity).map(size).collect();
        let layout = Self::cut_down(rng, &sizes, most);
        let mut tuples = product(&layout.host.all_values());
        rng.shuffle(&mut tuples);
        let (host, column) = (&layout.host, rng.usize(..arity));
        let unary = |tuple: &Tuple| -> Sum {
            let costs = tuple.iter().enumerate();
            costs.map(|(at, &value)| host.shown_cost(at, value)).sum()
        };
        match rng.u32(..4) {
            0 => {}
            1 => tuples.sort_by_key(|tuple| tuple[column]),
            _ => tuples.sort_by_cached_key(unary),
        }
        let count = match one_in(rng, 4) {
            true => tuples.len().saturating_sub(rng.usize(..3)),
            false => rng.usize(..=tuples.len()),
        };
        tuples.truncate(count.min((tuple_count(&sizes) - 1) / 16));
        let default = if rng.bool() {
            0
        } else {
            layout.scale.cost(rng)
        };
        let table = PlainTable::priced(rng, &sizes, default, tuples, layout.scale);
        layout.with(table)
    }

    /// Up to `rows` rows with wildcards. The host has cut the domains down to at most `most` tuples.
    pub fn starred(rng: &mut Rng, rows: usize, most: usize) -> Self {
        let size = |rng: &mut Rng| match one_in(rng, 5) {
            true => pick(rng, &EDGE_SIZES),
            false => rng.u32(2..6),
        };
        let sizes: Vec<_> = (0..pick(rng, &[1, 2, 3, 3, 4, 4, 5, 8, 70]))
            .map(|_| size(rng))
            .collect();
        let (layout, rows) = (Self::cut_down(rng, &sizes, most), rng.usize(1..=rows));
        let table =
            PlainTable::starred(rng, &sizes, (&layout.host.all_values(), rows), layout.scale);
        layout.with(table)
    }

    /// A default of 0 and so many rows that calls leave them unread while they can.
    pub fn drowsy(rng: &mut Rng) -> Self {
        let sizes: Vec<_> = (0..rng.usize(5..8)).map(|_| rng.u32(7..10)).collect();
        let layout = Self::cut_down(rng, &sizes, 1000);
        let (all, left) = (full_domains(&sizes), layout.host.all_values());
        let near = pick(rng, &[3, 30, 300]);
        let tuples = (0..1000).map(|row| random_tuple(rng, if row < near { &left } else { &all }));
        let tuples = tuples.collect();
        let table = PlainTable::priced(rng, &sizes, 0, tuples, layout.scale);
        layout.with(table)
    }

    /// Columns of so many values that rows are found through an index.
    pub fn large_domains(rng: &mut Rng) -> Self {
        let sizes: Vec<_> = (0..rng.usize(2..4))
            .map(|_| pick(rng, &[5, 65, 200, 300, 300, 1500]))
            .collect();
        let (layout, domains) = (Self::bare(rng, &sizes), full_domains(&sizes));
        let tuples = (0..pick(rng, &[300, 1000, 3000]))
            .map(|_| random_tuple(rng, &domains))
            .collect();
        let table = PlainTable::priced(rng, &sizes, FORBIDDEN, tuples, layout.scale);
        layout.with(table)
    }

    /// A forbidden default and up to `most` rows, over columns of every kind.
    pub fn long(rng: &mut Rng, most: usize) -> Self {
        // One large column, or one column too many, takes a whole table off the fastest path.
        let largest = pick(rng, &[8, 16, 17, 32, 32, 33, 700, 700, 700, 700]);
        let arity = match one_in(rng, 12) {
            true => pick(rng, &[9, 17, 31, 32, 33, 65]),
            false => rng.usize(1..7),
        };
        let size = |_| match one_in(rng, 3) {
            true => rng.u32(2..7),
            false => pick(rng, &EDGE_SIZES).min(largest),
        };
        let (sizes, most): (Vec<_>, _) = ((0..arity).map(size).collect(), most * 6 / arity.max(6));
        let layout = Self::bare(rng, &sizes);
        let (domains, skew) = (layout.host.all_values(), rng.usize(1..4));
        // The least of several draws makes some values common and others rare.
        let tuple = |rng: &mut Rng| {
            (1..skew).fold(random_tuple(rng, &domains), |tuple, _| {
                let pairs = tuple.into_iter().zip(random_tuple(rng, &domains));
                pairs.map(|(left, right)| left.min(right)).collect()
            })
        };
        let count = pick(rng, &[31, 32, 33, 97, most / 4, most / 2, most, most]);
        let mut tuples: Vec<_> = (0..count).map(|_| tuple(rng)).collect();
        if rng.bool() {
            tuples.sort();
        }
        let table = PlainTable::priced(rng, &sizes, FORBIDDEN, tuples, layout.scale);
        layout.with(table)
    }

    /// Rows, domains and costs on both sides of each limit of the bit-sliced rows. The unary costs are of any size.
    pub fn sliced(rng: &mut Rng) -> Self {
        let count = pick(rng, &[9, 40, 63, 64, 65, 128, 129, 193, 255, 256, 257]);
        let mut sizes = Vec::new();
        while tuple_count(&sizes) < count || one_in(rng, 4) {
            sizes.push(pick(rng, &[1, 2, 2, 3, 3, 4, 4, 5, 8, 9, 16, 16, 17]));
        }
        let (mut layout, dearest) = (
            Self::bare(rng, &sizes),
            pick(rng, &[0, 1, 2, 9, 128, 255, 256]),
        );
        if rng.bool() {
            layout.host.upper = layout.host.upper.saturating_add(dearest);
        }
        let (domains, mut tuples) = (full_domains(&sizes), BTreeSet::new());
        while tuples.len() < count {
            tuples.insert(random_tuple(rng, &domains));
        }
        let priced = |tuple| {
            let between = rng.i64(0..=dearest);
            (tuple, pick(rng, &[0, between, between, dearest]))
        };
        layout.with(PlainTable::new(
            &sizes,
            FORBIDDEN,
            tuples.into_iter().map(priced),
        ))
    }

    /// A host that has removed values until at most `most` tuples are left.
    fn cut_down(rng: &mut Rng, sizes: &[u32], most: usize) -> Self {
        let (mut layout, mut room) = (Self::bare(rng, sizes), most);
        for variable in distinct(rng, sizes.len(), sizes.len()) {
            let count = rng.usize(2..7).min(room);
            let kept = distinct(rng, sizes[variable as usize] as usize, count);
            room /= kept.len();
            layout
                .host
                .retain(variable as usize, |value| kept.contains(&value));
        }
        layout
    }

    fn bare(rng: &mut Rng, sizes: &[u32]) -> Self {
        let (scale, mut host) = (Scale::random(rng), Host::new(sizes));
        let (unary_scale, style) = (scale.vary(rng), rng.u32(..8));
        for (costs, hidden) in host.unary.iter_mut().zip(&mut host.hidden) {
            *hidden = style == 0 || (style == 1 && rng.bool());
            if style != 2 && rng.usize(..sizes.len()) < 3 {
                costs.fill_with(|| unary_scale.cost(rng) / rng.i64(1..3));
            }
        }
        host.lower = if rng.bool() { 0 } else { scale.cost(rng) / 2 };
        host.upper = Cost::saturating_add(host.lower, scale.vary(rng).gap(rng));
        Self {
            host,
            tables: Vec::new(),
            scale,
            keeps_nc: rng.bool(),
        }
    }

    fn with(mut self, table: PlainTable) -> Self {
        let scope = (0..table.sizes.len() as u32).collect();
        self.tables.push((table, scope));
        self
    }
}
