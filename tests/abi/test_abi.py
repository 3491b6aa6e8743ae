"""The check fails on each kind of deliberate break, and passes on each kind of addition."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
HEADER = (HERE.parents[1] / "include" / "wstr.h").read_text()
SYMBOLS = re.findall(r"^exports (\w+)", (HERE / "record.txt").read_text(), re.MULTILINE)

# A pattern in the header, what takes its place, and a word of the complaint.
BREAKS = [
    (r"WSTR_LIMIT 9", "WSTR_LIMIT 99", "WSTR_LIMIT"),
    (r"#define WSTR_METHOD_EDAC 5", "", "WSTR_METHOD_EDAC"),
    (r"WSTR_FORBIDDEN INT64_MAX", "WSTR_FORBIDDEN INT32_MAX", "WSTR_FORBIDDEN"),
    (r"int32_t wstr_checkpoint;", "int64_t wstr_checkpoint;", "wstr_checkpoint"),
    (r"void wstr_search_cancel\(.*", "", "wstr_search_cancel"),
    (r"void wstr_table_free", "int wstr_table_free", "wstr_table_free"),
    (r"double seconds,", "float seconds,", "wstr_search_set_time_limit"),
    (r"(uint32_t variable,)(\s+)(uint32_t value,)", r"\3\2\1", "wstr_network_assign"),
    (r"(\*wstr_callback\)\()", r"\1int extra, ", "wstr_callback"),
    (r"message\[1020\]", "message[2044]", "wstr_error"),
    (r"\} wstr_view;", "int extra; } wstr_view;", "wstr_view"),
    (r"bool conflict;", "uint64_t extra; bool conflict;", "wstr_batch"),
    (r"uint64_t nodes;", "double nodes;", "wstr_result"),
    (
        r"#include <stdint.h>",
        "#include <stdint.h>\n#pragma pack(1)",
        "wstr_cost gain at 8",
    ),
]
ADDITIONS = [
    (r"#define WSTR_OK 0", "#define WSTR_OK 0\n#define WSTR_EXTRA 99"),
    (r"void wstr_table_free", "void wstr_extra(void);\nvoid wstr_table_free"),
    (r"\} wstr_batch;", "int extra; } wstr_batch;"),
    (r"WSTR_VERSION_MINOR \d+", "WSTR_VERSION_MINOR 99"),
    (r"// Success\.", "// All is well."),
]


def edited(pattern, replacement):
    header, count = re.subn(pattern, replacement, HEADER)
    assert count > 0
    return header


def check(folder, header, symbols):
    """Checks a header, and a stand-in for the library that exports these symbols."""
    (folder / "wstr.h").write_text(header)
    (folder / "stub.c").write_text(
        "".join(f"void {name}(void) {{}}\n" for name in symbols)
    )
    subprocess.run(
        ["cc", "-shared", "-fPIC", "stub.c", "-o", "stub.so"], cwd=folder, check=True
    )
    command = [
        sys.executable,
        HERE / "abi.py",
        "check",
        "stub.so",
        "--header",
        "wstr.h",
    ]
    result = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, check=False
    )
    broken = [line for line in result.stdout.splitlines() if line.startswith("BROKEN")]
    return result.returncode, broken


@pytest.mark.parametrize(("pattern", "replacement", "word"), BREAKS)
def test_a_break_in_the_header_fails(tmp_path, pattern, replacement, word):
    status, broken = check(tmp_path, edited(pattern, replacement), SYMBOLS)
    assert status == 1
    assert any(word in line for line in broken)


def test_a_symbol_that_the_library_loses_fails(tmp_path):
    assert check(tmp_path, HEADER, SYMBOLS[1:]) == (
        1,
        [f"BROKEN: exports {SYMBOLS[0]}"],
    )


@pytest.mark.parametrize(("pattern", "replacement"), ADDITIONS)
def test_an_addition_passes(tmp_path, pattern, replacement):
    assert check(tmp_path, edited(pattern, replacement), [*SYMBOLS, "wstr_extra"]) == (
        0,
        [],
    )
