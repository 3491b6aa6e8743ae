//! Numbers the distinct tuples that a relation's rows have on some of its variables.
//! The rows with one tuple are a *group*.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::buffer::{Account, Buffer};
use super::relation::{BLOCK, Relation, blocks};
use super::scope::{Move, Scope};
use crate::error::Result;
use crate::meter::{Flow, Meter};

const EMPTY: u32 = u32::MAX;

/// The fraction of 2⁶⁴ that is the golden ratio's, which spreads packed fields well.
const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// The work of numbering or finding a row.
const ROW_WORK: u64 = 3;

/// A hash table with open addressing. Where there is a slot for every tuple, a tuple is its own hash.
pub(super) struct Numbering {
    slots: Buffer<u32>,
    /// The words of each group's tuple, one group after the other.
    tuples: Buffer<u64>,
    /// The tuples of a block of rows.
    keys: Buffer<u64>,
    hash: Hash,
    words: usize,
    count: usize,
}

#[derive(Clone, Copy, Default)]
struct Hash {
    factor: u64,
    shift: u32,
}

impl Hash {
    #[inline]
    fn slot(self, key: impl Iterator<Item = u64>) -> usize {
        let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(self.factor);
        (key.fold(0, mix) >> self.shift) as usize
    }
}

impl Numbering {
    pub fn new(account: &Account) -> Self {
        Self {
            slots: account.empty(),
            tuples: account.empty(),
            keys: account.empty(),
            hash: Hash::default(),
            words: 1,
            count: 0,
        }
    }

    /// How many groups there are. It is also the number that stands for no group.
    pub fn count(&self) -> usize {
        self.count
    }

    /// One word of every group's tuple.
    pub fn plane(&self, word: usize) -> impl ExactSizeIterator<Item = u64> {
        let tuples = self.tuples[..self.count * self.words].chunks_exact(self.words);
        tuples.map(move |tuple| tuple[word])
    }

    /// Starts afresh with the tuples of `relation` on `part`, and writes each row's group.
    pub fn number(
        &mut self,
        relation: &Relation,
        part: &Scope,
        groups: &mut [u32],
        meter: &mut Meter,
    ) -> Flow {
        self.prepare(relation.rows(), part)?;
        let moves = relation.scope.moves_to(part)?;
        for rows in blocks(relation.rows()) {
            meter.charge(ROW_WORK * (rows.len() * self.words) as u64)?;
            let keys = &mut self.keys[..rows.len() * self.words];
            relation.extract(&moves, rows.clone(), keys);
            match self.words {
                1 => self.insert(1, &mut groups[rows]),
                words => self.insert(words, &mut groups[rows]),
            }
        }
        Ok(())
    }

    fn prepare(&mut self, rows: usize, part: &Scope) -> Result<()> {
        // A collision is a mispredicted branch, so slots are spent freely while they fit in the cache.
        let slots = (2 * rows).max((8 * rows).min(1 << 16)).max(4);
        let (hashed, bits) = (slots.next_power_of_two().ilog2(), part.bits() as u32);
        let is_direct = bits <= hashed + 1;
        self.hash = Hash {
            factor: if is_direct { 1 } else { SPREAD },
            shift: if is_direct { 0 } else { 64 - hashed },
        };
        (self.words, self.count) = (part.words(), 0);
        let slots = 1 << if is_direct { bits } else { hashed };
        self.slots.refill(slots, EMPTY)?;
        self.tuples.scratch((rows.min(slots) + 1) * self.words)?;
        self.keys.scratch(rows.min(BLOCK) * self.words)?;
        Ok(())
    }

    /// Inlined for rows of one word, where only a collision branches.
    #[inline(always)]
    fn insert(&mut self, words: usize, groups: &mut [u32]) {
        let (slots, tuples, keys) = (&mut *self.slots, &mut *self.tuples, &*self.keys);
        let (rows, last_slot, mut count) = (groups.len(), slots.len() - 1, self.count);
        for (row, group) in groups.iter_mut().enumerate() {
            let key = |word: usize| keys[word * rows + row];
            // The tuple is written where a new group would have it, so an empty slot is a match too.
            (0..words).for_each(|word| tuples[count * words + word] = key(word));
            let mut slot = self.hash.slot((0..words).map(key));
            let found = loop {
                let found = count.min(slots[slot] as usize);
                if (0..words).all(|word| tuples[found * words + word] == key(word)) {
                    break found;
                }
                slot = (slot + 1) & last_slot;
            };
            (slots[slot], *group) = (found as u32, found as u32);
            count += usize::from(found == count);
        }
        self.count = count;
    }

    /// Writes the group that each of some rows of another relation agrees with. `moves` lead to the numbered part.
    pub fn find(
        &self,
        relation: &Relation,
        moves: &[Move],
        rows: Range<usize>,
        keys: &mut Buffer<u64>,
        groups: &mut [u32],
    ) -> Result<u64> {
        let keys = keys.scratch(rows.len() * self.words)?;
        relation.extract(moves, rows, keys);
        match self.words {
            1 => self.look_up(1, keys, groups),
            words => self.look_up(words, keys, groups),
        }
        Ok(ROW_WORK * keys.len() as u64)
    }

    #[inline(always)]
    fn look_up(&self, words: usize, keys: &[u64], groups: &mut [u32]) {
        let (slots, tuples) = (&*self.slots, &*self.tuples);
        let (rows, last_slot) = (groups.len(), slots.len() - 1);
        for (row, group) in groups.iter_mut().enumerate() {
            let key = |word: usize| keys[word * rows + row];
            let mut slot = self.hash.slot((0..words).map(key));
            *group = loop {
                let found = self.count.min(slots[slot] as usize);
                let differences = (0..words).map(|word| tuples[found * words + word] ^ key(word));
                let difference = differences.fold(0, |all, bits| all | bits);
                if select_unpredictable(found == self.count, 0, difference) == 0 {
                    break found as u32;
                }
                slot = (slot + 1) & last_slot;
            };
        }
    }
}
