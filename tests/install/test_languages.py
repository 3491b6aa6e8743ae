"""The page for other languages: its Java program, and its table of layouts."""

import re
import shutil

import pytest
from support import CHECKOUT, blocks_of, run

PAGE = CHECKOUT / "docs/languages.md"


def test_the_java_host_prints_what_the_page_says(prefix, tmp_path):
    version = shutil.which("java") and re.search(r"\d+", run("java", "--version"))
    if not version or int(version[0]) < 22:
        pytest.skip("needs Java 22 or later")
    blocks = blocks_of(PAGE)
    (tmp_path / "Host.java").write_text(blocks["Host.java"])
    library = prefix / "lib/libwstr.so"
    output = run("sh", "-ec", blocks["java"], cwd=tmp_path, WSTR_LIBRARY=library)
    assert output == blocks["output"]


def test_the_layouts_are_those_that_a_c_compiler_finds(tmp_path):
    rows = re.findall(r"(?m)^\| `(\w+)` \| (\d+) \| (.+) \|$", PAGE.read_text())
    assert len(rows) >= 6
    claims = [f"sizeof({name}) == {size}" for name, size, _ in rows]
    for name, _, fields in rows:
        for field, offset in re.findall(r"`(\w+)` (\d+)", fields):
            claims.append(f"offsetof({name}, {field}) == {offset}")
    source = tmp_path / "layouts.c"
    lines = [f'_Static_assert({claim}, "{claim}");' for claim in claims]
    source.write_text("\n".join(["#include <wstr.h>", *lines]))
    run("cc", "-std=c11", "-fsyntax-only", "-Iinclude", source)
