"""The builtins that the library adds, and soft_table under our solver and another."""

import itertools
import random
import shutil

import pytest
from solvers import EFFORT, PLAIN, WSTR, minizinc


def test_the_builtins_that_gecode_lacks(prefix, tmp_path):
    model = "var -3..3: b; var -2..3: e; var int: p; constraint int_pow(b, e, p);"
    found = minizinc(prefix, tmp_path, model, *WSTR, "-a").solutions
    powers = {
        (b, e, int(b**e)) for b in range(-3, 4) for e in range(-2, 4) if b or e >= 0
    }
    assert {(each["b"], each["e"], each["p"]) for each in found} == powers

    # The cube of 1290 is just within Gecode's integers, and that of 1291 is not.
    model = """var 1289..1291: b; var 2..7: e; var 0..2147483646: p;
        constraint int_pow(b, e, p); solve maximize p;"""
    assert minizinc(prefix, tmp_path, model, *WSTR).optimum() == 1290**3

    model = """var 1..3: i; var 1..3: j; array[1..3] of float: f = [0.5, 2.5, 1.5];
        constraint max([f[i], f[j], 1.0]) >= 2.0 /\\ min([f[i], f[j], 3.0]) >= 1.0;
        constraint (f[i] != f[j]) \\/ i = 1;"""
    found = minizinc(prefix, tmp_path, model, *WSTR, "-a").solutions
    assert sorted((each["i"], each["j"]) for each in found) == [(2, 3), (3, 2)]


@pytest.mark.parametrize("seed", range(4 * EFFORT))
def test_soft_table_means_the_same_to_every_solver(prefix, tmp_path, seed):
    generator = random.Random(seed)
    rows = [tuple(generator.choices(range(3), k=2)) for _ in range(9)]
    costs, default = generator.choices(range(-4, 9), k=9), generator.randint(-2, 6)
    listed = dict(zip(rows, costs, strict=True))
    expected = {
        (x, y, z): listed[x, y] + 2 * listed.get((y, z), default)
        for x, y, z in itertools.product(range(3), repeat=3)
        if (x, y) in listed and (listed.get((z, x), default) != costs[0] or x == 0)
    }
    model = f"""include "soft_table.mzn";
        array[int, int] of int: rows = array2d(1..9, 1..2, {[cell for row in rows for cell in row]});
        array[int] of int: costs = {costs};
        var 0..2: x; var 0..2: y; var 0..2: z; var int: total;
        constraint total = soft_table_cost([x, y], rows, costs)
            + 2 * soft_table_cost([y, z], rows, costs, {default});
        constraint soft_table([z, x], rows, costs, {default}, costs[1]) -> x = 0;"""

    def check(*flags):
        answer = minizinc(prefix, tmp_path, model, *flags, "-a")
        assert {
            (s["x"], s["y"], s["z"]): s["total"] for s in answer.solutions
        } == expected
        assert len(answer.all()) == len(expected)
        answer = minizinc(prefix, tmp_path, model + "solve maximize total;", *flags)
        assert answer.optimum() == max(expected.values())
        return answer.statistics

    native = check(*WSTR)
    shutil.copy(prefix / "share/minizinc/wstr/soft_table.mzn", tmp_path)
    assert check(*PLAIN)["flatBoolVars"] > 9
    # The copy does not hide the propagator.
    assert check(*WSTR)["flatBoolVars"] == native["flatBoolVars"] < 9
