"""Lists and NumPy arrays as C arrays. NumPy is never imported, so it need not be installed."""

from array import array
from collections.abc import Iterable
from itertools import chain
from typing import Any

from ._library import Error, Status, ffi

Integers = Iterable[int]


def is_numpy(items: object) -> bool:
    return hasattr(items, "__array_interface__") and hasattr(items, "astype")


def _converted(items: Any, code: str, c_type: str) -> tuple[Any, int]:
    if is_numpy(items) and items.dtype.kind in "iub":
        if items.size > 0:
            # A cast would wrap in silence. This raises just what a list would.
            array(code, [int(items.min()), int(items.max())])
        packed = items.astype(code, order="C", copy=False).ravel()
        packed = packed if packed.flags.aligned else packed.copy()
    else:
        # As an iterator, since array() would take bytes for its own raw content.
        packed = array(code, iter(items.flat if is_numpy(items) else items))
    return ffi.from_buffer(f"{c_type}[]", packed), len(packed)


def values_array(values: Integers) -> tuple[Any, int]:
    """An array of uint32_t and its length."""
    return _converted(values, "I", "uint32_t")


def costs_array(costs: Integers) -> tuple[Any, int]:
    """An array of wstr_cost and its length."""
    return _converted(costs, "q", "wstr_cost")


def rows_array(rows: Any, row_count: int, arity: int) -> Any:
    """An array of uint32_t, row after row."""
    if is_numpy(rows) and rows.shape == (row_count, arity):
        return values_array(rows)[0]
    rows = [tuple(row) for row in rows]
    if len(rows) != row_count or any(len(row) != arity for row in rows):
        cause = (
            f"there must be {row_count} tuples, one per cost, of {arity} values each"
        )
        raise Error(Status.INVALID_ARGUMENT, cause)
    return values_array(chain.from_iterable(rows))[0]


def read(pointer: Any, count: int) -> list[Any]:
    """The items of a C array, which may be NULL if it is empty."""
    return list(ffi.unpack(pointer, count)) if count else []
