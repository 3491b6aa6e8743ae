"""Costs in the shapes that Python has them: dicts, nested lists, records and data frames."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._arrays import blamed, checked_row, flattened, is_frame, is_nested, is_series
from ._library import FORBIDDEN, Error, Status
from ._naming import Key, Naming
from ._table import WILDCARD

COST_COLUMN = "cost"
_FAULTS = (Error, TypeError, ValueError, OverflowError)

Scope = Iterable[Key] | str
# A row's name for messages, its cells and its cost.
_Row = tuple[object, tuple[Any, ...], Any]


@dataclass
class Listing:
    """A table by indices. With no tuples, it has a cost for each of the scope's."""

    scope: list[int]
    default: Any
    tuples: list[list[int]] | None = None
    costs: list[Any] = field(default_factory=list)


class Reader:
    """Reads one table. `convert` checks a cost, and gives what the listing holds for it."""

    def __init__(
        self, naming: Naming, scope: Scope, convert: Callable[[Any], Any]
    ) -> None:
        self._naming, self._convert = naming, convert
        self._scope = naming.scope(scope)
        self._sizes = [naming.sizes[variable] for variable in self._scope]

    def costs(self, costs: Any, default: Any) -> Listing:
        if isinstance(costs, Mapping) or is_series(costs):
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
        return self._listed(self._of_records(rows, cost), default)

    def _of_mapping(self, costs: Any, start: tuple[Any, ...]) -> Iterator[_Row]:
        for key, cost in costs.items():
            is_last = len(start) + 1 == len(self._scope)
            is_several = isinstance(key, tuple) and not (is_last and len(key) != 1)
            cells = (*start, *key) if is_several else (*start, key)
            if isinstance(cost, Mapping) and len(cells) < len(self._scope):
                yield from self._of_mapping(cost, cells)
            else:
                yield repr(cells if start else key), cells, cost

    def _of_records(self, records: Any, cost: int | None) -> Iterator[_Row]:
        """Each has its own cost, unless one is given for all."""
        names = [self._naming.variables.name(variable) for variable in self._scope]
        wanted = names if cost is not None else [*names, COST_COLUMN]
        numbered: Iterable[tuple[Any, Any]]
        if is_frame(records):
            for name in wanted:
                if name not in records.columns:
                    cause = f"the frame has no column {name!r}"
                    raise Error(Status.INVALID_ARGUMENT, cause)
            # Column by column, so that each keeps its own type.
            columns = (records[name] for name in wanted)
            labels = getattr(records, "index", range(len(records)))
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
            yield number, cells[: len(names)], cells[-1] if cost is None else cost

    def _listed(self, rows: Iterable[_Row], default: Any) -> Listing:
        tuples, costs = [], []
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
        return Listing(self._scope, self._convert(default), tuples, costs)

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
