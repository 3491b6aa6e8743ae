"""The cost network."""

import math
import operator
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

from ._arrays import Integers, PerValue, per_value_array, read, values_array
from ._library import FORBIDDEN, Error, Kernel, Owner, Status, fetch, ffi, lib
from ._modelling import Modelling
from ._naming import Assignment, Key, Naming, Values, declared
from ._problem import Problem
from ._rows import Listing, Scope
from ._table import Table, c_arrays, starred_handle


class Method(IntEnum):
    """The consistency or bound that a network maintains."""

    AUTO = lib.WSTR_METHOD_AUTO
    NC = lib.WSTR_METHOD_NC
    AC = lib.WSTR_METHOD_AC
    GACW = lib.WSTR_METHOD_GACW
    FDAC = lib.WSTR_METHOD_FDAC
    EDAC = lib.WSTR_METHOD_EDAC
    PFC_MRDAC = lib.WSTR_METHOD_PFC_MRDAC
    PFC_MRDAC_GEN = lib.WSTR_METHOD_PFC_MRDAC_GEN
    VAC = lib.WSTR_METHOD_VAC
    OSAC = lib.WSTR_METHOD_OSAC
    JOIN = lib.WSTR_METHOD_JOIN
    ADAPTIVE = lib.WSTR_METHOD_ADAPTIVE


@dataclass(frozen=True)
class Suggestion:
    """What to decide next.

    With a `ceiling`, search first under `tighten` with it, and then under `raise_floor`.
    Otherwise search first under `assign(variable, value)`, and then under `remove`.
    The value is as `Network.domain` gives it.
    """

    variable: int
    value: Any
    ceiling: int | None


class Network(Modelling[int]):
    """Variables, unary costs, bounds and tables, propagated together.

    Each addition and each change also commits. A variable or a constraint goes by its
    name or its number, and a value by its name or its index. Where an integer could be
    either, `Value` and `Index` say which is meant.
    """

    def __init__(
        self, method: Method = Method.AUTO, kernel: Kernel = Kernel.TUNED
    ) -> None:
        handle = fetch("wstr_network *", lib.wstr_network_new, method, kernel)
        self._own(handle, lib.wstr_network_free)
        self._naming, self._shares_naming = Naming(), False

    @classmethod
    def _adopt(cls, handle: Any, naming: Naming) -> "Network":
        network = cls.__new__(cls)
        network._own(handle, lib.wstr_network_free)
        network._naming, network._shares_naming = naming, True
        return network

    @classmethod
    def from_problem(
        cls,
        problem: Problem,
        method: Method = Method.AUTO,
        kernel: Kernel = Kernel.TUNED,
    ) -> "Network":
        function = lib.wstr_network_from_problem
        handle = problem._fetch("wstr_network *", function, method, kernel)
        return cls._adopt(handle, problem._naming)

    def clone(self) -> "Network":
        """An independent copy of the present state, with no checkpoints."""
        with self._lock:
            handle = self._fetch("wstr_network *", lib.wstr_network_clone)
            self._shares_naming = True
            return self._adopt(handle, self._naming)

    def add_variable(self, size: Values, name: str | None = None) -> int:
        """Adds a variable with the values 0 to size - 1, or with these values. Returns its number."""
        count, labels = declared(size)
        with self._lock:
            self._naming.variables.check_new(name)
            number = int(self._fetch("uint32_t", lib.wstr_network_add_variable, count))
            self._own_naming().add_variable(count, labels, name)
            return number

    def add_table(self, table: Table, scope: Scope, *, name: str | None = None) -> int:
        """Returns the number of the new constraint. A variable may stand twice."""
        variables = self._naming.scope(scope)
        arguments = table._handle, *values_array(variables)
        return self._constrain(lib.wstr_network_add_table, arguments, variables, name)

    def add_unary_costs(
        self, variable: Key, costs: PerValue, *, name: str | None = None
    ) -> int:
        """Takes a cost per value, or a mapping in which the others have 0. Returns the new constraint."""
        return self._unary(lib.wstr_network_add_unary_costs, variable, costs, name)

    def add_constant(self, cost: int) -> None:
        self._call(lib.wstr_network_add_constant, cost)

    def replace_table(self, constraint: Key, table: Table) -> None:
        number = self._naming.constraints.number(constraint)
        self._call(lib.wstr_network_replace_table, number, table._handle)

    def set_costs(self, constraint: Key, costs: Any, default_cost: Any = None) -> None:
        """Like `replace_table`, with costs as `add_costs` takes them."""
        number = self._naming.constraints.number(constraint)
        listing = self._reader(self._naming.scope_of(number)).costs(costs, default_cost)
        self.replace_table(number, self._table(listing))

    def set_unary_costs(self, variable: Key, costs: PerValue) -> int:
        """Replaces all of a variable's own costs. Returns the constraint that holds them."""
        return self._unary(lib.wstr_network_set_unary_costs, variable, costs, None)

    def set_enabled(self, constraint: Key, is_enabled: bool) -> None:
        """Switches a constraint off, so that all its tuples cost 0, or on again.

        A name that several constraints share, such as the id of an XCSP3 group, switches them all.
        """
        with self._lock:
            for number in self._naming.constraints.numbers(constraint):
                self._call(lib.wstr_network_set_enabled, number, bool(is_enabled))

    def set_upper_bound(self, upper_bound: int) -> None:
        """Unlike `tighten`, this may raise it."""
        self._call(lib.wstr_network_set_upper_bound, upper_bound)

    def retract(self, variable: Key) -> None:
        """Takes back every assignment and removal on a variable."""
        self._call(lib.wstr_network_retract, self._naming.variable(variable))

    def assign(self, variable: Key, value: Any) -> None:
        number = self._naming.variable(variable)
        self._call(lib.wstr_network_assign, number, self._naming.value(number, value))

    def remove(self, variable: Key, value: Any) -> None:
        number = self._naming.variable(variable)
        self._call(lib.wstr_network_remove, number, self._naming.value(number, value))

    def tighten(self, upper_bound: int) -> None:
        """Lowers the upper bound, unless it is lower already. A restore takes this back."""
        self._call(lib.wstr_network_tighten, upper_bound)

    def propagate(self) -> bool:
        """Returns False on a conflict, which lasts until a restore or a change."""
        return not self._fetch("bool", lib.wstr_network_propagate)

    @property
    def failed_constraint(self) -> int | None:
        """The constraint behind the present conflict, if there is one."""
        number = int(self._fetch("uint32_t", lib.wstr_network_failed_constraint))
        return None if number == lib.WSTR_NO_CONSTRAINT else number

    @property
    def lower_bound(self) -> int:
        bound = ffi.new("wstr_cost *")
        self._call(lib.wstr_network_bounds, bound, ffi.NULL)
        return int(bound[0])

    @property
    def upper_bound(self) -> int:
        return int(self._fetch("wstr_cost", lib.wstr_network_bounds, ffi.NULL))

    @property
    def floor(self) -> int:
        """The best lower bound that is known. Unary costs cannot be added to it."""
        return int(self._fetch("wstr_cost", lib.wstr_network_floor))

    def raise_floor(self, floor: int) -> None:
        """Rules out what costs less: the other side of `tighten`. A restore takes this back."""
        self._call(lib.wstr_network_raise_floor, floor)

    def suggest(self) -> Suggestion | None:
        """What to decide after a propagation with no conflict, or None at a solution."""
        variable, value = ffi.new("uint32_t *"), ffi.new("uint32_t *")
        with self._lock:
            function = lib.wstr_network_suggest
            ceiling = int(self._fetch("wstr_cost", function, variable, value))
            if variable[0] == lib.WSTR_NO_VARIABLE:
                return None
            given = self._naming.as_given(variable[0], value[0])
        return Suggestion(variable[0], given, None if ceiling == FORBIDDEN else ceiling)

    def removals_since(self, checkpoint: int) -> list[tuple[int, Any]]:
        """The values that have gone since a checkpoint, each after its variable's number."""
        first = ffi.new("const wstr_removed_value **")
        with self._lock:
            function = lib.wstr_network_removals_since
            count = self._fetch("size_t", function, checkpoint, first)
            return [
                (it.variable, self._naming.as_given(it.variable, it.value))
                for it in (first[0][index] for index in range(count))
            ]

    def set_limits(self, search: Owner) -> None:
        """Holds the diffusion and joins of `Method.ADAPTIVE` to a `Search`'s limits and its `cancel`."""
        with search._lock:
            self._call(lib.wstr_network_set_limits, search._handle)

    def domain_sizes(self) -> list[int]:
        """The number of values that each variable has left."""
        sizes = ffi.new("const uint32_t **")
        with self._lock:
            count = self._fetch("size_t", lib.wstr_network_domain_sizes, sizes)
            return read(sizes[0], count)

    def domain(self, variable: Key) -> list[Any]:
        """The values that a variable has left: as they were given in Python, or else their indices."""
        return list(self.unary_costs(variable))

    def unary_costs(self, variable: Key) -> dict[Any, int]:
        """The unary cost of each value in its `domain`."""
        with self._lock:
            number = self._naming.variable(variable)
            column = self._fetch("wstr_column", lib.wstr_network_variable, number)
            return {
                self._naming.as_given(number, value): cost
                for value, cost in enumerate(read(column.unary_costs, column.size))
                if column.domain[value // 64] >> value % 64 & 1
            }

    def cost(self, assignment: Assignment) -> int:
        """The original cost of a value per variable, whatever the decisions."""
        values = self._naming.assignment_array(assignment)
        return int(self._fetch("wstr_cost", lib.wstr_network_cost, *values))

    def named(self, solution: Integers) -> dict[str, Any]:
        """Each variable's name, with its value in a solution."""
        return self._naming.named(solution)

    def checkpoint(self) -> int:
        return int(self._fetch("wstr_checkpoint", lib.wstr_network_checkpoint))

    def restore(self, checkpoint: int) -> None:
        """Goes back to a checkpoint, which stays valid while later ones become stale."""
        self._call(lib.wstr_network_restore, checkpoint)

    def commit(self) -> None:
        """Keeps the present state, and makes every checkpoint stale."""
        self._call(lib.wstr_network_commit)

    def _own_naming(self) -> Naming:
        if self._shares_naming:
            self._naming, self._shares_naming = self._naming.copy(), False
        return self._naming

    def _constrain(
        self,
        function: Any,
        arguments: tuple[Any, ...],
        scope: list[int],
        name: str | None,
    ) -> int:
        with self._lock:
            self._naming.constraints.check_new(name)
            number = int(self._fetch("uint32_t", function, *arguments))
            self._own_naming().note_constraint(number, scope, name)
            return number

    def _unary(self, function: Any, key: Key, costs: PerValue, name: str | None) -> int:
        variable = self._naming.variable(key)
        self._naming.check_series(variable, costs)
        find = partial(self._naming.value, variable)
        array = per_value_array(costs, self._naming.sizes[variable], find)
        return self._constrain(function, (variable, *array), [variable], name)

    def _cost(self, cost: Any) -> int:
        whole = FORBIDDEN if cost == math.inf else operator.index(cost)
        if whole < 0:
            raise Error(
                Status.NEGATIVE_COST,
                f"{whole} is negative; a Builder takes signed costs",
            )
        if whole > FORBIDDEN:
            raise OverflowError(f"{whole} is past wstr.FORBIDDEN")
        return whole

    def _table(self, listing: Listing) -> Table:
        sizes = [self._naming.sizes[variable] for variable in listing.scope]
        if listing.tuples is None:
            return Table.dense(sizes, listing.costs)
        arrays = c_arrays(sizes, listing.tuples, listing.costs)
        return Table(starred_handle(arrays, listing.default))

    def _post(self, listing: Listing, name: str | None) -> int:
        return self.add_table(self._table(listing), listing.scope, name=name)
