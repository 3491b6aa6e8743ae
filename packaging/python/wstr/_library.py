"""The shared library: loading it, calling it, and owning its handles."""

import sys
import threading
from enum import IntEnum
from pathlib import Path
from typing import Any, NoReturn

from . import _declarations

_FILE_NAMES = {"darwin": "libwstr.dylib", "win32": "wstr.dll"}
_PATH = Path(__file__).with_name(_FILE_NAMES.get(sys.platform, "libwstr.so"))
ffi = _declarations.ffi
lib = ffi.dlopen(str(_PATH))

VERSION: str = ffi.string(lib.wstr_version()).decode()
FORBIDDEN: int = lib.WSTR_FORBIDDEN


class Status(IntEnum):
    """Why a call failed."""

    NULL_POINTER = lib.WSTR_NULL_POINTER
    INVALID_ARGUMENT = lib.WSTR_INVALID_ARGUMENT
    OUT_OF_RANGE = lib.WSTR_OUT_OF_RANGE
    NEGATIVE_COST = lib.WSTR_NEGATIVE_COST
    OVERFLOW = lib.WSTR_OVERFLOW
    STALE_CHECKPOINT = lib.WSTR_STALE_CHECKPOINT
    INVALID_TRANSFER = lib.WSTR_INVALID_TRANSFER
    NOT_MONOTONE = lib.WSTR_NOT_MONOTONE
    LIMIT = lib.WSTR_LIMIT
    OUT_OF_MEMORY = lib.WSTR_OUT_OF_MEMORY
    IO = lib.WSTR_IO
    PARSE = lib.WSTR_PARSE
    UNSUPPORTED = lib.WSTR_UNSUPPORTED
    INTERNAL = lib.WSTR_INTERNAL


class Kernel(IntEnum):
    """The code that scans a table's rows. All give the same results."""

    TUNED = lib.WSTR_KERNEL_TUNED
    REFERENCE = lib.WSTR_KERNEL_REFERENCE
    PORTABLE = lib.WSTR_KERNEL_PORTABLE


class Error(Exception):
    """A failed call. Its text names the cause."""

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(status, message)
        self.status = status

    def __str__(self) -> str:
        return str(self.args[1])


def call(function: Any, *arguments: object) -> None:
    """Calls a function that takes a wstr_error last."""
    error = ffi.new("wstr_error *")
    if function(*arguments, error) != lib.WSTR_OK:
        raise Error(Status(error.status), ffi.string(error.message).decode())


def fetch(output_type: str, function: Any, *arguments: object) -> Any:
    """Calls a function whose one output comes just before the error, and returns that."""
    output = ffi.new(f"{output_type} *")
    call(function, *arguments, output)
    return output[0]


def fetch_text(function: Any, *arguments: object) -> str:
    """Calls a function that ends in a text, its capacity and its length."""
    length = fetch("size_t", function, *arguments, ffi.NULL, 0)
    text = ffi.new("char[]", length + 1)
    call(function, *arguments, text, len(text), ffi.NULL)
    return bytes(ffi.unpack(text, length)).decode()


def c_string(text: str | bytes) -> bytes:
    encoded = text if isinstance(text, bytes) else str.encode(text)
    if b"\0" in encoded:
        raise ValueError("embedded null byte")
    return encoded


class Owner:
    """Frees a C handle when it is collected.

    cffi releases the GIL during a call, so `_lock` keeps apart the calls that may not
    overlap. Hold it also while reading what a call has pointed at.
    """

    def _own(self, handle: Any, free: Any) -> None:
        self._handle = ffi.gc(handle, free)
        self._lock = threading.RLock()

    def _call(self, function: Any, *arguments: object) -> None:
        with self._lock:
            call(function, self._handle, *arguments)

    def _fetch(self, output_type: str, function: Any, *arguments: object) -> Any:
        with self._lock:
            return fetch(output_type, function, self._handle, *arguments)

    def __reduce__(self) -> NoReturn:
        # Otherwise copy.copy would give a second name to the same state.
        raise TypeError(f"a {type(self).__name__} cannot be copied or pickled")
