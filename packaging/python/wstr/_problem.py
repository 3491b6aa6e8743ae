"""Problems read from files, or built."""

import os
from collections.abc import Iterator
from decimal import Decimal
from enum import IntEnum
from typing import Any, NamedTuple
from warnings import warn

from ._arrays import Integers, read
from ._library import Owner, c_string, call, fetch, fetch_text, ffi, lib
from ._naming import Assignment, Key, Naming
from ._table import Table


class TableOrder(IntEnum):
    """The order in which the tables of a .uai or .LG file list their entries."""

    AUTO = lib.WSTR_TABLE_ORDER_AUTO
    LAST_FASTEST = lib.WSTR_TABLE_ORDER_LAST_FASTEST
    FIRST_FASTEST = lib.WSTR_TABLE_ORDER_FIRST_FASTEST
    PYAGRUM = lib.WSTR_TABLE_ORDER_PYAGRUM


class ReadWarning(UserWarning):
    """Something in a file that was accepted in doubt."""


class Format(IntEnum):
    """A file format. AUTO goes by the extension, or else, when reading, by the content."""

    AUTO = lib.WSTR_FORMAT_AUTO
    WCSP = lib.WSTR_FORMAT_WCSP
    CFN = lib.WSTR_FORMAT_CFN
    UAI = lib.WSTR_FORMAT_UAI
    LG = lib.WSTR_FORMAT_LG
    XCSP = lib.WSTR_FORMAT_XCSP
    XCSP3 = lib.WSTR_FORMAT_XCSP3


class Expansion(IntEnum):
    """Which cost variables `Problem.expand` makes variables again.

    TERMS are those that the objective adds up. ALL includes one that equals the whole objective.
    """

    TERMS = lib.WSTR_EXPAND_TERMS
    ALL = lib.WSTR_EXPAND_ALL


class Constraint(NamedTuple):
    """A table on a scope. Those that share a table have the same `table_number`."""

    name: str
    scope: tuple[int, ...]
    table: Table
    table_number: int


def _encode(path: str | os.PathLike[str]) -> bytes:
    return c_string(os.fsencode(path))


def _buffer(content: bytes | str) -> tuple[Any, int]:
    buffer = ffi.from_buffer(content.encode() if isinstance(content, str) else content)
    return buffer, len(buffer)


class Problem(Owner):
    """A .wcsp, .cfn, .uai, .LG, XCSP 2.1 or XCSP3 file, plain or compressed, or what a Builder makes.

    Its costs are integers from 0 up, to be minimised, whatever the file holds.
    """

    def __init__(self, handle: Any) -> None:
        if not isinstance(handle, ffi.CData):
            raise TypeError("make a problem with Problem.read or a Builder")
        self._own(handle, lib.wstr_problem_free)
        self._naming = Naming(self._handle)

    @classmethod
    def read(
        cls,
        path: str | os.PathLike[str],
        *,
        evidence: str | os.PathLike[str] | None = None,
        table_order: TableOrder = TableOrder.AUTO,
        format: Format = Format.AUTO,
    ) -> "Problem":
        """Reads a file, and issues a ReadWarning for each of its `warnings`."""
        paths = _encode(path), ffi.NULL if evidence is None else _encode(evidence)
        return cls._read(lib.wstr_problem_read_with, paths, table_order, format)

    @classmethod
    def read_buffer(
        cls,
        content: bytes | str,
        *,
        name: str = "buffer",
        evidence: bytes | str = b"",
        table_order: TableOrder = TableOrder.AUTO,
        format: Format = Format.AUTO,
    ) -> "Problem":
        """Like `read`, from the content of the files. `name` stands for the path."""
        sources = *_buffer(content), *_buffer(evidence), c_string(name)
        return cls._read(
            lib.wstr_problem_read_buffer_with, sources, table_order, format
        )

    @classmethod
    def _read(
        cls, function: Any, sources: tuple[Any, ...], order: TableOrder, format: Format
    ) -> "Problem":
        options = fetch("wstr_read_options *", lib.wstr_read_options_new)
        try:
            call(lib.wstr_read_options_set_table_order, options, order)
            call(lib.wstr_read_options_set_format, options, format)
            problem = cls(fetch("wstr_problem *", function, *sources, options))
        finally:
            lib.wstr_read_options_free(options)
        for warning in problem.warnings:
            warn(warning, ReadWarning, stacklevel=3)
        return problem

    def expand(self, expansion: Expansion = Expansion.TERMS) -> "Problem":
        """The same problem, in which the variables of an XCSP3 file that became costs are variables again.

        Make a network from it to list every solution, to assign such a variable, or for marginals
        and explanations that name them. Variables, values and constraints keep their numbers.
        """
        function = lib.wstr_problem_expand
        expanded = Problem(self._fetch("wstr_problem *", function, expansion))
        expanded._naming.given = dict(self._naming.given)
        return expanded

    def write(self, path: str | os.PathLike[str], format: Format = Format.AUTO) -> None:
        """Writes .wcsp, .cfn or XCSP3, compressed if the path goes on with .gz, .xz, .lzma or .bz2."""
        self._call(lib.wstr_problem_write, _encode(path), format)

    def write_buffer(self, format: Format = Format.CFN) -> bytes:
        return self._text(lib.wstr_problem_write_buffer, format).encode()

    def losses(self, format: Format) -> list[str]:
        """What a file in this format would not keep, a sentence each."""
        return self._text(lib.wstr_problem_losses, format).splitlines()

    @property
    def name(self) -> str:
        return bytes(ffi.string(self._info().name)).decode()

    @property
    def format(self) -> Format:
        return Format(self._info().format)

    @property
    def constant(self) -> int:
        """The cost that every assignment pays."""
        return int(self._info().constant)

    @property
    def upper_bound(self) -> int:
        """The cost that a solution stays below."""
        return int(self._info().upper_bound)

    @property
    def maximises(self) -> bool:
        """Whether a lower cost is a larger amount."""
        return bool(self._info().maximises)

    @property
    def is_probabilistic(self) -> bool:
        """Whether amounts are energies: the probability of an amount e is exp(-e)."""
        return bool(self._info().is_probabilistic)

    @property
    def has_objective(self) -> bool:
        """False for an XCSP satisfaction problem, in which any solution will do."""
        return bool(self._info().has_objective)

    @property
    def constraint_count(self) -> int:
        return int(self._info().constraint_count)

    @property
    def table_count(self) -> int:
        """The number of distinct tables among the constraints."""
        return int(self._info().table_count)

    @property
    def auxiliary_variable_count(self) -> int:
        """How many of the last variables are not in the file, but partial sums that `expand` added."""
        return int(self._info().auxiliary_variable_count)

    def constraint(self, constraint: Key) -> Constraint:
        number = self._naming.constraints.number(constraint)
        it = self._fetch("const wstr_constraint *", lib.wstr_problem_constraint, number)
        table = Table(fetch("wstr_table *", lib.wstr_table_share, it.table))
        scope = tuple(read(it.scope, it.arity))
        return Constraint(self.constraint_name(number), scope, table, it.table_number)

    def constraints(self) -> Iterator[Constraint]:
        return map(self.constraint, range(self.constraint_count))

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

    def value_name(self, variable: Key, value: int) -> str:
        number = self._naming.variable(variable)
        return self._text(lib.wstr_problem_value_name, number, value)

    def constraint_name(self, constraint: int) -> str:
        return self._text(lib.wstr_problem_constraint_name, constraint)

    def find_variable(self, name: str) -> int:
        return int(
            self._fetch("uint32_t", lib.wstr_problem_find_variable, c_string(name))
        )

    def find_value(self, variable: Key, name: str) -> int:
        arguments = self._naming.variable(variable), c_string(name)
        return int(self._fetch("uint32_t", lib.wstr_problem_find_value, *arguments))

    def named(self, solution: Integers) -> dict[str, Any]:
        """Each variable's name, with its value in a solution."""
        return self._naming.named(solution)

    def cost_variables(self, solution: Assignment) -> dict[str, int]:
        """The variables of an XCSP3 file that became costs, with their values."""
        count = self._info().cost_variable_count
        values = ffi.new("int64_t[]", count)
        function = lib.wstr_problem_cost_variable_values
        self._call(function, *self._naming.assignment_array(solution), values, count)
        names = self._texts(lib.wstr_problem_cost_variable_name, count)
        return dict(zip(names, values, strict=True))

    def cost(self, assignment: Assignment) -> int:
        """The cost of a value per variable. It is a solution if that is below the upper bound."""
        values = self._naming.assignment_array(assignment)
        return int(self._fetch("wstr_cost", lib.wstr_problem_cost, *values))

    def price(self, assignment: Assignment) -> Decimal | None:
        """What a value per variable costs in the file's terms, if it is a solution."""
        amount = self._text(
            lib.wstr_problem_price, *self._naming.assignment_array(assignment)
        )
        return Decimal(amount) if amount else None

    def amount(self, cost: int) -> Decimal:
        """A total cost, or a bound on it, in the file's terms."""
        return Decimal(self._text(lib.wstr_problem_amount, cost))

    def difference(self, cost: int) -> Decimal:
        """What so much more cost does to a total, in the file's terms."""
        return Decimal(self._text(lib.wstr_problem_difference, cost))

    def parse_bound(self, amount: Decimal | float | str) -> int:
        """The upper bound that admits just the totals better than `amount`."""
        text = amount if isinstance(amount, str) else f"{Decimal(str(amount)):f}"
        return int(
            self._fetch("wstr_cost", lib.wstr_problem_parse_bound, c_string(text))
        )

    def _info(self) -> Any:
        return self._fetch("const wstr_problem_info *", lib.wstr_problem_describe)

    def _texts(self, function: Any, count: int) -> tuple[str, ...]:
        return tuple(self._text(function, number) for number in range(count))

    def _text(self, function: Any, *arguments: object) -> str:
        return fetch_text(function, self._handle, *arguments)
