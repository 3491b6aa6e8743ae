"""Seeded FlatZinc models of every shape that fzn-wstr gathers, and their solutions by enumeration."""

import itertools
import random


def text(argument):
    if isinstance(argument, list):
        return "[" + ", ".join(map(text, argument)) + "]"
    if isinstance(argument, set):
        return "{" + ", ".join(map(str, sorted(argument))) + "}"
    return str(argument).lower()


def flat(rows):
    return [cell for row in rows for cell in row]


def quotient(x, y):
    return int(x / y)


class Model:
    """A variable is its name. Each constraint is checked once its newest variable has a value."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.domains, self.declarations, self.constraints, self.checks = {}, [], [], {}
        self.integers = [
            self.variable(self.some_domain()) for _ in range(self.random.randint(3, 4))
        ]
        self.booleans = [self.variable([False, True]) for _ in range(2)]
        self.costs, self.sums = [], {}
        shapes = [self.table, self.table, self.soft_table, self.elements, self.matrix]
        for shape in self.random.choices(
            [*shapes, self.boolean_table], k=self.random.randint(2, 4)
        ):
            shape()
        for _ in range(self.random.randint(0, 3)):
            self.costs.append(
                self.function(self.random.choice(self.integers + self.costs))
            )
        if self.chance(0.5):
            self.costs.append(self.variable([0, 1, 2]))
        if self.chance(0.5):
            left, right = self.random.sample(self.integers + self.costs, 2)
            self.post("int_ne", [left, right], lambda x, y: x != y)
        terms = self.costs + self.random.sample(
            self.integers, self.random.randint(1, 2)
        )
        if self.chance(0.5):
            terms[:2] = [self.sum(terms[:2], is_introduced=self.chance(0.5))]
        self.objective = self.sum(terms, is_introduced=False)
        searched = self.random.sample(list(self.domains), 3)
        searched = [
            name for name in searched if not isinstance(self.domains[name][0], bool)
        ]
        orders = [self.integers, searched][:: self.random.choice([1, -1])]
        searches = [
            f"int_search({text(x)}, first_fail, indomain_max, complete)" for x in orders
        ]
        self.search = f":: seq_search({text(searches)})" if self.chance(0.6) else ""

    def chance(self, probability):
        return self.random.random() < probability

    def some_domain(self):
        return sorted(
            self.random.sample(range(-3, 6), self.random.choice([1, 2, 3, 3, 4, 4]))
        )

    def variable(self, domain, is_introduced=False):
        name = f"v{len(self.domains)}"
        self.domains[name], self.checks[name] = list(domain), []
        kind = "bool" if isinstance(domain[0], bool) else text(set(domain))
        marks = " :: var_is_introduced :: is_defined_var" if is_introduced else ""
        self.declarations.append(f"var {kind}: {name} :: output_var{marks};")
        return name

    def post(self, name, arguments, holds, marks=""):
        self.constraints.append(f"constraint {name}({text(arguments)[1:-1]}){marks};")
        cells = flat(each if isinstance(each, list) else [each] for each in arguments)
        newest = max((a for a in cells if isinstance(a, str)), key=lambda a: int(a[1:]))
        self.checks[newest].append((holds, arguments))

    def some_scope(self, variables):
        """Now and then a variable stands twice, or a literal does."""
        pick = self.random.choices if self.chance(0.2) else self.random.sample
        scope = pick(variables, k=self.random.randint(1, min(3, len(variables))))
        tuples = list(itertools.product(*(self.domains[name] for name in scope)))
        if self.chance(0.2):
            literal = self.domains[scope[0]][0]
            return [*scope, literal], [(*each, literal) for each in tuples]
        return scope, tuples

    def table(self):
        scope, tuples = self.some_scope(self.integers)
        rows = [list(each) for each in tuples if self.chance(0.8)]
        rows += [
            [7] * len(scope),
            *self.random.choices(rows, k=min(len(rows), self.chance(0.3))),
        ]
        for values in self.random.sample(
            [range(-4, 9), range(5), range(90)], self.chance(0.8) + 1
        ):
            rows = [[*row, self.random.choice(values)] for row in rows]
            scope = [*scope, self.variable(values[self.chance(0.2) :])]
            self.costs += scope[-1:] * self.chance(0.8)
        self.post("gecode_table_int", [scope, flat(rows)], lambda x, _: x in rows)

    def boolean_table(self):
        scope, tuples = self.some_scope(self.booleans)
        rows = [list(each) for each in tuples if self.chance(0.8)]
        self.post("gecode_table_bool", [scope, flat(rows)], lambda x, _: x in rows)
        self.costs.append(self.as_integer(scope[0]))

    def soft_table(self):
        scope, tuples = self.some_scope(self.integers)
        costs = {
            each: self.random.randint(-3, 6) for each in tuples if self.chance(0.5)
        }
        cells = [cell for each, cost in costs.items() for cell in (*each, cost)]
        is_shared = self.chance(0.1)
        cost = (
            self.integers[0]
            if is_shared
            else self.variable(range(-3 + self.chance(0.3), 7))
        )
        self.costs += [cost] * self.chance(0.9)
        arguments = [[*scope, cost], cells, self.random.randint(-3, 6)]
        self.post(
            "wstr_soft_table",
            arguments,
            lambda x, _, d: x[-1] == costs.get(tuple(x[:-1]), d),
        )

    def element(self, index, size, result):
        array = self.random.choices(self.domains[result], k=size)
        name = (
            "array_bool_element" if isinstance(array[0], bool) else "array_int_element"
        )
        self.post(
            name,
            [index, array, result],
            lambda i, a, x: 0 < i <= size and a[i - 1] == x,
        )

    def elements(self):
        size = self.random.choice([8, 8, 150])
        index = self.variable(range(size + 2))
        for result in self.random.sample(self.integers + self.booleans, 2):
            self.element(index, size, result)
        if self.chance(0.5):
            self.costs.append(self.variable(range(-2, 5), is_introduced=True))
            self.element(index, size, self.costs[-1])
        self.costs += [index] * self.chance(0.2)

    def matrix(self):
        """cost[x, y] or cost[x + 4], as MiniZinc flattens them."""
        sources = self.random.sample(self.integers, self.random.randint(1, 2))
        factors, offset = ([1], 4) if len(sources) == 1 else ([9, 1], 31)
        index = self.variable(range(1, 82), is_introduced=True)
        self.equation(
            [*factors, -1],
            [*sources, index],
            -offset,
            self.random.choice(["", " :: domain"]),
        )
        for _ in range(self.random.randint(1, 2)):
            self.costs.append(self.variable(range(6), is_introduced=True))
            self.element(index, self.random.choice([81, 81, 60]), self.costs[-1])

    def as_integer(self, boolean):
        integer = self.variable([0, 1], is_introduced=True)
        self.post("bool2int", [boolean, integer], lambda b, i: b == i)
        return integer

    def function(self, x):
        k = self.random.choice([-2, 1, 2, 3])
        name, arguments, apply = self.random.choice(
            [
                ("int_eq_reif", [x, k], lambda x, y: x == y),
                ("int_ne_reif", [k, x], lambda x, y: x != y),
                ("int_le_reif", [k, x], lambda x, y: x <= y),
                ("int_lt_reif", [x, k], lambda x, y: x < y),
                ("set_in_reif", [x, {k, 0, 4}], lambda x, y: x in y),
                ("int_abs", [x], abs),
                ("int_times", [x, x], lambda x, y: x * y),
                ("int_min", [x, k], min),
                ("int_max", [k, x], max),
                ("int_div", [x, k], quotient),
                ("int_mod", [x, k], lambda x, y: x - y * quotient(x, y)),
            ]
        )
        is_test = name.endswith("reif")
        result = self.variable(
            [False, True] if is_test else range(-5, 20), is_introduced=True
        )
        self.post(
            name,
            [*arguments, result],
            lambda *values: apply(*values[:-1]) == values[-1],
        )
        if is_test and self.chance(0.3):
            opposite = self.variable([False, True], is_introduced=True)
            self.post("bool_not", [result, opposite], lambda x, y: x != y)
            result = opposite
        return self.as_integer(result) if is_test else result

    def equation(self, factors, variables, constant, marks=""):
        def holds(factors, values, constant):
            return sum(a * b for a, b in zip(factors, values, strict=True)) == constant

        marks += f" :: defines_var({variables[-1]})" * self.chance(0.8)
        self.post("int_lin_eq", [factors, variables, constant], holds, marks)

    def sum(self, terms, is_introduced):
        """A new variable for a weighted sum, which now and then cannot take every value."""
        factors = self.random.choices([-2, -1, 1, 1, 1, 3], k=len(terms))
        has_holes = self.chance(0.3)
        values = [value for value in range(-150, 150) if value % 7 or not has_holes]
        total = self.variable(values, is_introduced)
        sign, constant = self.random.choice([1, -1]), self.random.randint(-5, 5)
        self.equation([*factors, sign], [*terms, total], constant)
        self.sums[total] = lambda values: (
            sign
            * (
                constant
                - sum(a * values[term] for a, term in zip(factors, terms, strict=True))
            )
        )
        return total

    def flatzinc(self, goal):
        aim = "satisfy" if goal == "satisfy" else f"{goal} {self.objective}"
        return "\n".join(
            [*self.declarations, *self.constraints, f"solve {self.search} {aim};\n"]
        )

    def solutions(self):
        """Each as a tuple of values, in the order of the variables."""
        names, values = list(self.domains), {}

        def value(argument):
            if isinstance(argument, list) and argument and isinstance(argument[0], str):
                return [value(each) for each in argument]
            return values[argument] if isinstance(argument, str) else argument

        def extend(depth):
            if depth == len(names):
                yield tuple(values[name] for name in names)
                return
            name, candidates = names[depth], self.domains[names[depth]]
            if name in self.sums:
                candidates = {self.sums[name](values)}.intersection(candidates)
            for values[name] in candidates:
                if all(
                    holds(*map(value, arguments))
                    for holds, arguments in self.checks[name]
                ):
                    yield from extend(depth + 1)

        return list(extend(0))
