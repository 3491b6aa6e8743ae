"""A weighted CSP in memory, and its .wcsp form. Independent of libwstr's reader."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

Row = tuple[int, ...]

# A cost that forbids a tuple whatever the problem's top turns out to be.
FORBIDDEN = 2**63 - 1


@dataclass(eq=False)
class Table:
    """Compared by identity: scopes that hold the same object share it in the file."""

    rows: dict[Row, int]
    default: int

    def dearest(self) -> int:
        costs = {self.default, *self.rows.values()} - {FORBIDDEN}
        return max(costs, default=0)


Function = tuple[Row, Table]


@dataclass
class Problem:
    sizes: list[int]
    functions: list[Function]
    top: int

    @classmethod
    def unbounded(cls, sizes: list[int], functions: list[Function]) -> "Problem":
        """A problem whose top rules out nothing that its tables allow."""
        dearest = {table: table.dearest() for table in {t for _, t in functions}}
        return cls(sizes, functions, 1 + sum(dearest[t] for _, t in functions))

    def cost(self, solution: Sequence[int]) -> int | None:
        """The cost of a complete assignment, or None if it is forbidden."""
        total = sum(
            table.rows.get(tuple(solution[v] for v in scope), table.default)
            for scope, table in self.functions
        )
        return total if total < self.top else None


def write(problem: Problem, path: Path) -> None:
    sizes, functions, top = problem.sizes, problem.functions, problem.top
    tables = [table for _, table in functions]
    numbers: dict[Table, int] = {}
    name = "_".join(path.stem.split())
    with path.open("w", encoding="utf-8") as file:
        print(name, len(sizes), max(sizes), len(functions), top, file=file)
        print(*sizes, file=file)
        for scope, table in functions:
            arity, default = len(scope), min(table.default, top)
            if table in numbers:
                print(arity, *scope, default, -numbers[table], file=file)
                continue
            line = "%d " * arity + "%d\n"
            if table.rows and tables.count(table) > 1:
                numbers[table] = len(numbers) + 1
                arity = -arity
            print(arity, *scope, default, len(table.rows), file=file)
            file.writelines(
                line % (*row, min(cost, top)) for row, cost in table.rows.items()
            )


def read(path: Path) -> Problem:
    tokens = map(int, islice(path.read_bytes().split(), 1, None))
    variables, _, count, top = islice(tokens, 4)
    sizes = [abs(size) for size in islice(tokens, variables)]
    shared: list[Table] = []
    functions: list[Function] = []
    for _ in range(count):
        arity = next(tokens)
        scope = tuple(islice(tokens, abs(arity)))
        default, listed = islice(tokens, 2)
        if listed < 0:
            table = shared[-listed - 1]
        else:
            lines = islice(zip(*[tokens] * (len(scope) + 1)), listed)
            table = Table({line[:-1]: line[-1] for line in lines}, default)
        if arity < 0:
            shared.append(table)
        functions.append((scope, table))
    return Problem(sizes, functions, top)
