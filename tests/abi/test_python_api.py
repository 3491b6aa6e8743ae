"""Each kind of break fails the check of the Python package, and additions pass it."""

from types import ModuleType

import pytest
from python_api import breaks, describe

SOURCE = """
from enum import IntEnum
from typing import NamedTuple
__all__ = ["LIMIT", "Side", "Pair", "Search"]
LIMIT = 4
class Side(IntEnum): LEFT = 0
class Pair(NamedTuple): first: int
class Search:
    def __init__(self, *, threads=1): pass
    def run(self, network, limit=None): pass
    @property
    def nodes(self): pass
"""

BREAKS = [
    ('"LIMIT", ', ""),
    ("LIMIT = 4", "LIMIT = 3"),
    ("LEFT = 0", "LEFT = 1"),
    ("first: int", "first: int; second: int = 0"),
    ("threads=1", "threads=2"),
    ("threads=1", "threads"),
    ("threads=1", "threads=1, seed"),
    ("network, limit", "problem, limit"),
    ("network, limit", "network, seed=0, limit"),
    ("network, limit", "network, *, limit"),
    ("@property", ""),
]

ADDITIONS = [
    ("LEFT = 0", "LEFT = 0; RIGHT = 1"),
    ("*, threads=1", "*, seed=0, threads=1"),
    ("limit=None", "limit=None, seed=0"),
    ("network, limit", "network=None, limit"),
]


def description(source):
    package = ModuleType("sample")
    exec(source, vars(package))  # noqa: S102
    return describe(package)


@pytest.mark.parametrize("before, after", BREAKS + ADDITIONS)
def test_only_a_break_is_reported(before, after):
    assert before in SOURCE
    found = breaks(description(SOURCE), description(SOURCE.replace(before, after)))
    assert bool(found) == ((before, after) in BREAKS)
