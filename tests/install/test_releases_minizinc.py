"""Models, flags and flattened files that suited a release's MiniZinc solver suit today's."""

import itertools
import json
import re
import shutil

import pytest
from releases import RELEASES
from support import run

each_release = pytest.mark.parametrize(
    "release", [it for it in RELEASES if it.files("wstr.msc.in")], ids=str
)

# Every form of soft_table, beside a table and a global constraint.
MODEL = """include "globals.mzn"; include "soft_table.mzn";
    array[int, int] of int: rows = [| 0, 1 | 1, 2 | 2, 0 | 2, 1 | 1, 0 | 0, 1 |];
    array[int] of int: costs = [9, -2, 4, 1, 3, 5];
    var 0..2: x; var 0..2: y; var 0..2: z; var -9..9: listed; var -9..9: other;
    constraint soft_table([x, y], rows, costs, listed);
    constraint soft_table([y, z], rows, costs, 7, other);
    constraint all_different([x, y]) /\\ table([x, z], [| 0, 0 | 1, 0 | 1, 1 | 2, 0 | 2, 2 |]);
    var int: total :: add_to_output = listed + other
        + soft_table_cost([x, y], rows, costs) + soft_table_cost([z, x], rows, costs, 2);
    solve minimize total;"""


def optimum():
    costs = {(1, 2): -2, (2, 0): 4, (2, 1): 1, (1, 0): 3, (0, 1): 5}
    return min(
        2 * costs[x, y] + costs.get((y, z), 7) + costs.get((z, x), 2)
        for x, y, z in itertools.product(range(3), repeat=3)
        if (x, y) in costs and (z == 0 or z == x)
    )


def check_proved(output):
    assert re.findall(r"total = (-?\d+);", output)[-1] == str(optimum()), output
    assert "\n==========" in output, output


def only(release, pattern):
    (path,) = release.files(pattern)
    return release.tree / path


def solve(prefix, folder, *flags):
    (folder / "model.mzn").write_text(MODEL)
    solvers = prefix / "share/minizinc/solvers"
    return run("minizinc", *flags, "model.mzn", cwd=folder, MZN_SOLVER_PATH=solvers)


@each_release
def test_its_names_and_flags_select_and_steer_the_solver(release, prefix, tmp_path):
    old = json.loads(only(release, "wstr.msc.in").read_text())
    new = json.loads((prefix / "share/minizinc/solvers/wstr.msc").read_text())
    assert set(old["tags"]) <= set(new["tags"])
    # MiniZinc passes over a standard flag that a solver does not list.
    assert set(old["stdFlags"]) <= set(new["stdFlags"])
    values = {"-n": ["0"], "-p": ["2"], "-r": ["1"], "-t": ["600000"]}
    choices = [[flag, *values.get(flag, [])] for flag in old["stdFlags"]]
    for flag, _, kind, default in old["extraFlags"]:
        if kind == "bool":
            choices.append([flag])
        else:
            choices += [[flag, value] for value in kind.split(":")[1:] or [default]]
    for flags in choices:
        check_proved(solve(prefix, tmp_path, "--solver", old["id"], *flags))


@each_release
def test_its_statistics_are_all_there(release, prefix, tmp_path):
    names = re.findall(
        r"`(wstr[A-Z]\w*)`", only(release, "docs/minizinc.md").read_text()
    )
    output = solve(prefix, tmp_path, "--solver", "wstr", "--tables", "wstr", "-s")
    assert names and [name for name in names if f" {name}=" not in output] == []


@each_release
def test_its_soft_table_beside_a_model_still_reaches_the_propagator(
    release, prefix, tmp_path
):
    shutil.copy(only(release, "library/soft_table.mzn"), tmp_path)
    check_proved(solve(prefix, tmp_path, "--solver", "wstr"))
    solve(prefix, tmp_path, "--solver", "wstr", "--compile")
    assert "constraint wstr_soft_table(" in (tmp_path / "model.fzn").read_text()


@each_release
def test_what_its_library_flattens_is_solved(release, prefix, tmp_path):
    old = json.loads(only(release, "wstr.msc.in").read_text())
    library = only(release, "library/soft_table.mzn").parent
    paths = {"executable": str(prefix / "bin/fzn-wstr"), "mznlib": str(library)}
    (tmp_path / "old.msc").write_text(
        json.dumps(old | paths | {"version": str(release)})
    )
    check_proved(solve(prefix, tmp_path, "--solver", "./old.msc"))
