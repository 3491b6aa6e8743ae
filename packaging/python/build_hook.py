"""Puts the shared library, and cffi's reading of its header, into the wheel."""

import json
import os
import re
import shutil
import struct
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

import cffi
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHECKOUT = Path(__file__).resolve().parents[2]
LIMITS = {"INT64_MAX": 2**63 - 1, "UINT32_MAX": 2**32 - 1, "UINT64_MAX": 2**64 - 1}

# What every manylinux system has, beside its loader. The oldest tag that Rust allows has this libgcc.
SYSTEM_LIBRARIES = {
    "libc.so.6",
    "libm.so.6",
    "libdl.so.2",
    "librt.so.1",
    "libutil.so.1",
}
SYSTEM_LIBRARIES |= {"libpthread.so.0", "libgcc_s.so.1"}
OLDEST_GLIBC, OLDEST_GCC = (2, 17), (4, 7, 0)
# The kinds of ELF section that name libraries and their versions, and the entry for a library.
DYNAMIC, VERSIONS_NEEDED, NEEDED = 6, 0x6FFFFFFE, 1

# The commands of a Mach-O file that hold its oldest macOS, each with the offset of that version.
MACOS_VERSION_OFFSETS = {0x24: 8, 0x32: 12}
MACOS_PROCESSORS = {0x01000007: "x86_64", 0x0100000C: "arm64"}
WINDOWS_TAGS = {0x014C: "win32", 0x8664: "win_amd64", 0xAA64: "win_arm64"}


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


def needs(elf: bytes) -> tuple[set[str], set[str]]:
    """The libraries that a 64-bit, little-endian shared object needs, and the versions of their symbols."""
    (table,) = struct.unpack_from("<Q", elf, 0x28)
    step, count = struct.unpack_from("<HH", elf, 0x3A)
    layout = "<4xI16xQQII"
    sections = [
        struct.unpack_from(layout, elf, table + at * step) for at in range(count)
    ]

    def text(section: int, offset: int) -> str:
        start = sections[section][1] + offset
        return elf[start : elf.index(0, start)].decode()

    libraries, versions = set(), set()
    for kind, start, size, strings, entries in sections:
        if kind == DYNAMIC:
            for tag, name in struct.iter_unpack("<qQ", elf[start : start + size]):
                if tag == NEEDED:
                    libraries.add(text(strings, name))
        for _ in range(entries if kind == VERSIONS_NEEDED else 0):
            version_count, place, next_library = struct.unpack_from(
                "<2xH4xII", elf, start
            )
            for _ in range(version_count):
                name, next_version = struct.unpack_from("<8xII", elf, start + place)
                versions.add(text(strings, name))
                place += next_version
            start += next_library
    return libraries, versions


def macos_tag(library: bytes) -> str:
    """The tag of the one processor and the oldest macOS that a Mach-O library was built for."""
    processor, count = struct.unpack_from("<4xI8xI", library)
    start = 32
    for _ in range(count):
        command, size = struct.unpack_from("<II", library, start)
        if command in MACOS_VERSION_OFFSETS:
            place = start + MACOS_VERSION_OFFSETS[command]
            minor, major = struct.unpack_from("<xBH", library, place)
            # From macOS 11 on, pip knows only major versions.
            minor = minor if major < 11 else 0
            return f"macosx_{major}_{minor}_{MACOS_PROCESSORS[processor]}"
        start += size
    raise RuntimeError("the library does not say which macOS it needs")


def windows_tag(library: bytes) -> str:
    (header,) = struct.unpack_from("<I", library, 0x3C)
    (machine,) = struct.unpack_from("<H", library, header + 4)
    return WINDOWS_TAGS[machine]


def platform_tag(library: bytes) -> str:
    """Python's own platform would not do: on macOS it may name processors that the library lacks."""
    if library.startswith(b"\xcf\xfa\xed\xfe"):
        return macos_tag(library)
    if library.startswith(b"MZ"):
        return windows_tag(library)
    return unix_tag(library)


def unix_tag(library: bytes) -> str:
    """The manylinux tag of the newest glibc that the library asks for, or else the plain platform."""
    plain = re.sub("[-.]", "_", sysconfig.get_platform())
    if not plain.startswith("linux_") or not library.startswith(b"\x7fELF\x02\x01"):
        return plain
    libraries, versions = needs(library)
    others = {name for name in libraries if not name.startswith(("ld-linux", "ld64"))}
    if "libc.so.6" not in others or not others <= SYSTEM_LIBRARIES:
        return plain
    newest: dict[str, tuple[int, ...]] = {"GLIBC": OLDEST_GLIBC, "GCC": OLDEST_GCC}
    for version in versions:
        # Packed relocations have a version of their own, which came with glibc 2.36.
        numbered = version.replace("GLIBC_ABI_DT_RELR", "GLIBC_2.36")
        parts = re.fullmatch(r"(GLIBC|GCC)_([\d.]+)", numbered)
        if parts is None:
            return plain
        number = tuple(map(int, parts[2].split(".")))
        newest[parts[1]] = max(newest[parts[1]], number)
    if newest["GCC"] > OLDEST_GCC:
        return plain
    major, minor = newest["GLIBC"][:2]
    return f"manylinux_{major}_{minor}_{plain.removeprefix('linux_')}"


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
        build_data["tag"] = "py3-none-" + platform_tag(Path(library).read_bytes())

    def finalize(
        self, version: str, build_data: dict[str, Any], artifact_path: str
    ) -> None:
        self.scratch.cleanup()
