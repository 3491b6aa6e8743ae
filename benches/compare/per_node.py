"""Time per node under gacw, of two builds of the tool, on each kind of table.

python3 -m benches.compare.per_node OLD NEW [FOLDER]
"""

import json
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from . import command, instances, markdown, wcsp
from .random_tables import Shape, random_tables
from .solvers import output_of

LARGE_DOMAINS = Shape(arity=3, variables=12, domain=1000, tables=9, rows=100_000)
LARGE_COSTS = Shape(
    arity=5, variables=18, domain=8, tables=14, rows=4000, max_cost=10**12
)
MIDDLE_DEFAULT = Shape(arity=7, variables=18, domain=6, tables=8, rows=3000)


def middle_default(seed: int) -> wcsp.Problem:
    problem = random_tables(MIDDLE_DEFAULT, seed)
    for _, table in problem.functions:
        table.default = 7
    return problem


def generated(seed: int) -> Iterator[tuple[str, wcsp.Problem]]:
    yield "1,000 values", random_tables(LARGE_DOMAINS, seed)
    yield "costs to 10^12", random_tables(LARGE_COSTS, seed)
    yield "default 7", middle_default(seed)


def cases(arguments: Namespace, scratch: Path) -> Iterator[tuple[str, Path]]:
    """Each file, with its kind."""
    for seed in range(1, arguments.seeds + 1):
        for number, (kind, problem) in enumerate(generated(seed)):
            path = scratch / f"random-{number}-{seed}.wcsp"
            wcsp.write(problem, path)
            yield kind, path
    for instance in instances.find(arguments.folder) if arguments.folder else []:
        if instance.set == "core":
            yield "core", instance.unpack(scratch)
        elif instance.series == "scrabble" and "-repeats" not in instance.name:
            yield "no word twice", instance.unpack(scratch)


def solve(tool: Path, path: Path, limit: str, amount: float) -> dict[str, Any]:
    options = ["--json", "--consistency", "gacw", limit, str(amount)]
    return dict(json.loads(output_of([str(tool), "solve", *options, str(path)])))


def microseconds(tools: list[Path], path: Path, arguments: Namespace) -> list[float]:
    """All get the nodes that the first makes in the time. The time to node 1 is taken off."""
    nodes = solve(tools[0], path, "--time-limit", arguments.seconds)["nodes"]
    rounds = [
        [[solve(tool, path, "--node-limit", it) for it in (1, nodes)] for tool in tools]
        for _ in range(arguments.rounds)
    ]
    times = []
    for runs in zip(*rounds):
        start, end = (min(run[it]["seconds"] for run in runs) for it in (0, 1))
        times.append(1e6 * (end - start) / max(1, runs[0][1]["nodes"] - 1))
    return times


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path, help="the wstr to compare with")
    parser.add_argument("new", type=Path, help="the wstr to measure")
    parser.add_argument("folder", type=Path, nargs="?", help="more instances")
    parser.add_argument("--seconds", type=float, default=1, help="per run of OLD")
    parser.add_argument("--rounds", type=int, default=2, help="the least time counts")
    parser.add_argument("--seeds", type=int, default=2, help="per generated kind")
    arguments = parser.parse_args()
    ratios: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        for kind, path in cases(arguments, Path(scratch)):
            old, new = microseconds([arguments.old, arguments.new], path, arguments)
            ratios.setdefault(kind, []).append(old / new)
            line = f"{path.name:30} {old:9.2f} µs {new:9.2f} µs {old / new:6.2f}×"
            print(line, file=sys.stderr)
    rows = [
        (kind, len(all_), *(f"{it(all_):.2f}×" for it in (geometric_mean, min, max)))
        for kind, all_ in ratios.items()
    ]
    print(markdown.table(["Kind", "Instances", "Mean", "Lowest", "Highest"], rows))


if __name__ == "__main__":
    command.run(main)
