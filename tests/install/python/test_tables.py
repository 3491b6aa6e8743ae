import copy
import pickle

import numpy as np
import pytest
import wstr
from wstr import FORBIDDEN, Propagator, Status, Table, View

ROWS = ["acac", "acba", "bbab", "bcba", "caab", "cbcc", "ccbc"]
TUPLES = [["abc".index(letter) for letter in row] for row in ROWS]
COSTS = [2, 0, 3, 0, 1, 1, 0]


def slides(default=5, kernel=wstr.Kernel.TUNED):
    """The worked example of the talk."""
    view = View(
        domains=[range(3), {1, 2}, [0, 1, 2], np.arange(3)],
        unary_costs=[[0, 1, 0], [0, 0, 0], np.zeros(3, dtype=int), [0, 1, 0]],
        upper_bound=5,
    )
    return Propagator(Table.sparse([3] * 4, TUPLES, COSTS, default), kernel), view


@pytest.mark.parametrize("kernel", wstr.Kernel)
@pytest.mark.parametrize(
    ("default", "removals", "transfers"),
    [
        (5, [(3, 1)], [(1, 1, 1), (2, 0, 2)]),
        (0, [], []),
        (2, [], [(1, 1, 1), (2, 0, 1)]),
    ],
)
def test_the_worked_example(kernel, default, removals, transfers):
    propagator, view = slides(default, kernel)
    assert propagator.propagate(view) == wstr.Batch(False, 0, removals, transfers)
    assert propagator.counter(wstr.Counter.TRANSFERS) == len(transfers)


def test_questions_and_single_operations():
    propagator, view = slides()
    assert propagator.least_costs(view, 3) == [0, FORBIDDEN, 0]
    assert propagator.least_extended_costs(view, 0) == [0, 1, 0]
    assert propagator.support(view, 2, 0) == ([0, 2, 0, 2], 2)
    assert propagator.support(view, 3, 1) is None
    assert propagator.tuple_extended_cost(view, [1, 2, 1, 0]) == 1
    assert propagator.project(view, 2, 0, 2).transfers == [(2, 0, 2)]
    assert propagator.tuple_cost([0, 2, 0, 2]) == 0
    view.unary_costs[2] = [2, 0, 0]
    assert propagator.extend(view, 0, 1, 1).transfers == [(0, 1, -1)]
    view.unary_costs[0] = [1, 1, 1]
    assert propagator.unary_project(view, 0, 1).gain == 1


def test_whole_columns_in_one_call():
    propagator, view = slides()
    assert propagator.all_least_costs(view)[2:] == [[2, 0, 1], [0, FORBIDDEN, 0]]
    assert propagator.transfer_column(view, 0, [0, -1, 0]).transfers == [(0, 1, -1)]
    with pytest.raises(wstr.Error) as refusal:
        propagator.transfer_column(view, 2, [3, 0, 0])
    assert refusal.value.status == Status.INVALID_TRANSFER


@pytest.mark.parametrize(
    "rows", [[[0, None], [None, 2]], np.array([[0, wstr.WILDCARD], [wstr.WILDCARD, 2]])]
)
def test_a_tuple_costs_the_least_of_its_wildcard_rows(rows):
    table = Table.with_wildcards([2, 3], rows, [4, 1], default_cost=7)
    assert table.has_wildcards and ([0, wstr.WILDCARD], 4) in list(table.rows())
    for each in (table, table.expand(6)):
        assert [each.cost(it) for it in ([0, 0], [0, 2], [1, 0])] == [4, 1, 7]


def test_the_stronger_steps_move_unary_costs():
    table = Table.dense([2, 2], [0, 3, 3, 0])
    view = View(domains=[{0, 1}] * 2, unary_costs=[[0, 1], [2, 0]])
    assert Propagator(table).propagate(view).transfers == []
    assert Propagator(table).propagate_bound(view).gain == 1
    assert (0, 0, 2) in Propagator(table).propagate_directional(view, [0, 1]).transfers


def test_restore_and_clone_go_back_and_apart():
    propagator, view = slides()
    root, clone = propagator.checkpoint(), propagator.clone()
    assert propagator.propagate(
        View(domains=[[0], [0], [0], [0]], upper_bound=5)
    ).conflict
    propagator.restore(root)
    assert propagator.propagate(view) == clone.propagate(view)
    propagator.commit()
    with pytest.raises(wstr.Error, match="stale"):
        propagator.restore(root)
    with pytest.raises(TypeError):
        copy.copy(propagator)


def test_a_domain_of_several_words_with_no_unary_costs():
    propagator = Propagator(Table.sparse([200], [[130], [199]], [4, 6]))
    batch = propagator.propagate(View(domains=[[63, 130, 199]]))
    assert batch == wstr.Batch(False, 4, [(0, 63)], [])


@pytest.mark.parametrize("dtype", [np.int8, np.uint32, np.int64, ">u8", object])
@pytest.mark.parametrize("order", "CF")
def test_numpy_arrays_of_any_integer_type_and_layout(dtype, order):
    tuples = np.array(TUPLES, dtype=dtype, order=order)
    costs = np.array(COSTS, dtype=dtype).repeat(2)[::2]
    table = Table.sparse(np.full(4, 3), tuples, costs)
    assert sorted(table.rows()) == list(zip(TUPLES, COSTS))
    assert (table.sizes, table.default_cost) == ((3, 3, 3, 3), FORBIDDEN)
    dense = Table.dense([2, 3], np.array([[1, 2, 3], [4, 5, 6]], dtype, order=order))
    assert dense.cost([np.int64(1), 0]) == 4


def test_empty_tables_and_repeated_variables():
    assert Table.sparse([2, 2], [], [], 7).cost([1, 1]) == 7
    assert Table.sparse([2], np.empty((0, 1), int), np.array([]), 7).cost(b"\1") == 7
    assert Table.dense([], [3]).cost([]) == 3
    merged, scope = Table.dense([2, 2], [1, 2, 3, 4]).merge_repeated([9, 9])
    assert (scope, merged.cost([0]), merged.cost([1])) == ([9], 1, 4)


@pytest.mark.parametrize("make", [list, np.array])
def test_numbers_are_never_rounded_or_wrapped(make):
    with pytest.raises(TypeError):
        Table.dense([2], make([0.5, 1.0]))
    with pytest.raises(OverflowError):
        Table.dense([1], make([2**63]))
    for value in (-1, 2**32):
        with pytest.raises(OverflowError):
            Table.sparse([2], make([[value]]), [0])


@pytest.mark.parametrize(
    ("status", "cause", "mistake"),
    [
        (Status.OUT_OF_RANGE, "7", lambda: Table.sparse([2], [[7]], [0])),
        (Status.NEGATIVE_COST, "-4", lambda: Table.dense([2], [0, -4])),
        (Status.INVALID_ARGUMENT, "2 tuples", lambda: Table.sparse([2], [[0]], [0, 1])),
        (
            Status.INVALID_ARGUMENT,
            "2 values",
            lambda: Table.sparse([2, 2], [[0], [0, 1, 1]], [0, 1]),
        ),
        (
            Status.INVALID_ARGUMENT,
            "shape",
            lambda: Table.dense([2, 3], np.ones((3, 2), int)),
        ),
    ],
)
def test_a_bad_table_raises_its_status_and_cause(status, cause, mistake):
    with pytest.raises(wstr.Error, match=cause) as caught:
        mistake()
    assert pickle.loads(pickle.dumps(caught.value)).status is status


@pytest.mark.parametrize(
    ("view", "cause"),
    [
        (View(domains=[]), "1 columns"),
        (View(domains=[[64]]), "no value 64"),
        (View(domains=[[0]], unary_costs=[[0]]), "2 unary costs"),
    ],
)
def test_a_view_that_does_not_fit_is_refused(view, cause):
    with pytest.raises(wstr.Error, match=cause):
        Propagator(Table.dense([2], [0, 0])).propagate(view)
