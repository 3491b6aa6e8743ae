"""Makes the file that each solver reads, and turns its costs back into the instance's."""

import re
import subprocess
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from . import BenchmarkError, competition, wcsp
from .folding import folded
from .solvers import Solver, is_ours

# What `wstr convert` says of the totals of an XCSP3 file, which are integers.
SHIFT = re.compile(r"stands for (-?\d+) ([+-]) c \* 1;")


@dataclass(frozen=True)
class Given:
    """A solver's file. A total c there stands for `offset + sign * c / factor`."""

    path: Path
    offset: int = 0
    sign: int = 1
    factor: int = 1

    def total(self, cost: int) -> int:
        return self.offset + self.sign * (cost // self.factor)


class Declined(Exception):
    """A solver gets no file, for the reason in the message."""


class Files:
    """The forms of one instance, each made once, in its folder."""

    def __init__(self, tool: Path, original: Path) -> None:
        self.tool, self.original = tool, original
        self.is_xcsp3 = competition.is_xcsp3(original)
        self.maximises = self.is_xcsp3 and competition.maximises(original)

    def given(self, solver: Solver) -> Given | None:
        """None if the solver's model would be no different from that of another."""
        reads_xcsp3 = solver.competes or is_ours(solver.name)
        if self.is_xcsp3 and reads_xcsp3 and not solver.folds:
            return Given(self.original)
        given = self.folded if solver.folds else self.plain
        if given is None or not solver.competes:
            return given
        xcsp3 = given.path.with_name(f"{given.path.name}.xml")
        done = self.convert(given.path, xcsp3)
        if done.returncode != 0 or "32 bits" in done.stderr:
            raise Declined("XCSP3 cannot hold it in 32 bits")
        return replace(given, path=xcsp3)

    @cached_property
    def plain(self) -> Given:
        if self.original.suffix == ".wcsp":
            return Given(self.original)
        path = self.original.with_name("converted.wcsp")
        done = self.convert(self.original, path)
        if done.returncode != 0 and self.is_xcsp3:
            raise Declined("a constraint is too large for a table")
        if done.returncode != 0:
            raise BenchmarkError(f"{self.original.name}: {done.stderr.strip()}")
        if self.is_xcsp3 and (shift := SHIFT.search(done.stderr)):
            return Given(path, int(shift[1]), int(f"{shift[2]}1"))
        return Given(path)

    @cached_property
    def folded(self) -> Given | None:
        made = folded(wcsp.read(self.plain.path))
        if made is None:
            return None
        path = self.original.with_name("folded.wcsp")
        wcsp.write(made[0], path)
        return replace(self.plain, path=path, factor=made[1])

    def convert(self, source: Path, target: Path) -> subprocess.CompletedProcess[str]:
        command = [str(self.tool), "convert", str(source), str(target)]
        return subprocess.run(command, capture_output=True, text=True, check=False)
