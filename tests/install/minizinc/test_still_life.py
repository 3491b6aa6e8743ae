"""Small hard tables and a linear objective, beside a constraint that the network does not have."""

import itertools

import pytest
from solvers import WSTR, minizinc

# The most live cells in an 8 by 8 still life are known to be 36. The other optima come from a
# dynamic programme over the columns, which listed each pair of counts that the halves can have.
OPTIMA = {"left = right": 36, "left >= right + 1": 35, "left = right + 1": 33}

NEIGHBOURHOODS = [
    str(bool(cell)).lower()
    for row in itertools.product((0, 1), repeat=9)
    if (sum(row) in (3, 4) if row[4] else sum(row) != 3)
    for cell in row
]
# Each with the tables and ties that it should give.
RULES = {
    "nine Booleans": (
        f"""array[1..n, 1..n] of var bool: x;
        array[int] of bool: cells = [{",".join(NEIGHBOURHOODS)}];
        constraint forall(i, j in 1..n)(table(
            [if i + a in 1..n /\\ j + b in 1..n then x[i + a, j + b] else false endif | a, b in -1..1],
            array2d(1..length(cells) div 9, 1..9, cells)));""",
        64 + 24,
    ),
    "a cell and a sum": (
        """array[1..n, 1..n] of var 0..1: x;
        constraint forall(i, j in 1..n)(table(
            [x[i, j], sum(a in max(1, i - 1)..min(n, i + 1), b in max(1, j - 1)..min(n, j + 1)
                where a != i \\/ b != j)(x[a, b])],
            [| 0, 0 | 0, 1 | 0, 2 | 0, 4 | 0, 5 | 0, 6 | 0, 7 | 0, 8 | 1, 2 | 1, 3 |]));""",
        64 + 64 + 24,
    ),
}
REST = """
    constraint forall(edge in {1, n}, i in 2..n - 1)(
        sum(k in i - 1..i + 1)(x[edge, k]) <= 2 /\\ sum(k in i - 1..i + 1)(x[k, edge]) != 3);
    var 0..n * n: left; var 0..n * n: right;
    constraint left = sum(i in 1..n, j in 1..n div 2)(x[i, j]);
    constraint right = sum(i in 1..n, j in n div 2 + 1..n)(x[i, j]);
    solve maximize left + right;"""


@pytest.mark.parametrize("halves", OPTIMA)
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("flags", [[], ["--tables", "wstr", "--node", "30000"]])
def test_a_still_life_with_a_constraint_between_its_halves(
    prefix, tmp_path, halves, rule, flags
):
    cells, table_count = RULES[rule]
    model = f'include "table.mzn"; int: n = 8; {cells} {REST} constraint {halves};'
    answer = minizinc(prefix, tmp_path, model, *WSTR, "-f", *flags)
    assert answer.optimum() == OPTIMA[halves]
    assert answer.statistics["wstrTables"] == table_count
    assert answer.statistics["wstrTerms"] == 64
