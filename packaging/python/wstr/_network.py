"""The cost network."""

from enum import IntEnum
from typing import Any

from ._arrays import Integers, costs_array, read, values_array
from ._library import Kernel, Owner, fetch, ffi, lib
from ._problem import Problem
from ._table import Table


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


class Network(Owner):
    """Variables, unary costs, bounds and tables, propagated together.

    Each addition also commits.
    """

    def __init__(
        self, method: Method = Method.AUTO, kernel: Kernel = Kernel.TUNED
    ) -> None:
        handle = fetch("wstr_network *", lib.wstr_network_new, method, kernel)
        self._own(handle, lib.wstr_network_free)

    @classmethod
    def _adopt(cls, handle: Any) -> "Network":
        network = cls.__new__(cls)
        network._own(handle, lib.wstr_network_free)
        return network

    @classmethod
    def from_problem(
        cls,
        problem: Problem,
        method: Method = Method.AUTO,
        kernel: Kernel = Kernel.TUNED,
    ) -> "Network":
        function = lib.wstr_network_from_problem
        return cls._adopt(problem._fetch("wstr_network *", function, method, kernel))

    def clone(self) -> "Network":
        """An independent copy of the present state, with no checkpoints."""
        return self._adopt(self._fetch("wstr_network *", lib.wstr_network_clone))

    def add_variable(self, size: int) -> int:
        """Adds a variable with the values 0 to size - 1, and returns its number."""
        return int(self._fetch("uint32_t", lib.wstr_network_add_variable, size))

    def add_table(self, table: Table, scope: Integers) -> int:
        """Returns the number of the new constraint. A variable may stand twice."""
        arguments = (table._handle, *values_array(scope))
        return int(self._fetch("uint32_t", lib.wstr_network_add_table, *arguments))

    def add_unary_costs(self, variable: int, costs: Integers) -> int:
        """Returns the number of the new constraint."""
        function = lib.wstr_network_add_unary_costs
        return int(self._fetch("uint32_t", function, variable, *costs_array(costs)))

    def add_constant(self, cost: int) -> None:
        self._call(lib.wstr_network_add_constant, cost)

    def assign(self, variable: int, value: int) -> None:
        self._call(lib.wstr_network_assign, variable, value)

    def remove(self, variable: int, value: int) -> None:
        self._call(lib.wstr_network_remove, variable, value)

    def tighten(self, upper_bound: int) -> None:
        """Lowers the upper bound, unless it is lower already. A restore takes this back."""
        self._call(lib.wstr_network_tighten, upper_bound)

    def propagate(self) -> bool:
        """Returns False on a conflict, which lasts until a restore."""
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

    def domain_sizes(self) -> list[int]:
        """The number of values that each variable has left."""
        sizes = ffi.new("const uint32_t **")
        with self._lock:
            count = self._fetch("size_t", lib.wstr_network_domain_sizes, sizes)
            return read(sizes[0], count)

    def domain(self, variable: int) -> list[int]:
        """The values that a variable has left."""
        return list(self.unary_costs(variable))

    def unary_costs(self, variable: int) -> dict[int, int]:
        """The unary cost of each value that a variable has left."""
        with self._lock:
            column = self._fetch("wstr_column", lib.wstr_network_variable, variable)
            return {
                value: cost
                for value, cost in enumerate(read(column.unary_costs, column.size))
                if column.domain[value // 64] >> value % 64 & 1
            }

    def cost(self, assignment: Integers) -> int:
        """The original cost of a value per variable, whatever the decisions."""
        values = values_array(assignment)
        return int(self._fetch("wstr_cost", lib.wstr_network_cost, *values))

    def checkpoint(self) -> int:
        return int(self._fetch("wstr_checkpoint", lib.wstr_network_checkpoint))

    def restore(self, checkpoint: int) -> None:
        """Goes back to a checkpoint, which stays valid while later ones become stale."""
        self._call(lib.wstr_network_restore, checkpoint)

    def commit(self) -> None:
        """Keeps the present state, and makes every checkpoint stale."""
        self._call(lib.wstr_network_commit)
