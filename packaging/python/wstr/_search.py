"""Branch and bound over a network."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from ._arrays import read
from ._library import FORBIDDEN, Owner, fetch, ffi, lib
from ._network import Network


class Verdict(IntEnum):
    """What a search has established."""

    UNKNOWN = lib.WSTR_VERDICT_UNKNOWN
    FEASIBLE = lib.WSTR_VERDICT_FEASIBLE
    OPTIMAL = lib.WSTR_VERDICT_OPTIMAL
    INFEASIBLE = lib.WSTR_VERDICT_INFEASIBLE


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


Callback = Callable[[Result], object]


def _copied(result: Any) -> Result:
    is_found = result.cost != FORBIDDEN
    return Result(
        Verdict(result.verdict),
        result.cost if is_found else None,
        result.lower_bound,
        read(result.solution, result.variable_count) if is_found else None,
        result.nodes,
        result.seconds,
        result.root_bound,
    )


class Search(Owner):
    """The settings of a search. It can run any number of times, on any networks.

    `result` is that of the last run, also of one that an exception ended.
    """

    def __init__(
        self,
        *,
        time_limit: float = math.inf,
        node_limit: int | None = None,
        upper_bound: int = FORBIDDEN,
        threads: int = 1,
    ) -> None:
        self._own(fetch("wstr_search *", lib.wstr_search_new), lib.wstr_search_free)
        self._call(lib.wstr_search_set_time_limit, time_limit)
        if node_limit is not None:
            self._call(lib.wstr_search_set_node_limit, node_limit)
        self._call(lib.wstr_search_set_upper_bound, upper_bound)
        self._call(lib.wstr_search_set_threads, threads)
        self._running = threading.Lock()
        self.result: Result | None = None

    def run(
        self,
        network: Network,
        *,
        on_solution: Callback | None = None,
        on_progress: Callback | None = None,
    ) -> Result:
        """Finds a cheapest solution within a network's domains and upper bound.

        Ctrl-C, or an exception in a callback, stops the search and is raised from here.
        """
        if not self._running.acquire(blocking=False):
            raise RuntimeError("this search is running already")
        try:
            # A clone, so that callbacks and other threads may go on changing the network.
            return self._run(network.clone(), on_solution, on_progress)
        finally:
            self._running.release()

    def cancel(self) -> None:
        """Stops the run in progress, or else the next one. Any thread may call this."""
        lib.wstr_search_cancel(self._handle)

    def _run(
        self,
        network: Network,
        on_solution: Callback | None,
        on_progress: Callback | None,
    ) -> Result:
        self.result = None
        raised: list[BaseException] = []

        def stop(_kind: object, exception: BaseException, _traceback: object) -> None:
            raised.append(exception)
            self.cancel()

        def relay(callback: Callback | None) -> Any:
            def pass_on(result: Any, _data: Any) -> None:
                if callback is not None and not raised:
                    callback(_copied(result))

            return ffi.callback("wstr_callback", pass_on, onerror=stop)

        # Signal handlers run only when Python code does, so progress is always followed.
        solutions, progress = relay(on_solution), relay(on_progress)
        self._call(lib.wstr_search_on_solution, solutions, ffi.NULL)
        self._call(lib.wstr_search_on_progress, progress, ffi.NULL)
        self.result = _copied(
            self._fetch("const wstr_result *", lib.wstr_search_run, network._handle)
        )
        if raised:
            raise raised[0]
        return self.result
