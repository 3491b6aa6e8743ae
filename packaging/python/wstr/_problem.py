"""Problems read from files."""

import os
from decimal import Decimal
from typing import Any

from ._arrays import Integers, read, values_array
from ._library import Owner, fetch, ffi, lib


class Problem(Owner):
    """A .wcsp, .cfn, .uai, .LG or XCSP 2.1 file, plain or compressed.

    Its costs are integers from 0 up, to be minimised, whatever the file holds.
    """

    def __init__(self, handle: Any) -> None:
        if not isinstance(handle, ffi.CData):
            raise TypeError("make a problem with Problem.read")
        self._own(handle, lib.wstr_problem_free)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Problem":
        encoded = os.fsencode(path)
        if b"\0" in encoded:
            raise ValueError("embedded null byte")
        function = lib.wstr_problem_read
        return cls(fetch("wstr_problem *", function, encoded, lib.WSTR_FORMAT_AUTO))

    @property
    def sizes(self) -> tuple[int, ...]:
        """The domain size of each variable."""
        info = self._fetch("const wstr_problem_info *", lib.wstr_problem_describe)
        return tuple(read(info.sizes, info.variable_count))

    def variable_name(self, variable: int) -> str:
        return self._text(lib.wstr_problem_variable_name, variable)

    def value_name(self, variable: int, value: int) -> str:
        return self._text(lib.wstr_problem_value_name, variable, value)

    def price(self, assignment: Integers) -> Decimal | None:
        """What a value per variable costs in the file's terms, if it is a solution."""
        amount = self._text(lib.wstr_problem_price, *values_array(assignment))
        return Decimal(amount) if amount else None

    def _text(self, function: Any, *arguments: object) -> str:
        length = self._fetch("size_t", function, *arguments, ffi.NULL, 0)
        text = ffi.new("char[]", length + 1)
        self._call(function, *arguments, text, len(text), ffi.NULL)
        return bytes(ffi.unpack(text, length)).decode()
