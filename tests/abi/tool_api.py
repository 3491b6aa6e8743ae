"""Records what a release's tool accepts and answers, and checks that a later tool does the same.

python3 tests/abi/tool_api.py record|check TOOL RECORD [--inputs TESTS]

Later tools may add options and JSON fields, and may differ in what `OPEN_FIELDS` names.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# Each command runs in the release's `tests`, and reads what follows `<` from standard input.
# Each has one right answer. A record leaves out those with an option that its release lacks.
COMMANDS = [
    "solve corners/c01_strict_json.cfn",
    "solve corners/c01_strict_json.cfn --json",
    "solve corners/c01_strict_json.cfn --json --improvements",
    "solve corners/c01_strict_json.cfn --json --upper-bound 4.5",
    "solve corners/c03_maximise.cfn --json --threads 2 --kernel reference",
    "solve corners/u02_bayes.uai --json --consistency edac",
    "solve corners/u02_bayes.uai --json --evidence corners/u03_evidence_plain.uai.evid",
    "solve corners/w12_empty_tables.wcsp",
    "solve corners/x02_supports_conflicts.xml --json --time-limit 60 --node-limit 1000",
    "solve corners/y01_cost_columns.xml --json --format xcsp3",
    "solve corners/y01_cost_columns.xml --competition",
    "solve corners/x05_predicate.xml --competition",
    "solve formats/as_written/bayes_transposed.uai --json --table-order last-fastest",
    "solve formats/as_written/bayes_transposed.uai --json --table-order first-fastest",
    "solve tool/questions/lunch.cfn --json --solutions 3",
    "solve tool/questions/lunch.cfn --json --solutions all --fix drink=wine",
    "solve tool/questions/lunch.cfn --json --start - < dish=pie drink=wine seat=table",
    "solve - --json --format wcsp < small 2 2 1 10 2 2 2 0 1 7 2 1 0 3 1 1 4",
    "solve corners/w10_keyword.wcsp",
    "solve corners/w02_shared.wcsp --threads 0",
    "marginals tool/questions/lunch.cfn --json --fix seat=bar",
    "marginals corners/c03_maximise.cfn --json",
    "explain tool/questions/lunch.cfn --json --fix drink=wine --fix seat=bar",
    "explain tool/questions/lunch.cfn --json --fix dish=pie --upper-bound 6",
    "explain tool/questions/why_infeasible.wcsp --json",
    "check corners/c01_strict_json.cfn - < cup=1 dish=pie",
    "check corners/c01_strict_json.cfn - --json < 2 1",
    "check corners/c06_inf.cfn - --json < 0 0 1 1",
    "check corners/u02_bayes.uai - --json < 1 1 2",
    "info corners/w02_shared.wcsp",
    "convert corners/c03_maximise.cfn - --to wcsp",
]

# Only the type of these is promised. For a list, that goes for its first member.
OPEN_FIELDS = {"nodes", "seconds", "root_bound", "improvements", "warnings"}

# The lines of text that scripts look for, without the effort that follows a result.
RESULT_LINE = re.compile(
    r"(?m)^(Optimum: \S+|No solution|Solution(?: cost)?: .*|[sv] .*)"
)


def run(tool: Path, command: str) -> subprocess.CompletedProcess[str]:
    words, _, text = command.partition(" < ")
    return subprocess.run(
        [tool, *words.split()],
        input=text,
        capture_output=True,
        text=True,
        check=False,
    )


def options(tool: Path) -> Iterator[str]:
    """Each subcommand, each of its options, and each value that an option lists."""
    listing = run(tool, "-h").stdout.partition("Commands:\n")[2].partition("\n\n")[0]
    for command in re.findall(r"(?m)^  (?!help)(\w+)", listing):
        yield command
        pattern = r"(?m)^ +(?:(-\w), )?(--[\w-]+)( <)?(.*)"
        page = run(tool, f"{command} -h").stdout
        for short, long, takes_value, rest in re.findall(pattern, page):
            for name in filter(None, (short, long)):
                yield f"{command} {name}{' VALUE' if takes_value else ''}"
            for values in re.findall(r"\[possible values: (.*?)\]", rest):
                yield from (f"{command} {long} {it}" for it in values.split(", "))


def answer(tool: Path, command: str) -> dict[str, Any]:
    result = run(tool, command)
    if "--json" in command and result.stdout:
        return {"exit": result.returncode, "json": json.loads(result.stdout)}
    return {"exit": result.returncode, "lines": RESULT_LINE.findall(result.stdout)}


def differences(old: Any, new: Any, path: str, is_open: bool = False) -> Iterator[str]:
    """Where `new` lacks a field of `old`, or has another value for it."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            if name in new:
                opens = is_open or name in OPEN_FIELDS
                yield from differences(value, new[name], f"{path}.{name}", opens)
            else:
                yield f"{path}.{name} is gone"
    elif isinstance(old, list) and isinstance(new, list):
        if is_open:
            old, new = old[:1], new[:1]
        if len(old) != len(new):
            yield f"{path} was {old}, and is {new}"
        for index, (before, after) in enumerate(zip(old, new, strict=False)):
            yield from differences(before, after, f"{path}[{index}]", is_open)
    elif type(old) is not type(new) or (old != new and not is_open):
        yield f"{path} was {old!r}, and is {new!r}"


def record(tool: Path) -> dict[str, Any]:
    known = sorted(options(tool))
    names = {" ".join(option.split()[:2]) for option in known}

    def is_known(command: str) -> bool:
        subcommand, *words = command.split()
        flags = [word for word in words if word.startswith("--")]
        return names >= {subcommand, *(f"{subcommand} {flag}" for flag in flags)}

    answers = {it: answer(tool, it) for it in COMMANDS if is_known(it)}
    # A release may refuse a value that a later one takes.
    kept = {
        command: it
        for command, it in answers.items()
        if it["exit"] != 2 or "--json" not in command
    }
    return {"options": known, "answers": kept}


def breaks(tool: Path, recorded: dict[str, Any]) -> Iterator[str]:
    for option in sorted(set(recorded["options"]) - set(options(tool))):
        yield f"`{option}` is gone"
    for command, old in recorded["answers"].items():
        yield from differences(old, answer(tool, command), f"`{command}`")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["check", "record"])
    parser.add_argument("tool", type=Path)
    parser.add_argument("record", type=Path)
    parser.add_argument("--inputs", type=Path, default=Path(__file__).parents[1])
    arguments = parser.parse_args()
    tool, path = arguments.tool.resolve(), arguments.record.resolve()
    os.chdir(arguments.inputs)
    if arguments.action == "record":
        recorded = record(tool)
        lines = (
            f"  {json.dumps(k)}: {json.dumps(v)}"
            for k, v in recorded["answers"].items()
        )
        path.write_text(
            f'{{"options": {json.dumps(recorded["options"], indent=2)},\n'
            + '"answers": {\n'
            + ",\n".join(lines)
            + "\n}}\n"
        )
        return 0
    recorded = json.loads(path.read_text())
    found = list(breaks(tool, recorded))
    for each in found:
        print(f"BROKEN: {each}")
    print(
        f"checked {len(recorded['options'])} options and {len(recorded['answers'])} answers"
    )
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
