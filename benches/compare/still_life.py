"""Still lifes: the fewest dead cells on a square that the Game of Life leaves as it is."""

from itertools import product

from .wcsp import FORBIDDEN, Function, Problem, Table


def stable(has_centre: bool, neighbours: int) -> Table:
    """Over a cell, unless it lies outside the square and is dead, and then its neighbours inside."""

    def is_stable(cells: tuple[int, ...]) -> bool:
        count = sum(cells[has_centre:])
        return count in (2, 3) if has_centre and cells[0] else count != 3

    rows = product((0, 1), repeat=has_centre + neighbours)
    return Table(dict.fromkeys(filter(is_stable, rows), 0), FORBIDDEN)


def still_life(side: int) -> Problem:
    numbers = {cell: n for n, cell in enumerate(product(range(side), repeat=2))}
    dead = Table({(0,): 1}, 0)
    functions: list[Function] = [((number,), dead) for number in numbers.values()]
    tables: dict[tuple[bool, int], Table] = {}
    for row, column in product(range(-1, side + 1), repeat=2):
        around = product(range(row - 1, row + 2), range(column - 1, column + 2))
        centre = [numbers[row, column]] if (row, column) in numbers else []
        others = [numbers[it] for it in around if it in numbers and it != (row, column)]
        if centre or len(others) == 3:
            shape = bool(centre), len(others)
            if shape not in tables:
                tables[shape] = stable(*shape)
            functions.append(((*centre, *others), tables[shape]))
    return Problem.unbounded([2] * len(numbers), functions)
