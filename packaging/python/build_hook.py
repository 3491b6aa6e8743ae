"""Puts the shared library, and cffi's reading of its header, into the wheel."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

import cffi
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHECKOUT = Path(__file__).resolve().parents[2]
LIMITS = {"INT64_MAX": 2**63 - 1, "UINT32_MAX": 2**32 - 1, "UINT64_MAX": 2**64 - 1}


def build_library() -> str:
    cargo = shutil.which(os.environ.get("CARGO", "cargo"))
    if cargo is None:
        raise RuntimeError("building wstr needs Rust, and cargo is not on the PATH")
    command = [cargo, "build", "--release", "--lib", "--locked"]
    command.append("--message-format=json-render-diagnostics")
    report = subprocess.run(command, cwd=CHECKOUT, check=True, stdout=subprocess.PIPE)
    return next(
        str(path)
        for line in report.stdout.splitlines()
        for path in json.loads(line).get("filenames", [])
        if Path(path).name in ("libwstr.so", "libwstr.dylib", "wstr.dll")
    )


def declarations() -> str:
    """The header without what cffi, which has no preprocessor, cannot read."""
    header = (CHECKOUT / "include/wstr.h").read_text(encoding="utf-8")
    header = re.sub(r"(?s)#ifdef __cplusplus.*?#endif", "", header)
    header = re.sub(r"(?m)^#(?!define \w+ ).*", "", header)
    return re.sub(r"\bU?INT\d+_MAX\b", lambda name: str(LIMITS[name[0]]), header)


class LibraryHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise RuntimeError("wstr cannot be installed as editable: leave out -e")
        self.scratch = tempfile.TemporaryDirectory()
        module = os.path.join(self.scratch.name, "_declarations.py")
        builder = cffi.FFI()
        builder.cdef(declarations())
        builder.set_source("wstr._declarations", None)
        builder.emit_python_code(module)
        library = build_library()
        build_data["force_include"] |= {
            library: f"wstr/{Path(library).name}",
            module: "wstr/_declarations.py",
        }
        build_data["extra_metadata"][str(CHECKOUT / "LICENSE")] = "LICENSE"
        # The library is loaded at run time, so one wheel serves every Python of a platform.
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + re.sub("[-.]", "_", sysconfig.get_platform())

    def finalize(
        self, version: str, build_data: dict[str, Any], artifact_path: str
    ) -> None:
        self.scratch.cleanup()
