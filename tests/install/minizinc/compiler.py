"""Flattens a model with our library, and solves FlatZinc with fzn-wstr.

The compiler is the `minizinc` on the path, or that of the npm package in WSTR_MINIZINC_PACKAGE.
"""

import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

PACKAGE = os.environ.get("WSTR_MINIZINC_PACKAGE")
# The WebAssembly build never gives memory back, so it is started afresh after so many models.
MODELS_PER_NODE = 100


@dataclass
class Flattened:
    flatzinc: str
    warnings: str


class Compiler:
    def __init__(self, prefix, folder):
        self.share, self.folder = prefix / "share/minizinc", folder
        self.node, self.count = None, 0

    def flatten(self, model, *flags):
        flags = ["-c", "--no-output-ozn", "--output-fzn-to-stdout", *flags]
        status, output, errors = (self.in_node if PACKAGE else self.natively)(
            model, flags
        )
        assert status == 0, f"{model}\n{errors}"
        return Flattened(output, errors)

    def natively(self, model, flags):
        path = self.folder / "model.mzn"
        path.write_text(model)
        command = [
            "minizinc",
            "--solver",
            self.share / "solvers/wstr.msc",
            *flags,
            path,
        ]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        return result.returncode, result.stdout, result.stderr

    def in_node(self, model, flags):
        if self.count % MODELS_PER_NODE == 0:
            self.close()
            command = ["node", Path(__file__).with_name("flatten.js"), PACKAGE]
            pipe = subprocess.PIPE
            self.node = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)
        self.count += 1
        files = {
            f"wstr/{each.name}": each.read_text()
            for each in (self.share / "wstr").iterdir()
        }
        files["solvers/wstr.msc"] = (self.share / "solvers/wstr.msc").read_text()
        files["model.mzn"] = model
        job = {
            "files": files,
            "args": ["--solver", "solvers/wstr.msc", *flags, "model.mzn"],
        }
        print(json.dumps(job), file=self.node.stdin, flush=True)
        answer = json.loads(self.node.stdout.readline())
        errors = answer.get("stderr", "") + answer.get("message", "")
        return answer["code"], answer.get("stdout", ""), errors

    def close(self):
        if self.node:
            self.node.communicate()
            self.node = None


@dataclass
class Result:
    # The text of each.
    solutions: list
    # The line that says how the search ended, or None.
    ending: str
    statistics: dict
    errors: str

    def values(self, name):
        """The value of a variable or an array in each solution, as Python's."""
        pattern = rf"(?m)^{name} = (?:array1d\([^,]*, (.*)\)|(.*));"
        found = (re.search(pattern, solution) for solution in self.solutions)
        return [json.loads(match[1] or match[2]) for match in found]


COMPLETE, UNSATISFIABLE, UNKNOWN = (
    "==========",
    "=====UNSATISFIABLE=====",
    "=====UNKNOWN=====",
)


def solve(prefix, flatzinc, *flags, status=0):
    result = subprocess.run(
        [prefix / "bin/fzn-wstr", "-s", *flags, "-"],
        input=flatzinc,
        capture_output=True,
        text=True,
        check=False,
        timeout=120,
    )
    assert result.returncode == status, f"{flags}\n{flatzinc}\n{result.stderr}"
    *solutions, rest = result.stdout.split("----------\n")
    ending = re.match(r"=====\S+", rest)
    statistics = dict(re.findall(r"mzn-stat: (\w+)=(.*)", rest))
    return Result(solutions, ending and ending[0], statistics, result.stderr)
