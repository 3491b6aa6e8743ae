"""The time of a call and of a node on small tables, in two builds.

python3 -m benches.compare.small_tables OLD NEW [FOLDER ...]
"""

import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from . import BenchmarkError, instances, markdown, per_call, per_node, wcsp

SERIES = ("stilllife", "lights", "neighbours")
CALLS = {
    "5 columns of 3 values, 60 rows, hard": per_call.one_table(5, 3, 60),
    "5 columns of 3 values, 60 rows, costs 0 to 9": per_call.one_table(5, 3, 60, 9),
}


def call_rows(arguments: Namespace) -> Iterator[list[str]]:
    libraries = [build / "libwstr.so" for build in (arguments.old, arguments.new)]
    for name, shape in CALLS.items():
        given = per_call.trial(shape, arguments.seconds)
        timings = [per_call.time_library(library, given) for library in libraries]
        per_call.check_agreement(*timings)
        old, new = (timing.nanoseconds[0] for timing in timings)
        yield [name, f"{old:.0f}", f"{new:.0f}", f"{old / new:.2f}×"]


def files(folders: list[Path], scratch: Path) -> Iterator[Path]:
    path = scratch / "arity-7-default-7.wcsp"
    wcsp.write(per_node.middle_default(seed=1), path)
    yield path
    for folder in folders:
        for instance in instances.find(folder):
            if instance.series in SERIES or instance.set == "core":
                yield instance.unpack(scratch)


def node_rows(arguments: Namespace, scratch: Path) -> Iterator[list[str]]:
    tools = [build / "wstr" for build in (arguments.old, arguments.new)]
    for path in files(arguments.folders, scratch):
        old, new = per_node.microseconds(tools, path, arguments)
        yield [path.stem, f"{old:.2f}", f"{new:.2f}", f"{old / new:.2f}×"]


def main() -> int:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path, help="a folder with wstr and libwstr.so")
    parser.add_argument("new", type=Path, help="the same, of the build to measure")
    parser.add_argument("folders", type=Path, nargs="*", help="instances")
    parser.add_argument("--seconds", type=float, default=0.25, help="per run of OLD")
    parser.add_argument("--rounds", type=int, default=2, help="the least time counts")
    arguments = parser.parse_args()
    header = ["A removal, its call and restore", "Old, ns", "New, ns", "Speed-up"]
    print(markdown.table(header, call_rows(arguments)), end="\n\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        header = ["A node under gacw", "Old, µs", "New, µs", "Speed-up"]
        print(markdown.table(header, node_rows(arguments, Path(scratch))))
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except BenchmarkError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
