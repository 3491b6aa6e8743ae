"""Has a release's tool write files of every kind, and notes what it reads in each.

python3 tests/abi/write_files.py TOOL FOLDER

tests/formats/version_1.rs holds every later release to the folder's `expected.tsv`.
"""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

CORNERS = Path(__file__).resolve().parents[1] / "corners"

SOURCES = {
    "decimals": (CORNERS / "c01_strict_json.cfn").read_text(),
    "maximise": (CORNERS / "c03_maximise.cfn").read_text(),
    "forbidden": (CORNERS / "c06_inf.cfn").read_text(),
    "shared": (CORNERS / "w02_shared.wcsp").read_text(),
    "constant": (CORNERS / "w04_arity0.wcsp").read_text(),
    "repeated": (CORNERS / "w06_repeated_variable.wcsp").read_text(),
    "infeasible": (CORNERS / "w12_empty_tables.wcsp").read_text(),
    "bayes": (CORNERS / "u02_bayes.uai").read_text(),
    "integers": (CORNERS / "x02_supports_conflicts.xml").read_text(),
    "cost_columns": (CORNERS / "y01_cost_columns.xml").read_text(),
    "no_variables": "empty 0 0 1 9 0 4 0",
    "huge": f"huge 1 2 1 {2**63 - 1} 2 1 0 {2**62} 1 1 {2**60 + 1}",
    "odd_names": """{problem {name café#1 mustbe >-20.00}
        variables {thé [glacé 𝛼 a<b&c'] x1 [v1 v0] cost0 [inf true]}
        functions {préférence {scope [thé x1] defaultcost -1.25 costs [𝛼 v0 2.50 glacé v1 inf]}
            f0 {scope [cost0] costs [0.05 -0.10]}}}""",
    "keywords": """{problem {name problem mustbe <9}
        variables {scope [costs type] defaultcost [null e5]}
        functions {params {scope [0 1] costs [3 1 2 4]}}}""",
    "wildcards": """<instance format="XCSP3" type="COP">
        <variables><array id="x" size="[3]"> -1 2 5 </array><var id="c"> -4..9 </var></variables>
        <constraints>
        <extension><list> x[] c </list>
          <supports> (*,2,*,3)(-1,*,*,7)(5,5,-1,-4)(*,*,5,9) </supports></extension>
        <extension><list> x[] </list><conflicts> (2,*,5)(*,-1,2) </conflicts></extension>
        </constraints><objectives><minimize> c </minimize></objectives></instance>""",
    "satisfaction": """<instance format="XCSP3" type="CSP">
        <variables><var id="dist"> 0 1 </var><var id="cost0" type="symbolic"> red green </var></variables>
        <constraints><extension><list> dist cost0 </list><supports> (1,red) </supports></extension>
        </constraints></instance>""",
}
FORMATS = ["wcsp", "cfn", "xml"]
COMPRESSED = [f"odd_names.cfn.{it}" for it in ("gz", "xz", "lzma", "bz2")]
COMPRESSED += [
    "shared.wcsp.gz",
    "shared.wcsp.xz",
    "wildcards.xml.lzma",
    "wildcards.xml.bz2",
]
# These also get a solution file of each kind.
SOLVED = ["odd_names.cfn", "shared.wcsp", "wildcards.xml", "cost_columns.xml"]


class Tool:
    def __init__(self, path: Path, folder: Path) -> None:
        self.path, self.folder = path, folder

    def run(self, *words: str, text: str = "") -> str:
        return subprocess.run(
            [self.path, *words],
            input=text,
            cwd=self.folder,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            check=True,
        ).stdout

    def json(self, *words: str) -> Any:
        """Numbers stay text, with every digit."""
        return json.loads(self.run(*words, "--json"), parse_float=str, parse_int=str)

    def solution_files(self, name: str) -> list[str]:
        indices, lines = f"{name}.sol", f"{name}.competition"
        output = self.run("solve", name, "--competition", "-w", indices)
        (self.folder / lines).write_text(output, encoding="utf-8")
        return [indices, lines]

    def expectation(self, name: str) -> list[str]:
        best = self.json("solve", name)
        variables = self.json("marginals", name).get("variables", [])
        # The cost variables come last, and a solution has no value for them.
        variables = variables[: len(best["solution"] or variables)]
        listed = self.json("solve", name, "--solutions", "all")["solutions"]
        return [
            name,
            best["cost"] or "infeasible",
            " ".join(best["solution"] or []),
            " ".join(f"{it['name']}={','.join(it['values'])}" for it in variables),
            " ".join(
                sorted(f"{','.join(it['solution'])}={it['cost']}" for it in listed)
            ),
            " ".join(self.solution_files(name) if name in SOLVED else []),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", type=Path)
    parser.add_argument("folder", type=Path, help="a new folder")
    arguments = parser.parse_args()
    arguments.folder.mkdir()
    tool = Tool(arguments.tool.resolve(), arguments.folder)
    rows = [["file", "cost", "solution", "names", "every solution", "solution files"]]
    for name in [f"{stem}.{it}" for stem in SOURCES for it in FORMATS] + COMPRESSED:
        tool.run("convert", "-", name, text=SOURCES[name.partition(".")[0]])
        rows.append(tool.expectation(name))
    text = "".join("\t".join(row) + "\n" for row in rows)
    (arguments.folder / "expected.tsv").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
