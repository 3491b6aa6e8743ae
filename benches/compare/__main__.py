"""The commands."""

import os
import platform
import re
import shlex
import sys
import tempfile
from argparse import Namespace
from dataclasses import fields
from pathlib import Path

from . import (
    BenchmarkError,
    instances,
    options,
    paper,
    report,
    results,
    solvers,
    suite,
    wcsp,
)
from .crossword import blank_grid, crossword, lexicon, load_words, read_grid
from .poker import poker
from .random_tables import Shape, random_tables
from .runner import Runner
from .still_life import still_life


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


def set_up(arguments: Namespace, kind: str, limits: dict[str, float]) -> Runner:
    section = results.Section(arguments.section, kind, machine())
    earlier = results.path_of(arguments.out, section.name)
    if arguments.append and earlier.exists():
        section = results.load(earlier)
        if (section.kind, section.machine) != (kind, machine()):
            raise BenchmarkError(f"{earlier} is from another command or machine")
    if arguments.typed not in section.commands:
        section.commands.append(arguments.typed)
    tool = arguments.wstr.resolve() if arguments.wstr else solvers.build_wstr()
    ready = []
    for name, limit in limits.items():
        try:
            solver = solvers.prepare(name, tool)
        except solvers.NotInstalled as reason:
            print(f"skipping {name}: {reason}", file=sys.stderr)
            section.versions.setdefault(name, f"skipped: {reason}")
        else:
            section.versions[name] = solver.version
            ready.append((solver, limit))
    if not ready:
        raise BenchmarkError("none of these solvers is installed")
    threaded_sets = getattr(arguments, "threads_on", [])
    launcher = solvers.build_measure()
    only_best = getattr(arguments, "rematch", False)
    out, mib = arguments.out, arguments.memory_limit
    return Runner(tool, launcher, ready, section, out, threaded_sets, only_best, mib)


def run_peers(arguments: Namespace, scratch: Path) -> None:
    limits = dict.fromkeys(arguments.solvers, arguments.time_limit)
    for name, limit in arguments.limit:
        if name not in limits:
            raise BenchmarkError(f"--limit names {name!r}, which is not in --solvers")
        limits[name] = limit
    if arguments.rematch and not arguments.append:
        raise BenchmarkError("--rematch needs --append")
    if arguments.folder is None:
        words = load_words(arguments.words, arguments.seed)
        suite.write(scratch, words, arguments.seed)
    found = instances.find(arguments.folder or scratch)
    chosen = instances.select(found, arguments.set, arguments.series, arguments.name)
    if not chosen:
        raise BenchmarkError(f"none of the {len(found)} instances passes the filters")
    set_up(arguments, "peers", limits).run_all(chosen)


def run_paper(arguments: Namespace, scratch: Path) -> None:
    found = instances.find(arguments.folder) if arguments.folder else []
    words = lexicon(load_words(arguments.words, arguments.seed))
    everything = paper.all_series(found, arguments.grids, words, arguments.seed)
    series = {
        name: members
        for name, members in everything.items()
        if members and instances.matches(arguments.series, name)
    }
    if not series:
        raise BenchmarkError("no series with any instance passes the filter")
    limits = dict.fromkeys(paper.SOLVERS, arguments.time_limit)
    runner = set_up(arguments, "paper", limits)
    runner.section.series_sizes |= {name: len(of) for name, of in series.items()}
    runner.run_all(paper.sample(series, arguments.every, scratch))


def generate(arguments: Namespace) -> None:
    seed = arguments.seed
    if arguments.family == "suite":
        suite.write(arguments.output, load_words(arguments.words, seed), seed)
        return
    if arguments.family == "crossword":
        if size := re.fullmatch(r"(\d+)x(\d+)", arguments.grid):
            grid = blank_grid(int(size[1]), int(size[2]))
        else:
            grid = read_grid(Path(arguments.grid))
        words = lexicon(load_words(arguments.words, seed), arguments.rare, seed)
        problem = crossword(grid, words, arguments.scored)
    elif arguments.family == "random":
        shape = Shape(*(getattr(arguments, field.name) for field in fields(Shape)))
        problem = random_tables(shape, seed)
    elif arguments.family == "still-life":
        problem = still_life(arguments.side)
    else:
        problem = poker(arguments.side, arguments.cards or arguments.side**2, seed)
    wcsp.write(problem, arguments.output)


def main(words: list[str]) -> int:
    arguments = options.parser().parse_args(words)
    arguments.typed = f"{options.PROGRAM} {shlex.join(words)}"
    try:
        if arguments.command == "generate":
            generate(arguments)
            return 0
        if arguments.command != "report":
            run = run_paper if arguments.command == "paper" else run_peers
            with tempfile.TemporaryDirectory() as scratch:
                run(arguments, Path(scratch))
        faults = report.write(arguments.out)
    except (BenchmarkError, OSError, UnicodeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("interrupted; `report` shows the finished instances", file=sys.stderr)
        return 130
    for fault in faults:
        print(f"FAILED: {fault}", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
