"""Checks the solvers' answers against one another and against expected.tsv."""

from decimal import Decimal

from .results import Run, Runs, Section
from .solvers import is_ours

ENERGY_FORMATS = (".uai", ".LG")
ENERGY_TOLERANCE = Decimal("0.001")


def claim(run: Run) -> str:
    if run.status == "infeasible":
        return f"{run.solver} proves it infeasible"
    verb = "proves" if run.proven else "finds"
    units = "" if run.value == str(run.cost) else f" (scaled, {run.cost})"
    return f"{run.solver} {verb} {run.value}{units}"


def refutes(witness: Run, proof: Run) -> bool:
    """Whether one run holds a solution that the other has proven not to exist."""
    if witness.cost is None or not proof.proven:
        return False
    return proof.cost is None or witness.cost < proof.cost


def meets_expectation(run: Run) -> bool:
    if not run.expected:
        return True
    if run.value is None:
        return run.status != "infeasible" or run.expected == "infeasible"
    if run.expected == "infeasible":
        return False
    tolerance = ENERGY_TOLERANCE if run.instance.endswith(ENERGY_FORMATS) else 0
    excess = Decimal(run.value) - Decimal(run.expected.lstrip("<>="))
    if run.maximises or run.expected.startswith(">="):
        excess = -excess
    if run.expected.startswith(("<=", ">=")):
        return not run.proven or excess <= tolerance
    if run.proven:
        return abs(excess) <= tolerance
    # A .cfn may maximise, and then an unproven value lies below the optimum.
    return run.instance.endswith(".cfn") or excess >= -tolerance


def instance_faults(runs: Runs) -> list[str]:
    faults = []
    for run in runs.values():
        if run.status == "error" and is_ours(run.solver):
            faults.append(f"{run.solver} failed: {run.note}")
        if not meets_expectation(run):
            faults.append(f"{claim(run)}, but {run.expected} is expected")
        faults += [
            f"{claim(run)}, but {claim(other)}"
            for other in runs.values()
            if refutes(other, run)
        ]
    return faults


def faults(section: Section) -> list[str]:
    """Everything that must fail the command. A peer's crash is only reported."""
    return [
        f"{instance}: {fault}"
        for instance, runs in section.by_instance().items()
        for fault in instance_faults(runs)
    ]
