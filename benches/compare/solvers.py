"""Builds the solvers, and knows how to call each."""

import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path

from . import ROOT, WORK, BenchmarkError

OURS = "wstr"
TWO_THREADS = "wstr:threads=2"
GECODE = "gecode"
GECODE_COSTS = "gecode-costs"
# Each with its package. The part before the hyphen names its module in `peers`.
PYTHON_PEERS = {
    "toulbar2": "pytoulbar2",
    "toulbar2-pwc": "pytoulbar2",
    "toulbar2-btd": "pytoulbar2",
    "toulbar2-elim": "pytoulbar2",
    "cpsat": "ortools",
}
# Each with the package that ships it, and its file there.
XCSP3_PEERS = {
    "ace": ("pycsp3", "ACE-*.jar"),
    "cosoco": ("cosoco", "cosoco_bin/cosoco"),
}
# The peers that move no cost also run on the folded model.
FOLDED = "-folded"
FOLDING_PEERS = [GECODE, GECODE_COSTS, "cpsat", *XCSP3_PEERS]
# The programs that plug the library into a host, each with the make goal and the folder of its program.
# With `:native` after its name, a plug-in's program uses the host's own tables.
GUIDED = "guided"
HOSTS = {
    GUIDED: ("demo", "c_examples"),
    "gecode_solve": ("hosts", "hosts"),
    "toulbar2_solve": ("hosts", "hosts"),
}
DEFAULT_SOLVERS = [
    *(OURS, TWO_THREADS, GUIDED, GECODE, GECODE_COSTS, *PYTHON_PEERS, *XCSP3_PEERS),
    *(name + FOLDED for name in FOLDING_PEERS),
]

HERE = Path(__file__).resolve().parent
GECODE_LIBRARIES = [f"-lgecode{p}" for p in ("search", "int", "kernel", "support")]


class NotInstalled(Exception):
    """A peer is absent, and the message says what to install."""


@dataclass(frozen=True)
class Solver:
    name: str
    version: str
    # The command is: before, the file, after.
    before: list[str]
    after: list[str]
    # Whether it takes --time-limit, and stops by itself.
    stops_itself: bool = True
    # Whether it times itself, to leave out the start of Python and the imports.
    times_itself: bool = False
    # Whether it reads XCSP3 alone, and prints the competition's lines.
    competes: bool = False
    # Whether it gets the folded model.
    folds: bool = False

    def command(self, file: Path, limit: float) -> list[str]:
        stop = ["--time-limit", str(limit)] if self.stops_itself else []
        return [*self.before, str(file), *self.after, *stop]

    def kill_after(self, limit: float) -> float:
        if self.times_itself:
            return limit + 10
        return limit + 1 if self.stops_itself else limit


def is_ours(solver: str) -> bool:
    return solver.partition(":")[0] == OURS


def is_host(solver: str) -> bool:
    return solver.partition(":")[0] in HOSTS


def is_peer(solver: str) -> bool:
    return not (is_ours(solver) or is_host(solver))


def output_of(command: list[str], given: str = "") -> str:
    """Runs a step of the set-up, which must succeed."""
    try:
        done = subprocess.run(
            command, input=given, capture_output=True, text=True, check=False
        )
    except OSError as error:
        raise BenchmarkError(f"cannot run {command[0]}: {error}") from error
    if done.returncode != 0:
        raise BenchmarkError(f"{shlex.join(command)} failed:\n{done.stderr.strip()}")
    return done.stdout.strip()


def compiler(variable: str, default: str) -> list[str]:
    return shlex.split(os.environ.get(variable) or default)


def build_native(source: str, command: list[str], libraries: list[str]) -> Path:
    path = HERE / "native" / source
    program = WORK / "bin" / path.stem
    if not program.exists() or program.stat().st_mtime < path.stat().st_mtime:
        program.parent.mkdir(parents=True, exist_ok=True)
        flags = ["-O3", "-DNDEBUG", "-Wall", "-Wextra"]
        output_of([*command, *flags, str(path), "-o", str(program), *libraries])
    return program


def build_measure() -> Path:
    return build_native("measure.c", compiler("CC", "cc"), [])


def build_wstr() -> Path:
    print("building wstr", file=sys.stderr)
    target = ROOT / "target"
    places = ["--manifest-path", str(ROOT / "Cargo.toml"), "--target-dir", str(target)]
    output_of(["cargo", "build", "--release", "--bin", "wstr", *places])
    return target / "release" / "wstr"


def our_solver(name: str, tool: Path) -> Solver:
    """`wstr:consistency=gacw:kernel=reference` passes those two options to the tool.

    `wstr:program=PATH` runs another build of it, such as an earlier release.
    """
    options: list[str] = []
    for option in name.split(":")[1:]:
        if option.startswith("program="):
            tool = Path(option.removeprefix("program=")).resolve()
        else:
            options += f"--{option}".split("=", 1)
    version = output_of([str(tool), "--version"]).removeprefix(OURS).strip()
    command = [str(tool), "solve"]
    # Release 1.0 has no such option.
    if "--improvements" in output_of([*command, "--help"]):
        options.append("--improvements")
    return Solver(name, version, command, ["--json", *options])


def host_solver(name: str, tool: Path) -> Solver:
    """Its program lies in the same target folder as the tool."""
    host, *flags = name.split(":")
    goal, folder = HOSTS[host]
    program = tool.parent.parent / folder / host
    if not program.exists():
        raise NotInstalled(f"needs `make {goal}`")
    command = [str(program), *(f"--{flag}" for flag in flags)]
    return Solver(name, our_solver(OURS, tool).version, command, [], stops_itself=False)


def gecode_solver(name: str) -> Solver:
    command = [*compiler("CXX", "c++"), "-std=c++17"]
    probe = "#include <gecode/support/config.hpp>\nGECODE_VERSION\n"
    try:
        version = output_of([*command, "-E", "-P", "-x", "c++", "-"], probe).strip('"')
    except BenchmarkError as error:
        raise NotInstalled("needs libgecode-dev and a C++ compiler") from error
    program = build_native("gecode_peer.cpp", command, GECODE_LIBRARIES)
    options = ["--branch-on-costs"] if name == GECODE_COSTS else []
    return Solver(name, version, [str(program)], options, stops_itself=False)


def installed(package: str) -> metadata.Distribution:
    try:
        return metadata.distribution(package)
    except metadata.PackageNotFoundError as error:
        raise NotInstalled(f"needs the Python package {package}") from error


def python_solver(name: str) -> Solver:
    version = installed(PYTHON_PEERS[name]).version
    module, *settings = name.split("-")
    command = [sys.executable, "-m", f"benches.compare.peers.{module}", *settings]
    return Solver(name, version, command, [], times_itself=True)


def xcsp3_solver(name: str) -> Solver:
    package, pattern = XCSP3_PEERS[name]
    distribution = installed(package)
    files = [file.locate() for file in distribution.files or [] if file.match(pattern)]
    if not files:
        raise NotInstalled(f"the Python package {package} has no {pattern}")
    command, version = [str(files[0])], distribution.version
    if name == "ace":
        if shutil.which("java") is None:
            raise NotInstalled("needs Java")
        command, version = ["java", "-jar", *command], Path(command[0]).stem[4:]
    return Solver(name, version, command, [], stops_itself=False, competes=True)


def prepare(name: str, tool: Path) -> Solver:
    if is_ours(name):
        return our_solver(name, tool)
    if is_host(name):
        return host_solver(name, tool)
    if name.endswith(FOLDED) and name.removesuffix(FOLDED) in FOLDING_PEERS:
        return replace(prepare(name.removesuffix(FOLDED), tool), name=name, folds=True)
    if name in (GECODE, GECODE_COSTS):
        return gecode_solver(name)
    if name in PYTHON_PEERS:
        return python_solver(name)
    if name in XCSP3_PEERS:
        return xcsp3_solver(name)
    known = ", ".join(dict.fromkeys([*DEFAULT_SOLVERS, *HOSTS]))
    raise BenchmarkError(f"no solver {name!r}; there are {known}")
