"""The folded model and the still lifes, against enumeration."""

import random
from itertools import product

import pytest

from .. import wcsp
from ..conversion import Given
from ..folding import folded
from ..random_tables import Shape, random_tables
from ..still_life import still_life
from ..wcsp import FORBIDDEN, Problem, Table


def costs(problem):
    return list(map(problem.cost, product(*map(range, problem.sizes))))


@pytest.mark.parametrize("seed", range(20))
def test_folding_multiplies_every_total_and_leaves_no_unary_cost(tmp_path, seed):
    generator = random.Random(seed)
    tables = random_tables(Shape(3, 5, 3, 3 + seed % 6, 22), seed).functions
    covered = {variable for scope, _ in tables for variable in scope}
    for variable in covered:
        rows = {(0,): generator.randrange(1, 9), (1,): generator.choice([3, FORBIDDEN])}
        tables.append(((variable,), Table(rows, generator.randrange(3))))
    problem = Problem([3] * 5, tables, generator.choice([50, 1000]))
    model, factor = folded(problem)
    wcsp.write(model, tmp_path / "folded.wcsp")
    model = wcsp.read(tmp_path / "folded.wcsp")
    assert all(len(scope) > 1 for scope, _ in model.functions)
    assert costs(model) == [it and factor * it for it in costs(problem)]


def test_a_problem_with_no_unary_cost_has_no_folded_model():
    assert folded(random_tables(Shape(3, 5, 3, 6, 22), 1)) is None


def test_a_total_is_turned_back_into_the_instances_units():
    assert Given(None, offset=64, sign=-1, factor=2).total(56) == 36


@pytest.mark.parametrize(("side", "alive"), [(1, 0), (2, 4), (3, 6), (4, 8)])
def test_the_densest_still_lifes_are_those_that_are_known(side, alive):
    assert min(set(costs(still_life(side))) - {None}) == side * side - alive
