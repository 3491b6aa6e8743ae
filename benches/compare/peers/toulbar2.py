"""toulbar2, with its own reader. A first argument may name one of its other settings."""

import sys
from functools import partial
from importlib import import_module
from pathlib import Path

from . import Answer, serve

# By name, so that type checking needs neither the package nor stubs for it.
pytoulbar2 = import_module("pytoulbar2")

# Tree decomposition; VAC and pairwise consistency; and those after variable elimination.
SETTINGS: dict[str, dict[str, int]] = {
    "btd": {"btdMode": 1},
    "pwc": {"pwc": -1, "hve": -32767},
    "elim": {
        "vacValueHeuristic": True,
        "pwc": -1,
        "hve": 32767,
        "pwcMinimalDualGraph": True,
        "elimDegree_preprocessing": -8,
        # The command line sets this with `-p=-8`. Left at 0, it turns elimination off.
        "elimSpaceMaxMB": 16,
    },
}
MIN_FILL = "-3"


def solve(path: Path, setting: str) -> Answer:
    options = SETTINGS.get(setting, {})
    network = pytoulbar2.CFN(vac=int("pwc" in options), verbose=0)
    for name, value in options.items():
        setattr(network.Option, name, value)
    if setting in ("btd", "elim"):
        network.Option.setVarOrder(MIN_FILL)
    try:
        network.Read(str(path))
        best = network.Solve()
    except network.Contradiction:
        best = None
    nodes = network.GetNbNodes()
    if best is None:
        return {"status": "infeasible", "nodes": nodes}
    # Solve gives the cost as a float, which cannot hold every 64-bit integer.
    cost = network.CFN.solutionCost()
    # Pairwise consistency adds variables of its own, after those of the file.
    with path.open("rb") as file:
        solution = best[0][: int(file.read(1 << 16).split()[1])]
    return {"status": "optimal", "cost": cost, "solution": solution, "nodes": nodes}


if __name__ == "__main__":
    named = sys.argv.pop(1) if sys.argv[1] in SETTINGS else ""
    serve(partial(solve, setting=named))
