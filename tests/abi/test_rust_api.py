"""Each kind of break fails the check of the Rust API, and additions pass it."""

import pytest
from rust_api import facts_of

SOURCE = """
mod hidden {
    #[derive(Clone)]
    pub struct Open { pub first: u32 }
    pub struct Sealed { count: u32 }
    impl Sealed { pub fn count(&self, floor: u32) -> u32 { self.count.max(floor) } }
}
pub use hidden::{Open, Sealed};
pub enum Side { Left, Right(u8) }
#[non_exhaustive]
pub enum Kind { One }
pub trait Host { fn size(&self) -> u32; }
pub const LIMIT: u32 = 4;
"""

BREAKS = [
    ("pub use hidden::{Open, Sealed}", "pub use hidden::Open"),
    ("#[derive(Clone)]", ""),
    ("pub first: u32", "pub first: u64"),
    ("pub first: u32", "pub first: u32, pub second: u32"),
    ("pub first: u32", "pub first: u32, _second: u32"),
    ("{ count: u32 }", "{ count: u32, _local: std::rc::Rc<u8> }"),
    ("count(&self", "count(&mut self"),
    ("Right(u8)", "Right(u8), Middle"),
    ("Right(u8)", "Right(u16)"),
    ("pub enum Side", "#[non_exhaustive] pub enum Side"),
    ("-> u32; }", "-> u32; fn more(&self); }"),
    ("pub trait Host", "pub trait Host: Send"),
    ("LIMIT: u32", "LIMIT: u64"),
]

ADDITIONS = [
    ("{ One }", "{ One, Two }"),
    ("{ count: u32 }", "{ count: u32, _more: u8 }"),
    ("-> u32; }", "-> u32; fn more(&self) {} }"),
    ("floor", "least"),
    ("pub const", "pub fn added() {} pub const"),
]


@pytest.fixture(scope="module")
def facts(tmp_path_factory):
    crate = tmp_path_factory.mktemp("crate")
    (crate / "Cargo.toml").write_text(
        '[package]\nname = "sample"\nedition = "2024"\n[lib]\npath = "lib.rs"\n'
    )

    def of(source):
        (crate / "lib.rs").write_text(source)
        return facts_of(crate, crate / "target")

    return of


@pytest.mark.parametrize("before, after", BREAKS + ADDITIONS)
def test_only_a_break_loses_a_fact(facts, before, after):
    assert before in SOURCE
    lost = facts(SOURCE) - facts(SOURCE.replace(before, after))
    assert bool(lost) == ((before, after) in BREAKS)
