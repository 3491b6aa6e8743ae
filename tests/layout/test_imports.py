"""No files of `src` import each other, directly or in a longer cycle."""

from pathlib import Path

import pytest
from imports import cycles

SOURCES = Path(__file__).resolve().parents[2] / "src"


@pytest.mark.parametrize("root", ["lib.rs", "bin/wstr/main.rs"])
def test_the_sources_have_no_cycle(root):
    assert cycles(SOURCES / root) == []


# As it stands, b imports a, and c/inner imports b.
FILES = {
    "lib.rs": "mod a; mod b; mod c; pub use c::Inner;",
    "a.rs": "pub struct A;",
    "b.rs": "use std::{fmt, io::{self, Read}}; use super::a::A; pub struct B;",
    "c/mod.rs": "mod inner; pub use inner::Inner; pub struct Outer;",
    "c/inner.rs": "use super::Outer; use crate::b::B; pub struct Inner;",
}
PAIR, LONGER = ["a.rs -> b.rs -> a.rs"], ["a.rs -> c/inner.rs -> b.rs -> a.rs"]


@pytest.mark.parametrize(
    "addition, expected",
    [
        ("use super::b::B;", PAIR),
        ("use crate::{b::{B as Other}, c::Outer};", PAIR),
        ("fn f() -> crate::b::B {}", PAIR),
        ("use crate::Inner;", LONGER),
        ("use crate::c; fn f() -> c::Inner {}", LONGER),
        ("use crate::c::Outer;", []),
        ('/// [`crate::b::B`]\nconst TEXT: &str = "crate::b::B";', []),
        ("#[cfg(test)] mod tests { fn f() { '}'; } use crate::b::B; }", []),
        ("#[cfg(test)] mod tests; use crate::b::B;", PAIR),
    ],
)
def test_a_cycle_is_found_however_it_is_written(tmp_path, addition, expected):
    (tmp_path / "c").mkdir()
    for name, text in (FILES | {"a.rs": FILES["a.rs"] + addition}).items():
        (tmp_path / name).write_text(text)
    assert cycles(tmp_path / "lib.rs") == expected
