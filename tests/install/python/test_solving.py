import itertools
import os
import random
import signal
import threading
from decimal import Decimal

import pytest
import wstr
from wstr import Network, Search, Table, Verdict


@pytest.mark.parametrize("method", wstr.Method)
@pytest.mark.parametrize("seed", range(5))
def test_each_method_finds_the_optimum_of_enumeration(method, seed):
    generator = random.Random(seed)
    network, listings = Network(method), []
    variables = [network.add_variable(3) for _ in range(6)]
    for default in (0, 4, 4, 9, 10**15):
        scope = generator.choices(variables, k=3)
        rows = {
            row: generator.randrange(8)
            for row in itertools.product(range(3), repeat=3)
            if generator.random() < 0.6
        }
        network.add_table(Table.sparse([3] * 3, rows, rows.values(), default), scope)
        listings.append((scope, rows, default))

    def price(values):
        return sum(
            rows.get(tuple(values[variable] for variable in scope), default)
            for scope, rows, default in listings
        )

    optimum = min(map(price, itertools.product(range(3), repeat=6)))
    costs = []
    result = Search().run(network, on_solution=lambda found: costs.append(found.cost))
    assert (result.verdict, result.cost, costs[-1]) == (
        Verdict.OPTIMAL,
        optimum,
        optimum,
    )
    assert price(result.solution) == network.cost(result.solution) == optimum
    below = Search(upper_bound=optimum, threads=2).run(network)
    assert (below.verdict, below.cost, below.solution) == (
        Verdict.INFEASIBLE,
        None,
        None,
    )


def test_a_network_is_driven_by_hand():
    network = Network(wstr.Method.GACW)
    x, y = network.add_variable(100), network.add_variable(2)
    table = Table.sparse([100, 2], [[3, 0], [70, 0], [99, 1]], [1, 4, 2])
    network.add_constant(10)
    network.add_unary_costs(y, [0, 5])
    constraint = network.add_table(table, [x, y])
    assert network.propagate() and network.failed_constraint is None
    assert (network.domain(x), network.domain_sizes()) == ([3, 70, 99], [3, 2])
    assert (network.lower_bound, network.unary_costs(x)[70]) == (11, 3)
    root, clone = network.checkpoint(), network.clone()
    network.assign(x, 99)
    network.remove(y, 1)
    assert not network.propagate() and network.failed_constraint == constraint
    network.restore(root)
    network.tighten(14)
    assert network.propagate() and network.domain(x) == [3]
    assert (network.upper_bound, clone.upper_bound) == (14, wstr.FORBIDDEN)
    network.commit()
    with pytest.raises(wstr.Error, match="stale"):
        network.restore(root)


def test_a_network_with_no_variable_has_an_empty_solution():
    result = Search().run(Network())
    assert (result.cost, result.solution) == (0, [])


def test_a_file_is_solved_in_its_own_terms(tmp_path):
    path = tmp_path / "café menu.cfn"
    path.write_text(
        '{"problem": {"name": "menu", "mustbe": ">-10.00"},'
        ' "variables": {"thé": ["vert", "noir"]},'
        ' "functions": {"taste": {"scope": ["thé"], "costs": [-1.25, 2.5]}}}',
        encoding="utf-8",
    )
    problem = wstr.Problem.read(path)
    solution = Search().run(Network.from_problem(problem)).solution
    assert (problem.sizes, problem.price(solution)) == ((2,), Decimal("2.5"))
    assert (problem.variable_name(0), problem.value_name(0, *solution)) == (
        "thé",
        "noir",
    )
    with pytest.raises(wstr.Error, match="absent") as caught:
        wstr.Problem.read(tmp_path / "absent.wcsp")
    assert caught.value.status is wstr.Status.IO


# Only so that a lost interruption fails rather than hangs.
PATIENCE = 120


@pytest.fixture
def pigeons():
    """Two pigeons in one hole cost 1. No search lives to prove that optimum."""
    network = Network(wstr.Method.GACW)
    variables = [network.add_variable(23) for _ in range(24)]
    clash = Table.sparse([23, 23], [[hole, hole] for hole in range(23)], [1] * 23, 0)
    for pair in itertools.combinations(variables, 2):
        network.add_table(clash, pair)
    return network


def test_ctrl_c_stops_a_search_that_has_no_callback(pigeons):
    search = Search(time_limit=PATIENCE)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            search.run(pigeons)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert search.result.seconds < PATIENCE
    assert pigeons.cost(search.result.solution) == search.result.cost


def test_an_exception_in_a_callback_stops_the_search_and_no_later_one(pigeons):
    search = Search(time_limit=PATIENCE)
    with pytest.raises(RuntimeError, match="running already"):
        search.run(pigeons, on_solution=lambda _: search.run(pigeons))
    assert search.result.seconds < PATIENCE
    assert search.run(Network()).verdict is Verdict.OPTIMAL


def test_another_thread_cancels_while_the_network_changes(pigeons):
    search = Search(time_limit=PATIENCE)

    def meddle():
        pigeons.add_variable(1000)
        search.cancel()

    result = search.run(
        pigeons, on_progress=lambda _: threading.Thread(target=meddle).start()
    )
    assert result.seconds < PATIENCE and len(result.solution) == 24


def test_limits_stop_a_search(pigeons):
    assert Search(node_limit=500).run(pigeons).nodes == 500
    assert Search(time_limit=0).run(pigeons).verdict is Verdict.UNKNOWN


def test_the_memory_limit_ends_the_joins_and_never_the_search():
    network = Network(wstr.Method.JOIN)
    equal = Table.dense([3, 3], [1, 0, 0, 0, 1, 0, 0, 0, 1])
    for variable in range(10):
        network.add_variable(3)
        for other in range(variable):
            network.add_table(equal, [other, variable])
    joined, searched = (Search(memory_limit=it).run(network) for it in (None, 0))
    # Three values leave classes of 4, 3 and 3, in which 12 pairs are equal.
    assert joined.cost == searched.cost == 12
    assert joined.nodes == 0 < searched.nodes
