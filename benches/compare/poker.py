"""Poker squares: distinct cards on a square, each row and column priced as a hand."""

import random
from collections import Counter
from itertools import combinations, permutations
from math import ceil, perm

from . import BenchmarkError
from .wcsp import FORBIDDEN, Function, Problem, Row, Table

SUITS = 4
MOST_HANDS = 10_000_000
# A line with no hand is left unlisted, and costs this.
NOTHING = 7
# By the sizes of the groups of two or more cards of one rank.
GROUP_COSTS = {(4,): 1, (2, 3): 2, (3,): 4, (2, 2): 5, (2,): 6}


def hand_cost(cards: Row) -> int:
    """A card is rank * SUITS + suit."""
    ranks = Counter(card // SUITS for card in cards)
    if len(ranks) < len(cards):
        return GROUP_COSTS[tuple(sorted(n for n in ranks.values() if n > 1))]
    straight = max(ranks) - min(ranks) == len(cards) - 1
    if len({card % SUITS for card in cards}) == 1:
        return 0 if straight else 3
    return 4 if straight else NOTHING


def deal(cards: int, seed: int) -> list[int]:
    """From a deck with one rank more than is needed, so that hands are plentiful."""
    ranks = ceil(cards / SUITS) + 1
    return sorted(random.Random(seed).sample(range(ranks * SUITS), cards))


def poker(side: int, cards: int, seed: int) -> Problem:
    if not 2 <= side <= 5 or cards < side * side:
        raise BenchmarkError("poker needs a side of 2 to 5, and a card for each cell")
    if perm(cards, side) > MOST_HANDS:
        raise BenchmarkError(f"more than {MOST_HANDS} hands: use fewer cards")
    dealt = deal(cards, seed)
    rows: dict[Row, int] = {}
    for hand in combinations(range(cards), side):
        cost = hand_cost(tuple(dealt[value] for value in hand))
        if cost != NOTHING:
            rows.update(dict.fromkeys(permutations(hand), cost))
    hands = Table(dict(sorted(rows.items())), NOTHING)
    different = Table({(value, value): FORBIDDEN for value in range(cards)}, 0)

    cells = range(side * side)
    across = [tuple(cells[start : start + side]) for start in cells[::side]]
    functions: list[Function] = [(line, hands) for line in (*across, *zip(*across))]
    functions += [(pair, different) for pair in combinations(cells, 2)]
    return Problem.unbounded([cards] * len(cells), functions)
