"""What the tests of installing share."""

import os
import re
import subprocess
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
TARGET = CHECKOUT / os.environ.get("CARGO_TARGET_DIR", "target")
VERSION = re.findall(r'(?m)^version = "(.+)"', (CHECKOUT / "Cargo.toml").read_text())[0]
SONAME = "libwstr.so." + VERSION.split(".")[0]

# Its optimum is 3, at (1, 0).
PROBLEM = "small 2 2 1 10\n2 2\n2 0 1 7 2\n1 0 3\n1 1 4\n"


def run(*command, cwd=CHECKOUT, **variables):
    """Runs a command that must succeed, and returns its standard output."""
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    result = subprocess.run(
        command,
        cwd=cwd,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, f"{command}\n{result.stdout}\n{result.stderr}"
    return result.stdout


def blocks_of(page):
    """The fenced blocks of a page, by the name that follows their language."""
    return dict(re.findall(r"(?s)```\w+ (\S+)\n(.*?)```", page.read_text()))


def check_tool(tool, folder):
    problem = folder / "small.wcsp"
    problem.write_text(PROBLEM)
    assert VERSION in run(tool, "--version")
    assert re.search(r"(?m)^Optimum: 3\b", run(tool, "solve", problem))
