"""Seeded MiniZinc models over the catalogue's constraints, and their solutions by enumeration."""

import itertools
import math
import random
import re
from collections.abc import Callable
from dataclasses import dataclass

from catalogue import ENTRIES

MOST_ASSIGNMENTS = 1500
UNIVERSE = [0, 1, 3]


@dataclass
class Term:
    text: str
    # From the values of the variables, by name.
    value: Callable


@dataclass
class Automaton:
    steps: dict
    accepting: set


def show(value):
    if isinstance(value, frozenset | set):
        return "{" + ", ".join(map(str, sorted(value))) + "}"
    return str(value).lower()


def constant(value, text=None):
    return Term(show(value) if text is None else text, lambda _: value)


class Call:
    """Draws the arguments of an entry. Variables are made on demand, and often used again."""

    def __init__(self, model, entry):
        self.model, self.random, self.entry = model, model.random, entry
        self.length, self.row_count = (
            self.some_length(),
            self.random.choice([0, 1, 4, 9, 20]),
        )
        self.first = self.random.choice([1, 1, 0, -1]) if entry.shifts else 1
        parts = re.split(r"\$(\w'?)", entry.call)
        self.terms = [self.argument(letter) for letter in parts[1::2]]
        parts[1::2] = [term.text for term in self.terms]
        self.text = "".join(parts)

    def holds(self, values):
        return bool(self.entry.holds(*(term.value(values) for term in self.terms)))

    def some_length(self):
        if self.model.is_corner:
            return self.entry.shortest
        return max(self.entry.shortest, self.random.choice([0, 1, 2, 2, 3, 3, 3, 4, 5]))

    def some_set(self, values):
        return frozenset(value for value in values if self.random.random() < 0.5)

    def argument(self, letter):
        members = dict(zip("XBZDPCKNLY", "vbsdpcknlS", strict=True))
        if letter[0] in members:
            length = self.some_length() if "'" in letter else self.length
            if length == 0 and letter[0] in "XB" and self.random.random() < 0.5:
                # A bare `[]` has no type, and so can reach another overload.
                member = "spare" if letter[0] == "X" else "spare > 0"
                return constant([], f"[{member} | i in 1..0]")
            return self.array([self.scalar(members[letter[0]]) for _ in range(length)])
        if letter in "TU":
            return self.table(range(-1, 3) if letter == "T" else [False, True])
        if letter == "R":
            return constant(self.random.choices(range(-1, 4), k=self.row_count))
        if letter in "AE":
            return self.automaton(
                1 if letter == "A" else self.random.randint(-1, 2), letter == "E"
            )
        return constant(self.first, "") if letter == "f" else self.scalar(letter)

    def scalar(self, letter):
        pick, variable = self.random.choice, self.model.variable
        return {
            "v": lambda: variable("int", range(-2, 4)),
            "d": lambda: variable("int", range(4)),
            "c": lambda: variable("int", range(3)),
            "p": lambda: variable(
                "int", range(self.first, self.first + max(2, self.length))
            ),
            "b": lambda: variable("bool", [False, True]),
            "s": lambda: variable(
                "set", list({self.some_set(UNIVERSE): 0 for _ in range(4)})
            ),
            "k": lambda: constant(pick([-2, -1, 0, 0, 1, 1, 2, 2, 3, 4])),
            "n": lambda: constant(pick([0, 1, 1, 2, 2, 3])),
            "l": lambda: constant(pick([False, True])),
            "S": lambda: constant(self.some_set(range(-1, 4))),
        }[letter]()

    def indices(self, length):
        return f"{self.first}..{self.first + length - 1}"

    def array(self, members):
        text = f"[{', '.join(member.text for member in members)}]"
        if self.first != 1 and members:
            text = f"array1d({self.indices(len(members))}, {text})"
        return Term(text, lambda values: [member.value(values) for member in members])

    def table(self, values):
        rows = [
            self.random.choices(values, k=self.length) for _ in range(self.row_count)
        ]
        columns = self.indices(self.length) if self.length else "1..0"
        cells = show([cell for row in rows for cell in row])
        return constant(rows, f"array2d(1..{len(rows)}, {columns}, {cells})")

    def automaton(self, least, has_set):
        states, symbols = (
            self.random.randint(1, 3),
            range(least, least + self.random.randint(1, 3)),
        )
        targets = [0, *range(1, states + 1), *range(1, states + 1)]
        moves = itertools.product(range(1, states + 1), symbols)
        steps = {move: self.random.choice(targets) for move in moves}
        accepting = self.some_set(range(1, states + 1)) | self.some_set([1])
        alphabet = f"{least}..{symbols[-1]}"
        table = f"array2d(1..{states}, {alphabet}, {list(steps.values())})"
        text = f"{states}, {alphabet if has_set else len(symbols)}, {table}, 1, {show(accepting)}"
        return constant(Automaton(steps, accepting), text)


class Model:
    """Its first constraint is the seed's entry, so that consecutive seeds reach them all.

    It prints one array, `shown`: some or all of the variables, and then the objective. In a
    corner, the entry stands alone, is reified if it can be, and has the shortest arrays it can.
    """

    def __init__(self, seed, entries=ENTRIES, is_corner=False):
        self.random, self.is_corner = random.Random(seed), is_corner
        entry = entries[seed % len(entries)]
        # Most draws of some entries have no solution, which would test little.
        for _ in range(1 if self.chance(0.1) else 8):
            others = 0 if is_corner else self.random.choice([0, 0, 1, 2])
            self.draw([entry, *self.random.choices(entries, k=others)])
            if self.solutions:
                break

    def chance(self, probability):
        return self.random.random() < probability

    def draw(self, entries):
        # With a free variable, MiniZinc always leaves `shown` to the solver.
        self.domains, self.kinds = {"spare": [0, 1]}, {"spare": "int"}
        self.constraints, self.includes = (
            [],
            {name for e in entries for name in e.include.split()},
        )
        self.reuse = self.random.choice([0, 0.15, 0.4])
        for entry in entries:
            self.constraints.append(self.in_context(Call(self, entry)))
        self.shown = self.some_shown()
        self.solutions = set()
        for assignment in itertools.product(*self.domains.values()):
            values = dict(zip(self.domains, assignment, strict=True))
            if all(constraint.value(values) for constraint in self.constraints):
                self.solutions.add(
                    tuple(int(term.value(values)) for term in self.shown)
                )

    def variable(self, kind, values):
        """Or now and then a constant."""
        if kind == "set":
            bound = frozenset().union(*values)
            subsets = (
                itertools.combinations(sorted(bound), n) for n in range(len(bound) + 1)
            )
            values = [frozenset(subset) for subset in itertools.chain(*subsets)]
        domain = values
        if kind == "int":
            size = min(len(values), self.random.choice([1, 2, 3, 3, 4, 6]))
            domain = sorted(self.random.sample(values, size))
        has_room = (
            len(domain) * math.prod(map(len, self.domains.values())) <= MOST_ASSIGNMENTS
        )
        known = [
            name
            for name, old in self.domains.items()
            if self.kinds[name] == kind and name != "spare" and set(old) <= set(values)
        ]
        if self.chance(0.12) or not (has_room or known):
            return constant(self.random.choice(values))
        if known and (self.chance(self.reuse) or not has_room):
            name = self.random.choice(known)
        else:
            name = f"x{len(self.domains)}"
            self.domains[name], self.kinds[name] = domain, kind
        return Term(name, lambda values: values[name])

    def in_context(self, call):
        if not call.entry.reifies or (not self.is_corner and self.chance(0.6)):
            strength = self.random.choice(["", "", " :: domain", " :: bounds"])
            return Term(f"({call.text}){strength}", call.holds)
        b = self.variable("bool", [False, True])
        contexts = [
            Term(f"{b.text} <-> ({call.text})", lambda v: b.value(v) == call.holds(v)),
            Term(f"{b.text} \\/ ({call.text})", lambda v: b.value(v) or call.holds(v)),
            Term(
                f"({call.text}) -> {b.text}", lambda v: b.value(v) or not call.holds(v)
            ),
        ]
        return contexts[0] if self.is_corner else self.random.choice(contexts)

    def some_shown(self):
        terms = []
        for name, kind in self.kinds.items():
            if kind == "set":
                terms += [
                    Term(f"({e} in {name})", lambda v, e=e, n=name: e in v[n])
                    for e in UNIVERSE
                ]
            else:
                terms.append(Term(name, lambda values, name=name: values[name]))
        if self.chance(0.25):
            terms[1:] = [term for term in terms[1:] if self.chance(0.6)]
        weighted = [(self.random.choice([-3, -1, 1, 2, 5]), term) for term in terms]
        self.total = " + ".join(f"{weight} * {term.text}" for weight, term in weighted)
        return [
            *terms,
            Term("total", lambda v: sum(w * term.value(v) for w, term in weighted)),
        ]

    def text(self):
        def declare(name):
            domain = self.domains[name]
            kinds = {
                "bool": "bool",
                "set": f"set of {show(domain[-1])}",
                "int": show(set(domain)),
            }
            return f"var {kinds[self.kinds[name]]}: {name};"

        lines = [f'include "{name}.mzn";' for name in sorted(self.includes)]
        lines += map(declare, self.domains)
        lines += [f"constraint {constraint.text};" for constraint in self.constraints]
        lines += [
            f"var int: total = {self.total};",
            f"array[1..{len(self.shown)}] of var int: shown;",
            f"constraint shown = [{', '.join(term.text for term in self.shown)}];",
            "solve minimize total;",
            "output [show(shown)];",
        ]
        return "\n".join(lines)
