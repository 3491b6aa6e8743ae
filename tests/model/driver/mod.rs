//! Plays a script of C calls, legal and illegal, and panics where the library departs from the model.
//!
//! Any bytes are a script. Each step takes four: one for its kind, and three that seed its
//! arguments. So a step can be dropped from a script, and the others still mean something.

#![allow(unsafe_code, reason = "this is a C host")]

pub mod call;
pub mod header;
mod misuse;
mod network;
mod problem;
mod propagator;
mod table;

use fastrand::Rng;

use crate::oracle::layout::Layout;
use crate::oracle::session::Session;
use crate::oracle::table::PlainTable;
use network::CNetwork;
use problem::CBuilder;
use propagator::CPropagator;
use table::CTable;

pub const STEP_BYTES: usize = 4;

/// The most handles, or sessions, of each kind that live side by side.
const MOST_ALIVE: usize = 3;

#[derive(Default)]
struct World {
    tables: Vec<(CTable, PlainTable)>,
    sessions: Vec<Session<CPropagator>>,
    networks: Vec<CNetwork>,
    builder: Option<CBuilder>,
}

pub fn play(script: &[u8]) {
    let mut world = World::default();
    for &[kind, low, middle, high] in script.as_chunks::<STEP_BYTES>().0 {
        let seed = u32::from_le_bytes([low, middle, high, kind]);
        world.step(kind, &mut Rng::with_seed(seed.into()));
    }
}

/// Adds an item, and frees any one if there are too many: parents go before their clones too.
fn admit<T>(rng: &mut Rng, items: &mut Vec<T>, item: T) {
    items.push(item);
    if items.len() > MOST_ALIVE {
        items.remove(rng.usize(..MOST_ALIVE));
    }
}

impl World {
    fn step(&mut self, kind: u8, rng: &mut Rng) {
        match kind {
            0..170 => self.use_session(kind, rng),
            170..246 => self.use_network(kind, rng),
            246..250 => self.use_builder(rng),
            _ => self.use_table(kind, rng),
        }
    }

    fn use_session(&mut self, kind: u8, rng: &mut Rng) {
        let Some(index) = rng.choice(0..self.sessions.len()).filter(|_| kind > 1) else {
            return self.start_session(rng);
        };
        let session = &mut self.sessions[index];
        match kind {
            2..4 => {
                let clone = session.fork();
                admit(rng, &mut self.sessions, clone);
            }
            4..24 => misuse::misuse(rng, session),
            24..64 if session.is_over() => drop(self.sessions.remove(index)),
            _ => session.step(rng),
        }
    }

    fn start_session(&mut self, rng: &mut Rng) {
        let layout = match rng.u32(..8) {
            0 => Layout::small(rng),
            1 => Layout::starred(rng, 12, 100),
            2..4 => Layout::shared(rng),
            4..6 => Layout::unlisted(rng, 100),
            _ => Layout::long(rng, 200),
        };
        let mut session = Session::new(&layout, |plain| {
            let table = CTable::new(plain);
            // The tuned kernel, which is number 0, comes up most often.
            let made = (
                CPropagator::new(&table, rng.i32(0..5) % 3),
                table.info().row_count,
            );
            if rng.bool() {
                admit(rng, &mut self.tables, (table.share(), plain.clone()));
            }
            made
        });
        if rng.u32(..4) > 0 {
            session.checkpoint();
        }
        admit(rng, &mut self.sessions, session);
    }

    fn use_network(&mut self, kind: u8, rng: &mut Rng) {
        let Some(index) = rng.choice(0..self.networks.len()).filter(|_| kind > 170) else {
            let network = CNetwork::new(rng);
            return admit(rng, &mut self.networks, network);
        };
        let network = &mut self.networks[index];
        match kind {
            171..173 => {
                let clone = network.fork();
                admit(rng, &mut self.networks, clone);
            }
            173..200 if network.is_over() => drop(self.networks.remove(index)),
            _ => network.step(rng),
        }
    }

    fn use_builder(&mut self, rng: &mut Rng) {
        if self.builder.is_none() || rng.u32(..5) == 0 {
            self.builder = CBuilder::new(rng);
        }
        self.builder.iter_mut().for_each(|it| it.step(rng));
    }

    fn use_table(&mut self, kind: u8, rng: &mut Rng) {
        if let Some((table, plain)) = rng.choice(&self.tables) {
            match kind {
                250..254 => table.check(rng, plain),
                _ => table.misuse(plain),
            }
        }
    }
}
