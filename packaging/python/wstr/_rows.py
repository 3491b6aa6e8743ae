"""Costs in the shapes that Python has them: dicts, nested lists, records and data frames."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ._arrays import (
    arrangement,
    blamed,
    check_present,
    checked_row,
    flattened,
    is_frame,
    is_missing,
    is_nested,
    is_series,
    row_labels,
)
from ._doubts import check_rows_count, doubt
from ._library import FORBIDDEN, Error, Status
from ._naming import Key, Naming
from ._table import WILDCARD

COST_COLUMN = "cost"
_FAULTS = (Error, TypeError, ValueError, OverflowError)

Scope = Iterable[Key] | str


class _Row(NamedTuple):
    # What messages call it.
    name: object
    cells: tuple[Any, ...]
    cost: Any


@dataclass
class Listing:
    """A table by indices. With no tuples, it has a cost for each of the scope's."""

    scope: list[int]
    default: Any
    tuples: list[list[int]] | None = None
    costs: list[Any] = field(default_factory=list)


class Reader:
    """Reads one table.

    `convert` checks a cost, and gives what the listing holds for it. `rank` turns that
    into a number that is lower for a better cost.
    """

    def __init__(
        self,
        naming: Naming,
        scope: Scope,
        convert: Callable[[Any], Any],
        rank: Callable[[Any], Any],
    ) -> None:
        self._naming, self._convert, self._rank = naming, convert, rank
        self._scope = naming.scope(scope)
        self._sizes = [naming.sizes[variable] for variable in self._scope]
        self._names = [naming.variables.name(variable) for variable in self._scope]

    def costs(self, costs: Any, default: Any) -> Listing:
        if is_series(costs):
            rows = self._by_levels(costs.index, self._of_mapping(costs, ()))
            return self._listed(rows, default)
        if isinstance(costs, Mapping):
            return self._listed(self._of_mapping(costs, ()), default)
        if not is_frame(costs) and not hasattr(costs, "ndim"):
            costs = list(costs)
        if is_frame(costs) or (len(costs) > 0 and isinstance(costs[0], Mapping)):
            return self._listed(self._of_records(costs, None), default)
        if len(costs) == 0:
            return self._listed([], default)
        listing = Listing(self._scope, self._convert(FORBIDDEN))
        for number, cost in enumerate(flattened(costs, self._sizes)):
            try:
                listing.costs.append(self._convert(cost))
            except _FAULTS as fault:
                raise blamed(fault, f"row {number}") from None
        return listing

    def rows(self, rows: Any, cost: int, default: int) -> Listing:
        """Gives each of some rows the same cost."""
        listed = self._by_levels(rows, self._of_records(rows, cost))
        return self._listed(listed, default)

    def _by_levels(self, index: Any, rows: Iterable[_Row]) -> Iterable[_Row]:
        """Puts the cells in the scope's order, if they come from a pandas index with named levels."""
        places = arrangement(getattr(index, "names", ()), self._names)
        if places is None:
            return rows
        return [
            row._replace(cells=tuple(row.cells[at] for at in places)) for row in rows
        ]

    def _of_mapping(self, costs: Any, start: tuple[Any, ...]) -> Iterator[_Row]:
        for key, cost in costs.items():
            is_last = len(start) + 1 == len(self._scope)
            is_several = isinstance(key, tuple) and not (is_last and len(key) != 1)
            cells = (*start, *key) if is_several else (*start, key)
            if isinstance(cost, Mapping) and len(cells) < len(self._scope):
                yield from self._of_mapping(cost, cells)
            else:
                yield _Row(repr(cells if start else key), cells, cost)

    def _of_records(self, records: Any, cost: int | None) -> Iterator[_Row]:
        """Each has its own cost, unless one is given for all."""
        names = self._names
        wanted = names if cost is not None else [*names, COST_COLUMN]
        numbered: Iterable[tuple[Any, Any]]
        if is_frame(records):
            for name in wanted:
                if name not in records.columns:
                    cause = f"the frame has no column {name!r}"
                    raise Error(Status.INVALID_ARGUMENT, cause)
            # Column by column, so that each keeps its own type.
            columns = [records[name] for name in wanted]
            labels = row_labels(records)
            _check_no_none(labels, dict(zip(names, columns, strict=False)))
            numbered = zip(labels, zip(*columns, strict=True), strict=True)
        elif isinstance(records, Mapping):
            raise TypeError("expected rows; a mapping of costs goes to add_costs")
        else:
            numbered = enumerate(records)
        for number, record in numbered:
            if isinstance(record, Mapping):
                for name in wanted:
                    if name not in record:
                        cause = f"row {number} has no entry {name!r}"
                        raise Error(Status.INVALID_ARGUMENT, cause)
                record = [record[name] for name in wanted]
            elif len(wanted) == 1 and not is_nested(record):
                record = [record]
            cells = checked_row(number, record, len(wanted))
            own_names = (
                record.index if is_series(record) else getattr(record, "_fields", ())
            )
            if places := arrangement(own_names, wanted):
                cells = tuple(cells[at] for at in places)
            yield _Row(number, cells[: len(names)], cells[-1] if cost is None else cost)

    def _listed(self, rows: Iterable[_Row], default: Any) -> Listing:
        rows, tuples, costs = list(rows), [], []
        # A missing cell turns the integers of its column into floats, so it is to blame first.
        for row in rows:
            self._check_present(row)
        for name, cells, cost in rows:
            try:
                tuples.append(self._indices(cells))
                costs.append(self._convert(cost))
            except _FAULTS as fault:
                raise blamed(fault, f"row {name}") from None
        if default is None:
            whole = {tuple(cells) for cells in tuples if WILDCARD not in cells}
            if len(whole) < math.prod(self._sizes):
                cause = "not every tuple is listed: give default_cost, such as 0 or wstr.FORBIDDEN"
                raise Error(Status.INVALID_ARGUMENT, cause)
            default = FORBIDDEN
        ranks = [self._rank(cost) for cost in costs]
        check_rows_count(tuples, ranks, lambda number: rows[number].name)
        return Listing(self._scope, self._convert(default), tuples, costs)

    def _check_present(self, row: _Row) -> None:
        for column, cell in zip(self._names, row.cells, strict=False):
            check_present(cell, row.name, column)
        if row.cost is None or is_missing(row.cost):
            try:
                self._convert(row.cost)
            except (TypeError, ValueError) as fault:
                cause = f"row {row.name}: {row.cost} is no cost; give one, or leave the row out"
                raise type(fault)(cause) from None

    def _indices(self, cells: tuple[Any, ...]) -> list[int]:
        if len(cells) != len(self._scope):
            cause = f"expected {len(self._scope)} values, not {len(cells)}"
            raise Error(Status.INVALID_ARGUMENT, cause)
        return [self._index(*pair) for pair in zip(self._scope, cells, strict=True)]

    def _index(self, variable: int, cell: Any) -> int:
        if cell is None or cell == WILDCARD:
            return WILDCARD
        value = self._naming.value(variable, cell)
        if not 0 <= value < self._naming.sizes[variable]:
            name = self._naming.variables.name(variable)
            raise Error(Status.OUT_OF_RANGE, f"{name} has no value {cell!r}")
        return value


def _check_no_none(labels: Iterable[object], columns: Mapping[str, Any]) -> None:
    """Whether pandas keeps a None, which matches every value, depends on its column's type."""
    for name, cells in columns.items():
        for label, cell in zip(labels, cells, strict=True):
            if cell is None:
                doubt(
                    f"row {label}: the cell in column {name!r} is None, and matches every "
                    "value; if that is meant, write wstr.WILDCARD"
                )
                return
