"""Input that could be read in two ways: it goes by its names, or draws a warning or an error."""

import itertools
import math
import random
import warnings
from collections import namedtuple

import pandas as pd
import pytest
import wstr
from wstr import (
    FORBIDDEN,
    WILDCARD,
    Builder,
    Index,
    ModelWarning,
    Network,
    Table,
    Value,
)

pytestmark = pytest.mark.filterwarnings("error")

FARES = pd.DataFrame({"src": ["a"], "dst": ["b"], "cost": [1]})
SEATS = """<instance format="XCSP3" type="COP">
<variables> <var id="seats"> 1..3 </var> </variables> <constraints/>
<objectives> <minimize> mul(seats,10) </minimize> </objectives> </instance>"""


def trip(made):
    made.add_variables({name: ["a", "b"] for name in ("src", "dst", "stop")})
    return made


def price(made, *values):
    named = dict(zip(("src", "dst", "stop"), values, strict=True))
    return made.build().price(named) if isinstance(made, Builder) else made.cost(named)


@pytest.mark.parametrize("kind", [Network, Builder])
@pytest.mark.parametrize("levels", list(itertools.permutations(["src", "dst", "stop"])))
def test_the_levels_of_a_series_go_by_their_names(kind, levels):
    rows = list(itertools.product("ab", repeat=3))
    frame = pd.DataFrame(rows, columns=["src", "dst", "stop"]).assign(cost=range(8))
    made = trip(kind())
    made.add_costs(["src", "dst", "stop"], frame.groupby(list(levels)).cost.min())
    assert [price(made, *row) for row in rows] == list(range(8))


@pytest.mark.parametrize(
    "rows",
    [
        pd.MultiIndex.from_frame(FARES[["dst", "src"]]),
        [pd.Series({"dst": "b", "src": "a"})],
        [namedtuple("Leg", "dst src")("b", "a")],
    ],
)
def test_rows_that_carry_names_go_by_them(rows):
    network = trip(Network())
    network.allow(["src", "dst"], rows)
    assert (price(network, *"aba"), price(network, *"baa")) == (0, FORBIDDEN)


def test_an_assignment_in_a_series_goes_by_its_names():
    network = trip(Network())
    network.add_costs("src", [0, 7])
    assert network.cost(pd.Series({"stop": 0, "dst": 0, "src": 1})) == 7


def test_levels_with_other_names_are_read_in_order():
    fares, network = FARES.set_index(["src", "dst"]).cost, trip(Network())
    network.add_costs(["stop", "dst"], fares.rename_axis(["from", None]), 9)
    assert price(network, *"bba") == 1
    network = trip(Network())
    with pytest.warns(ModelWarning, match="'dst' stands for 'stop'"):
        network.add_costs(["dst", "stop"], fares, 9)
    assert price(network, *"bab") == 1


def test_a_series_of_unary_costs_warns_if_its_index_disagrees_with_its_order():
    network = Network()
    size = network.add_variable([16, 32])
    network.set_unary_costs(size, pd.Series({16: 1, 32: 2}))
    with pytest.warns(ModelWarning, match="to_dict"):
        network.set_unary_costs(size, pd.Series({32: 5, 16: 0}))
    assert network.cost({size: 16}) == 5


def seats():
    return Network.from_problem(wstr.Problem.read_buffer(SEATS))


def chosen(network):
    return network.named(wstr.Search().run(network).solution)["seats"]


@pytest.mark.parametrize(
    ("value", "name"), [(Value(2), "2"), ("2", "2"), (Index(2), "3"), (0, "1")]
)
def test_a_value_and_an_index_can_be_told_apart(value, name):
    network = seats()
    network.assign("seats", value)
    assert chosen(network) == name


@pytest.mark.parametrize(
    "use",
    [
        lambda network, value: network.assign("seats", value),
        lambda network, value: network.remove("seats", value),
        lambda network, value: network.cost({"seats": value}),
        lambda network, value: network.allow("seats", [value]),
        lambda network, value: network.add_costs("seats", {value: 5}, 0),
        lambda network, value: network.add_unary_costs("seats", {value: 5}),
    ],
)
def test_an_integer_stays_an_index_and_warns_if_it_names_another_value(use):
    def outcome(value):
        network = seats()
        return use(network, value), dict(wstr.Search().marginals(network))

    with pytest.warns(ModelWarning, match=r"wstr.Value\(2\)") as caught:
        bare = outcome(2)
    assert caught[0].filename == __file__
    assert bare == outcome(Index(2)) == outcome(Value(3)) != outcome(Value(2))


def test_what_a_domain_gives_can_be_assigned_with_no_warning():
    network = seats()
    assert network.domain("seats") == [0, 1, 2]
    network.assign("seats", network.domain("seats")[2])
    assert chosen(network) == "3"


def test_value_and_index_serve_variables_made_in_python():
    network = Network()
    network.add_variables({"numbers": [1, 0], "plain": 2})
    network.assign("numbers", Index(0))
    network.assign("plain", Value(1))
    assert (network.domain("numbers"), network.domain("plain")) == ([1], [1])
    for variable in ("numbers", "plain"):
        with pytest.raises(wstr.Error, match=f"{variable} has no value 2"):
            network.assign(variable, Value(2))


@pytest.mark.parametrize(
    ("make", "exception"),
    [
        (Network, 7),
        (Network, FORBIDDEN),
        (Builder, math.inf),
        (lambda: Builder(maximise=True), -7),
    ],
)
def test_a_row_under_a_better_wildcard_never_counts(make, exception):
    made = trip(make())
    with pytest.warns(
        ModelWarning, match=r"row \('a', 'b'\) never counts: row \(None, 'b'\)"
    ) as caught:
        made.add_costs(["src", "dst"], {(None, "b"): 1, ("a", "b"): exception}, 0)
    assert (len(caught), price(made, *"aba")) == (1, 1)


def test_a_row_that_is_better_than_a_wildcard_counts():
    builder = trip(Builder(maximise=True))
    builder.add_costs(["src", "dst"], {(None, "b"): 1, ("a", "b"): 7}, 0)
    assert price(builder, *"aba") == 7


def test_wildcards_and_their_warning_agree_with_enumeration():
    rng, tuples, warned = (
        random.Random(1),
        list(itertools.product(range(2), repeat=3)),
        0,
    )
    for _ in range(300):
        rows = [tuple(rng.choices([0, 1, None], k=3)) for _ in range(5)]
        costs = rng.choices(range(4), k=5)
        kept = [
            (
                {
                    it
                    for it in tuples
                    if all(a in (b, None) for a, b in zip(row, it, strict=True))
                },
                cost,
            )
            for at, (row, cost) in enumerate(zip(rows, costs, strict=True))
            if None in row or row not in rows[at + 1 :]
        ]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            table = Table.with_wildcards([2] * 3, rows, costs, 9)
        for it in tuples:
            assert table.cost(it) == min(
                (cost for own, cost in kept if it in own), default=9
            )
        pairs = itertools.product(kept, repeat=2)
        assert len(caught) == any(a[0] <= b[0] and b[1] < a[1] for a, b in pairs)
        warned += len(caught)
    assert 0 < warned < 300


def test_of_equal_rows_without_wildcards_the_last_wins():
    assert Table.with_wildcards([2, 2], [[0, 0], [0, 0]], [1, 5], 9).cost([0, 0]) == 5


@pytest.mark.parametrize(
    "column",
    [
        pd.array([0, None], dtype="Int64"),
        [0, None],
        pd.array([0, pd.NA], dtype=object),
        pd.array([0, math.nan], dtype=object),
    ],
)
@pytest.mark.parametrize(
    "use",
    [
        lambda frame: trip(Network()).add_costs(["src", "dst"], frame, 0),
        lambda frame: trip(Builder()).add_costs(["src", "dst"], frame, 0),
        lambda frame: trip(Network()).forbid(["src", "dst"], frame),
        lambda frame: Table.sparse([2, 2], frame[["src", "dst"]], frame.cost),
        lambda frame: Table.with_wildcards([2, 2], frame[["src", "dst"]], frame.cost),
    ],
)
def test_a_missing_cell_is_named(column, use):
    frame = pd.DataFrame({"src": [0, 1], "dst": column, "cost": [1, 2]}, ["p", "q"])
    with pytest.raises(TypeError, match=r"row q: .* column 'dst' .* wstr\.WILDCARD"):
        use(frame)


def test_a_missing_name_or_cost_is_named():
    frame = pd.DataFrame({"src": ["a", None], "cost": [1, 2]}).convert_dtypes()
    with pytest.raises(TypeError, match="row 1: the cell in column 'src'"):
        trip(Network()).add_costs("src", frame, 0)
    frame = pd.DataFrame({"src": ["a", "b"], "cost": [1, None]})
    for costs in (frame, frame.convert_dtypes()):
        with pytest.raises(TypeError, match=r"row 1: \S+ is no cost"):
            trip(Network()).add_costs("src", costs, 0)


def test_a_none_that_pandas_keeps_matches_every_value_with_a_warning():
    network = trip(Network())
    network.forbid(["src", "dst"], pd.DataFrame({"src": ["a"], "dst": [WILDCARD]}))
    frame = pd.DataFrame({"src": ["b"], "dst": [None], "cost": [3]}, dtype=object)
    with pytest.warns(ModelWarning, match=r"row 0: .* 'dst' .* wstr\.WILDCARD"):
        network.add_costs(["src", "dst"], frame, 0)
    assert [price(network, *it) for it in ("aba", "baa", "bba")] == [FORBIDDEN, 3, 3]
