"""Tables."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ._arrays import (
    Integers,
    checked_row,
    costs_array,
    flattened,
    frame_cells,
    is_frame,
    is_numpy,
    read,
    rows_array,
    values_array,
)
from ._doubts import check_rows_count
from ._library import FORBIDDEN, Owner, fetch, ffi, lib

WILDCARD: int = lib.WSTR_WILDCARD
# Looking for rows that never count runs in Python, and would slow the making of a larger table.
_MOST_CELLS_CHECKED = 1 << 18


def _split(tuples: Any, costs: Integers | None) -> tuple[Any, Integers]:
    """The rows and their costs, which one mapping may hold together."""
    if costs is not None:
        return tuples, costs
    if not isinstance(tuples, Mapping):
        raise TypeError("give a cost per tuple, or a mapping from tuples to costs")
    return [it if isinstance(it, tuple) else (it,) for it in tuples], tuples.values()


class Arrays(NamedTuple):
    """Listed rows, as the C functions take them."""

    sizes: Any
    arity: int
    cells: Any
    costs: Any
    row_count: int


def c_arrays(sizes: Integers, tuples: Iterable[Integers], costs: Integers) -> Arrays:
    size_array, arity = values_array(sizes)
    cost_array, row_count = costs_array(costs)
    rows = rows_array(tuples, row_count, arity)
    return Arrays(size_array, arity, rows, cost_array, row_count)


def starred_handle(arrays: Arrays, default_cost: int) -> Any:
    function = lib.wstr_table_new_with_wildcards
    return fetch("wstr_table *", function, *arrays, default_cost)


class Table(Owner):
    """A cost for every tuple over some domains. It never changes.

    Make one with `sparse`, `with_wildcards` or `dense`.
    """

    def __init__(self, handle: Any) -> None:
        if not isinstance(handle, ffi.CData):
            raise TypeError("make a table with Table.sparse or Table.dense")
        self._own(handle, lib.wstr_table_free)
        self._info = self._fetch("const wstr_table_info *", lib.wstr_table_describe)

    @classmethod
    def sparse(
        cls,
        sizes: Integers,
        tuples: Iterable[Integers] | Mapping[Any, int],
        costs: Integers | None = None,
        default_cost: int = FORBIDDEN,
    ) -> "Table":
        """Lists a cost for each of `tuples`. Of duplicates, the last wins.

        With no `costs`, `tuples` is a mapping from tuples to costs.
        """
        arguments = (*c_arrays(sizes, *_split(tuples, costs)), default_cost)
        return cls(fetch("wstr_table *", lib.wstr_table_new_sparse, *arguments))

    @classmethod
    def with_wildcards(
        cls,
        sizes: Integers,
        tuples: Iterable[Iterable[int | None]] | Mapping[Any, int],
        costs: Integers | None = None,
        default_cost: int = FORBIDDEN,
    ) -> "Table":
        """Like `sparse`, but a cell that is `WILDCARD` or `None` matches every value.

        A tuple costs the least among the rows that match it, and `default_cost` if none
        does. Of equal rows without wildcards the last wins. So a row is no exception to a
        cheaper one that covers it: it never counts, and a ModelWarning says so.
        """
        rows, costs = _split(tuples, costs)
        rows = frame_cells(rows) if is_frame(rows) else rows
        sizes = read(*values_array(sizes))
        if not is_numpy(rows) or rows.dtype.kind == "O":
            rows = [checked_row(at, row, len(sizes)) for at, row in enumerate(rows)]
            rows = [[WILDCARD if it is None else it for it in row] for row in rows]
        listing = c_arrays(sizes, rows, costs)
        table = cls(starred_handle(listing, default_cost))
        if 0 < len(listing.cells) <= _MOST_CELLS_CHECKED:
            cells, arity = list(listing.cells), listing.arity
            rows = [cells[at : at + arity] for at in range(0, len(cells), arity)]
            check_rows_count(rows, list(listing.costs), str)
        return table

    @classmethod
    def dense(cls, sizes: Integers, costs: Iterable[Any]) -> "Table":
        """Takes a cost per tuple, the last column varying fastest.

        Nested lists, a NumPy array or a data frame may also have `sizes` as their shape.
        """
        size_array, arity = values_array(sizes)
        flat = flattened(costs, read(size_array, arity))
        arguments = (size_array, arity, *costs_array(flat))
        return cls(fetch("wstr_table *", lib.wstr_table_new_dense, *arguments))

    def merge_repeated(self, scope: Integers) -> "tuple[Table, list[int]]":
        """The table and scope in which each variable of `scope` stands once."""
        variables, arity = values_array(scope)
        merged_scope = ffi.new("uint32_t[]", arity)
        function = lib.wstr_table_merge_repeated
        merged = Table(
            self._fetch("wstr_table *", function, variables, arity, merged_scope)
        )
        return merged, read(merged_scope, len(merged.sizes))

    def expand(self, max_rows: int) -> "Table":
        """The same costs with no wildcard, unless that takes more than `max_rows`."""
        return Table(self._fetch("wstr_table *", lib.wstr_table_expand, max_rows))

    @property
    def has_wildcards(self) -> bool:
        """Whether a stored row may hold `WILDCARD`."""
        return bool(self._info.has_wildcards)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The domain size of each column."""
        return tuple(read(self._info.sizes, self._info.arity))

    @property
    def default_cost(self) -> int:
        """The cost of each tuple that no stored row matches."""
        return int(self._info.default_cost)

    def rows(self) -> Iterator[tuple[list[int], int]]:
        """The stored rows with their costs. They may be more than were listed."""
        values = ffi.new("uint32_t[]", self._info.arity)
        for row in range(self._info.row_count):
            cost = self._fetch(
                "wstr_cost", lib.wstr_table_row, row, values, len(values)
            )
            yield list(values), cost

    def cost(self, values: Integers) -> int:
        """The cost of a tuple, listed or not."""
        return int(self._fetch("wstr_cost", lib.wstr_table_cost, *values_array(values)))
