"""The time of a call and of a node on small tables, beside earlier builds.

python3 -m benches.compare.small_tables OLD NEW [FOLDER ...] [--older OLDER]
"""

import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path

from . import command, instances, markdown, per_call, per_node, wcsp

SERIES = ("stilllife", "lights", "neighbours")
CALLS = {
    "5 columns of 3 values, 60 rows, hard": per_call.one_table(5, 3, 60),
    "5 columns of 3 values, 60 rows, costs 0 to 9": per_call.one_table(5, 3, 60, 9),
}


def row(name: str, times: list[float], digits: int) -> list[str]:
    """The last time is the new build's. Each of the others gives a speed-up."""
    *earlier, new = times
    speed_ups = (f"{time / new:.2f}×" for time in earlier)
    return [name, *(f"{time:.{digits}f}" for time in times), *speed_ups]


def call_rows(arguments: Namespace) -> Iterator[list[str]]:
    libraries = [build / "libwstr.so" for build in (arguments.old, arguments.new)]
    for name, shape in CALLS.items():
        given = per_call.trial(shape, arguments.seconds)
        rounds = [
            [per_call.time_library(library, given) for library in libraries]
            for _ in range(arguments.rounds)
        ]
        per_call.check_agreement(*rounds[0])
        yield row(
            name, [min(it.nanoseconds[0] for it in runs) for runs in zip(*rounds)], 0
        )


def small_files(found: list[instances.Instance], scratch: Path) -> Iterator[Path]:
    yield from (it.unpack(scratch) for it in found if it.series in SERIES)
    path = scratch / "arity-7-default-7.wcsp"
    wcsp.write(per_node.middle_default(seed=1), path)
    yield path


def print_nodes(
    title: str, paths: Iterable[Path], builds: dict[str, Path], arguments: Namespace
) -> None:
    """The last of the builds is the one to measure."""
    tools = [build / "wstr" for build in builds.values()]
    header = [title, *(f"{name.capitalize()}, µs" for name in builds)]
    header += [f"Speed-up on {name}" for name in list(builds)[:-1]]
    rows = [
        row(it.stem, per_node.microseconds(tools, it, arguments), 2) for it in paths
    ]
    if rows:
        print(f"\n{markdown.table(header, rows)}", flush=True)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path, help="a folder with wstr and libwstr.so")
    parser.add_argument("new", type=Path, help="the same, of the build to measure")
    parser.add_argument("folders", type=Path, nargs="*", help="instances")
    parser.add_argument("--older", type=Path, help="a third build, for the core set")
    parser.add_argument("--seconds", type=float, default=0.2, help="per run of OLD")
    parser.add_argument("--rounds", type=int, default=3, help="the least time counts")
    arguments = parser.parse_args()
    header = ["A removal, its call and restore", "Old, ns", "New, ns", "Speed-up"]
    print(markdown.table(header, call_rows(arguments)), flush=True)
    found = [it for folder in arguments.folders for it in instances.find(folder)]
    old, new = {"old": arguments.old}, {"new": arguments.new}
    older = {"older": arguments.older} if arguments.older else {}
    with tempfile.TemporaryDirectory() as scratch:
        small = small_files(found, Path(scratch))
        print_nodes("A node under gacw", small, old | new, arguments)
        core = (it.unpack(Path(scratch)) for it in found if it.set == "core")
        print_nodes("A node of the core set", core, old | older | new, arguments)


if __name__ == "__main__":
    command.run(main)
