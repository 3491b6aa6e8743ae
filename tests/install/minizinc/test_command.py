"""`minizinc --solver wstr` on models of our own: what is gathered, the flags, and the race."""

import itertools
import json
import random
import re
import subprocess

import pytest
from solvers import PLAIN, WSTR, minizinc
from support import CHECKOUT, run

VALUES = 5


def ring(size, seed=1):
    """A model that prices each pair of neighbours on a ring, and its optimum by dynamic programming."""
    generator, values = random.Random(seed), range(VALUES)
    costs = [
        [generator.choices(range(30), k=VALUES) for _ in values] for _ in range(size)
    ]
    best = costs[0]
    for step in costs[1:]:
        best = [
            [min(row[k] + step[k][j] for k in values) for j in values] for row in best
        ]
    cells = [cost for step in costs for row in step for cost in row]
    model = f"""set of int: D = 1..{VALUES};
        array[1..{size}, D, D] of int: price = array3d(1..{size}, D, D, {cells});
        array[1..{size}] of var D: x;
        var int: total = sum(i in 1..{size})(price[i, x[i], x[i mod {size} + 1]]);"""
    return model, min(best[value][value] for value in values)


IN_ORDER = "solve :: int_search(x, input_order, indomain_max)"


def word_square():
    """Six different words, scored by their letters, with no table in sight. Also the best score."""
    generator = random.Random(3)
    words = generator.sample(list(itertools.product(range(1, 7), repeat=3)), 70)
    worth, known, best = [1, 3, 2, 8, 4, 1], set(words), 0
    for rows in itertools.permutations(words, 3):
        columns = tuple(zip(*rows, strict=True))
        if known.issuperset(columns) and len({*rows, *columns}) == 6:
            best = max(best, sum(worth[letter - 1] for row in rows for letter in row))
    model = f"""include "globals.mzn";
        array[int, int] of int: words = array2d(1..70, 1..3, {[c for word in words for c in word]});
        array[1..3, 1..3] of var 1..6: x;
        array[1..6] of var 1..70: word;
        constraint all_different(word);
        constraint forall(i, j in 1..3)(x[i, j] = words[word[i], j] /\\ x[j, i] = words[word[i + 3], j]);
        solve :: int_search(x, first_fail, indomain_split) maximize sum(c in x)({worth}[c]);"""
    return model, best


def gathered(answer):
    return [
        answer.statistics[f"wstr{part}"] for part in ("Tables", "Variables", "Terms")
    ]


@pytest.mark.parametrize("flags", [[], ["-f"], ["-f", "-p", "2"]])
def test_elements_that_share_an_index_become_a_table_without_it(
    prefix, tmp_path, flags
):
    model, best = word_square()
    answer = minizinc(prefix, tmp_path, model, *WSTR, *flags)
    assert answer.optimum() == best
    assert gathered(answer) == [6, 9, 9]


def test_the_network_proves_in_few_nodes_what_gecode_cannot_in_many(prefix, tmp_path):
    model, best = ring(40)
    model += f"{IN_ORDER} minimize total;"
    answer = minizinc(prefix, tmp_path, model, *WSTR, "-f", "--node", "2000")
    assert answer.optimum() == best
    assert gathered(answer) == [40, 40, 40]
    alone = minizinc(
        prefix, tmp_path, model, *WSTR, "--tables", "gecode", "--node", "20000"
    )
    assert alone.status == "UNKNOWN" and gathered(alone) == [0, 0, 0]


def test_the_search_is_the_models_unless_it_is_free(prefix, tmp_path):
    model = ring(6)[0] + f"{IN_ORDER} minimize total;"
    plain = minizinc(prefix, tmp_path, model, *PLAIN, "-a").solutions
    assert len(plain) > 3
    for flag in ("-a", "-i"):
        assert minizinc(prefix, tmp_path, model, *WSTR, flag).solutions == plain
    assert minizinc(prefix, tmp_path, model, *WSTR).solutions == plain[-1:]
    free = minizinc(prefix, tmp_path, model, *WSTR, "-a", "-f", "--tables", "wstr")
    assert (
        len(free.solutions) < len(plain) and free.optimum() == plain[-1]["_objective"]
    )


def test_the_seed_and_the_number_of_solutions(prefix, tmp_path):
    model = "array[1..9] of var 1..9: x; solve :: int_search(x, input_order, indomain_random) satisfy;"
    runs = [
        minizinc(prefix, tmp_path, model, *WSTR, "-n", "3", "-r", r).solutions
        for r in "778"
    ]
    assert len(runs[0]) == 3 and runs[0] == runs[1] != runs[2]


# No two pigeons share a hole unless the total is dear, which only a long search can show.
PIGEONS = """array[1..{0} + 1] of var 1..{0}: hole;
    constraint total < {1} -> forall(i, j in 1..{0} + 1 where i < j)(hole[i] != hole[j]);"""


def test_the_time_limit_leaves_the_best_solution_unproved(prefix, tmp_path):
    model, best = ring(6)
    model += PIGEONS.format(14, best + 1) + f"{IN_ORDER} minimize total;"
    answer = minizinc(prefix, tmp_path, model, *WSTR, "--solver-time-limit", "700")
    assert answer.status == "UNKNOWN" and answer.solutions[-1]["_objective"] > best
    assert 0 < answer.statistics["wstrNodes"] < answer.statistics["nodes"]


@pytest.mark.parametrize("flags", [[], ["-f"], ["-p", "2"], ["--restart", "geometric"]])
def test_two_searches_that_take_turns_find_the_optimum(prefix, tmp_path, flags):
    model, best = ring(7)
    rule = f"constraint total > {best};"
    second = minizinc(
        prefix, tmp_path, model + rule + "solve minimize total;", *PLAIN
    ).optimum()
    model += PIGEONS.format(9, best + 1) + f"{IN_ORDER} minimize total;"
    answer = minizinc(prefix, tmp_path, model, *WSTR, "-a", *flags)
    totals = [solution["_objective"] for solution in answer.solutions]
    assert answer.optimum() == second and totals == sorted(set(totals), reverse=True)


@pytest.mark.parametrize("flags", [[], ["-f"], ["-p", "2"]])
def test_two_searches_give_each_solution_once(prefix, tmp_path, flags):
    generator = random.Random(5)
    rows = generator.sample(list(itertools.product(range(8), repeat=4)), 1500)
    expected = sum(1 for left in rows for right in rows if left[2:] == right[:2]) * 4
    path = tmp_path / "chain.fzn"
    cells = [cell for row in rows for cell in row]
    path.write_text(
        "".join(f"var 0..7: {name} :: output_var;\n" for name in "abcdef")
        + "var 1..4: free :: output_var;\n"
        + "".join(
            f"constraint gecode_table_int([{x}], {cells});\n"
            for x in ("a,b,c,d", "c,d,e,f")
        )
        + "solve satisfy;"
    )
    *solutions, last = run(prefix / "bin/fzn-wstr", "-a", "-s", *flags, path).split(
        "----------\n"
    )
    assert len(solutions) == len(set(solutions)) == expected
    assert last.startswith("==========") and "wstrTables=2\n" in last


def test_costs_past_gecodes_integers_are_left_to_gecode(prefix, tmp_path):
    path = tmp_path / "dear.fzn"
    path.write_text("""var 0..1: x; var 0..1: y; var int: a; var int: b; var int: total :: output_var;
        constraint gecode_table_int([x, y, a], [0,0,-2000000000, 0,1,2000000000, 1,1,5]);
        constraint gecode_table_int([x, y, b], [0,0,2000000003, 0,1,-1999999999, 1,1,6]);
        constraint int_lin_eq([1, 1, -1], [a, b, total], 0);
        solve minimize total;""")
    output = run(prefix / "bin/fzn-wstr", "-s", path)
    assert (
        output.startswith("total = 1;\n----------\n==========")
        and "wstrTables=0" in output
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("var 1..2 x;", "syntax error"),
        ("var 1..2: x; constraint no_such(x); solve satisfy;", "no_such"),
        (
            "var 1..2: x; constraint gecode_table_int([x, x], [1]); solve satisfy;",
            "cut short",
        ),
        (
            "var 1..2: x; constraint wstr_soft_table([x], [1]); solve satisfy;",
            "arguments",
        ),
        (
            "var 1..2: x; constraint int_lin_eq([1, 2], [x], 1); solve satisfy;",
            "coefficient",
        ),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(prefix, text, cause):
    command = [prefix / "bin/fzn-wstr", "-"]
    result = subprocess.run(
        command, input=text, capture_output=True, text=True, check=False
    )
    assert (result.returncode, result.stdout) == (1, "") and cause in result.stderr


def test_the_configuration_names_a_folder_with_quotes(prefix, tmp_path):
    bindir = tmp_path / 'a "b" \\c'
    run("make", "install", f"PREFIX={tmp_path}", f"BINDIR={bindir}")
    solvers = tmp_path / "share/minizinc/solvers"
    executable = json.loads((solvers / "wstr.msc").read_text())["executable"]
    assert (solvers / executable).samefile(bindir / "fzn-wstr")
    assert (
        minizinc(tmp_path, tmp_path, "var 1..3: x; solve maximize x;", *WSTR).optimum()
        == 3
    )


def test_the_models_in_the_manual_print_what_it_says(prefix, tmp_path):
    page = (CHECKOUT / "docs/minizinc.md").read_text()
    blocks = dict(re.findall(r"(?s)```\w+ (\w+)\n(.*?)```", page))
    path, solvers = tmp_path / "model.mzn", prefix / "share/minizinc/solvers"
    path.write_text(blocks["example"])
    assert run("minizinc", *WSTR, path, MZN_SOLVER_PATH=solvers) == blocks["output"]
    path.write_text(blocks["lookups"])
    command = ["minizinc", "--solver", solvers / "wstr.msc", "-v", path]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert blocks["gathered"] in result.stderr
