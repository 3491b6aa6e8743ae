"""Records the C interface as a list of facts, and checks that none has been lost.

A fact is a function's signature, an exported symbol, a type, a field's place, a struct's
size or a constant's value. The C compiler gives the numbers, for a 64-bit target.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
HEADER = HERE.parents[1] / "include" / "wstr.h"
RECORD = HERE / "record.txt"
COMPILER = os.environ.get("CC", "cc")

# Hosts reach these only through a pointer from the library, so they may gain fields at the end.
GROWING = {
    "wstr_batch",
    "wstr_constraint",
    "wstr_explanation",
    "wstr_marginals",
    "wstr_problem_info",
    "wstr_result",
    "wstr_table_info",
}
# The major version is the promise itself, and is recorded.
CHANGING = {"WSTR_H", "WSTR_VERSION_MINOR", "WSTR_VERSION_PATCH"}

STRUCT = re.compile(r"typedef struct (\w+) \{(.*?)\} \1;")


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def own_text(header: Path) -> str:
    """The preprocessed header on one line, without what it includes."""
    lines, is_own = [], False
    for line in run(COMPILER, "-E", header).splitlines():
        if re.match(r'# \d+ "', line):
            is_own = f'"{header}"' in line
        elif is_own:
            lines.append(line)
    return " ".join(" ".join(lines).replace("_Bool", "bool").split())


def measure(header: Path, expressions: dict[str, str]) -> set[str]:
    """Each label, followed by the value that the C compiler gives its expression."""
    prints = "".join(
        f'printf("%lld\\n", (long long)({it}));\n' for it in expressions.values()
    )
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "measure.c"), Path(folder, "measure")
        source.write_text(f"#include <stdio.h>\nint main(void) {{\n{prints}}}\n")
        run(COMPILER, "-include", header, source, "-o", program)
        values = run(program).split()
    return {
        f"{label} {value}" for label, value in zip(expressions, values, strict=True)
    }


def header_facts(header: Path) -> set[str]:
    text, expressions = own_text(header), {}
    for name in re.findall(r"#define (WSTR_\w+)", run(COMPILER, "-E", "-dM", header)):
        if name not in CHANGING:
            expressions[f"constant {name} is"] = name
    for struct, body in STRUCT.findall(text):
        if struct not in GROWING:
            expressions[f"struct {struct} has size"] = f"sizeof({struct})"
            expressions[f"struct {struct} has fields"] = str(body.count(";"))
        for field in map(str.strip, body.split(";")[:-1]):
            name = re.findall(r"[a-z_]\w*", field)[-1]
            expressions[f"struct {struct} has {field} at"] = (
                f"offsetof({struct}, {name})"
            )
    # Parameter names are kept, so that swapping two of one type shows.
    declarations = map(str.strip, STRUCT.sub("", text).split(";")[:-1])
    return {f"declares {it}" for it in declarations} | measure(header, expressions)


def library_facts(library: Path) -> set[str]:
    lines = run("nm", "--dynamic", "--defined-only", library).splitlines()
    return {
        f"exports {name}"
        for *_, name in map(str.split, lines)
        if name.startswith("wstr_")
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["check", "record"])
    parser.add_argument("library", type=Path, help="the path of libwstr.so")
    parser.add_argument("--header", type=Path, default=HEADER)
    parser.add_argument("--record", type=Path, default=RECORD)
    arguments = parser.parse_args()
    facts = header_facts(arguments.header) | library_facts(arguments.library)
    if arguments.action == "record":
        arguments.record.write_text("".join(f"{fact}\n" for fact in sorted(facts)))
        return 0
    recorded = set(arguments.record.read_text().splitlines())
    for fact in sorted(facts - recorded):
        print(f"not yet recorded: {fact}")
    for fact in sorted(recorded - facts):
        print(f"BROKEN: {fact}")
    print(f"{len(recorded & facts)} of {len(recorded)} recorded facts hold")
    return 0 if recorded and recorded <= facts else 1


if __name__ == "__main__":
    sys.exit(main())
