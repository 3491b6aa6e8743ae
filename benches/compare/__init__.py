"""Compares wstr with Gecode, toulbar2 and CP-SAT. See docs/benchmarking.md."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target" / "compare"


class BenchmarkError(Exception):
    """A fault in the input or the set-up, told to the user without a traceback."""
