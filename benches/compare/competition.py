"""XCSP3 files, and the lines that the solvers of its competition print."""

import re
from pathlib import Path
from typing import Any

COLOUR = re.compile(r"\x1b\[[0-9;]*m")


def is_xcsp3(path: Path) -> bool:
    if path.suffix != ".xml":
        return False
    with path.open("rb") as file:
        return re.search(rb"format\s*=\s*.XCSP3", file.read(4096)) is not None


def maximises(path: Path) -> bool:
    return b"<maximize" in path.read_bytes()


def answer(output: str) -> dict[str, Any]:
    """As `wstr solve --json` would say it. With no objective, every solution costs 0."""
    text = COLOUR.sub("", output)
    costs = re.findall(r"(?m)^o (-?\d+)\s", text)
    cost = int(costs[-1]) if costs else None
    verdict = re.search(r"(?m)^s (\w+)", text)
    match verdict[1] if verdict else None:
        case "UNSATISFIABLE":
            return {"status": "infeasible"}
        case "UNSUPPORTED":
            return {"status": "declined", "note": "it does not support the file"}
        case "OPTIMUM":
            return {"status": "optimal", "cost": cost}
        case "SATISFIABLE" if cost is None:
            return {"status": "optimal", "cost": 0}
        case "SATISFIABLE" | "UNKNOWN":
            return {"status": "feasible", "cost": cost}
    return {"cost": cost}
