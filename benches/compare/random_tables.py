"""Random tables of one arity on random scopes."""

import random
from dataclasses import dataclass
from math import comb

from . import BenchmarkError
from .wcsp import FORBIDDEN, Problem, Row, Table

DEFAULTS = ("forbidden", "zero", "between")


@dataclass(frozen=True)
class Shape:
    arity: int
    variables: int
    domain: int
    tables: int
    rows: int
    default: str = "forbidden"
    max_cost: int = 9


def random_tables(shape: Shape, seed: int) -> Problem:
    """Rows cost 0 to max_cost, or from 1 if the default is 0; `between` is max_cost + 1."""
    tuples: int = shape.domain**shape.arity
    if shape.rows > tuples:
        raise BenchmarkError(f"{shape.rows} rows, but only {tuples} tuples")
    if shape.tables > comb(shape.variables, shape.arity):
        raise BenchmarkError(f"fewer than {shape.tables} different scopes exist")
    source = random.Random(seed)
    default = {"forbidden": FORBIDDEN, "zero": 0, "between": shape.max_cost + 1}
    costs = range(shape.default == "zero", shape.max_cost + 1)
    places = [shape.domain**power for power in reversed(range(shape.arity))]

    def table() -> Table:
        ranks: set[int] = set()
        while len(ranks) < shape.rows:
            ranks.add(source.randrange(tuples))
        ordered = sorted(ranks)
        columns = ([rank // p % shape.domain for rank in ordered] for p in places)
        rows = dict(zip(zip(*columns), source.choices(costs, k=shape.rows)))
        return Table(rows, default[shape.default])

    scopes: set[Row] = set()
    while len(scopes) < shape.tables:
        scopes.add(tuple(sorted(source.sample(range(shape.variables), shape.arity))))
    functions = [(scope, table()) for scope in sorted(scopes)]
    return Problem.unbounded([shape.domain] * shape.variables, functions)
