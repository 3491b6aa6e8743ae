"""Shows how time and memory grow with the input, and how well limits are kept.

Run `cargo build --release`, and then `python3 benches/growth.py [WORD...]` on a quiet machine.
Words choose the cases whose names contain them all. Ten times the input may take twenty times
the CPU time and peak memory, or be refused by a limit. A time limit or Ctrl-C may be overrun
by 0.2 s. The exit status is 1 if some case misses that.
"""

import argparse
import ctypes
import random
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from math import isqrt
from pathlib import Path

from compare import ROOT
from compare.process import measure
from compare.solvers import build_measure

MOST_GROWTH = 20
MOST_OVERRUN = 0.2
KILL_AFTER = 10
# A shorter run is repeated, and the quickest counts.
NOISY_SECONDS = 0.05
# In the order of their numbers in the C interface.
METHODS = [
    "auto",
    "nc",
    "ac",
    "gacw",
    "fdac",
    "edac",
    "pfc-mrdac",
    "pfc-mrdac-gen",
    "vac",
    "osac",
    "join",
    "adaptive",
]
CHANGES = ["retract", "replace_table", "set_enabled", "set_upper_bound"]
HUGE = 10**12

Lines = Iterator[str]


def words(*items: object) -> str:
    return " ".join(map(str, items))


def pairs(rng: random.Random, count: int, edges: list[tuple[int, int]]) -> Lines:
    """Variables of three values, with a random table on each edge."""
    cells = list(product(range(3), repeat=2))
    tables = [
        words(*(words(*cell, rng.randrange(10)) for cell in cells)) for _ in range(1000)
    ]
    yield words("pairs", count, 3, len(edges), HUGE, *[3] * count)
    for edge in edges:
        yield words(2, *edge, 0, len(cells), rng.choice(tables))


def star(rng: random.Random, size: int) -> Lines:
    """One variable shares a table with each of the others."""
    return pairs(rng, size, [(0, leaf) for leaf in range(1, size)])


def parallel(rng: random.Random, size: int) -> Lines:
    """All tables are on the same two variables."""
    return pairs(rng, 2, [(0, 1)] * size)


def grid(rng: random.Random, size: int) -> Lines:
    steps = (1, isqrt(size))
    edges = [(at, at + step) for at in range(size) for step in steps]
    return pairs(rng, size, [edge for edge in edges if edge[1] < size])


def wide(rng: random.Random, size: int, default: int) -> Lines:
    """One table of 20 rows spans all the variables, which have unary costs."""
    yield words("wide", size, 2, size + 1, HUGE, *[2] * size)
    yield words(size, *range(size), default, 20)
    for _ in range(20):
        yield words(*rng.choices(range(2), k=size), rng.randint(1, 100))
    for variable in range(size):
        yield words(1, variable, 0, 1, rng.randrange(2), rng.randint(1, 9))


def shared(rng: random.Random, size: int, head: Callable[[], Iterable[int]]) -> Lines:
    """A shared table of `size` rows is on as many scopes, whose first 14 variables may repeat."""
    arity = 24
    yield words("shared", arity + size, 4, size + 1, HUGE, *[4] * (arity + size))
    yield words(-arity, *range(arity), 9, size)
    for _ in range(size):
        row = [rng.randrange(4)] * 14 + rng.choices(range(4), k=arity - 14)
        yield words(*row, rng.randrange(9))
    for own in range(arity, arity + size):
        yield words(arity, *head(), *range(14, arity - 1), own, 9, -1)


def one_value(rng: random.Random, size: int) -> Lines:
    """A dense table is on many variables of one value, and one of many values."""
    yield "{problem {name onevalue mustbe <1000} variables {"
    yield words(*(f"single{number} 1" for number in range(size)), "many", size)
    yield words("} functions {all {scope [", *range(size + 1), "] costs [")
    yield words(*rng.choices(range(1, 100), k=size), "]}}}")


def relation(rng: random.Random, size: int) -> Lines:
    """One relation is on many scopes, and no two variables have the same domain."""
    yield '<instance><presentation name="relation" format="XCSP 2.1" type="WCSP"/>'
    yield "<domains>"
    for at in range(size + 1):
        yield f'<domain name="d{at}">0..199 {1000 + at}</domain>'
    yield "</domains><variables>"
    for at in range(size + 1):
        yield f'<variable name="v{at}" domain="d{at}"/>'
    yield "</variables><relations>"
    yield '<relation name="r" arity="2" semantics="soft" defaultCost="5">'
    rows = rng.sample(list(product(range(200), repeat=2)), size)
    yield "|".join(f"{rng.randrange(5)}:{words(*row)}" for row in rows)
    yield '</relation></relations><constraints maximalCost="1000000">'
    for at in range(size):
        yield f'<constraint name="c{at}" arity="2" scope="v{at} v{at + 1}" reference="r"/>'
    yield "</constraints></instance>"


@dataclass(frozen=True)
class Kind:
    write: Callable[[random.Random, int], Lines]
    # The smaller of the two sizes.
    size: int
    extension: str = "wcsp"


PROPAGATED = {
    "star": Kind(star, 10_000),
    "parallel": Kind(parallel, 5000),
    "arity": Kind(partial(wide, default=HUGE), 2000),
    "arity0": Kind(partial(wide, default=0), 2000),
    "grid": Kind(grid, 3000),
}
READ = {
    "repeat": Kind(
        lambda rng, size: shared(rng, size, lambda: rng.choices(range(5), k=14)), 3000
    ),
    "repeatsame": Kind(partial(shared, head=lambda: [0, 0, *range(2, 14)]), 3000),
    "norepeat": Kind(partial(shared, head=lambda: range(14)), 3000),
    "relation": Kind(relation, 3000, "xml"),
    "onevalue": Kind(one_value, 3000, "cfn"),
}
KINDS = PROPAGATED | READ


def time_changes(library: Path, change: str, method: str, size: int) -> float:
    """The CPU time of making one change for each link of a propagated chain."""
    wstr = ctypes.CDLL(str(library))

    def call(name: str, *arguments: object) -> None:
        if status := getattr(wstr, f"wstr_{name}")(*arguments, None):
            raise RuntimeError(f"wstr_{name} returned status {status}")

    pair, two = ctypes.c_uint32 * 2, ctypes.c_size_t(2)
    table, network = ctypes.c_void_p(), ctypes.c_void_p()
    costs, nine = (ctypes.c_int64 * 9)(4, 0, 7, 2, 6, 1, 9, 3, 5), ctypes.c_size_t(9)
    call("table_new_dense", pair(3, 3), two, costs, nine, ctypes.byref(table))
    call("network_new", METHODS.index(method), 0, ctypes.byref(network))
    for _ in range(size + 1):
        call("network_add_variable", network, 3, None)
    for link in range(size):
        call("network_add_table", network, table, pair(link, link + 1), two, None)
    for variable in range(size):
        call("network_assign", network, variable, 0)
    call("network_propagate", network, ctypes.byref(ctypes.c_bool()))
    start = time.process_time()
    for link in range(size):
        arguments: dict[str, list[object]] = {
            "retract": [link],
            "replace_table": [link, table],
            "set_enabled": [link, False],
            "set_upper_bound": [ctypes.c_int64(HUGE + link)],
        }
        call(f"network_{change}", network, *arguments[change])
    return time.process_time() - start


@dataclass(frozen=True)
class Run:
    seconds: float
    mib: float
    # Why it gave no answer, if it did not.
    failure: str = ""


@dataclass(frozen=True)
class Result:
    text: str
    is_met: bool


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def compare_sizes(run: Callable[[int], Run], size: int) -> Result:
    def quickest(size: int) -> Run:
        runs = [run(size)]
        while len(runs) < 3 and runs[0].seconds < NOISY_SECONDS:
            runs.append(run(size))
        return min(runs, key=lambda each: each.seconds)

    small, large = quickest(size), quickest(10 * size)
    if failure := small.failure or large.failure:
        is_refused = "limit" in failure and large.seconds < 1
        return Result(f"after {large.seconds:.2f} s: {failure}", is_refused)
    times, sizes = large.seconds / small.seconds, large.mib / small.mib
    return Result(
        f"{small.seconds:6.3f} to {large.seconds:6.3f} s ({times:4.1f}x)"
        f"  {small.mib:4.0f} to {large.mib:4.0f} MiB ({sizes:4.1f}x)",
        max(times, sizes) <= MOST_GROWTH,
    )


@dataclass(frozen=True)
class Bench:
    build: Path
    launcher: Path
    folder: Path

    def command(self, kind: str, size: int, arguments: str) -> list[str]:
        path = self.folder / f"{kind}-{size}.{KINDS[kind].extension}"
        if not path.exists():
            lines = KINDS[kind].write(random.Random(1), size)
            path.write_text("\n".join(lines) + "\n")
        return [str(self.build / "wstr"), *arguments.split(), str(path)]

    def run(self, command: list[str], times_itself: bool = False) -> Run:
        before = children_seconds()
        seen = measure(self.launcher, command, KILL_AFTER)
        seconds, mib = children_seconds() - before, seen.peak_kib / 1024
        if seen.code < 0:
            return Run(seconds, mib, f"killed at {mib:.0f} MiB")
        if times_itself and seen.code == 0:
            return Run(float(seen.output), mib)
        if seen.code != 0 and not seen.output:
            return Run(seconds, mib, " ".join(seen.errors.split()) or "no answer")
        return Run(seconds, mib)

    def growth(self, kind: str, arguments: str) -> Result:
        return compare_sizes(
            lambda size: self.run(self.command(kind, size, arguments)), KINDS[kind].size
        )

    def changes(self, change: str, method: str) -> Result:
        """The memory is that of a Python process that holds the network."""
        command = [sys.executable, __file__, "--build", str(self.build), "--changes"]
        return compare_sizes(
            lambda size: self.run([*command, change, method, str(size)], True), 4000
        )

    def overrun(self, kind: str, size: int, arguments: str, is_signal: bool) -> Result:
        """Stops a run after a second, by its time limit or as Ctrl-C does."""
        limit = "" if is_signal else " --time-limit 1"
        command = self.command(kind, size, arguments + limit)
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            killer = signal.signal(signal.SIGALRM, lambda *_: process.kill())
            signal.alarm(KILL_AFTER)
            if is_signal:
                try:
                    process.wait(1)
                except subprocess.TimeoutExpired:
                    process.send_signal(signal.SIGINT)
            process.wait()
            signal.alarm(0)
            signal.signal(signal.SIGALRM, killer)
        over = time.perf_counter() - start - 1
        text = f"{over:.2f} s over" if over > 0 else "ended before it"
        if process.returncode < 0 and process.returncode != -signal.SIGINT:
            return Result(f"{text}, by signal {-process.returncode}", False)
        return Result(text, over <= MOST_OVERRUN)

    def cases(self) -> Iterator[tuple[str, Callable[[], Result]]]:
        # A node limit does not stop joins, which make no nodes. A search takes `adaptive` as `auto`.
        methods = [it for it in METHODS if it not in ("join", "adaptive")]
        for kind, method in product(PROPAGATED, methods):
            # Enumerating tuples is exponential in the arity, by its definition.
            if not (kind.startswith("arity") and method == "pfc-mrdac-gen"):
                root = f"solve --consistency {method} --node-limit 1"
                yield f"root {kind} {method}", partial(self.growth, kind, root)
        for question in ("marginals", "solve --solutions 3"):
            yield (
                f"question arity0 {question}",
                partial(self.growth, "arity0", question),
            )
        for kind in READ:
            yield f"read {kind}", partial(self.growth, kind, "info")
        for change, method in product(CHANGES, ("auto", "vac", "osac")):
            yield f"change {change} {method}", partial(self.changes, change, method)
        solves = [f"solve --consistency {method}" for method in METHODS]
        stops = [
            *product(["parallel"], [50_000], solves[-3:], [False, True]),
            *product(["grid"], [100_000], solves, [False]),
            ("arity", 20_000, "solve --consistency pfc-mrdac-gen", False),
            *product(["grid"], [30_000], ["marginals"], [False, True]),
            *product(["grid"], [100_000], ["solve --solutions 2"], [False, True]),
        ]
        for kind, size, arguments, is_signal in stops:
            name = words("ctrl-c" if is_signal else "limit", kind, size, arguments)
            yield name, partial(self.overrun, kind, size, arguments, is_signal)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument(
        "--build",
        type=Path,
        default=ROOT / "target" / "release",
        help="the folder of the tool and the shared library",
    )
    parser.add_argument("--changes", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    build = options.build.resolve()
    if options.changes:
        change, method, size = options.changes
        print(time_changes(build / "libwstr.so", change, method, int(size)))
        return 0
    misses = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, case in Bench(build, build_measure(), Path(folder)).cases():
            if all(word in name for word in options.words):
                result = case()
                misses += not result.is_met
                verdict = "ok" if result.is_met else "MISS"
                print(f"{verdict:4} {name:52} {result.text}", flush=True)
    print(f"{misses} missed")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
