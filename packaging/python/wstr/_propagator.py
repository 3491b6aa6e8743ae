"""One table's propagator, for a host that owns its domains, unary costs and search."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from ._arrays import Integers, PerValue, per_value_array, read, values_array
from ._library import FORBIDDEN, Error, Kernel, Owner, Status, ffi, lib
from ._table import Table


class Counter(IntEnum):
    """Something that a propagator counts."""

    CALLS = lib.WSTR_COUNTER_CALLS
    CONFLICTS = lib.WSTR_COUNTER_CONFLICTS
    REMOVALS = lib.WSTR_COUNTER_REMOVALS
    TRANSFERS = lib.WSTR_COUNTER_TRANSFERS
    LIVE_ROWS = lib.WSTR_COUNTER_LIVE_ROWS


@dataclass(kw_only=True)
class View:
    """The host's state, per column of the table.

    `domains` holds the values left, and `unary_costs` a cost for every value, removed
    or not, or a mapping in which the others have 0. A column whose costs are None neither gives nor takes cost.
    """

    domains: Sequence[Iterable[int]]
    unary_costs: Sequence[PerValue | None] | None = None
    lower_bound: int = 0
    upper_bound: int = FORBIDDEN


class Removal(NamedTuple):
    column: int
    value: int


class Transfer(NamedTuple):
    """An amount to add to a unary cost."""

    column: int
    value: int
    amount: int


@dataclass(frozen=True)
class Batch:
    """The changes that the host must apply, or else restore a checkpoint."""

    conflict: bool
    gain: int
    removals: list[Removal]
    transfers: list[Transfer]


def _domain_words(column: int, values: Iterable[int], size: int) -> Any:
    words = ffi.new("uint64_t[]", (size + 63) // 64)
    for value in read(
        *values_array(iter(values) if isinstance(values, Mapping) else values)
    ):
        if value >= size:
            raise Error(Status.OUT_OF_RANGE, f"column {column} has no value {value}")
        words[value // 64] |= 1 << value % 64
    return words


@contextmanager
def _shown(view: View, sizes: Sequence[int]) -> Iterator[Any]:
    """A wstr_view, whose arrays live as long as the block."""
    all_costs = [None] * len(sizes) if view.unary_costs is None else view.unary_costs
    if isinstance(view.domains, Mapping) or isinstance(all_costs, Mapping):
        raise TypeError("a view lists its columns in order, and not in a mapping")
    if len(view.domains) != len(sizes) or len(all_costs) != len(sizes):
        raise Error(Status.INVALID_ARGUMENT, f"the view needs {len(sizes)} columns")
    fields = []
    for column, (size, costs) in enumerate(zip(sizes, all_costs)):
        array, count = (
            (ffi.NULL, size) if costs is None else per_value_array(costs, size)
        )
        if count != size:
            cause = f"column {column} needs {size} unary costs, not {count}"
            raise Error(Status.INVALID_ARGUMENT, cause)
        fields.append((_domain_words(column, view.domains[column], size), array, size))
    columns = ffi.new("wstr_column[]", fields)
    bounds = (view.lower_bound, view.upper_bound)
    yield ffi.new("wstr_view *", (columns, len(sizes), *bounds))


class Propagator(Owner):
    """One table's state in one search."""

    def __init__(self, table: Table, kernel: Kernel = Kernel.TUNED) -> None:
        handle = table._fetch("wstr_propagator *", lib.wstr_propagator_new, kernel)
        self._own(handle, lib.wstr_propagator_free)
        self._sizes = table.sizes

    def clone(self) -> "Propagator":
        """An independent copy of the present state, with no checkpoints."""
        clone = Propagator.__new__(Propagator)
        handle = self._fetch("wstr_propagator *", lib.wstr_propagator_clone)
        clone._own(handle, lib.wstr_propagator_free)
        clone._sizes = self._sizes
        return clone

    def propagate(self, view: View) -> Batch:
        """Enforces GAC^w."""
        return self._batch(lib.wstr_propagator_propagate, view)

    def propagate_directional(self, view: View, order: Integers) -> Batch:
        """Also gives full supports, moving cost towards the first columns of `order`."""
        function = lib.wstr_propagator_propagate_directional
        return self._batch(function, view, *values_array(order))

    def propagate_bound(self, view: View) -> Batch:
        """Also raises the lower bound to the least extended cost of any tuple."""
        return self._batch(lib.wstr_propagator_propagate_bound, view)

    def checkpoint(self) -> int:
        return int(self._fetch("wstr_checkpoint", lib.wstr_propagator_checkpoint))

    def restore(self, checkpoint: int) -> None:
        """Goes back to a checkpoint, which stays valid while later ones become stale."""
        self._call(lib.wstr_propagator_restore, checkpoint)

    def commit(self) -> None:
        """Keeps the present state, and makes every checkpoint stale."""
        self._call(lib.wstr_propagator_commit)

    def counter(self, counter: Counter) -> int:
        return int(self._fetch("uint64_t", lib.wstr_propagator_counter, counter))

    def least_costs(self, view: View, column: int) -> list[int]:
        """Per value, the least cost of a valid, allowed tuple, or FORBIDDEN."""
        return self._per_value(lib.wstr_propagator_least_costs, view, column)

    def all_least_costs(self, view: View) -> list[list[int]]:
        """Those of every column, with one filtering of the rows."""
        costs = ffi.new("wstr_cost[]", sum(self._sizes))
        with _shown(view, self._sizes) as shown:
            self._call(lib.wstr_propagator_all_least_costs, shown, costs, len(costs))
        each = iter(costs)
        return [[next(each) for _ in range(size)] for size in self._sizes]

    def least_extended_costs(self, view: View, column: int) -> list[int]:
        return self._per_value(lib.wstr_propagator_least_extended_costs, view, column)

    def support(
        self, view: View, column: int, value: int
    ) -> tuple[list[int], int] | None:
        """A cheapest valid tuple that holds a value, with its cost."""
        values = ffi.new("uint32_t[]", len(self._sizes))
        arguments = (column, value, values, len(values))
        cost = self._ask(lib.wstr_propagator_support, view, *arguments)
        return None if cost == FORBIDDEN else (list(values), cost)

    def tuple_cost(self, values: Integers) -> int:
        """A tuple's cost in the table, less what has been moved out."""
        function = lib.wstr_propagator_tuple_cost
        return int(self._fetch("wstr_cost", function, *values_array(values)))

    def tuple_extended_cost(self, view: View, values: Integers) -> int:
        function = lib.wstr_propagator_tuple_extended_cost
        return self._ask(function, view, *values_array(values))

    def project(self, view: View, column: int, value: int, amount: int) -> Batch:
        """Moves cost from the tuples that hold a value to its unary cost."""
        return self._batch(lib.wstr_propagator_project, view, column, value, amount)

    def extend(self, view: View, column: int, value: int, amount: int) -> Batch:
        """Moves cost from a value's unary cost to the tuples that hold it."""
        return self._batch(lib.wstr_propagator_extend, view, column, value, amount)

    def transfer_column(self, view: View, column: int, amounts: PerValue) -> Batch:
        """Projects each value's amount if it is positive, and extends it if negative."""
        function = lib.wstr_propagator_transfer_column
        return self._batch(
            function, view, column, *per_value_array(amounts, self._size(column))
        )

    def unary_project(self, view: View, column: int, amount: int) -> Batch:
        """Moves cost from every value of a column to the lower bound."""
        return self._batch(lib.wstr_propagator_unary_project, view, column, amount)

    def _ask(self, function: Any, view: View, *arguments: object) -> int:
        with _shown(view, self._sizes) as shown:
            return int(self._fetch("wstr_cost", function, shown, *arguments))

    def _size(self, column: int) -> int:
        # A column that does not exist is left for the library to refuse.
        return self._sizes[column] if 0 <= column < len(self._sizes) else 0

    def _per_value(self, function: Any, view: View, column: int) -> list[int]:
        size = self._size(column)
        costs = ffi.new("wstr_cost[]", size)
        with _shown(view, self._sizes) as shown:
            self._call(function, shown, column, costs, size)
        return list(costs)

    def _batch(self, function: Any, view: View, *arguments: object) -> Batch:
        with _shown(view, self._sizes) as shown, self._lock:
            batch = self._fetch("const wstr_batch *", function, shown, *arguments)
            removals = read(batch.removals, batch.removal_count)
            transfers = read(batch.transfers, batch.transfer_count)
            return Batch(
                batch.conflict,
                batch.gain,
                [Removal(item.column, item.value) for item in removals],
                [Transfer(item.column, item.value, item.amount) for item in transfers],
            )
