"""Each installed peer's model against enumeration."""

from itertools import product

import pytest

from .. import solvers, wcsp
from ..poker import poker
from ..process import measure
from ..random_tables import DEFAULTS, Shape, random_tables
from ..runner import improvements

FILES = {
    "constants": "p 1 2 3 20  2  0 5 0  0 5 1 8  1 0 1 1 1 2",
    "duplicates": "p 2 2 1 20  2 2  2 1 0 20 4  1 1 2  0 1 7  1 1 9  0 0 99",
    "sum reaches top": "p 2 2 2 5  2 2  1 0 3 1 0 4  1 1 2 1 1 4",
    "conflicts": "p 3 2 3 9  2 2 2  3 0 1 2 1 2  0 0 0 9  0 0 1 9  1 0 0 1 1 4  1 1 0 1 1 2",
    "only conflicts": "p 2 2 1 9  2 1  2 0 1 0 2  0 0 9  1 0 9",
    "all forbidden": "p 2 2 1 5  2 2  2 0 1 5 0",
}
PROBLEMS = {
    "poker": poker(2, 5, 1),
    **{d: random_tables(Shape(3, 5, 3, 6, 22, d), 1) for d in DEFAULTS},
}


def run_of(name, path):
    try:
        solver = solvers.prepare(name, None)
    except solvers.NotInstalled as reason:
        pytest.skip(str(reason))
    seen = measure(solvers.build_measure(), solver.command(path, 600), 600)
    assert seen.code == 0, seen.errors
    return seen


@pytest.mark.parametrize(
    "peer",
    [
        "gecode",
        "gecode-costs",
        "cpsat",
        *(f"toulbar2{it}" for it in ("", "-pwc", "-btd", "-elim")),
    ],
)
@pytest.mark.parametrize("case", [*FILES, *PROBLEMS])
def test_a_peer_finds_what_enumeration_finds(tmp_path, peer, case):
    path = tmp_path / "instance.wcsp"
    if case in FILES:
        path.write_text(FILES[case] + "\n")
    else:
        wcsp.write(PROBLEMS[case], path)
    problem = wcsp.read(path)
    costs = set(map(problem.cost, product(*map(range, problem.sizes)))) - {None}
    seen = run_of(peer, path)
    answer, announced = seen.answer(), [cost for _, cost in improvements(seen)]
    assert set(announced) <= costs
    assert answer["status"] == ("optimal" if costs else "infeasible")
    if costs:
        assert len(answer["solution"]) == len(problem.sizes)
        assert answer["cost"] == problem.cost(answer["solution"]) == min(costs)
        assert announced[-1] == min(costs)


def test_toulbar2_eliminates_variables_in_the_setting_of_that_name(tmp_path):
    path = tmp_path / "instance.wcsp"
    wcsp.write(random_tables(Shape(3, 12, 2, 14, 6), 1), path)
    assert (
        "Generic variable elimination of degree" in run_of("toulbar2-elim", path).output
    )


@pytest.mark.parametrize(
    "text",
    [
        "p 1 2 1 9000000000  2  1 0 0 1 1 5000000000",
        "p 2 2 2 9000000000  2 2  1 0 0 1 1 2000000000  1 1 0 1 1 2000000000",
        "p 4 500 1 9  500 500 500 500  4 0 1 2 3 1 1  0 0 0 0 2",
    ],
)
def test_gecode_declines_wide_costs_and_huge_defaults(tmp_path, text):
    path = tmp_path / "instance.wcsp"
    path.write_text(text)
    assert run_of("gecode", path).answer()["status"] == "declined"
