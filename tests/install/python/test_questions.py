"""Several solutions, marginals, explanations and changes, against enumeration."""

import itertools
import random
import subprocess
import sys

import pytest
import wstr
from wstr import FORBIDDEN, Network, Search, Stop, Verdict

DOMAINS = {"a": ["p", "q", "r"], "b": [16, 32], "c": ["s", "t"], "d": [2, 1, 0]}


def random_costs(rng, scope):
    tuples = itertools.product(*(DOMAINS[name] for name in scope))
    return {it: rng.choice([0, 1, 5, 9, FORBIDDEN]) for it in tuples}


def solutions_of(tables, choices):
    found = []
    for values in itertools.product(*DOMAINS.values()):
        named = dict(zip(DOMAINS, values, strict=True))
        cost = sum(costs[tuple(map(named.get, scope))] for scope, costs in tables)
        if cost < FORBIDDEN and choices.items() <= named.items():
            found.append((cost, named))
    return found


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(15))
def test_answers_agree_with_enumeration_after_changes(seed, threads):
    rng, network, tables = random.Random(seed), Network(), {}
    network.add_variables(DOMAINS)
    for name in ("one", "two", "three", "four"):
        scope = rng.sample(sorted(DOMAINS), rng.randint(1, 3))
        tables[name] = scope, random_costs(rng, scope)
        network.add_costs(*tables[name], name=name)
    search, choices, off = Search(threads=threads), {}, set()
    for _ in range(8):
        name, variable = rng.choice(sorted(tables)), rng.choice(sorted(DOMAINS))
        tables[name] = tables[name][0], random_costs(rng, tables[name][0])
        network.set_costs(name, tables[name][1])
        name = rng.choice(sorted(tables))
        off ^= {name}
        network.set_enabled(name, name not in off)
        if choices.pop(variable, None) is None:
            choices[variable] = rng.choice(DOMAINS[variable])
            network.assign(variable, choices[variable])
        else:
            network.retract(variable)
        network.propagate()

        expected = solutions_of([tables[it] for it in tables.keys() - off], choices)
        given = [
            (it.cost, network.named(it.solution)) for it in search.solutions(network)
        ]
        assert [cost for cost, _ in given] == sorted(cost for cost, _ in expected)
        assert all(it in given for it in expected)
        assert search.marginals(network) == {
            name: {
                value: min((c for c, it in expected if it[name] == value), default=None)
                for value in values
            }
            for name, values in DOMAINS.items()
        }
        why = search.explain(network)
        assert (why.result.verdict is Verdict.INFEASIBLE) == (not expected)
        blamed = {it.variable: it.value for it in why.decisions}
        assert expected or not solutions_of([tables[it] for it in why.tables], blamed)


def free(count):
    network = Network()
    for _ in range(count):
        network.add_variable(2)
    return network


def test_an_endless_list_ends_when_its_reader_does():
    search = Search()
    for number, _ in enumerate(search.solutions(free(3000))):
        if number == 100:
            break
    assert search.result.stop is Stop.CANCELLED
    assert search.enumerate(free(3000), lambda _: False).solution_count == 1
    with pytest.raises(ZeroDivisionError):
        search.enumerate(free(3), lambda _: 1 / 0)
    assert len(list(search.solutions(free(3), 5))) == 5
    assert search.result.stop is Stop.SOLUTION_LIMIT
    with pytest.raises(wstr.Error, match="at least one"):
        next(search.solutions(free(3), 0))


def test_a_list_that_is_left_open_lets_the_program_end():
    code = (
        "import wstr; n = wstr.Network(); [n.add_variable(2) for _ in range(3000)];"
        "it = wstr.Search().solutions(n); print(next(it).cost)"
    )
    command = [sys.executable, "-c", code]
    ended = subprocess.run(command, capture_output=True, timeout=60, check=True)
    assert (ended.stdout, ended.stderr) == (b"0\n", b"")


def test_a_late_cancellation_can_be_cleared():
    search = Search()
    search.cancel()
    assert search.run(free(3)).stop is Stop.CANCELLED
    search.cancel()
    search.clear_cancel()
    assert search.run(free(3)).stop is Stop.FINISHED


def test_a_start_holds_for_one_run():
    network, search = Network(), Search(node_limit=0)
    network.add_unary_costs(network.add_variable(["a", "b"], "v"), [4, 1])
    started = search.run(network, start={"v": "a"})
    assert (started.cost, started.stop) == (4, Stop.NODE_LIMIT)
    assert search.run(network).cost is None
    assert not search.marginals(network).is_exact
