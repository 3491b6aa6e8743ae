"""Runs solvers on instances, one process at a time."""

import re
import signal
import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import BenchmarkError, competition
from .conversion import Declined, Files
from .instances import Instance
from .peers import STARTED
from .process import Measurement, measure
from .results import PROVEN, Run, Runs, Section, Trace
from .solvers import TWO_THREADS, Solver, is_host, is_peer, output_of
from .summary import fastest_peer

UNFINISHED = ("feasible", "unknown")
BAD_INPUT = 2
# As the XCSP3 competition prints a solution's cost, or as toulbar2 does.
ANNOUNCEMENT = re.compile(r"(?:o|New solution:) (-?\d+)\s")


def improvements(seen: Measurement) -> Trace:
    """The solutions that a solver announced, each with its seconds."""
    if listed := seen.answer().get("improvements"):
        return [(one["seconds"], one["cost"]) for one in listed]
    origin, trace = 0.0, []
    for seconds, line in seen.lines:
        if line.strip() == STARTED:
            origin = seconds
        elif found := ANNOUNCEMENT.match(competition.COLOUR.sub("", line)):
            trace.append((round(seconds - origin, 4), int(found[1])))
    return trace


def host_answer(seen: Measurement) -> dict[str, Any]:
    """As `wstr solve --json` would say it."""
    if found := re.search(r"(?m)^Optimum: (\d+)", seen.output):
        return {"status": "optimal", "cost": int(found[1])}
    if re.search(r"(?m)^No solution", seen.output):
        return {"status": "infeasible"}
    if "32-bit" in seen.errors:
        return {"status": "declined", "note": "its costs pass 32 bits"}
    return {}


def judge(instance: Instance, solver: Solver, limit: float, seen: Measurement) -> Run:
    answer = seen.answer() if seen.code == 0 else {}
    if solver.competes:
        answer = competition.answer(seen.output)
    elif is_host(solver.name):
        answer = host_answer(seen)
    elif instance.may_be_refused and seen.code == BAD_INPUT:
        answer = {"status": "declined", "note": "a constraint is too large for a table"}
    status, note = answer.get("status"), answer.get("note", "")
    seconds = seen.seconds
    if solver.times_itself:
        seconds = answer.get("seconds", seconds)
    # A kill before the limit is the system's, for want of memory.
    killed = -seen.code in (signal.SIGKILL, signal.SIGALRM) and seconds >= limit
    if seen.too_large and not killed:
        status, note = "error", "passed the memory limit"
    elif killed or status in UNFINISHED or (status in PROVEN and seconds > limit):
        status = "timeout"
    elif status == "optimal" and answer.get("cost") is None:
        status, note = "error", "an optimum without a cost"
    elif status not in (*PROVEN, "declined"):
        last_words = seen.errors.strip().splitlines()[-1:]
        status, note = "error", ": ".join([f"exit status {seen.code}", *last_words])
    trace = [found for found in improvements(seen) if found[0] <= limit]
    return Run(
        instance=instance.name,
        series=instance.series,
        set=instance.set,
        expected=instance.expected,
        solver=solver.name,
        limit=limit,
        status=status,
        seconds=round(seconds, 6),
        peak_kib=seen.peak_kib,
        cost=answer.get("cost", trace[-1][1] if trace else None),
        nodes=answer.get("nodes"),
        note=note,
        trace=trace,
    )


def declined(instance: Instance, solver: Solver, limit: float, note: str) -> Run:
    about = instance.name, instance.series, instance.set, instance.expected
    return Run(*about, solver.name, limit, "declined", 0, 0, note=note)


def needs_proof(instance: Instance, runs: Runs) -> bool:
    """False once the optimum is known to be 0: finding it ends the search."""
    return instance.expected != "0" and all(run.cost != 0 for run in runs.values())


@dataclass
class Runner:
    tool: Path
    launcher: Path
    # Each solver with its time limit.
    solvers: list[tuple[Solver, float]]
    section: Section
    out: Path
    # Two threads run on the instances of these sets that need a proof.
    threaded_sets: list[str]
    # Whether a peer runs only where the section has it as the quickest to a proof.
    only_best_peers: bool
    most_mib: int

    def run_all(self, instances: Iterable[Instance]) -> None:
        for instance in instances:
            with tempfile.TemporaryDirectory() as folder:
                self.run_instance(instance, Path(folder))
            # After each instance, so that an interrupted benchmark keeps its work.
            self.section.save(self.out)

    def run_instance(self, instance: Instance, folder: Path) -> None:
        original = instance.unpack(folder)
        files = Files(self.tool, original)
        best = fastest_peer(self.section.by_instance().get(instance.name, {}))
        winner = best.solver if best and best.proven else None
        runs: Runs = {}
        for solver, limit in self.solvers:
            if self.only_best_peers and not (
                not is_peer(solver.name) or solver.name == winner
            ):
                continue
            if solver.name == TWO_THREADS and not (
                instance.set in self.threaded_sets and needs_proof(instance, runs)
            ):
                continue
            try:
                given = files.given(solver)
            except Declined as reason:
                self.section.add(declined(instance, solver, limit, str(reason)))
                continue
            if given is None:
                continue
            command = solver.command(given.path, limit)
            kill_after = solver.kill_after(limit)
            seen = measure(self.launcher, command, kill_after, self.most_mib)
            run = runs[solver.name] = judge(instance, solver, limit, seen)
            sign = -1 if files.maximises else 1
            run.maximises = files.maximises
            run.trace = [(when, sign * given.total(cost)) for when, cost in run.trace]
            run.cost = None if run.cost is None else sign * given.total(run.cost)
            if run.cost is not None and (files.is_xcsp3 or original.suffix == ".wcsp"):
                run.value = str(sign * run.cost)
            elif run.cost is not None and "solution" in seen.answer():
                run.value = self.price(original, seen.answer()["solution"])
            self.section.add(run)
            print(
                f"{instance.name:24} {solver.name:30} {run.status:10}",
                f"{run.seconds:8.3f} s {run.peak_kib / 1024:7.1f} MiB ",
                run.value or run.note,
                file=sys.stderr,
            )

    def price(self, original: Path, solution: list[int]) -> str:
        """Conversion scales and shifts costs, so the original file prices the solution."""
        path = original.with_name("solution")
        path.write_text(" ".join(map(str, solution)) + "\n")
        printed = output_of([str(self.tool), "check", str(original), str(path)])
        number = re.search(r"-?\d+(\.\d+)?", printed)
        if number is None:
            raise BenchmarkError(f"{original.name}: wstr check says {printed!r}")
        return number[0]
