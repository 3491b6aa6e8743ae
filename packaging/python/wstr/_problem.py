"""Problems read from files."""

import os
from decimal import Decimal
from enum import IntEnum
from typing import Any
from warnings import warn

from ._arrays import Integers, read, values_array
from ._library import Owner, call, fetch, ffi, lib


class TableOrder(IntEnum):
    """The order in which the tables of a .uai or .LG file list their entries."""

    AUTO = lib.WSTR_TABLE_ORDER_AUTO
    LAST_FASTEST = lib.WSTR_TABLE_ORDER_LAST_FASTEST
    FIRST_FASTEST = lib.WSTR_TABLE_ORDER_FIRST_FASTEST
    PYAGRUM = lib.WSTR_TABLE_ORDER_PYAGRUM


class ReadWarning(UserWarning):
    """Something in a file that was accepted in doubt."""


def _encode(path: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(path)
    if b"\0" in encoded:
        raise ValueError("embedded null byte")
    return encoded


class Problem(Owner):
    """A .wcsp, .cfn, .uai, .LG, XCSP 2.1 or XCSP3 file, plain or compressed.

    Its costs are integers from 0 up, to be minimised, whatever the file holds.
    """

    def __init__(self, handle: Any) -> None:
        if not isinstance(handle, ffi.CData):
            raise TypeError("make a problem with Problem.read")
        self._own(handle, lib.wstr_problem_free)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        evidence: str | os.PathLike[str] | None = None,
        table_order: TableOrder = TableOrder.AUTO,
    ) -> "Problem":
        """Reads a file, and issues a ReadWarning for each of its `warnings`."""
        paths = _encode(path), ffi.NULL if evidence is None else _encode(evidence)
        options = fetch("wstr_read_options *", lib.wstr_read_options_new)
        try:
            call(lib.wstr_read_options_set_table_order, options, table_order)
            function = lib.wstr_problem_read_with
            problem = cls(fetch("wstr_problem *", function, *paths, options))
        finally:
            lib.wstr_read_options_free(options)
        for warning in problem.warnings:
            warn(warning, ReadWarning, stacklevel=2)
        return problem

    @property
    def sizes(self) -> tuple[int, ...]:
        """The domain size of each variable."""
        info = self._info()
        return tuple(read(info.sizes, info.variable_count))

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the reader accepted in doubt."""
        return self._texts(lib.wstr_problem_warning, self._info().warning_count)

    @property
    def evidence(self) -> tuple[str, ...]:
        """The names of the evidence files that were read."""
        return self._texts(lib.wstr_problem_evidence, self._info().evidence_count)

    def variable_name(self, variable: int) -> str:
        return self._text(lib.wstr_problem_variable_name, variable)

    def value_name(self, variable: int, value: int) -> str:
        return self._text(lib.wstr_problem_value_name, variable, value)

    def cost_variables(self, solution: Integers) -> dict[str, int]:
        """The variables of an XCSP3 file that became costs, with their values."""
        count = self._info().cost_variable_count
        values = ffi.new("int64_t[]", count)
        function = lib.wstr_problem_cost_variable_values
        self._call(function, *values_array(solution), values, count)
        names = self._texts(lib.wstr_problem_cost_variable_name, count)
        return dict(zip(names, values, strict=True))

    def price(self, assignment: Integers) -> Decimal | None:
        """What a value per variable costs in the file's terms, if it is a solution."""
        amount = self._text(lib.wstr_problem_price, *values_array(assignment))
        return Decimal(amount) if amount else None

    def _info(self) -> Any:
        return self._fetch("const wstr_problem_info *", lib.wstr_problem_describe)

    def _texts(self, function: Any, count: int) -> tuple[str, ...]:
        return tuple(self._text(function, number) for number in range(count))

    def _text(self, function: Any, *arguments: object) -> str:
        length = self._fetch("size_t", function, *arguments, ffi.NULL, 0)
        text = ffi.new("char[]", length + 1)
        self._call(function, *arguments, text, len(text), ffi.NULL)
        return bytes(ffi.unpack(text, length)).decode()
