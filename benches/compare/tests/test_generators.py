from itertools import product

import pytest

from .. import crossword, poker, wcsp
from ..__main__ import main
from ..random_tables import Shape, random_tables

RANDOM = "random --arity 3 --variables 6 --domain 4 --tables 5 --rows 20"


def generated(tmp_path, command):
    path = tmp_path / "instance.wcsp"
    assert main(["generate", *command.split(), str(path)]) == 0
    return path


@pytest.mark.parametrize("command", [RANDOM, "poker --side 3", "crossword --grid 2x3"])
def test_the_seed_decides_the_file(tmp_path, monkeypatch, command):
    monkeypatch.setattr(crossword, "SYSTEM_WORDS", tmp_path / "absent")
    first, again, other = (
        generated(tmp_path, f"{command} --seed {seed}").read_bytes()
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_crossword_allows_exactly_its_fills_at_their_prices(tmp_path):
    (tmp_path / "words").write_text("ab\nAb\nBa\naa\nabc\nCab\nbaa\na's\nça\nBB\n")
    (tmp_path / "grid").write_text("...\n..#\n")
    prices = {"ab": 0, "ba": 2, "aa": 0, "abc": 0, "cab": 3, "baa": 0}
    command = f"crossword --grid {tmp_path}/grid --words {tmp_path}/words"
    problem = wcsp.read(generated(tmp_path, command))
    seen = set()
    for values in product(range(4), repeat=5):
        a, b, c, d, e = ("abcd"[value] for value in values)
        costs = [prices.get(word) for word in (a + b + c, d + e, a + d, b + e)]
        assert problem.cost(values) == (None if None in costs else sum(costs))
        seen.add(problem.cost(values))
    assert seen == {None, 2, 4}


def test_a_scored_crossword_charges_what_each_letter_lacks_of_ten_points(tmp_path):
    (tmp_path / "words").write_text("quiz\nIraq\n")
    command = f"crossword --grid 1x4 --scored --words {tmp_path}/words"
    problem = wcsp.read(generated(tmp_path, command))
    costs = [problem.cost([ord(it) - 97 for it in word]) for word in ("quiz", "iraq")]
    assert costs == [40 - 22, 40 - 13 + 4]


def test_rare_words_cost_one_to_three_more():
    words = ["".join(letters) for letters in product("abcdefgh", repeat=2)]
    assert set(crossword.lexicon(words, 1)[2].rows.values()) == {1, 2, 3}
    assert set(crossword.lexicon(words, 0)[2].rows.values()) == {0}


@pytest.mark.parametrize(
    ("default", "unlisted", "costs"),
    [
        ("forbidden", 16, {0, 1, 2, 3}),
        ("zero", 0, {1, 2, 3}),
        ("between", 4, {0, 1, 2, 3}),
    ],
)
def test_random_tables_have_the_shape_asked_for(tmp_path, default, unlisted, costs):
    command = f"{RANDOM} --max-cost 3 --default {default}"
    problem = wcsp.read(generated(tmp_path, command))
    assert problem.sizes == [4] * 6
    assert len({scope for scope, _ in problem.functions}) == 5
    for scope, table in problem.functions:
        assert (len(set(scope)), len(table.rows), table.default) == (3, 20, unlisted)
        assert set(table.rows) <= set(product(range(4), repeat=3))
    assert {c for _, table in problem.functions for c in table.rows.values()} == costs
    original = random_tables(Shape(3, 6, 4, 5, 20, default, 3), 1)
    for values in product(range(4), repeat=6):
        assert problem.cost(values) == original.cost(values)


@pytest.mark.parametrize(
    ("hand", "cost"),
    [
        ("1a 2a 3a 4a 5a", 0),
        ("1a 1b 1c 1d 5a", 1),
        ("1a 1b 1c 5d 5a", 2),
        ("1a 2a 3a 4a 6a", 3),
        ("1a 2a 3a 4a 5b", 4),
        ("1a 1b 1c 4a 5b", 4),
        ("1a 1b 4c 4a 5b", 5),
        ("1a 1b 3c 4a 5b", 6),
        ("1a 2b 3c 4a 6b", 7),
    ],
)
def test_hands_are_priced_in_order(hand, cost):
    cards = tuple(int(rank) * 4 + "abcd".index(suit) for rank, suit in hand.split())
    assert poker.hand_cost(cards) == cost


def test_a_poker_square_prices_rows_and_columns_of_distinct_cards(tmp_path):
    problem = wcsp.read(generated(tmp_path, "poker --side 2 --cards 6"))
    dealt = poker.deal(6, seed=1)
    for values in product(range(6), repeat=4):
        a, b, c, d = (dealt[value] for value in values)
        lines = [(a, b), (c, d), (a, c), (b, d)]
        cost = sum(map(poker.hand_cost, lines)) if len(set(values)) == 4 else None
        assert problem.cost(values) == cost


@pytest.mark.parametrize(
    "command",
    [
        f"{RANDOM} --rows 65",
        f"{RANDOM} --tables 21",
        "poker --cards 9",
        "poker --side 6",
    ],
)
def test_impossible_parameters_are_refused(tmp_path, command):
    assert main(["generate", *command.split(), str(tmp_path / "out.wcsp")]) == 2
