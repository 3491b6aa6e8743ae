"""Crosswords: a variable per cell, a table per slot, unlisted words forbidden."""

import random
import re
import string
import sys
from collections import defaultdict
from itertools import groupby
from pathlib import Path

from . import BenchmarkError
from .wcsp import FORBIDDEN, Problem, Row, Table

SYSTEM_WORDS = Path("/usr/share/dict/words")
LETTERS = string.ascii_lowercase

# The score of each letter in English Scrabble.
SCORES = (
    1,
    3,
    3,
    2,
    1,
    4,
    2,
    4,
    1,
    8,
    5,
    1,
    3,
    1,
    1,
    3,
    10,
    1,
    1,
    1,
    1,
    4,
    4,
    8,
    4,
    10,
)

Grid = list[str]
# The table of the words of each length.
Lexicon = dict[int, Table]


def blank_grid(rows: int, columns: int) -> Grid:
    return ["." * columns] * rows


def read_grid(path: Path) -> Grid:
    grid = path.read_text(encoding="utf-8").split()
    if len({len(line) for line in grid}) != 1:
        raise BenchmarkError(f"{path}: a grid needs lines of one length")
    return grid


def made_up_words(seed: int) -> list[str]:
    """Words of alternating consonants and vowels, which cross about as real ones do."""
    source = random.Random(seed)
    groups = ("tttnnnsssrrrllddhcmpgbfwykv", "eeeeaaaiiooou")
    words = []
    for _ in range(60_000):
        group, word = source.randrange(2), ""
        for _ in range(round(source.triangular(2, 16, 6))):
            word += source.choice(groups[group])
            group ^= source.random() < 0.8
        words.append(word.capitalize() if source.random() < 0.15 else word)
    return words


def load_words(path: Path | None, seed: int) -> list[str]:
    """The given list, else the system's, else a made-up one."""
    if path is None and not SYSTEM_WORDS.exists():
        print(f"no {SYSTEM_WORDS}: using made-up words", file=sys.stderr)
        return made_up_words(seed)
    return (path or SYSTEM_WORDS).read_text("utf-8", errors="replace").split()


def lexicon(words: list[str], rare_share: float = 0, seed: int = 0) -> Lexicon:
    """A common word costs 0, a proper noun its length, and a rare word 1 to 3 more."""
    plain = {word for word in words if re.fullmatch("[A-Za-z][a-z]*", word)}
    source = random.Random(seed)
    tables: Lexicon = defaultdict(lambda: Table({}, FORBIDDEN))
    for word in sorted({word.lower() for word in plain}):
        cost = 0 if word in plain else len(word)
        if source.random() < rare_share:
            cost += source.randint(1, 3)
        tables[len(word)].rows[tuple(map(LETTERS.index, word))] = cost
    return tables


def crossword(grid: Grid, words: Lexicon, is_scored: bool = False) -> Problem:
    """`.` is a letter cell. A slot is a run of two or more; a word may fill several.

    If it is scored, each cell also costs 10 less the score of its letter.
    """
    cells: dict[tuple[int, int], int] = {}
    for row, line in enumerate(grid):
        for column, mark in enumerate(line):
            if mark == ".":
                cells[row, column] = len(cells)
    if not cells:
        raise BenchmarkError("the grid has no letter cell (.)")
    across = [[(r, c) for c in range(len(grid[0]))] for r in range(len(grid))]
    slots: list[Row] = []
    for places in (*across, *zip(*across)):
        for is_letter, run in groupby(places, key=cells.__contains__):
            if is_letter:
                slots.append(tuple(cells[place] for place in run))
    functions = [(slot, words[len(slot)]) for slot in slots if len(slot) > 1]
    if is_scored:
        shortfall = Table({(at,): 10 - score for at, score in enumerate(SCORES)}, 0)
        functions += [((cell,), shortfall) for cell in cells.values()]
    return Problem.unbounded([len(LETTERS)] * len(cells), functions)
