"""Runs a benchmark as a command."""

import sys
from collections.abc import Callable
from typing import NoReturn

from . import BenchmarkError


def run(main: Callable[[], None]) -> NoReturn:
    """A fault in the input or the set-up is told without a traceback, with status 2."""
    try:
        main()
    except BenchmarkError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    sys.exit(0)
