"""The small suite that runs when no folder is given."""

from collections.abc import Iterator
from pathlib import Path

from . import wcsp
from .crossword import blank_grid, crossword, lexicon
from .poker import poker
from .random_tables import Shape, random_tables
from .still_life import still_life
from .wcsp import Problem

# Name, series, set and shape.
RANDOM = [
    ("rand-3", "rand-3", "core", Shape(3, 12, 10, 38, 680, "zero")),
    ("rand-5", "rand-5", "core", Shape(5, 16, 8, 12, 3500)),
    ("rand-8", "rand-8", "hard", Shape(8, 19, 4, 11, 12_000)),
    ("rand-10", "rand-10", "core", Shape(10, 20, 10, 5, 10_000)),
    ("neg-5", "default-zero", "core", Shape(5, 11, 5, 18, 2700, "zero")),
    ("mid-6", "default-between", "hard", Shape(6, 16, 6, 9, 1500, "between")),
]


def problems(words: list[str], seed: int) -> Iterator[tuple[str, str, str, Problem]]:
    plain, with_rare = lexicon(words), lexicon(words, 0.3, seed)
    yield "vg-5-6", "crossword-vg", "core", crossword(blank_grid(5, 6), plain)
    yield "vg-11-12", "crossword-vg", "core", crossword(blank_grid(11, 12), plain)
    yield "vgr-4-6", "crossword-vg", "core", crossword(blank_grid(4, 6), with_rare)
    yield (
        "scrabble-4-5",
        "scrabble",
        "weighted",
        crossword(blank_grid(4, 5), plain, True),
    )
    yield "poker-3-10", "poker", "core", poker(3, 10, seed)
    yield "still-life-8", "still-life", "structured", still_life(8)
    for name, series, in_set, shape in RANDOM:
        yield name, series, in_set, random_tables(shape, seed)


def write(folder: Path, words: list[str], seed: int) -> None:
    """Its expected.tsv names series and sets, and no optimum: the solvers must agree."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["file\tseries\tset\n"]
    for name, series, in_set, problem in problems(words, seed):
        wcsp.write(problem, folder / f"{name}.wcsp")
        lines.append(f"{name}.wcsp\t{series}\t{in_set}\n")
    (folder / "expected.tsv").write_text("".join(lines), encoding="utf-8")
