"""What a search answers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

from ._arrays import read
from ._library import FORBIDDEN, Error, lib
from ._naming import Key, Naming


class Verdict(IntEnum):
    """What a search has established."""

    UNKNOWN = lib.WSTR_VERDICT_UNKNOWN
    FEASIBLE = lib.WSTR_VERDICT_FEASIBLE
    OPTIMAL = lib.WSTR_VERDICT_OPTIMAL
    INFEASIBLE = lib.WSTR_VERDICT_INFEASIBLE


class Stop(IntEnum):
    """Why a search stopped."""

    RUNNING = lib.WSTR_STOP_RUNNING
    FINISHED = lib.WSTR_STOP_FINISHED
    TIME_LIMIT = lib.WSTR_STOP_TIME_LIMIT
    NODE_LIMIT = lib.WSTR_STOP_NODE_LIMIT
    CANCELLED = lib.WSTR_STOP_CANCELLED
    SOLUTION_LIMIT = lib.WSTR_STOP_SOLUTION_LIMIT


@dataclass(frozen=True)
class Result:
    """The result of a search, or its state so far. With no solution, there is no cost."""

    verdict: Verdict
    cost: int | None
    lower_bound: int
    solution: list[int] | None
    nodes: int
    seconds: float
    root_bound: int = 0
    stop: Stop = Stop.FINISHED
    solution_count: int = 0


def copied_result(result: Any) -> Result:
    is_found = result.cost != FORBIDDEN
    return Result(
        Verdict(result.verdict),
        result.cost if is_found else None,
        result.lower_bound,
        read(result.solution, result.variable_count) if is_found else None,
        result.nodes,
        result.seconds,
        result.root_bound,
        Stop(result.stop),
        result.solution_count,
    )


class Marginals(Mapping[Key, dict[Any, int | None]]):
    """For each variable and value, the cost of the cheapest solution that holds it, or None.

    `costs` has the same by numbers. Unless `is_exact`, the search was stopped: a cost is then
    the best found, and exact only where `lower_bounds` has the same.
    """

    def __init__(self, marginals: Any, naming: Naming) -> None:
        starts = read(marginals.starts, marginals.variable_count + 1)

        def split(pointer: Any) -> list[list[int | None]]:
            costs = [
                None if it == FORBIDDEN else it for it in read(pointer, starts[-1])
            ]
            return [costs[start:end] for start, end in pairwise(starts)]

        self.result = copied_result(marginals.result)
        self.costs = split(marginals.costs)
        self.lower_bounds = split(marginals.lower_bounds)
        self.is_exact = bool(marginals.is_exact)
        self._naming = naming

    def __getitem__(self, key: Key) -> dict[Any, int | None]:
        try:
            variable = self._naming.variable(key)
        except (Error, OverflowError, TypeError):
            raise KeyError(key) from None
        costs = enumerate(self.costs[variable])
        return {self._naming.label(variable, value): cost for value, cost in costs}

    def __iter__(self) -> Iterator[str]:
        return map(self._naming.variables.name, range(len(self)))

    def __len__(self) -> int:
        return len(self.costs)

    def __repr__(self) -> str:
        return f"Marginals({dict(self)!r}, is_exact={self.is_exact})"


class Decision(NamedTuple):
    """An assignment or a removal, by the variable's name and the value as `Network.named` gives it."""

    variable: str
    value: Any
    is_assignment: bool

    def __str__(self) -> str:
        return f"{self.variable} {'=' if self.is_assignment else '!='} {self.value}"


@dataclass(frozen=True)
class Explanation:
    """Constraints and decisions that leave no solution. They are empty if there may be one.

    `tables` names the `constraints`. `needs_bound` is false if they forbid every assignment
    outright. `is_minimal` says that none can be left out, which only a stopped search leaves open.
    """

    result: Result
    constraints: list[int]
    tables: list[str]
    decisions: list[Decision]
    needs_bound: bool
    is_minimal: bool

    def __str__(self) -> str:
        if self.result.verdict != Verdict.INFEASIBLE:
            return "nothing to explain"
        bound = ["the upper bound"] if self.needs_bound else []
        parts = [*map(str, self.decisions), *dict.fromkeys(self.tables), *bound]
        return "cannot hold together: " + ", ".join(parts)


def copied_explanation(explanation: Any, naming: Naming) -> Explanation:
    constraints = read(explanation.constraints, explanation.constraint_count)
    decisions = [
        Decision(
            naming.variables.name(it.variable),
            naming.label(it.variable, it.value),
            it.is_assignment,
        )
        for it in read(explanation.decisions, explanation.decision_count)
    ]
    return Explanation(
        copied_result(explanation.result),
        constraints,
        [naming.constraints.name(number) for number in constraints],
        decisions,
        explanation.needs_bound,
        explanation.is_minimal,
    )
