# The module is generated from include/wstr.h when the wheel is built.
from typing import Any

ffi: Any
