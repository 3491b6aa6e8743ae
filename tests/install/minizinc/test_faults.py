"""Models on which Gecode or MiniZinc is at fault, and the limits that must not pass for proofs."""

import itertools
import math
import random

import pytest
from compiler import COMPLETE, PACKAGE, UNKNOWN, UNSATISFIABLE, solve
from support import run


@pytest.fixture
def answer(prefix, compiler):
    def answer(model, *flags, status=0):
        return solve(prefix, compiler.flatten(model).flatzinc, *flags, status=status)

    return answer


@pytest.mark.parametrize("constant", [3, 5])
@pytest.mark.parametrize(
    "name", ["int_lin_ne_reif", "bool_lin_ne_reif", "bool_lin_ne_imp"]
)
def test_a_reified_disequation_of_booleans_with_a_common_factor(prefix, name, constant):
    terms = "[i, j]" if name.startswith("int") else "[a, b]"
    flatzinc = f"""var bool: a; var bool: b; var bool: r; var 0..1: i; var 0..1: j;
        array[1..3] of var bool: x :: output_array([1..3]) = [a, b, r];
        constraint bool2int(a, i); constraint bool2int(b, j);
        constraint {name}([5, 5], {terms}, {constant}, r); solve satisfy;"""
    assert sorted(solve(prefix, flatzinc, "-a").values("x")) == [
        [a, b, r]
        for a, b, r in itertools.product([False, True], repeat=3)
        if r == (5 * a + 5 * b != constant) or (name.endswith("imp") and not r)
    ]


def test_global_cardinality_loses_no_solution_to_domain_consistency(answer):
    model = """include "global_cardinality.mzn";
        var 0..1: a; var 0..2: b; var 0..1: c; var 1..2: d; var 0..2: e; var 1..2: f;
        var 1..4: off; var 2..4: early; var 2..5: late;
        constraint global_cardinality([a, b, 2, 2, c, d, e, f], [0, 1, 2], [off, early, late])
            :: domain;
        solve :: int_search([a, b, c, d, e, f, off, early, late], anti_first_fail, indomain_min)
            satisfy;"""
    assert len(set(answer(model, "-a").solutions)) == 100


def test_a_remainder_is_never_its_divisor(prefix):
    flatzinc = "var -3..3: y :: output_var; constraint int_mod(2, y, y); solve satisfy;"
    assert solve(prefix, flatzinc).ending == UNSATISFIABLE


def test_sort_ends(answer):
    model = """include "sort.mzn";
        var 6..7: p; var {5, 7}: q; var {5, 7}: lo; var {5, 7}: mid; var 6..7: hi;
        constraint sort([q, q, 6, p], [lo, mid, q, hi]);"""
    assert answer(model).ending == UNSATISFIABLE


def test_sort_needs_no_search_at_any_length(prefix):
    for size in range(1, 40):
        values = random.Random(size).sample(range(99), size)
        names = [f"y{place}" for place in range(size)]
        flatzinc = "".join(f"var 0..99: {name};" for name in names)
        flatzinc += f"""array[1..{size}] of var int: y :: output_array([1..{size}]) =
            [{", ".join(names)}]; constraint gecode_sort({values}, y); solve satisfy;"""
        result = solve(prefix, flatzinc, "-a")
        assert (result.values("y"), result.statistics["nodes"]) == (
            [sorted(values)],
            "1",
        )


def test_a_reified_automaton_rejects_what_is_no_symbol(answer):
    model = """include "regular.mzn"; array[1..2] of var 0..2: x; var bool: b;
        constraint b <-> regular(x, 2, 2, [|1, 2|2, 1|], 1, {2});"""
    assert sorted(answer(model, "-a").values("b")) == [False] * 7 + [True] * 2


def test_a_reified_cumulative_charges_nothing_for_no_duration(answer):
    model = """include "cumulative.mzn"; array[1..2] of var {0, 9000}: s; var 0..1: d; var 1..2: u;
        constraint not cumulative(s, [d, 1], [3, u], 2);"""
    assert answer(model, "-a").values("d") == [1] * 8


def test_a_variable_that_only_claims_to_be_defined_is_searched(prefix):
    flatzinc = "var 0..1: x :: output_var;"
    flatzinc += "".join(f"var 0..1: {name} :: is_defined_var;" for name in "abc")
    flatzinc += "".join(
        f"constraint int_ne({pair});" for pair in ["a, b", "b, c", "a, c"]
    )
    for goal in ("satisfy", "minimize x"):
        assert solve(prefix, f"{flatzinc} solve {goal};").ending == UNSATISFIABLE


@pytest.mark.parametrize("limit", [["-t", "200"], ["--node", "1000"]])
def test_a_limit_stops_the_search_for_unprinted_variables(answer, limit):
    model = """array[1..15] of var 1..14: hole; var 0..1: x;
        constraint forall(i, j in 1..15 where i < j)(hole[i] != hole[j]);
        output [show(x)];"""
    assert answer(model, *limit).ending == UNKNOWN


@pytest.mark.parametrize("goal", ["satisfy", "minimize a"])
def test_a_solution_that_breaks_a_constraint_is_an_error(
    prefix, tmp_path, monkeypatch, goal
):
    """With Gecode's `distinct` replaced by a function that posts nothing."""
    source, library = tmp_path / "faulty.c", tmp_path / "faulty.so"
    source.write_text(
        "void _ZN6Gecode8distinctENS_4HomeERKNS_10IntVarArgsENS_12IntPropLevelE() {}"
    )
    run("cc", "-shared", "-fPIC", source, "-o", library)
    monkeypatch.setenv("LD_PRELOAD", str(library))
    flatzinc = f"""var 1..2: a :: output_var; var 1..2: b;
        constraint gecode_all_different_int([a, b]); solve {goal};"""
    result = solve(prefix, flatzinc, status=1)
    assert (result.solutions, result.ending) == ([], None)
    assert "all_different_int" in result.errors


def test_a_proof_over_floats_comes_with_a_warning(answer):
    model = """var float: dose; var 0.0..1.0: keep; var float: d1; var float: d2; var float: d3;
        constraint dose = 50.0 /\\ keep = 0.7 /\\ d1 = dose * keep + 3.3;
        constraint d2 = d1 * keep + 3.3 /\\ d3 = d2 * keep + 3.3;"""
    assert "rounding" in answer(model, "-a").errors
    assert answer("var 1..3: x; solve maximize x;").errors == ""


@pytest.mark.parametrize(
    ("domain", "equation", "root"),
    [
        ("0.0..4.0", "pow(f, 2.0) = 2.0", 2**0.5),
        ("-4.0..4.0", "pow(f, -3.0) = -0.125", -2),
        ("0.0..4.0", "pow(f, 1.5) = 2.0", 2 ** (1 / 1.5)),
        ("0.0..4.0", "pow(f, 1.5) = 0.0", 0),
        ("0.0..4.0", "pow(2.0, f) = 5.0", math.log2(5)),
        ("-4.0..4.0", "sinh(f) = -1.0", math.asinh(-1)),
        ("0.0..4.0", "cosh(f) = 2.0", math.acosh(2)),
        ("-4.0..4.0", "tanh(f) = 0.5", math.atanh(0.5)),
        ("-4.0..4.0", "asinh(f) = -1.0", math.sinh(-1)),
        ("1.0..4.0", "acosh(f) = 1.0", math.cosh(1)),
        ("-0.9..0.9", "atanh(f) = 1.0", math.tanh(1)),
    ],
)
def test_the_float_functions_that_gecode_lacks(answer, domain, equation, root):
    assert answer(f"var {domain}: f; constraint {equation};").values("f") == [
        pytest.approx(root)
    ]


@pytest.mark.parametrize(
    ("objective", "value"), [("k", "12"), ("-7", "-7"), ("f", "2.5e-1")]
)
def test_a_constant_objective_keeps_its_value(prefix, objective, value):
    flatzinc = f"""int: k = 12; float: f = 2.5e-1; var 1..3: x :: output_var; % int: k = 5;
        solve maximize {objective};"""
    result = solve(prefix, flatzinc)
    assert (result.ending, result.statistics["objective"]) == (COMPLETE, value)


def test_an_objective_that_minizinc_fixes(answer):
    model = "var 1..3: x; var 12..12: total; solve maximize total;"
    assert answer(model).statistics["objective"] == "12"


def test_a_sum_past_32_bits_is_refused(answer):
    model = """include "soft_table.mzn"; array[1..4] of var 1..2: x;
        solve minimize sum(i in 1..3)(soft_table_cost(x[i..i+1], [|1,2|2,1|], [3,4], 1000000000));"""
    errors = answer(model, status=1).errors
    assert "32 bits" in errors and "3000000000" in errors


def test_only_an_integer_past_32_bits_is_refused(prefix):
    flatzinc = """var -2147483646..2147483646: x9999999999 :: output_var; % 9999999999
        var 9999999999.0..9999999999.5: f;
        constraint int_le(x9999999999, {}) :: mzn_path("9999999999"); solve maximize x9999999999;"""
    assert solve(prefix, flatzinc.format(-2147483646)).values("x9999999999") == [
        -2147483646
    ]
    for literal in ("2147483647", "-2147483647", "0x7fffffff", "9" * 30):
        assert "line 3" in solve(prefix, flatzinc.format(literal), status=1).errors


def test_a_proof_over_an_unbounded_integer_comes_with_a_warning(prefix):
    flatzinc = (
        "var 50000..60000: x; var int: y; constraint int_times(x, x, y); solve satisfy;"
    )
    errors = solve(prefix, flatzinc).errors
    assert "y has no bounds" in errors and "32 bits" in errors


@pytest.mark.parametrize(
    "search",
    [
        "restart_luby(10) :: relax_and_reconstruct(x, 60)",
        "restart_luby(10) :: relax_and_reconstruct(x, 60, [2, 2, 2])",
        "int_search(x, activity_max, indomain_max)",
        "int_default_search(afc_size_max, indomain_max)",
    ],
)
def test_gecodes_annotations(answer, search):
    model = 'include "gecode.mzn"; array[1..3] of var 1..3: x;'
    result = answer(f"{model} solve :: {search} minimize sum(x);")
    assert (result.ending, result.statistics["objective"], result.errors) == (
        COMPLETE,
        "3",
        "",
    )


def test_a_search_that_tries_one_value_proves_nothing(answer):
    model = 'include "gecode.mzn"; var 1..3: x; solve :: int_assign([x], indomain_min) maximize x;'
    result = answer(model)
    assert (result.values("x"), result.ending) == ([1], None)


@pytest.mark.parametrize("level", ["-O3", "-O4", "-O5"])
def test_presolving_changes_no_optimum(prefix, compiler, level):
    model = """include "all_different.mzn"; array[1..3] of var 1..4: seat;
        constraint all_different(seat); solve minimize sum(i in 1..3)(i * seat[i]);"""
    flatzinc = compiler.flatten(model, level).flatzinc
    assert solve(prefix, flatzinc).statistics["objective"] == "10"


@pytest.mark.parametrize(
    ("call", "most"),
    [
        ("alldifferent_except_0(x)", 40),
        ("alldifferent_except(x, {0, 7})", 40),
        ("decreasing(x)", 1),
    ],
)
def test_wide_domains_flatten_to_few_constraints(compiler, call, most):
    model = f'include "globals.mzn"; array[1..5] of var 0..3000: x; constraint {call};'
    flatzinc = compiler.flatten(model).flatzinc
    assert 0 < flatzinc.count("constraint ") <= most and len(flatzinc) < 10_000


def test_soft_table_takes_enums_with_no_warning(prefix, compiler):
    model = """include "soft_table.mzn";
        enum Shift = {early, late, night}; enum Day = {mon, tue}; enum Pattern = {easy, hard};
        array[Day] of var Shift: x; var 0..9: cost;
        array[Pattern, Day] of Shift: rows = [| early, late | night, night |];
        array[Pattern] of int: costs = [3, 1];
        constraint soft_table(x, rows, costs, cost) /\\ soft_table(x, rows, costs, 7, cost);
        solve minimize soft_table_cost(x, rows, costs) + soft_table_cost(x, rows, costs, 5);"""
    flattened = compiler.flatten(model)
    assert flattened.warnings == ""
    assert solve(prefix, flattened.flatzinc).values("x") == [[3, 3]]


@pytest.mark.skipif(
    not PACKAGE, reason="MiniZinc 2.6 has no increasing of optional integers"
)
def test_increasing_passes_over_absent_members(answer):
    model = """include "increasing.mzn"; array[1..3] of var opt 1..2: x; constraint increasing(x);
        array[1..3] of var 0..2: y; constraint y = [each default 0 | each in x]; output [show(y)];"""
    assert sorted(answer(model, "-a").values("y")) == [
        list(y)
        for y in itertools.product(range(3), repeat=3)
        if list(filter(None, y)) == sorted(filter(None, y))
    ]
