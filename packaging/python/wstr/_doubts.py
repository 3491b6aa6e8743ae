"""Warnings about a model that is legal, but may not say what its author meant."""

import sys
import warnings
from collections.abc import Callable, Sequence
from operator import itemgetter
from types import FrameType
from typing import Any

from ._library import lib

# Each row is looked up once per pattern of wildcards, so a table that has too many for
# its size is checked against the patterns with the most wildcards alone.
_MOST_LOOKUPS = 1 << 20


class ModelWarning(UserWarning):
    """Something in a model that was accepted, but is likely to be a mistake."""


def doubt(message: str) -> None:
    """Issues a ModelWarning, at the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)


def check_rows_count(
    rows: Sequence[Sequence[int]], costs: Sequence[Any], name: Callable[[int], object]
) -> None:
    """Warns if a cheaper row with wildcards matches every tuple that some row does."""
    wildcard: int = lib.WSTR_WILDCARD
    # For each pattern, given as its columns with a value: the cheapest row with those values.
    patterns: dict[tuple[int, ...], dict[object, int]] = {}
    for number, row in enumerate(rows):
        if wildcard in row:
            columns = tuple(at for at, cell in enumerate(row) if cell != wildcard)
            cheapest, cells = patterns.setdefault(columns, {}), _picker(columns)(row)
            if costs[number] < costs[cheapest.setdefault(cells, number)]:
                cheapest[cells] = number
    if not patterns:
        return
    # Of equal rows without wildcards the last replaces the others, as its author expects.
    last = {tuple(row): number for number, row in enumerate(rows)}
    kept = [
        at for at, row in enumerate(rows) if wildcard in row or last[tuple(row)] == at
    ]
    hidden_by: dict[int, int] = {}
    for columns in sorted(patterns, key=len)[: max(1, _MOST_LOOKUPS // len(rows))]:
        pick, cheapest = _picker(columns), patterns[columns]
        for number in kept:
            other = cheapest.get(pick(rows[number]))
            if other is not None and costs[other] < costs[number]:
                hidden_by.setdefault(number, other)
    if hidden_by:
        first, others = min(hidden_by), len(hidden_by) - 1
        doubt(
            f"row {name(first)} never counts: row {name(hidden_by[first])} matches "
            "the same tuples, and a tuple takes the best of the rows that match it"
            + (f" ({others} more rows never count)" if others else "")
        )


def _picker(columns: tuple[int, ...]) -> Callable[[Sequence[int]], object]:
    return itemgetter(*columns) if columns else lambda _: ()
