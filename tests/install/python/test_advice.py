import itertools
import random

import pytest
import wstr

COLOURS = ["red", "green", "blue"]


def follow(network, best):
    """The least cost below `best`, by following every suggestion."""
    while True:
        network.tighten(best)
        if not network.propagate():
            return best
        suggestion = network.suggest()
        if suggestion is None:
            return network.lower_bound
        here = network.checkpoint()
        if suggestion.ceiling is None:
            network.assign(suggestion.variable, suggestion.value)
        else:
            assert network.floor < suggestion.ceiling < network.upper_bound
            network.tighten(suggestion.ceiling)
        best = follow(network, best)
        network.restore(here)
        if suggestion.ceiling is None:
            network.remove(suggestion.variable, suggestion.value)
        else:
            network.raise_floor(suggestion.ceiling)


@pytest.mark.parametrize("seed", range(5))
def test_following_the_suggestions_finds_the_optimum_of_enumeration(seed):
    generator, network = random.Random(seed), wstr.Network(wstr.Method.ADAPTIVE)
    network.set_limits(wstr.Search(memory_limit=1 << 20))
    variables = [network.add_variable(COLOURS) for _ in range(5)]
    for scope in itertools.combinations(variables, 2):
        costs = [generator.randrange(9) for _ in range(9)]
        network.add_table(wstr.Table.dense([3, 3], costs), scope)
    optimum = min(map(network.cost, itertools.product(range(3), repeat=5)))
    assert follow(network, wstr.FORBIDDEN) == optimum


def test_removals_name_values_as_they_were_given():
    network = wstr.Network()
    scope = [network.add_variable(COLOURS) for _ in range(2)]
    network.allow(scope, [(colour, colour) for colour in COLOURS])
    start = network.checkpoint()
    assert network.removals_since(start) == []
    network.remove(1, "green")
    assert network.propagate()
    assert network.removals_since(start) == [(0, "green"), (1, "green")]
