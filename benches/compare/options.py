"""The command line."""

import math
import re
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from . import WORK
from .crossword import SYSTEM_WORDS
from .process import MOST_MIB
from .random_tables import DEFAULTS
from .solvers import DEFAULT_SOLVERS, TWO_THREADS

PROGRAM = "python3 -m benches.compare"


def listed(text: str) -> list[str]:
    return text.split(",")


def count(text: str) -> int:
    if int(text) < 1:
        raise ArgumentTypeError("must be at least 1")
    return int(text)


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ArgumentTypeError("must be a number of seconds above 0")
    return float(text)


def share(text: str) -> float:
    if not 0 <= float(text) <= 1:
        raise ArgumentTypeError("must be from 0 to 1")
    return float(text)


def solver_limit(text: str) -> tuple[str, float]:
    solver, _, limit = text.rpartition("=")
    return solver, seconds(limit)


def section_name(text: str) -> str:
    if not re.fullmatch(r"\w[\w+.-]*", text):
        raise ArgumentTypeError("use letters, digits and + . - _")
    return text


def folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise ArgumentTypeError(f"{text} is not a folder")
    return Path(text)


def add_seed(parser: ArgumentParser, words: bool) -> None:
    parser.add_argument("--seed", type=int, default=1, help="of the generators (1)")
    if words:
        about = f"a word list ({SYSTEM_WORDS}, or else made-up words)"
        parser.add_argument("--words", type=Path, metavar="FILE", help=about)


def add_out(parser: ArgumentParser) -> None:
    about = "for the raw results, report.md and plots (target/compare/results)"
    default = WORK / "results"
    parser.add_argument("--out", type=Path, default=default, metavar="DIR", help=about)


def add_measuring(parser: ArgumentParser, section: str, limit: float) -> None:
    add = parser.add_argument
    about = "seconds per run (%(default)s)"
    add("--time-limit", type=seconds, default=limit, metavar="S", help=about)
    about = "resident MiB per run, above which it is killed (%(default)s)"
    add("--memory-limit", type=count, default=MOST_MIB, metavar="MIB", help=about)
    about = "only these series: shell patterns, with commas between"
    add("--series", type=listed, default=[], metavar="LIST", help=about)
    about = "the part of the report to write, replacing one of that name (%(default)s)"
    add("--section", type=section_name, default=section, metavar="NAME", help=about)
    about = "keep the section's earlier runs, except those that are run again"
    add("--append", action="store_true", help=about)
    about = "the tool to measure, instead of building it"
    add("--wstr", type=Path, metavar="FILE", help=about)
    add_out(parser)
    add_seed(parser, words=True)


def add_run(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", nargs="?", type=folder, help="of instances (a small generated suite)")
    about = "only these sets, likewise"
    add_measuring(parser, "peers", 10)
    add("--set", type=listed, default=[], metavar="LIST", help=about)
    about = "only these instances, likewise"
    add("--name", type=listed, default=[], metavar="LIST", help=about)
    about = (
        f"of {', '.join(DEFAULT_SOLVERS)} (all), gecode_solve and toulbar2_solve; "
        "wstr takes any options of "
        "`wstr solve`, as in wstr:consistency=gacw:kernel=reference"
    )
    add("--solvers", type=listed, default=DEFAULT_SOLVERS, metavar="LIST", help=about)
    add(
        "--limit",
        type=solver_limit,
        action="append",
        default=[],
        metavar="SOLVER=S",
        help="a time limit for one solver; may be repeated",
    )
    about = (
        "with --append, run a peer only where it had the quickest proof of the peers"
    )
    add("--rematch", action="store_true", help=about)
    about = f"{TWO_THREADS} runs on instances of these sets that need a proof (hard)"
    add("--threads-on", type=listed, default=["hard"], metavar="SETS", help=about)


def add_paper(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", nargs="?", type=folder, help="holds the series ergo and linkage")
    about = "holds the herald grids as h*.txt and the puzzle grids as p*.txt"
    add("--grids", type=folder, metavar="DIR", help=about)
    about = "take every N-th instance of each series (%(default)s)"
    add("--every", type=count, default=2, metavar="N", help=about)
    add_measuring(parser, "paper", 0.5)


def add_generate(parser: ArgumentParser) -> None:
    families = parser.add_subparsers(dest="family", required=True)

    def family(name: str, about: str, words: bool = False) -> ArgumentParser:
        one = families.add_parser(name, help=about, description=about)
        target = "the folder" if name == "suite" else "the .wcsp file"
        one.add_argument("output", type=Path, help=f"{target} to write")
        add_seed(one, words)
        return one

    add = family("crossword", "a table of words per slot", words=True).add_argument
    add("--grid", required=True, help="ROWSxCOLUMNS, or a file where . is a letter")
    about = "the share of the words that cost 1 to 3 more (0)"
    add("--rare", type=share, default=0, metavar="SHARE", help=about)
    about = "each cell also costs 10 less its letter's score in Scrabble"
    add("--scored", action="store_true", help=about)

    add = family("random", "random tables on random scopes").add_argument
    for name in ("arity", "variables", "domain", "tables", "rows"):
        add(f"--{name}", type=count, required=True, metavar="N")
    about = "the cost of an unlisted tuple; between is max-cost + 1 (%(default)s)"
    add("--default", choices=DEFAULTS, default=DEFAULTS[0], help=about)
    add("--max-cost", type=count, default=9, metavar="N", help="of a row (9)")

    add = family("poker", "distinct cards on a square, priced by line").add_argument
    add("--side", type=count, default=4, metavar="N", help="2 to 5 (4)")
    add("--cards", type=count, metavar="N", help="to choose from (one per cell)")

    add = family("still-life", "the densest stable pattern of Life").add_argument
    add("--side", type=count, default=8, metavar="N", help="of the square (8)")

    family("suite", "the small suite that `run` uses by default", words=True)


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog=PROGRAM,
        description="Benchmarks wstr. Run it from the root of the repository.",
        epilog="The exit status is 1 if answers conflict or wstr fails, 2 for bad input.",
    )
    commands = top.add_subparsers(dest="command", required=True)
    for name, about, add_options in [
        ("run", "compare wstr with each installed peer", add_run),
        ("paper", "count the instances that the paper's methods solve", add_paper),
        ("report", "make the report again from the raw results", add_out),
        ("generate", "write seeded instances", add_generate),
    ]:
        add_options(commands.add_parser(name, help=about, description=about))
    return top
