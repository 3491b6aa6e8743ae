"""What variables, values and constraints are called."""

import contextlib
import copy
import operator
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ._arrays import Integers, arrangement, is_series, read, values_array
from ._doubts import doubt
from ._library import Error, Status, c_string, fetch, fetch_text, lib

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
        # The names that several have, as the constraints of one XCSP3 group do.
        self._shared: set[str] = set()
        # How many go by a name such as "f3" beside their own.
        self.numbered = 0

    def copy(self) -> "Directory":
        other = copy.copy(self)
        other._names, other._numbers = dict(self._names), dict(self._numbers)
        other._shared = set(self._shared)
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
            if self._numbers.setdefault(name, number) != number:
                self._shared.add(name)

    def name(self, number: int) -> str:
        self._read()
        return self._names.get(number, f"{self._stem}{number}")

    def numbers(self, key: Key) -> list[int]:
        """All that go by a name, or the one with a number."""
        if not isinstance(key, str):
            return [operator.index(key)]
        self._read()
        if key in self._shared:
            return [number for number, name in self._names.items() if name == key]
        if key in self._numbers:
            return [self._numbers[key]]
        digits = key.removeprefix(self._stem)
        if digits.isdecimal() and key == f"{self._stem}{int(digits)}":
            number = int(digits)
            if number < self.numbered or number not in self._names:
                return [number]
        raise Error(Status.OUT_OF_RANGE, f"there is no {self._what} named {key!r}")

    def number(self, key: Key) -> int:
        first, *others = self.numbers(key)
        if others:
            doubt(
                f"{1 + len(others)} {self._what}s are named {key!r}, and the first is taken"
            )
        return first


class Naming:
    """The names of a network, a problem or a builder. It may start from a problem's handle."""

    def __init__(self, problem: Any = None) -> None:
        self._problem = problem
        self.sizes: list[int] = []
        # The values that were given in Python, and those that have been read of a file.
        self.given: dict[int, Labels] = {}
        self._from_file: dict[int, Labels] = {}
        self._named_in_file = self._cost_variable_count = constraint_count = 0
        is_xcsp3 = False
        if problem is not None:
            info = fetch(
                "const wstr_problem_info *", lib.wstr_problem_describe, problem
            )
            self.sizes = read(info.sizes, info.variable_count)
            constraint_count = info.constraint_count
            self._cost_variable_count = info.cost_variable_count
            is_xcsp3 = info.format == lib.WSTR_FORMAT_XCSP3
            if info.format not in _NAMELESS_FORMATS:
                self._named_in_file = len(self.sizes)
        source = partial(fetch_text, lib.wstr_problem_variable_name, problem)
        self.variables = Directory("variable", "x", len(self.sizes), source)
        source = partial(fetch_text, lib.wstr_problem_constraint_name, problem)
        self.constraints = Directory("table", "f", constraint_count, source)
        self.constraints.numbered = constraint_count if is_xcsp3 else 0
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
        try:
            variable = self.variables.number(key)
        except Error:
            if key in self._cost_variables():
                cause = (
                    f"{key} has become a cost: make the network from problem.expand()"
                )
                raise Error(
                    Status.OUT_OF_RANGE,
                    cause
                    + ", or from problem.expand(wstr.Expansion.ALL) if it equals the objective",
                ) from None
            raise
        if variable < 0:
            raise OverflowError(f"there is no variable {variable}")
        if variable >= len(self.sizes):
            raise Error(Status.OUT_OF_RANGE, f"there is no variable {key!r}")
        return variable

    def _cost_variables(self) -> list[str]:
        name = partial(fetch_text, lib.wstr_problem_cost_variable_name, self._problem)
        return [name(number) for number in range(self._cost_variable_count)]

    def check_knows_every_variable(self) -> None:
        """Warns that a question will miss the solutions in which a cost variable is not at its best."""
        count = self._cost_variable_count
        if count > 1 or (count == 1 and self._expands()):
            name = fetch_text(lib.wstr_problem_cost_variable_name, self._problem, 0)
            doubt(
                f"variables of the file, such as {name}, have become costs and are always at "
                "their best: for every solution, make the network from problem.expand()"
            )

    def _expands(self) -> bool:
        """Whether the one cost variable is a term. One that equals the objective hides no solution."""
        try:
            expanded = fetch(
                "wstr_problem *",
                lib.wstr_problem_expand,
                self._problem,
                lib.WSTR_EXPAND_TERMS,
            )
        except Error:
            return True
        try:
            info = fetch(
                "const wstr_problem_info *", lib.wstr_problem_describe, expanded
            )
            return bool(info.cost_variable_count == 0)
        finally:
            lib.wstr_problem_free(expanded)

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
        if isinstance(label, Value):
            return self._written(variable, label.value)
        labels = (
            self._labels(variable)
            if isinstance(label, str)
            else self.given.get(variable)
        )
        if labels is not None and label in labels.indices:
            return labels.indices[label]
        if isinstance(label, str) or (labels is not None and labels.has_numbers):
            raise self._no_value(variable, label)
        index = operator.index(label)
        if self._named(variable, str(index)) not in (None, index):
            name = self.variables.name(variable)
            doubt(
                f"{index} is read as an index, though {name} has a value named {index}: "
                f"write wstr.Value({index}) for that value, or wstr.Index({index})"
            )
        return index

    def _named(self, variable: int, name: str) -> int | None:
        """The value with a name. This does not read all the names of a file's domain, which may be huge."""
        if labels := self.given.get(variable) or self._from_file.get(variable):
            return labels.indices.get(name)
        if variable < self._named_in_file:
            with contextlib.suppress(Error):
                function = lib.wstr_problem_find_value
                return int(
                    fetch("uint32_t", function, self._problem, variable, c_string(name))
                )
        return None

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
        cause = f"{self.variables.name(variable)} has no value {label!r}"
        return Error(Status.OUT_OF_RANGE, cause)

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
