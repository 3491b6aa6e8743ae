//! The loops over rows for any instruction set with byte shuffles, which look up 32 rows at once,
//! a byte of the lane at a time.
//!
//! Vector code is fast only if it is all inlined into [`Vector::with_features`]. So every function
//! and closure that touches a register is `#[inline(always)]`, and none is handed to an iterator.
//! The long passes are then kept [`Vector::apart`]: a call costs little beside them, and the steps
//! would otherwise hold dozens of copies.

mod sieve;
mod supports;

use super::{
    Lane, Loops, Pin, Portable, SMALL, Tally, Term, Terms, Unary, Unsupported, view, view_mut,
};
use crate::cost::Cost;
use crate::domain::bits;
use crate::table::{CHUNK, Values};

/// A lane per row of a chunk. Only the first `size_of::<L>()` registers are in use.
pub(in crate::propagator) type Chunk<V> = [<V as Vector>::Register; 8];

/// The instructions that the loops are made of. A value of the type proves that the processor has them.
///
/// A lane of 64 bits is below 2^63 or is `DEAD`. A *mask* has lanes that are all ones or all zeros.
pub(in crate::propagator) trait Vector: Copy {
    /// 32 bytes.
    type Register: Copy;

    /// Runs code in a function that is compiled with these instructions.
    fn with_features<T>(self, code: impl FnOnce() -> T) -> T;
    /// The same, in a function that is never inlined, and so is compiled once.
    fn apart<T>(self, code: impl FnOnce() -> T) -> T;

    fn splat<L: Lane>(self, lane: L) -> Self::Register;
    /// Register `part` of a chunk.
    fn load<L: Lane>(self, chunk: &[L; CHUNK], part: usize) -> Self::Register;
    fn store<L: Lane>(self, chunk: &mut [L; CHUNK], part: usize, lanes: Self::Register);
    #[inline(always)]
    fn load_all<L: Lane>(self, chunk: &[L; CHUNK]) -> Chunk<Self> {
        let mut parts = [self.load(chunk, 0); 8];
        for (part, register) in parts.iter_mut().enumerate().take(size_of::<L>()) {
            *register = self.load(chunk, part);
        }
        parts
    }

    fn or(self, left: Self::Register, right: Self::Register) -> Self::Register;
    /// `lanes`, with zeros where `mask` is set.
    fn clear(self, lanes: Self::Register, mask: Self::Register) -> Self::Register;
    fn not(self, lanes: Self::Register) -> Self::Register;
    fn equal<L: Lane>(self, left: Self::Register, right: Self::Register) -> Self::Register;
    fn at_least<L: Lane>(self, left: Self::Register, right: Self::Register) -> Self::Register;
    fn min<L: Lane>(self, left: Self::Register, right: Self::Register) -> Self::Register;
    /// Neither side has a `DEAD` lane.
    fn max<L: Lane>(self, left: Self::Register, right: Self::Register) -> Self::Register;
    fn wrapping_sub<L: Lane>(self, left: Self::Register, right: Self::Register) -> Self::Register;
    fn saturating_add<L: Lane>(self, left: Self::Register, right: Self::Register)
    -> Self::Register;

    fn least_lane<L: Lane>(self, lanes: Self::Register) -> L;
    #[inline(always)]
    fn largest_lane<L: Lane>(self, lanes: Self::Register) -> L {
        L::DEAD.wrapping_sub(self.least_lane(self.not(lanes)))
    }
    /// A bit for each byte of a mask.
    fn bits(self, mask: Self::Register) -> u32;
    /// A byte per lane of a chunk, in order. Each lane is a mask, or another signed byte, widened.
    fn pack<L: Lane>(self, lanes: &Chunk<Self>) -> Self::Register;

    /// A chunk's values, in the order from which `interleave` gives lanes in the order of the rows.
    fn spread<L: Lane>(self, values: &[u8; CHUNK]) -> Self::Register;
    /// Builds lanes from planes: plane `i` holds byte `i` of every lane.
    fn interleave<L: Lane>(self, planes: &Chunk<Self>) -> Chunk<Self>;
    /// The planes of some lanes, in their own order.
    fn split<L: Lane>(self, lanes: &[L; CHUNK]) -> Chunk<Self>;
    /// The same for up to 32 costs. One that does not fit in a lane may give anything.
    #[inline(always)]
    fn split_costs<L: Lane>(self, costs: &[Cost]) -> Chunk<Self> {
        self.split(&saturated::<L>(costs))
    }

    /// Each value's entry. Values are below 32, and below 16 unless `IS_LONG`; others give anything.
    fn look_up<const IS_LONG: bool>(
        self,
        entries: &[u8; CHUNK],
        values: Self::Register,
    ) -> Self::Register;
    /// Entry `value - 16 * group` for the values of that group of 16, and 0 for the others.
    fn look_up_group(
        self,
        entries: &[u8; 16],
        group: usize,
        values: Self::Register,
    ) -> Self::Register;
    /// A mask of the values that are not in a domain of up to four words.
    fn lacking(self, domain: &[u64], values: Self::Register) -> Self::Register;
    /// A mask whose byte `i` is set unless `set` has bit `i`.
    fn outside(self, set: u32) -> Self::Register;
    /// For each value, byte `byte` of the set that holds it alone. A value is below 32, or is 255 for none.
    fn set_byte(self, byte: usize, values: Self::Register) -> Self::Register;
    /// The union of such sets, given each of their four bytes.
    fn union(self, bytes: &[Self::Register; 4]) -> u32;
}

/// A byte of ones for each row of a chunk whose cost is `lane`.
#[inline(always)]
fn rows_equal<V: Vector, L: Lane>(v: V, chunk: &[L; CHUNK], lane: L) -> V::Register {
    let mut masks = [v.splat(lane); 8];
    for (part, mask) in masks.iter_mut().enumerate().take(size_of::<L>()) {
        *mask = v.equal::<L>(v.load(chunk, part), *mask);
    }
    v.pack::<L>(&masks)
}

#[inline]
fn saturated<L: Lane>(costs: &[Cost]) -> [L; CHUNK] {
    let mut lanes = [L::ZERO; CHUNK];
    for (lane, &cost) in lanes.iter_mut().zip(costs) {
        *lane = L::saturate(cost as u64);
    }
    lanes
}

/// The lanes that a mask sets, times their size.
#[inline(always)]
fn count_bytes<V: Vector>(v: V, mask: V::Register) -> usize {
    v.bits(mask).count_ones() as usize
}

impl Term {
    /// Plane `i` holds byte `i` of each value's entry.
    #[inline(always)]
    fn set_planes<V: Vector, L: Lane>(&mut self, v: V, planes: &Chunk<V>, dead: V::Register) {
        let targets = view_mut::<u8>(&mut self.entries).as_chunks_mut().0;
        for plane in 0..size_of::<L>() {
            v.store(&mut targets[plane], 0, v.or(planes[plane], dead));
        }
    }

    /// The entries of a chunk's rows.
    #[inline(always)]
    fn entries<V: Vector, L: Lane, const IS_LONG: bool>(
        &self,
        v: V,
        values: &[u8; CHUNK],
    ) -> Chunk<V> {
        let sources = view::<u8>(&self.entries).as_chunks().0;
        let mut planes = [v.spread::<L>(values); 8];
        for plane in 0..size_of::<L>() {
            planes[plane] = v.look_up::<IS_LONG>(&sources[plane], planes[plane]);
        }
        v.interleave::<L>(&planes)
    }
}

/// Replaces each register of costs by `update(costs, entries)`, given a way to each chunk's entries.
#[inline(always)]
fn update_chunks<V: Vector, L: Lane>(
    v: V,
    costs: &mut [L],
    values: &[u8],
    entries: impl Fn(&[u8; CHUNK]) -> Chunk<V>,
    mut update: impl FnMut(V::Register, V::Register) -> V::Register,
) {
    let chunks = costs.as_chunks_mut::<CHUNK>().0;
    for (costs, values) in chunks.iter_mut().zip(values.as_chunks().0) {
        let entries = entries(values);
        for (part, &entries) in entries.iter().enumerate().take(size_of::<L>()) {
            v.store(costs, part, update(v.load(costs, part), entries));
        }
    }
}

/// The column as bytes, if shuffles beat scalar loads for it.
#[inline(always)]
fn shuffled<L: Lane>(values: Values<'_>, size: u32) -> Option<&[u8]> {
    match values {
        Values::Narrow(bytes) if size <= SMALL || size_of::<L>() == 1 => Some(bytes),
        _ => None,
    }
}

/// Like `update_chunks`, with each row's entry of `lookup`. The column is `shuffled`.
#[inline(always)]
fn update_by_lookup<V: Vector, L: Lane>(
    v: V,
    costs: &mut [L],
    values: &[u8],
    lookup: &[L],
    size: u32,
    update: impl FnMut(V::Register, V::Register) -> V::Register,
) {
    if size_of::<L>() == 1 && size > SMALL {
        let groups = &lookup.as_chunks::<16>().0[..size.div_ceil(16) as usize];
        return update_chunks(
            v,
            costs,
            values,
            #[inline(always)]
            |values| {
                let (values, mut entries) = (v.load(values, 0), v.splat(0u8));
                for (group, lanes) in groups.iter().enumerate() {
                    let bytes = lanes.map(|lane| lane.widen() as u8);
                    entries = v.or(entries, v.look_up_group(&bytes, group, values));
                }
                [entries; 8]
            },
            update,
        );
    }
    let mut term = Term::default();
    term.set_planes::<V, L>(v, &v.split(&lookup.as_chunks().0[0]), v.splat(0u8));
    if size <= 16 {
        update_chunks(
            v,
            costs,
            values,
            #[inline(always)]
            |values| term.entries::<V, L, false>(v, values),
            update,
        );
    } else {
        update_chunks(
            v,
            costs,
            values,
            #[inline(always)]
            |values| term.entries::<V, L, true>(v, values),
            update,
        );
    }
}

/// Wraps a body in `with_features`.
macro_rules! vectorised {
    ($v:expr, $body:expr) => {
        $v.with_features(
            #[inline(always)]
            || $body,
        )
    };
}

/// Wraps a body in `apart`.
macro_rules! apart {
    ($v:expr, $body:expr) => {
        $v.apart(
            #[inline(always)]
            move || $body,
        )
    };
}

impl<V: Vector> Loops for V {
    #[inline(always)]
    fn enabled<T>(self, code: impl FnOnce() -> T) -> T {
        self.with_features(code)
    }

    #[inline(always)]
    fn set_term<L: Lane>(self, term: &mut Term, domain: u32, unary: Option<Unary>) {
        vectorised!(self, {
            let planes = match unary {
                Some(Unary { costs, dearest }) => match dearest as u64 <= L::DEAD.widen() {
                    true => self.split_costs::<L>(costs),
                    false => self.split(&saturated::<L>(costs)),
                },
                None => [self.splat(0u8); 8],
            };
            term.set_planes::<V, L>(self, &planes, self.outside(domain));
        })
    }

    #[inline(always)]
    fn filter<L: Lane>(
        self,
        costs: &mut [L],
        base: Option<&[L]>,
        terms: Terms,
        bound: L,
    ) -> (Tally, L) {
        apart!(self, sieve::run(self, costs, base, terms, bound, None))
    }

    #[inline(always)]
    fn absorb<L: Lane>(self, costs: &mut [L], terms: Terms, bound: L, levy: L) -> Tally {
        apart!(
            self,
            sieve::run(self, costs, None, terms, bound, Some(levy)).0
        )
    }

    #[inline(always)]
    fn restrict<L: Lane>(self, costs: &mut [L], values: Values, domain: &[u64]) {
        let Values::Narrow(values) = values else {
            return Portable.restrict(costs, values, domain);
        };
        apart!(self, {
            update_chunks(
                self,
                costs,
                values,
                #[inline(always)]
                |values| self.interleave::<L>(&[self.lacking(domain, self.spread::<L>(values)); 8]),
                #[inline(always)]
                |costs, removed| self.or(costs, removed),
            )
        })
    }

    #[inline(always)]
    fn add<L: Lane>(self, costs: &mut [L], values: Values, lookup: &[L], size: u32) {
        let Some(values) = shuffled::<L>(values, size) else {
            return Portable.add(costs, values, lookup, size);
        };
        apart!(self, {
            update_by_lookup(
                self,
                costs,
                values,
                lookup,
                size,
                #[inline(always)]
                |costs, entries| self.saturating_add::<L>(costs, entries),
            )
        })
    }

    #[inline(always)]
    fn subtract<L: Lane>(self, costs: &mut [L], values: Values, lookup: &[L], size: u32) -> u32 {
        let Some(values) = shuffled::<L>(values, size) else {
            return Portable.subtract(costs, values, lookup, size);
        };
        apart!(self, {
            let mut free_bytes = 0;
            update_by_lookup(
                self,
                costs,
                values,
                lookup,
                size,
                #[inline(always)]
                |costs, entries| {
                    let is_dead = self.equal::<L>(costs, self.splat(L::DEAD));
                    let lowered = self.or(self.wrapping_sub::<L>(costs, entries), is_dead);
                    free_bytes += count_bytes(self, self.equal::<L>(lowered, self.splat(L::ZERO)));
                    lowered
                },
            );
            (free_bytes / size_of::<L>()) as u32
        })
    }

    #[inline(always)]
    fn least<L: Lane>(self, costs: &[L]) -> L {
        vectorised!(self, {
            let mut least = self.splat(L::DEAD);
            for chunk in costs.as_chunks::<CHUNK>().0 {
                for part in 0..size_of::<L>() {
                    least = self.min::<L>(least, self.load(chunk, part));
                }
            }
            self.least_lane(least)
        })
    }

    #[inline(always)]
    fn unsupported<L: Lane>(
        self,
        costs: &[L],
        values: &[u8],
        tally: Tally,
        domain: u32,
        least: &mut [L; CHUNK],
    ) -> Unsupported {
        let Tally { live, free, .. } = tally;
        apart!(
            self,
            supports::unsupported(self, costs, values, live, free, domain, least)
        )
    }

    #[inline(always)]
    fn list_live<L: Lane>(self, costs: &[L], pin: Option<Pin>, rows: &mut [u32]) -> usize {
        apart!(self, {
            let mut count = 0;
            for (index, chunk) in costs.as_chunks::<CHUNK>().0.iter().enumerate() {
                let mut live = !self.bits(rows_equal(self, chunk, L::DEAD));
                match pin {
                    Some(Pin {
                        values: Values::Narrow(values),
                        value,
                    }) => {
                        live &=
                            self.bits(rows_equal(self, &values.as_chunks().0[index], value as u8));
                    }
                    Some(Pin {
                        values: Values::Wide(values),
                        value,
                    }) => {
                        live &= self.bits(rows_equal(self, &values.as_chunks().0[index], value));
                    }
                    None => {}
                }
                let room = &mut rows[count..][..CHUNK];
                count += live.count_ones() as usize;
                // Writing past the last live row is harmless, and saves most mispredicted branches.
                for group in room.as_chunks_mut::<4>().0 {
                    for row in group {
                        *row = (index * CHUNK) as u32 + live.trailing_zeros();
                        live &= live.wrapping_sub(1);
                    }
                    if live == 0 {
                        break;
                    }
                }
            }
            count
        })
    }

    #[inline(always)]
    fn count_free<L: Lane>(self, costs: &[L], values: Values, counts: &mut [u32]) {
        vectorised!(self, {
            for (index, costs) in costs.as_chunks::<CHUNK>().0.iter().enumerate() {
                let free = self.bits(rows_equal(self, costs, L::ZERO));
                match values {
                    Values::Narrow(values) if counts.len() <= 8 => {
                        for (count, value) in counts.iter_mut().zip(0u8..) {
                            let holds = rows_equal(self, &values.as_chunks().0[index], value);
                            *count += (free & self.bits(holds)).count_ones();
                        }
                    }
                    _ => bits(free.into()).for_each(|row| {
                        counts[values.get(index * CHUNK + row as usize) as usize] += 1
                    }),
                }
            }
        })
    }
}
