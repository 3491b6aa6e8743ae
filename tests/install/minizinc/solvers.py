"""Runs MiniZinc with the installed solver, or with Gecode on MiniZinc's own decompositions."""

import json
import os
from dataclasses import dataclass, field

from support import run

EFFORT = int(os.environ.get("WSTR_EFFORT", "1"))
WSTR = ["--solver", "wstr"]
PLAIN = ["--solver", "gecode", "-G", "std"]


@dataclass
class Answer:
    solutions: list = field(default_factory=list)
    status: str = "UNKNOWN"
    statistics: dict = field(default_factory=dict)

    def all(self):
        assert self.status in ("ALL_SOLUTIONS", "UNSATISFIABLE")
        return sorted(json.dumps(solution) for solution in self.solutions)

    def optimum(self):
        assert self.status == "OPTIMAL_SOLUTION"
        return self.solutions[-1]["_objective"]


def minizinc(prefix, folder, model, *flags):
    path = folder / "model.mzn"
    path.write_text(model)
    output = [
        "--json-stream",
        "--output-mode",
        "json",
        "--output-objective",
        "--statistics",
    ]
    solvers = prefix / "share/minizinc/solvers"
    answer = Answer()
    for line in run(
        "minizinc", *flags, *output, path, MZN_SOLVER_PATH=solvers
    ).splitlines():
        message = json.loads(line) if line else {"type": None}
        if message["type"] == "solution":
            answer.solutions.append(message["output"]["json"])
        answer.status = message.get("status", answer.status)
        answer.statistics |= message.get("statistics", {})
    return answer
