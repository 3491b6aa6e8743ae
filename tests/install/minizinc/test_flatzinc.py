"""fzn-wstr against enumeration, on random FlatZinc."""

import re

import pytest
from random_flatzinc import Model
from solvers import EFFORT
from support import run

SEEDS = 60 * EFFORT
GROUPS = 3
WAYS = [
    ["--tables", "wstr"],
    ["--tables", "wstr", "-f"],
    ["--tables", "wstr", "-f", "-p", "2"],
    ["--tables", "gecode"],
    [],
]


def solve(prefix, path, *flags):
    """The solutions in order, the closing line, and the tables gathered."""
    output = run(prefix / "bin/fzn-wstr", "-a", "-s", *flags, path)
    *blocks, last = output.split("----------\n")
    solutions = []
    for block in blocks:
        values = {int(n): v for n, v in re.findall(r"v(\d+) = (\S+);", block)}
        numbers = [
            {"true": 1, "false": 0}.get(values[n], values[n]) for n in sorted(values)
        ]
        solutions.append(tuple(map(int, numbers)))
    return solutions, last.split()[0], int(re.search(r"wstrTables=(\d+)", last)[1])


@pytest.mark.parametrize("group", range(GROUPS))
def test_the_solutions_and_optima_are_those_of_enumeration(prefix, tmp_path, group):
    seeds, gathered, feasible = range(group, SEEDS, GROUPS), 0, 0
    for seed in seeds:
        model = Model(seed)
        expected = model.solutions()
        ending = "==========" if expected else "=====UNSATISFIABLE====="
        feasible += bool(expected)
        for goal, best in (("satisfy", None), ("minimize", min), ("maximize", max)):
            path = tmp_path / f"{seed}-{goal}.fzn"
            path.write_text(model.flatzinc(goal))
            for flags in WAYS:
                found, last, tables = solve(prefix, path, *flags)
                gathered += tables > 0 and goal == "minimize" and flags == WAYS[0]
                assert last == ending, (path, flags)
                if best is None or not expected:
                    assert sorted(found) == sorted(expected), (path, flags)
                    continue
                totals = [solution[-1] for solution in found]
                assert set(found) <= set(expected), (path, flags)
                assert totals == sorted(set(totals), reverse=best is min), (path, flags)
                assert totals[-1] == best(solution[-1] for solution in expected), (
                    path,
                    flags,
                )
    assert feasible > len(seeds) / 2 and gathered > len(seeds) / 2


@pytest.mark.parametrize("flags", [["constant"], ["luby", "-p", "3"]])
def test_restarts_with_nogoods_end_at_the_optimum(prefix, tmp_path, flags):
    restarts = ["--nogoods", "true", "--restart-scale", "1", "--restart", *flags]
    for seed in range(SEEDS):
        model, path = Model(seed), tmp_path / f"{seed}.fzn"
        expected = sorted(solution[-1] for solution in model.solutions())
        path.write_text(model.flatzinc("minimize"))
        found, last, _ = solve(prefix, path, *restarts)
        assert last == ("==========" if expected else "=====UNSATISFIABLE====="), path
        assert [solution[-1] for solution in found[-1:]] == expected[:1], path


def test_restarts_repeat_no_solution(prefix, tmp_path):
    path = tmp_path / "three.fzn"
    path.write_text("var 1..3: v0 :: output_var; solve satisfy;")
    found, last, _ = solve(prefix, path, "-n", "9", "--restart", "luby")
    assert (sorted(found), last) == ([(1,), (2,), (3,)], "==========")
