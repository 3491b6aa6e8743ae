"""Each builtin over integers, Booleans and sets, and each global constraint of our library.

An entry has a call in MiniZinc, and its meaning in Python. In the call, each `$` and letter stands
for an argument that random_minizinc.py draws, and the meaning gets their values in order.

    scalars  v integer  b Boolean  s set  d never negative  k, n (never negative), S (set) constant
    arrays   X integers  B Booleans  Z sets  D never negative  P places  C counts
             K, N (never negative), L (Booleans), Y (sets) constant
    others   T table  U table of Booleans  A, E automata  f the first index of every array

The arrays of a call have one length and first index, but a letter with `'` has its own length.
"""

import itertools
import operator
from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Entry:
    call: str
    holds: Callable
    # The names of the files to include.
    include: str = ""
    shortest: int = 0
    reifies: bool = True
    # Whether its arrays may count from other than 1.
    shifts: bool = False


def quotient(x, y):
    return int(x / y)


def power(x, y):
    return x**y if y >= 0 else quotient(1, x**-y) if x else None


def dot(factors, values):
    return sum(map(operator.mul, factors, values))


def pairs(*arrays):
    return itertools.combinations(zip(*arrays, strict=True), 2)


def element(index, array, member):
    return 1 <= index <= len(array) and array[index - 1] == member


def clause(yes, no):
    return any(yes) or not all(no)


def builtin(call, holds, shortest=0):
    return Entry(call, holds, shortest=shortest, reifies=False)


def relation(name, arguments, holds):
    """A builtin, and its reified form."""
    return [
        builtin(f"{name}({arguments})", holds),
        builtin(f"{name}_reif({arguments}, $b)", lambda *a: holds(*a[:-1]) == a[-1]),
    ]


def comparisons(kind, arguments, names, apply=lambda compare, *a: compare(*a)):
    def holds(name):
        return lambda *values: apply(getattr(operator, name), *values)

    return [
        e for name in names for e in relation(f"{kind}_{name}", arguments, holds(name))
    ]


def linear(compare, factors, values, constant):
    return compare(dot(factors, values), constant)


BUILTINS = [
    *comparisons("int", "$v, $v", ["eq", "ne", "le", "lt"]),
    *comparisons("bool", "$b, $b", ["eq", "le", "lt"]),
    *comparisons("int_lin", "$K, $X, $k", ["eq", "ne", "le"], linear),
    *comparisons("int_lin", "$K, $B, $k", ["eq", "ne", "le"], linear),
    *comparisons(
        "set", "$s, $s", ["eq", "ne", "le", "lt"], lambda c, *a: c(*map(sorted, a))
    ),
    *relation("set_subset", "$s, $s", operator.le),
    *relation("set_superset", "$s, $s", operator.ge),
    *relation("set_in", "$v, $s", lambda x, s: x in s),
    *relation("set_in", "$v, $S", lambda x, s: x in s),
    *relation("bool_clause", "$B, $B'", clause),
    builtin("bool_lin_eq($K, $B, $v)", lambda k, x, c: dot(k, x) == c),
    builtin("bool_lin_le($K, $B, $k)", lambda k, x, c: dot(k, x) <= c),
    builtin("int_abs($v, $v)", lambda x, y: abs(x) == y),
    builtin("int_plus($v, $v, $v)", lambda x, y, z: x + y == z),
    builtin("int_times($v, $v, $v)", lambda x, y, z: x * y == z),
    builtin("int_div($v, $v, $v)", lambda x, y, z: y and quotient(x, y) == z),
    builtin("int_mod($v, $v, $v)", lambda x, y, z: y and x - y * quotient(x, y) == z),
    builtin("int_pow($v, $v, $v)", lambda x, y, z: power(x, y) == z),
    builtin("int_pow($v, $n, $v)", lambda x, y, z: power(x, y) == z),
    builtin("int_min($v, $v, $v)", lambda x, y, z: min(x, y) == z),
    builtin("int_max($v, $v, $v)", lambda x, y, z: max(x, y) == z),
    builtin("bool2int($b, $v)", operator.eq),
    builtin("bool_not($b, $b)", operator.ne),
    builtin("bool_xor($b, $b)", operator.ne),
    builtin("bool_xor($b, $b, $b)", lambda x, y, z: (x ^ y) == z),
    builtin("bool_and($b, $b, $b)", lambda x, y, z: (x & y) == z),
    builtin("bool_or($b, $b, $b)", lambda x, y, z: (x | y) == z),
    builtin("array_bool_and($B, $b)", lambda x, y: all(x) == y),
    builtin("array_bool_or($B, $b)", lambda x, y: any(x) == y),
    builtin("array_bool_xor($B)", lambda x: sum(x) % 2),
    builtin("array_int_maximum($v, $X)", lambda m, x: m == max(x), 1),
    builtin("array_int_minimum($v, $X)", lambda m, x: m == min(x), 1),
    builtin("array_int_element($v, $K, $v)", element, 1),
    builtin("array_bool_element($v, $L, $b)", element, 1),
    builtin("array_set_element($v, $Y, $s)", element, 1),
    builtin("array_var_int_element($v, $X, $v)", element, 1),
    builtin("array_var_bool_element($v, $B, $b)", element, 1),
    builtin("array_var_set_element($v, $Z, $s)", element, 1),
    builtin("set_card($s, $v)", lambda s, n: len(s) == n),
    builtin("set_union($s, $s, $s)", lambda x, y, z: x | y == z),
    builtin("set_intersect($s, $s, $s)", lambda x, y, z: x & y == z),
    builtin("set_diff($s, $s, $s)", lambda x, y, z: x - y == z),
    builtin("set_symdiff($s, $s, $s)", lambda x, y, z: x ^ y == z),
]


def differ(x, exempt=()):
    return all(a != b or a in exempt for a, b in itertools.combinations(x, 2))


def loads(bins, sizes, count, first):
    """None if an item is in no bin."""
    places = range(first, first + count)
    if set(bins) <= set(places):
        return [dot([each == place for each in bins], sizes) for place in places]
    return None


def fits(capacities, bins, sizes, first):
    found = loads(bins, sizes, len(capacities), first)
    return found is not None and all(map(operator.le, found, capacities))


def circuit(x, first):
    node, seen = first, set()
    while node not in seen and 0 <= node - first < len(x):
        seen.add(node)
        node = x[node - first]
    return len(x) != 1 and node == first and len(seen) == len(x)


def inverse(f, g, first):
    def undoes(f, g):
        return all(element(y - first + 1, g, x) for x, y in enumerate(f, first))

    return undoes(f, g) and undoes(g, f)


def cumulative(starts, durations, uses, capacity):
    def use(time):
        return dot(
            [s <= time < s + d for s, d in zip(starts, durations, strict=True)], uses
        )

    return all(use(time) <= capacity for time in starts)


def apart(start, length, other_start, other_length):
    return start + length <= other_start or other_start + other_length <= start


def disjunctive(starts, durations):
    return all(apart(*a, *b) or 0 in (a[1], b[1]) for a, b in pairs(starts, durations))


def diffn(x, y, width, height):
    boxes = pairs(x, width, y, height)
    return all(apart(*a[:2], *b[:2]) or apart(*a[2:], *b[2:]) for a, b in boxes)


def counts(x, values, found):
    # MiniZinc's definition has the sum, which matters where a value is listed twice.
    return [x.count(value) for value in values] == found and sum(found) <= len(x)


def counts_within(x, values, least, most):
    return all(
        a <= x.count(v) <= b for v, a, b in zip(values, least, most, strict=True)
    )


def closed_counts_within(x, values, least, most):
    is_closed = set(x) <= set(values) and sum(least) <= len(x) <= sum(most)
    return is_closed and counts_within(x, values, least, most)


def precedes(first, second, x):
    return second not in x or first in x[: x.index(second)]


def regular(x, automaton):
    state = 1
    for symbol in x:
        state = automaton.steps.get((state, symbol), 0)
    return state in automaton.accepting


def soft_table(x, rows, costs, *rest):
    *otherwise, cost = rest
    listed = dict(zip(map(tuple, rows), costs, strict=True))
    return listed.get(tuple(x), *otherwise) == cost


def in_library(call, holds, include=None, shifts=True, **traits):
    return Entry(call, holds, include or call.split("(")[0], shifts=shifts, **traits)


GLOBALS = [
    in_library("all_different($X)", differ),
    in_library("alldifferent_except_0($X)", lambda x: differ(x, {0})),
    in_library("alldifferent_except($X, $S)", differ),
    in_library("all_equal($X)", lambda x: len(set(x)) < 2),
    in_library("among($v, $X, $S)", lambda n, x, s: n == sum(each in s for each in x)),
    in_library(
        "$v = arg_max($X)$f",
        lambda i, x, f: i == f + x.index(max(x)),
        "arg_max",
        shortest=1,
    ),
    # In MiniZinc 2.6, arg_min.mzn needs arg_max.mzn.
    in_library(
        "$v = arg_min($X)$f",
        lambda i, x, f: i == f + x.index(min(x)),
        "arg_min arg_max",
        shortest=1,
    ),
    in_library("at_least($n, $X, $k)", lambda n, x, k: x.count(k) >= n),
    in_library("at_most($n, $X, $k)", lambda n, x, k: x.count(k) <= n),
    in_library(
        "bin_packing($n, $X, $N)", lambda n, x, w: fits([n] * 20, x, w, -10), shortest=1
    ),
    in_library("bin_packing_capa($N', $P, $N)$f", fits, shortest=1),
    in_library(
        "bin_packing_load($C', $P, $N)$f",
        lambda c, x, w, f: c == loads(x, w, len(c), f),
        shortest=1,
    ),
    in_library("circuit($P)$f", circuit, reifies=False),
    in_library("count_eq($X, $v, $v)", lambda x, v, n: x.count(v) == n),
    in_library("cumulative($X, $D, $D, $d)", cumulative),
    in_library("cumulative($X, $N, $N, $d)", cumulative),
    in_library("cumulative($X, $D, $N, $n)", cumulative),
    in_library("cumulative($X, $N, $D, $n)", cumulative),
    in_library("decreasing($X)", lambda x: x == sorted(x)[::-1]),
    in_library("decreasing($B)", lambda x: x == sorted(x)[::-1]),
    in_library("diffn($X, $X, $D, $D)", diffn),
    in_library("diffn($X, $X, $N, $N)", diffn),
    in_library("disjunctive($X, $D)", disjunctive, shortest=1),
    in_library(
        "disjunctive_strict($X, $D)",
        lambda s, d: all(apart(*a, *b) for a, b in pairs(s, d)),
    ),
    in_library("global_cardinality($X', $K, $C)", counts),
    in_library(
        "global_cardinality_closed($X', $K, $C)",
        lambda x, v, c: set(x) <= set(v) and counts(x, v, c),
    ),
    in_library("global_cardinality($X', $K, $N, $N)", counts_within, shortest=1),
    in_library(
        "global_cardinality_closed($X', $K, $N, $N)", closed_counts_within, shortest=1
    ),
    in_library("increasing($X)", lambda x: x == sorted(x)),
    in_library("increasing($B)", lambda x: x == sorted(x)),
    in_library("inverse($P, $P)$f", inverse),
    in_library("lex_less($X, $X')", operator.lt),
    in_library("lex_less($B, $B')", operator.lt),
    in_library("lex_lesseq($X, $X')", operator.le),
    in_library("lex_lesseq($B, $B')", operator.le),
    in_library("member($X, $v)", operator.contains),
    # MiniZinc refuses to reify `nvalue` of nothing, and `sort` of arrays that do not count from 1.
    in_library("nvalue($v, $X)", lambda n, x: n == len(set(x)), reifies=False),
    in_library("nvalue($v, $X)", lambda n, x: n == len(set(x)), shortest=1),
    in_library("sort($X, $X)", lambda x, y: sorted(x) == y, reifies=False),
    in_library("sort($X, $X)", lambda x, y: sorted(x) == y, shifts=False),
    in_library("regular($P, $A)", regular),
    in_library("regular($X, $E)", regular),
    in_library("table($X, $T)", lambda x, rows: x in rows),
    in_library("table($B, $U)", lambda x, rows: x in rows),
    in_library("value_precede($k, $k, $X)", precedes, reifies=False),
    in_library("soft_table($X, $T, $R, $v)", soft_table, shortest=1),
    in_library("soft_table($X, $T, $R, $k, $v)", soft_table, shortest=1),
]

ENTRIES = BUILTINS + GLOBALS
