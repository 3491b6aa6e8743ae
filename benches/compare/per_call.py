"""The time of one call on a hard table, beside Gecode's Compact-Table.

python3 -m benches.compare.per_call LIBWSTR_SO
"""

import random
from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from . import ROOT, BenchmarkError, command, markdown
from .random_tables import Shape, random_tables
from .solvers import GECODE_LIBRARIES, build_native, compiler, output_of

# So many that the processor cannot learn their order.
CHANGES = 4096


def one_table(arity: int, domain: int, rows: int, max_cost: int = 0) -> Shape:
    return Shape(arity, arity, domain, tables=1, rows=rows, max_cost=max_cost)


HARD_TABLES = [
    one_table(5, 2, 16),
    one_table(5, 3, 60),
    one_table(9, 2, 256),
    one_table(5, 8, 250),
    one_table(5, 8, 1000),
    one_table(5, 26, 4000),
    one_table(8, 8, 10_000),
    one_table(8, 8, 100_000),
    one_table(8, 26, 100_000),
]


@dataclass(frozen=True)
class Timing:
    # The values that all the calls leave, which every solver must agree on.
    values_left: int
    nanoseconds: list[float]


def trial(shape: Shape, seconds: float, assigns: bool = False) -> str:
    """A table, and changes that each remove one value of its root, or else assign one."""
    rows = random_tables(shape, seed=1).functions[0][1].rows
    source, full = random.Random(1), (1 << shape.domain) - 1
    words: list[float] = [seconds, shape.arity, shape.domain, len(rows), CHANGES]
    words += [value for row in rows for value in row]
    words += rows.values()
    for _ in range(CHANGES):
        bit = 1 << source.randrange(shape.domain)
        words += [source.randrange(shape.arity), bit if assigns else full ^ bit]
    return " ".join(map(str, words))


def timing(program: list[str], given: str) -> Timing:
    left, *times = output_of(program, given).split()
    return Timing(int(left), [float(time) for time in times])


def cxx() -> list[str]:
    return [*compiler("CXX", "c++"), "-std=c++17", f"-I{ROOT / 'include'}"]


def time_library(library: Path, given: str) -> Timing:
    program = build_native("wstr_call.cpp", cxx(), ["-ldl"])
    return timing([str(program), str(library.resolve())], given)


def time_gecode(given: str) -> Timing:
    program = build_native("gecode_call.cpp", cxx(), GECODE_LIBRARIES)
    return timing([str(program)], given)


def check_agreement(first: Timing, second: Timing) -> None:
    if first.values_left != second.values_left:
        counts = f"{first.values_left} and {second.values_left}"
        raise BenchmarkError(f"the same calls left {counts} values")


def quicker(ours: float, theirs: float, theirs_with_copy: float) -> str:
    if ours <= theirs:
        return "wstr"
    return "wstr, with the copy" if ours <= theirs_with_copy else "Gecode"


def rows_beside_gecode(library: Path, seconds: float) -> Iterator[list[str]]:
    for assigns in (False, True):
        for shape in HARD_TABLES:
            given = trial(shape, seconds, assigns)
            ours, theirs = time_library(library, given), time_gecode(given)
            check_agreement(ours, theirs)
            times = ours.nanoseconds + theirs.nanoseconds
            yield [
                "assignment" if assigns else "removal",
                *(f"{it:,}" for it in (shape.rows, shape.arity, shape.domain)),
                *(f"{time:,.0f}" for time in times),
                *(f"{time / times[0]:.2f}×" for time in theirs.nanoseconds),
                quicker(*times),
            ]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="the shared library to measure")
    parser.add_argument("--seconds", type=float, default=0.3, help="per figure")
    arguments = parser.parse_args()
    header = ["After one", "Rows", "Arity", "Values", "Our call and restore, ns"]
    header += ["Gecode's call, ns", "With its copy, ns", "Speed-up", "With the copy"]
    header += ["Quicker"]
    rows = rows_beside_gecode(arguments.library, arguments.seconds)
    print(markdown.table(header, rows))


if __name__ == "__main__":
    command.run(main)
