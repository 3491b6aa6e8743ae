"""What variables, values and constraints are called."""

import copy
import operator
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ._arrays import Integers, arrangement, is_series, read, values_array
from ._doubts import doubt
from ._library import Error, Status, fetch, fetch_text, lib

# A variable or a constraint: its name, or its number.
Key = str | int
# A value per variable: indices in order, or a mapping from variables to values.
Assignment = Integers | Mapping[Any, Any]
# A number of values, or the values themselves.
Values = int | Iterable[Hashable]

_NAMELESS_FORMATS = (lib.WSTR_FORMAT_WCSP, lib.WSTR_FORMAT_UAI, lib.WSTR_FORMAT_LG)


@dataclass(frozen=True)
class Value:
    """A value as the model or its file writes it: of `seats` in 1..3, Value(2) is two seats."""

    value: Hashable


class Index(int):
    """A value by its place in the domain, from 0: of `seats` in 1..3, Index(2) is three seats."""


class Labels:
    """The values of one variable."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        if isinstance(labels, str | bytes | Mapping | set | frozenset):
            raise TypeError(f"expected values in order, not a {type(labels).__name__}")
        self.labels = list(labels)
        self.indices = {label: index for index, label in enumerate(self.labels)}
        if len(self.indices) < len(self.labels) or None in self.indices:
            cause = "a variable's values must be distinct, and not None"
            raise Error(Status.INVALID_ARGUMENT, cause)
        self.has_numbers = any(not isinstance(it, str) for it in self.labels)


def declared(values: Values) -> tuple[int, Labels | None]:
    """The size of a new variable, and its values if they are given."""
    if not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        return operator.index(values), None  # type: ignore[arg-type]
    labels = Labels(values)
    return len(labels.labels), labels


class Directory:
    """Names of things numbered from 0. Those that a problem has are read when first needed."""

    def __init__(self, what: str, stem: str, count: int, source: Any = None) -> None:
        self._what, self._stem, self._source = what, stem, source
        self._unread = count
        self._names: dict[int, str] = {}
        self._numbers: dict[str, int] = {}

    def copy(self) -> "Directory":
        other = copy.copy(self)
        other._names, other._numbers = dict(self._names), dict(self._numbers)
        return other

    def _read(self) -> None:
        for number in range(self._unread):
            self.enter(number, self._source(number))
        self._unread = 0

    def check_new(self, name: str | None) -> None:
        if name is None:
            return
        if not isinstance(name, str):
            raise TypeError(f"a name is a string, not {name!r}")
        self._read()
        if name in self._numbers:
            cause = f"there is already a {self._what} named {name!r}"
            raise Error(Status.INVALID_ARGUMENT, cause)

    def enter(self, number: int, name: str | None) -> None:
        if name is not None:
            self._names[number] = name
            self._numbers.setdefault(name, number)

    def name(self, number: int) -> str:
        self._read()
        return self._names.get(number, f"{self._stem}{number}")

    def number(self, key: Key) -> int:
        if not isinstance(key, str):
            return operator.index(key)
        self._read()
        if key in self._numbers:
            return self._numbers[key]
        digits = key.removeprefix(self._stem)
        if digits.isdecimal() and self.name(int(digits)) == key:
            return int(digits)
        raise Error(Status.OUT_OF_RANGE, f"there is no {self._what} named {key!r}")


class Naming:
    """The names of a network, a problem or a builder. It may start from a problem's handle."""

    def __init__(self, problem: Any = None) -> None:
        self._problem = problem
        self.sizes: list[int] = []
        # The values that were given in Python, and those that have been read of a file.
        self.given: dict[int, Labels] = {}
        self._from_file: dict[int, Labels] = {}
        self._named_in_file = constraint_count = 0
        if problem is not None:
            info = fetch(
                "const wstr_problem_info *", lib.wstr_problem_describe, problem
            )
            self.sizes = read(info.sizes, info.variable_count)
            constraint_count = info.constraint_count
            if info.format not in _NAMELESS_FORMATS:
                self._named_in_file = len(self.sizes)
        source = partial(fetch_text, lib.wstr_problem_variable_name, problem)
        self.variables = Directory("variable", "x", len(self.sizes), source)
        source = partial(fetch_text, lib.wstr_problem_constraint_name, problem)
        self.constraints = Directory("table", "f", constraint_count, source)
        self._first_added = constraint_count
        self._scopes: list[list[int]] = []

    def copy(self) -> "Naming":
        other = copy.copy(self)
        other.sizes, other.given = list(self.sizes), dict(self.given)
        other.variables = self.variables.copy()
        other.constraints = self.constraints.copy()
        other._scopes = list(self._scopes)
        return other

    def add_variable(self, size: int, labels: Labels | None, name: str | None) -> None:
        if labels is not None:
            self.given[len(self.sizes)] = labels
        self.variables.enter(len(self.sizes), name)
        self.sizes.append(size)

    def note_constraint(self, number: int, scope: list[int], name: str | None) -> None:
        """Takes in a constraint, if it is new."""
        if number == self._first_added + len(self._scopes):
            self._scopes.append(list(dict.fromkeys(scope)))
            self.constraints.enter(number, name)

    def scope_of(self, constraint: int) -> list[int]:
        if not 0 <= constraint < self._first_added + len(self._scopes):
            raise Error(Status.OUT_OF_RANGE, f"there is no constraint {constraint}")
        if constraint >= self._first_added:
            return self._scopes[constraint - self._first_added]
        function = lib.wstr_problem_constraint
        found = fetch("const wstr_constraint *", function, self._problem, constraint)
        return read(found.scope, found.arity)

    def variable(self, key: Key) -> int:
        """The number of a variable that exists."""
        variable = self.variables.number(key)
        if variable < 0:
            raise OverflowError(f"there is no variable {variable}")
        if variable >= len(self.sizes):
            raise Error(Status.OUT_OF_RANGE, f"there is no variable {key!r}")
        return variable

    def scope(self, keys: Iterable[Key] | str) -> list[int]:
        """A single name is a scope too."""
        if isinstance(keys, Mapping):
            raise TypeError("a scope lists variables in order, and is not a mapping")
        # The order of a set of names changes from run to run.
        if isinstance(keys, set | frozenset) and any(isinstance(k, str) for k in keys):
            raise TypeError("a scope lists variables in order, and is not a set")
        return [
            self.variable(key) for key in ([keys] if isinstance(keys, str) else keys)
        ]

    def _labels(self, variable: int) -> Labels | None:
        if variable in self.given or variable >= self._named_in_file:
            return self.given.get(variable)
        if variable not in self._from_file:
            name = partial(fetch_text, lib.wstr_problem_value_name, self._problem)
            names = [name(variable, value) for value in range(self.sizes[variable])]
            self._from_file[variable] = Labels(names)
        return self._from_file[variable]

    def value(self, variable: int, label: Any) -> int:
        """The index of a value. A bare integer is one already, unless the variable was given numbers."""
        if isinstance(label, Index):
            return int(label)
        labels = self._labels(variable)
        if isinstance(label, Value):
            return self._written(variable, label.value)
        if labels is not None and label in labels.indices:
            return labels.indices[label]
        if isinstance(label, str) or (labels is not None and labels.has_numbers):
            raise self._no_value(variable, label)
        index = operator.index(label)
        if labels is not None and labels.indices.get(str(index), index) != index:
            name = self.variables.name(variable)
            doubt(
                f"{index} is read as an index, though {name} has a value named {index}: "
                f"write wstr.Value({index}) for that value, or wstr.Index({index})"
            )
        return index

    def _written(self, variable: int, value: Any) -> int:
        labels = self._labels(variable)
        if labels is None:
            if value in range(self.sizes[variable]):
                return operator.index(value)
        elif value in labels.indices:
            return labels.indices[value]
        elif str(value) in labels.indices:
            return labels.indices[str(value)]
        raise self._no_value(variable, value)

    def _no_value(self, variable: int, label: Any) -> Error:
        name = self.variables.name(variable)
        return Error(Status.OUT_OF_RANGE, f"{name} has no value {label!r}")

    def as_given(self, variable: int, value: int) -> Any:
        """A value as it was given in Python, or else its index."""
        if variable in self.given:
            return self.given[variable].labels[value]
        return Index(value) if variable < self._named_in_file else value

    def check_series(self, variable: int, costs: Any) -> None:
        """Warns if a series that is read in order has the variable's values in another order."""
        if not is_series(costs) or costs.index.dtype.kind not in "iu":
            return
        keys = [str(key) for key in costs.index]
        own = [str(self.label(variable, at)) for at in range(self.sizes[variable])]
        if keys != own and sorted(keys) == sorted(own):
            doubt(
                "a series with an integer index is read in order, but this index has the "
                f"values of {self.variables.name(variable)} in another: "
                "pass series.to_dict() to go by the index, or list(series)"
            )

    def label(self, variable: int, value: int) -> Any:
        """A value as it was given, or its name in a file, or else its index."""
        if not 0 <= value < self.sizes[variable]:
            name = self.variables.name(variable)
            raise Error(Status.OUT_OF_RANGE, f"{name} has no value {value}")
        labels = self._labels(variable)
        return value if labels is None else labels.labels[value]

    def named(self, solution: Integers) -> dict[str, Any]:
        values = read(*values_array(solution))
        if len(values) != len(self.sizes):
            cause = f"there are {len(self.sizes)} variables, not {len(values)}"
            raise Error(Status.INVALID_ARGUMENT, cause)
        name = self.variables.name
        return {name(at): self.label(at, value) for at, value in enumerate(values)}

    def assignment_array(self, assignment: Assignment) -> tuple[Any, int]:
        if is_series(assignment):
            series: Any = assignment
            names = [self.variables.name(at) for at in range(len(self.sizes))]
            if places := arrangement(series.index, names):
                return values_array(series.to_numpy()[places])
        if not isinstance(assignment, Mapping):
            return values_array(assignment)
        values = {}
        for key, label in assignment.items():
            variable = self.variable(key)
            values[variable] = self.value(variable, label)
        for variable in range(len(self.sizes)):
            if variable not in values:
                cause = f"{self.variables.name(variable)} is given no value"
                raise Error(Status.INVALID_ARGUMENT, cause)
        return values_array([values[at] for at in range(len(self.sizes))])
