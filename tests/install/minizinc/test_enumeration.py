"""MiniZinc, our library and fzn-wstr together, against enumeration on random models."""

import os
import re

import pytest
from catalogue import ENTRIES, GLOBALS
from compiler import COMPLETE, UNSATISFIABLE, solve
from random_minizinc import Model

MODELS = int(os.environ.get("WSTR_MODELS", len(ENTRIES)))
VARIABLE_CHOICES = ["input_order", "first_fail", "anti_first_fail", "random"]
VALUE_CHOICES = ["indomain_min", "indomain_max", "indomain_random", "indomain_split"]
ON_ONE_THREAD = [
    [],
    ["--tables", "wstr"],
    ["--tables", "wstr", "-f"],
    ["--tables", "gecode"],
]
# Threads are slow to start and stop on a busy machine.
WAYS = [*ON_ONE_THREAD * 4, ["-p", "2"]]


def check(prefix, compiler, model, *compiler_flags):
    """Flattening takes most of the time, so one FlatZinc file serves for every goal."""
    flatzinc = compiler.flatten(model.text(), *compiler_flags).flatzinc
    constraints, objective = re.fullmatch(
        r"(?s)(.*)solve +(?:minimize (\S+)|satisfy);\s*", flatzinc
    ).groups()
    context = f"{model.text()}\n{flatzinc}"
    if not model.solutions:
        assert solve(prefix, flatzinc).ending == UNSATISFIABLE, context
        return
    assert objective, context
    pick = model.random.choice
    for goal, best in (("satisfy", None), ("minimize", min), ("maximize", max)):
        search = f":: int_search(shown, {pick(VARIABLE_CHOICES)}, {pick(VALUE_CHOICES)}, complete)"
        item = f"solve {pick(['', search, search])} {goal} {objective if best else ''};"
        flags = ["-a", *pick(WAYS)]
        result = solve(prefix, constraints + item, *flags)
        found = list(map(tuple, result.values("shown")))
        case = f"{context}{item} {flags}"
        assert result.ending == COMPLETE, case
        if best:
            assert set(found) <= model.solutions, case
            assert found[-1][-1] == best(each[-1] for each in model.solutions), case
        else:
            assert sorted(found) == sorted(model.solutions), case


@pytest.mark.parametrize("seed", range(MODELS))
def test_the_solutions_and_optima_are_those_of_enumeration(prefix, compiler, seed):
    check(prefix, compiler, Model(seed))


@pytest.mark.parametrize("seed", range(len(GLOBALS)))
def test_each_global_constraint_reified_on_its_shortest_arrays(prefix, compiler, seed):
    check(prefix, compiler, Model(seed, GLOBALS, is_corner=True))


def test_the_catalogue_reaches_each_file_of_the_library(prefix):
    calls = " ".join(entry.call for entry in ENTRIES)
    for path in (prefix / "share/minizinc/wstr").glob("fzn_*.mzn"):
        name = re.sub(r"^fzn_|_(int|bool|float|set|opt|reif|low_up)", "", path.stem)
        assert f"{name}(" in calls, path.name


@pytest.mark.parametrize("seed", range(len(GLOBALS)))
def test_each_global_constraint_goes_through_minizincs_presolver(
    prefix, compiler, seed
):
    check(prefix, compiler, Model(seed, GLOBALS), "-O3")
