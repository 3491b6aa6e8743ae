"""Lists, NumPy arrays and data frames as C arrays.

Neither NumPy nor pandas is ever imported, so they need not be installed.
"""

import math
import operator
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import Any

from ._doubts import doubt
from ._library import Error, Status, ffi

Integers = Iterable[int]
# A cost for each value in order, or a mapping in which a value that is left out has 0.
PerValue = Integers | Mapping[Any, int]


def is_numpy(items: object) -> bool:
    return hasattr(items, "__array_interface__") and hasattr(items, "astype")


def is_frame(items: object) -> bool:
    return hasattr(items, "columns") and hasattr(items, "to_numpy")


def is_series(items: object) -> bool:
    return all(hasattr(items, name) for name in ("index", "items", "dtype"))


def is_nested(item: object) -> bool:
    """Whether it is a further level of a nested list."""
    return isinstance(item, list | tuple | range) or getattr(item, "ndim", 0) > 0


def is_missing(item: object) -> bool:
    """Whether it is what pandas puts in an empty cell."""
    if isinstance(item, int | str):
        return False
    is_nan = isinstance(item, Real) and math.isnan(item)
    return is_nan or type(item).__name__ in ("NAType", "NaTType")


def check_present(cell: object, row: object, column: object) -> None:
    if is_missing(cell):
        cause = f"row {row}: the cell in column {column!r} is missing ({cell})"
        raise TypeError(f"{cause}; to match every value, write wstr.WILDCARD")


def frame_cells(frame: Any) -> Any:
    """A data frame of indices as an array. No cell may be missing."""
    cells = frame.to_numpy()
    if cells.dtype.kind not in "iub":
        for row, own in zip(row_labels(frame), cells, strict=True):
            for column, cell in zip(frame.columns, own, strict=True):
                check_present(cell, row, column)
    return cells


def row_labels(frame: Any) -> Iterable[object]:
    return getattr(frame, "index", range(len(frame)))


def arrangement(given: Iterable[object], wanted: Sequence[str]) -> list[int] | None:
    """Where each wanted name stands among the given ones, if they are the same in another order.

    Any other names are ignored, so that one series can serve several scopes.
    """
    names = [name if isinstance(name, str) else "" for name in given]
    if names == list(wanted) or len(names) != len(wanted):
        return None
    places = {name: place for place, name in enumerate(names)}
    if len(places) == len(names) and places.keys() == set(wanted):
        return [places[name] for name in wanted]
    for name, own in zip(names, wanted, strict=True):
        if name != own and name in wanted:
            doubt(
                f"the names {names} are not those of {list(wanted)}, "
                f"so they are read in order, and {name!r} stands for {own!r}"
            )
            break
    return None


def blamed(fault: Exception, place: str) -> Exception:
    """The same kind of exception, with its place before its text."""
    if isinstance(fault, Error):
        return Error(fault.status, f"{place}: {fault}")
    return type(fault)(f"{place}: {fault}")


def _converted(
    items: Any, code: str, c_type: str, place: Callable[[int], str]
) -> tuple[Any, int]:
    if isinstance(items, Mapping) or is_frame(items):
        kind = type(items).__name__
        raise TypeError(f"expected integers in order, but a {kind} would give its keys")
    if is_numpy(items) and items.dtype.kind in "iub":
        # A cast would wrap in silence. This raises just what a list would.
        for at in (items.argmin(), items.argmax()) if items.size > 0 else ():
            _extend(array(code), [int(items.flat[at])], place, at)
        packed = items.astype(code, order="C", copy=False).ravel()
        packed = packed if packed.flags.aligned else packed.copy()
    else:
        packed = array(code)
        _extend(packed, items.flat if is_numpy(items) else items, place, 0)
    return ffi.from_buffer(f"{c_type}[]", packed), len(packed)


def _extend(
    packed: "array[int]", items: Integers, place: Callable[[int], str], start: int
) -> None:
    # As a list, so that no exception of the caller's own iterator is taken for a bad item.
    listed = list(items)
    try:
        packed.extend(listed)
    except (TypeError, OverflowError) as fault:
        raise blamed(fault, place(start + len(packed))) from None


def values_array(values: Integers) -> tuple[Any, int]:
    """An array of uint32_t and its length."""
    return _converted(values, "I", "uint32_t", "position {}".format)


def costs_array(costs: Integers, item: str = "row") -> tuple[Any, int]:
    """An array of wstr_cost and its length. `item` is what each cost is for."""
    return _converted(costs, "q", "wstr_cost", lambda at: f"the cost of {item} {at}")


def per_value_array(
    costs: PerValue, size: int, find: Callable[[Any], int] = operator.index
) -> tuple[Any, int]:
    """Like `costs_array`. `find` gives the value that a key of a mapping stands for."""
    given: Any = costs
    if is_series(given) and given.index.dtype.kind not in "iu":
        given = dict(given.items())
    if not isinstance(given, Mapping):
        return costs_array(given, "value")
    listed = [0] * size
    for key, cost in given.items():
        value = find(key)
        if not 0 <= value < size:
            raise Error(Status.OUT_OF_RANGE, f"there is no value {key!r}")
        listed[value] = cost
    return costs_array(listed, "value")


def rows_array(rows: Any, row_count: int, arity: int) -> Any:
    """An array of uint32_t, row after row."""
    cells = frame_cells(rows) if is_frame(rows) else rows
    if not (is_numpy(cells) and cells.shape == (row_count, arity)):
        rows = [checked_row(number, row, arity) for number, row in enumerate(cells)]
        if len(rows) != row_count:
            cause = f"there must be {row_count} tuples, one per cost, not {len(rows)}"
            raise Error(Status.INVALID_ARGUMENT, cause)
        cells = chain.from_iterable(rows)
    return _converted(cells, "I", "uint32_t", lambda at: f"row {at // arity}")[0]


def checked_row(number: int, row: Any, arity: int) -> tuple[Any, ...]:
    if isinstance(row, Mapping | str) or not isinstance(row, Iterable):
        raise TypeError(f"row {number}: expected values in order, not {row!r}")
    cells = tuple(row)
    if len(cells) != arity:
        cause = (
            f"row {number} has {len(cells)} values; there must be {arity} values each"
        )
        raise Error(Status.INVALID_ARGUMENT, cause)
    return cells


def flattened(costs: Any, sizes: Sequence[int]) -> Any:
    """A cost per tuple in one row, from a flat list or one nested as deep as `sizes`."""
    costs = costs.to_numpy() if is_frame(costs) else costs
    if is_numpy(costs):
        if costs.ndim > 1 and costs.shape != tuple(sizes):
            cause = f"the costs have the shape {costs.shape}, not {tuple(sizes)}"
            raise Error(Status.INVALID_ARGUMENT, cause)
        return costs.ravel()
    if isinstance(costs, Mapping):
        raise TypeError("a mapping of costs makes a sparse table, not a dense one")
    level = list(costs)
    if not (level and is_nested(level[0])):
        return level
    rows: list[tuple[str, Any]] = [("costs", level)]
    for depth, size in enumerate(sizes):
        for place, row in rows:
            if not is_nested(row) or len(row) != size:
                cause = f"{place} must be a row of {size} entries"
                raise Error(Status.INVALID_ARGUMENT, cause)
        if depth + 1 < len(sizes):
            rows = [(f"{at}[{i}]", it) for at, row in rows for i, it in enumerate(row)]
    return [cost for _, row in rows for cost in row]


def read(pointer: Any, count: int) -> list[Any]:
    """The items of a C array, which may be NULL if it is empty."""
    return list(ffi.unpack(pointer, count)) if count else []
