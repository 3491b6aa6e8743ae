"""Stating a problem by names, the same way in a network and in a builder."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Generic, TypeVar

from ._library import FORBIDDEN, Owner
from ._naming import Naming, Values
from ._rows import Listing, Reader, Scope

# What stands for a table that has been added.
Posted = TypeVar("Posted")


class Modelling(Owner, ABC, Generic[Posted]):
    _naming: Naming

    @abstractmethod
    def add_variable(self, size: Values, name: str | None = None) -> int: ...

    @abstractmethod
    def _cost(self, cost: Any) -> Any:
        """Checks a cost, and gives it as `_post` takes it."""

    def _rank(self, cost: Any) -> Any:
        """For what `_cost` gave, a number that is lower if the cost is better."""
        return cost

    @abstractmethod
    def _post(self, listing: Listing, name: str | None) -> Posted: ...

    def add_variables(self, variables: Mapping[str, Values]) -> list[int]:
        """Adds a variable for each name, and returns their numbers."""
        return [self.add_variable(values, name) for name, values in variables.items()]

    def add_costs(
        self,
        scope: Scope,
        costs: Any,
        default_cost: Any = None,
        *,
        name: str | None = None,
    ) -> Posted:
        """Adds a table, whose `costs` are any of these:

        - a mapping from tuples of values to costs, or mappings nested a level per variable
        - lists nested a level per variable, a NumPy array, or a flat list
        - a data frame or a list of dicts, with a column per variable and one named "cost"
        - a pandas series, whose levels go by their names if those are the scope's

        None in a row matches every value, and a tuple takes the best of the rows that match
        it. Of equal rows without wildcards the last wins. `default_cost` is needed if a
        tuple is left out.
        """
        return self._post(self._reader(scope).costs(costs, default_cost), name)

    def allow(self, scope: Scope, rows: Any, *, name: str | None = None) -> Posted:
        """Forbids all tuples but `rows`: lists of values, dicts or a data frame."""
        return self._post(self._reader(scope).rows(rows, 0, FORBIDDEN), name)

    def forbid(self, scope: Scope, rows: Any, *, name: str | None = None) -> Posted:
        """Forbids `rows`, given as for `allow`."""
        return self._post(self._reader(scope).rows(rows, FORBIDDEN, 0), name)

    def _reader(self, scope: Scope) -> Reader:
        return Reader(self._naming, scope, self._cost, self._rank)
