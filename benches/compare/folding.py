"""The folded model: unary costs moved into the rows, as an expert would write it for a solver that moves no cost."""

from math import lcm

from .wcsp import FORBIDDEN, Function, Problem, Row, Table

# Costs are multiplied so that shares are even, unless that would take more than this.
MOST_FACTOR = 12


def folded(problem: Problem) -> tuple[Problem, int] | None:
    """The model, and the factor on all its costs. None if there is nothing to fold.

    A variable's costs are shared among those of its tables that forbid what they do not list.
    """
    top = problem.top
    homes = [0] * len(problem.sizes)
    unary: dict[int, list[int]] = {}

    def is_home(scope: Row, table: Table) -> bool:
        return len(scope) > 1 and table.default >= top

    for scope, table in problem.functions:
        for variable in scope if is_home(scope, table) else ():
            homes[variable] += 1
    kept: list[Function] = []
    for scope, table in problem.functions:
        if len(scope) != 1 or not homes[scope[0]]:
            kept.append((scope, table))
            continue
        costs = unary.setdefault(scope[0], [0] * problem.sizes[scope[0]])
        for value in range(len(costs)):
            costs[value] += table.rows.get((value,), table.default)
    if not any(0 < cost < top for costs in unary.values() for cost in costs):
        return None
    factor = lcm(*(homes[variable] for variable in unary))
    if factor > MOST_FACTOR or top * factor >= FORBIDDEN:
        factor = 1
    left = {
        variable: [factor * cost if cost < top else FORBIDDEN for cost in costs]
        for variable, costs in unary.items()
    }

    def take_share(variable: int) -> Row:
        costs = left.get(variable, [0] * problem.sizes[variable])
        share = [it if it == FORBIDDEN else it // homes[variable] for it in costs]
        costs[:] = [it if it == FORBIDDEN else it - s for it, s in zip(costs, share)]
        homes[variable] -= 1
        return tuple(share)

    # Scopes that shared a table still do, if they get the same shares.
    made: dict[tuple[Table, tuple[Row, ...]], Table] = {}
    functions: list[Function] = []
    for scope, table in kept:
        shares = tuple(map(take_share, scope)) if is_home(scope, table) else ()
        if (table, shares) not in made:
            made[table, shares] = with_shares(table, shares, factor)
        functions.append((scope, made[table, shares]))
    return Problem(problem.sizes, functions, top * factor), factor


def with_shares(table: Table, shares: tuple[Row, ...], factor: int) -> Table:
    rows = {
        row: factor * cost + sum(share[value] for share, value in zip(shares, row))
        for row, cost in table.rows.items()
    }
    return Table(rows, factor * table.default)
