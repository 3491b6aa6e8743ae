"""Times `minizinc --solver wstr` against Gecode, and checks that their answers agree.

Each line of the list names a model and its data files, relative to ROOT. See docs/minizinc.md.
"""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

FINISHED = ("SATISFIED", "OPTIMAL_SOLUTION", "UNSATISFIABLE")


@dataclass
class Run:
    status: str = "UNKNOWN"
    objective: float | None = None
    is_maximised: bool = False
    has_solution: bool = False
    tables: int = 0
    seconds: float = 0.0

    def __str__(self) -> str:
        best = "" if self.objective is None else f" {self.objective:g}"
        return f"{self.seconds:.2f} | {self.status.split('_')[0].lower()}{best}"


def solve(flags: list[str], files: list[Path], limit: float) -> Run:
    """The time is that of the whole command, flattening included."""
    command = [
        "minizinc",
        *flags,
        "--json-stream",
        "--statistics",
        "--output-mode",
        "json",
    ]
    command += [
        "--output-objective",
        "--time-limit",
        str(round(1000 * limit)),
        *map(str, files),
    ]
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    run = Run(seconds=time.perf_counter() - start)
    for line in done.stdout.splitlines():
        if not line.startswith('{"type"'):
            continue
        message = json.loads(line)
        if message["type"] == "solution":
            run.has_solution = True
            run.objective = message["output"]["json"].get("_objective")
            run.status = "SATISFIED" if run.objective is None else "FEASIBLE"
        elif message["type"] == "status":
            run.status = message["status"]
        elif message["type"] == "statistics":
            run.is_maximised |= message["statistics"].get("method") == "maximize"
            run.tables = message["statistics"].get("wstrTables", run.tables)
    if done.returncode != 0:
        run.status = "ERROR"
    return run


def refutes(one: Run, other: Run) -> bool:
    """Whether the first has a solution that the second has proved not to exist."""
    if one.objective is None or other.objective is None:
        return one.has_solution and other.status == "UNSATISFIABLE"
    gain = (one.objective - other.objective) * (1 if one.is_maximised else -1)
    return gain > 0 and other.status == "OPTIMAL_SOLUTION"


def verdict(theirs: Run, ours: Run) -> str:
    if refutes(theirs, ours) or refutes(ours, theirs):
        return "contradiction"
    if ours.status == "ERROR" and theirs.status != "ERROR":
        return "error"
    is_late = ours.status not in FINISHED or ours.seconds > 1.5 * theirs.seconds + 0.5
    return "slow" if theirs.status in FINISHED and is_late else ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path)
    parser.add_argument("list", type=Path)
    parser.add_argument("--limit", type=float, default=20, help="Gecode's seconds")
    parser.add_argument("--free", action="store_true", help="pass -f to both")
    arguments = parser.parse_args()
    free = ["-f"] if arguments.free else []

    print("| Instance | Gecode (s) | Answer | wstr (s) | Answer | Tables | Fault |")
    print("|---|--:|---|--:|---|--:|---|")
    faults = 0
    for line in arguments.list.read_text().splitlines():
        files = [(arguments.root / name).absolute() for name in line.split()]
        theirs = solve(["--solver", "gecode", *free], files, arguments.limit)
        if theirs.status == "ERROR":
            # Debian's library for Gecode cannot include globals.mzn.
            theirs = solve(
                ["--solver", "gecode", "-G", "std", *free], files, arguments.limit
            )
        limit = (
            1.5 * arguments.limit + 0.5
            if theirs.status in FINISHED
            else arguments.limit
        )
        ours = solve(["--solver", "wstr", *free], files, limit)
        fault = verdict(theirs, ours)
        faults += fault != ""
        print(
            f"| {line.split()[-1]} | {theirs} | {ours} | {ours.tables} | {fault} |",
            flush=True,
        )
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
