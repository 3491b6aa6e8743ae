"""Branch and bound over a network, and the questions that it answers."""

import atexit
import math
import queue
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any

from ._answers import Explanation, Marginals, Result, copied_explanation, copied_result
from ._library import FORBIDDEN, Owner, fetch, ffi, lib
from ._naming import Assignment
from ._network import Network

Callback = Callable[[Result], object]

# How far `Search.solutions` may run ahead of its reader.
_SOLUTIONS_AHEAD = 64


class Search(Owner):
    """The settings of a search. It can run any number of times, on any networks.

    `memory_limit` is the bytes that joins may hold, 2 GiB by default. Reaching it ends the joins,
    and the search goes on without them.

    `result` is that of the last run, also of one that an exception ended. Ctrl-C, or an
    exception in a callback, stops a run and is raised from it.
    """

    def __init__(
        self,
        *,
        time_limit: float = math.inf,
        node_limit: int | None = None,
        upper_bound: int = FORBIDDEN,
        threads: int = 1,
        memory_limit: int | None = None,
    ) -> None:
        self._own(fetch("wstr_search *", lib.wstr_search_new), lib.wstr_search_free)
        self._call(lib.wstr_search_set_time_limit, time_limit)
        if node_limit is not None:
            self._call(lib.wstr_search_set_node_limit, node_limit)
        self._call(lib.wstr_search_set_upper_bound, upper_bound)
        self._call(lib.wstr_search_set_threads, threads)
        if memory_limit is not None:
            self._call(lib.wstr_search_set_memory_limit, memory_limit)
        self._running = threading.Lock()
        self._raised: list[BaseException] = []
        self.result: Result | None = None

    def run(
        self,
        network: Network,
        *,
        on_solution: Callback | None = None,
        on_progress: Callback | None = None,
        start: Assignment | None = None,
    ) -> Result:
        """Finds a cheapest solution within a network's domains and upper bound.

        `start` is the first best solution, if it is one. Otherwise it is passed over.
        """
        with self._run(network, on_solution, on_progress, start) as own:
            found = self._fetch("const wstr_result *", lib.wstr_search_run, own._handle)
            self.result = result = copied_result(found)
        return result

    def enumerate(
        self,
        network: Network,
        each: Callback,
        count: int | None = None,
        *,
        on_progress: Callback | None = None,
    ) -> Result:
        """Calls `each` with the `count` cheapest solutions, or all, until it returns False."""
        network._naming.check_knows_every_variable()
        return self._enumerate(network, each, count, on_progress)

    def _enumerate(
        self,
        network: Network,
        each: Callback,
        count: int | None,
        on_progress: Callback | None,
    ) -> Result:
        def pass_on(result: Any, _data: Any) -> bool:
            return not self._raised and each(copied_result(result)) is not False

        with self._run(network, None, on_progress) as own:
            callback = ffi.callback(
                "wstr_solution_callback", pass_on, onerror=self._stop
            )
            wanted = lib.WSTR_ALL_SOLUTIONS if count is None else count
            arguments = own._handle, wanted, callback, ffi.NULL
            found = self._fetch(
                "const wstr_result *", lib.wstr_search_enumerate, *arguments
            )
            self.result = result = copied_result(found)
        return result

    def solutions(
        self, network: Network, count: int | None = None
    ) -> Generator[Result, None, None]:
        """Yields the `count` cheapest solutions, or all, in order of cost.

        The search runs on a thread of its own, until the iterator ends or is closed.
        """
        network._naming.check_knows_every_variable()
        return self._solutions(network.clone(), count)

    def marginals(
        self, network: Network, *, on_progress: Callback | None = None
    ) -> Marginals:
        """Finds, for each value, the cost of the cheapest solution that holds it."""
        with self._run(network, None, on_progress) as own:
            function = lib.wstr_search_marginals
            found = self._fetch("const wstr_marginals *", function, own._handle)
            marginals = Marginals(found, own._naming)
            self.result = marginals.result
        return marginals

    def explain(
        self, network: Network, *, on_progress: Callback | None = None
    ) -> Explanation:
        """Finds constraints and decisions that leave no solution, none of which can be left out."""
        with self._run(network, None, on_progress) as own:
            function = lib.wstr_search_explain
            found = self._fetch("const wstr_explanation *", function, own._handle)
            explanation = copied_explanation(found, own._naming)
            self.result = explanation.result
        return explanation

    def cancel(self) -> None:
        """Stops the run in progress, or else the next one. Any thread may call this."""
        lib.wstr_search_cancel(self._handle)

    def clear_cancel(self) -> None:
        """Takes back a cancellation that came after its run had ended."""
        lib.wstr_search_clear_cancel(self._handle)

    def _stop(self, _kind: object, exception: BaseException, _trace: object) -> None:
        self._raised.append(exception)
        self.cancel()

    @contextmanager
    def _run(
        self,
        network: Network,
        on_solution: Callback | None,
        on_progress: Callback | None,
        start: Assignment | None = None,
    ) -> Iterator[Network]:
        """Gives a clone, so that callbacks and other threads may go on changing the network."""

        def relay(callback: Callback | None) -> Any:
            def pass_on(result: Any, _data: Any) -> None:
                if callback is not None and not self._raised:
                    callback(copied_result(result))

            return ffi.callback("wstr_callback", pass_on, onerror=self._stop)

        if not self._running.acquire(blocking=False):
            raise RuntimeError("this search is running already")
        try:
            own, self.result = network.clone(), None
            values = own._naming.assignment_array(() if start is None else start)
            self._call(lib.wstr_search_set_start, *values)
            # Signal handlers run only when Python code does, so progress is always followed.
            solutions, progress = relay(on_solution), relay(on_progress)
            self._call(lib.wstr_search_on_solution, solutions, ffi.NULL)
            self._call(lib.wstr_search_on_progress, progress, ffi.NULL)
            yield own
            if self._raised:
                raise self._raised[0]
        finally:
            self._raised = []
            self._running.release()

    def _solutions(
        self, network: Network, count: int | None
    ) -> Generator[Result, None, None]:
        found: queue.SimpleQueue[Result | BaseException | None] = queue.SimpleQueue()
        room, closed = threading.Semaphore(_SOLUTIONS_AHEAD), threading.Event()

        def each(result: Result) -> bool:
            room.acquire()
            found.put(result)
            return not closed.is_set()

        def on_progress(_result: Result) -> None:
            if closed.is_set():
                self.cancel()

        def work() -> None:
            try:
                self._enumerate(network, each, count, on_progress)
                found.put(None)
            except BaseException as exception:  # noqa: BLE001 - the reader raises it
                found.put(exception)

        def close() -> None:
            closed.set()
            room.release()
            if thread is not threading.current_thread():
                thread.join()

        # An iterator that is left open must neither hold up the exit, nor call back during it.
        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        atexit.register(close)
        try:
            while (item := found.get()) is not None:
                if isinstance(item, BaseException):
                    raise item
                room.release()
                yield item
        finally:
            atexit.unregister(close)
            close()
