"""Problems built in memory."""

import math
import threading
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from ._arrays import costs_array, rows_array, values_array
from ._library import FORBIDDEN, c_string, call, fetch, ffi, lib
from ._modelling import Modelling
from ._naming import Naming, Values, declared
from ._problem import Problem
from ._rows import Listing, Scope

Amount = int | float | Decimal | str
# A float with more decimals is taken for the result of a calculation, which needs rounding.
_MOST_DECIMALS_OF_A_FLOAT = 9

# An amount, or None for what is forbidden.
_Exact = Fraction | int | None
# Makes one call on a C builder that has so many decimals.
_Step = Callable[[Any, int], None]


def _scaled(amount: _Exact, decimals: int) -> int:
    if amount is None:
        return FORBIDDEN
    scaled = int(amount * 10**decimals)
    if abs(scaled) >= FORBIDDEN:
        raise OverflowError(f"{float(amount)} is too large with {decimals} decimals")
    return scaled


def _decimals(amount: _Exact) -> int:
    decimals = 0
    while amount is not None and 10**decimals % amount.denominator:
        decimals += 1
    return decimals


class Builder(Modelling[None]):
    """Builds a Problem with names, signed decimal costs and a direction, as a file has them.

    A cost is an int, a Decimal, a float or a string such as "-4.50". FORBIDDEN forbids,
    as does the worse of the infinities. With `decimals` given, floats are rounded to
    that many; otherwise there are as many as the costs need.
    """

    def __init__(
        self, name: str = "", *, maximise: bool = False, decimals: int | None = None
    ) -> None:
        self._name, self._maximises = c_string(name), maximise
        self._wanted_decimals, self._decimals = decimals, decimals or 0
        # What has been done, to be done again if more decimals are needed.
        self._steps: list[_Step] = []
        self._naming = Naming()
        self._handle, self._lock = self._new_handle(self._decimals), threading.RLock()

    def add_variable(self, size: Values, name: str | None = None) -> int:
        """Adds a variable with so many values, or with these. Returns its number."""
        count, labels = declared(size)
        names = [c_string(str(it)) for it in labels.labels] if labels else []
        with self._lock:
            number = len(self._naming.sizes)
            own_name = c_string(f"x{number}" if name is None else name)

            def step(handle: Any, _decimals: int) -> None:
                texts = [ffi.new("char[]", text) for text in names]
                values = ffi.new("const char *[]", texts) if texts else ffi.NULL
                function = lib.wstr_builder_add_variable
                call(function, handle, own_name, values, count, ffi.NULL)

            self._do(step, [])
            self._naming.add_variable(count, labels, name)
            return number

    def add_shared(
        self, scope: Scope, original: str, *, name: str | None = None
    ) -> None:
        """Puts the table named `original` on a further scope, with its rows shared."""
        variables = values_array(self._naming.scope(scope))
        arguments = c_string(name or ""), *variables, c_string(original)
        self._do(lambda it, _: call(lib.wstr_builder_add_shared, it, *arguments), [])

    def remove_table(self, name: str) -> None:
        """Takes a table out, so that another may bear its name."""
        text = c_string(name)
        self._do(lambda it, _: call(lib.wstr_builder_remove_table, it, text), [])

    def add_constant(self, amount: Amount) -> None:
        self._set(lib.wstr_builder_add_constant, amount)

    def set_bound(self, amount: Amount) -> None:
        """Admits only the totals that are strictly better than this."""
        self._set(lib.wstr_builder_set_bound, amount)

    def build(self) -> Problem:
        """The problem so far. The builder can go on, and shares its tables."""
        with self._lock:
            problem = Problem(self._fetch("wstr_problem *", lib.wstr_builder_build))
            problem._naming.given = dict(self._naming.given)
            return problem

    def _cost(self, cost: Any) -> _Exact:
        if isinstance(cost, Integral):
            return None if cost == FORBIDDEN else int(cost)
        if not isinstance(cost, Real | Decimal | str):
            raise TypeError(f"{cost!r} is not a number")
        try:
            number = Decimal(str(cost))
        except InvalidOperation:
            raise ValueError(f"{cost!r} is not a decimal number") from None
        if number.is_infinite() and (number < 0) == self._maximises:
            return None
        if not number.is_finite() or (number and abs(number.adjusted()) > 400):
            raise ValueError(f"{cost!r} cannot be a cost")
        exact, most = Fraction(number), self._wanted_decimals
        if isinstance(cost, Real) and most is not None:
            return round(exact, most)
        if isinstance(cost, Real):
            most = _MOST_DECIMALS_OF_A_FLOAT
        if most is not None and _decimals(exact) > most:
            raise ValueError(
                f"{cost!r} has over {most} decimals: set the builder's `decimals`"
            )
        return exact

    def _rank(self, cost: _Exact) -> Fraction | float:
        if cost is None:
            return math.inf
        return -cost if self._maximises else cost

    def _post(self, listing: Listing, name: str | None) -> None:
        opening = c_string(name or ""), *values_array(listing.scope)
        exact, default, tuples = listing.costs, listing.default, None
        if listing.tuples is not None:
            tuples = rows_array(listing.tuples, len(exact), len(listing.scope))

        def step(handle: Any, decimals: int) -> None:
            amounts = costs_array([_scaled(amount, decimals) for amount in exact])
            if tuples is None:
                call(lib.wstr_builder_add_dense, handle, *opening, *amounts)
            else:
                ending = tuples, *amounts, _scaled(default, decimals)
                call(lib.wstr_builder_add_sparse, handle, *opening, *ending)

        self._do(step, [*exact, default])

    def _set(self, function: Any, amount: Amount) -> None:
        exact = self._cost(amount)
        self._do(
            lambda it, decimals: call(function, it, _scaled(exact, decimals)), [exact]
        )

    def _new_handle(self, decimals: int) -> Any:
        arguments = self._name, decimals, self._maximises
        handle = fetch("wstr_builder *", lib.wstr_builder_new, *arguments)
        return ffi.gc(handle, lib.wstr_builder_free)

    def _do(self, step: _Step, amounts: list[_Exact]) -> None:
        with self._lock:
            handle = self._handle
            decimals = max([self._decimals, *map(_decimals, amounts)])
            if decimals > self._decimals:
                handle = self._new_handle(decimals)
                for earlier in self._steps:
                    earlier(handle, decimals)
            step(handle, decimals)
            self._handle, self._decimals = handle, decimals
            if self._wanted_decimals is None:
                self._steps.append(step)
