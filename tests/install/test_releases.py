"""What was written against each release works with today's library, headers and tool."""

import os
import re
import sys
from dataclasses import dataclass, field

import pytest
from releases import RELEASES, each_release
from support import CHECKOUT, PROBLEM, TARGET, run

GECODE = [f"-lgecode{part}" for part in ("search", "int", "kernel", "support")]
ROTA = "Optimum: 7 night off early early late"
SOLVES = {"small.wcsp": "Optimum: 3", "--native small.wcsp": "Optimum: 3"}


@dataclass
class Program:
    sources: str
    # The arguments of each run, with the start of a line that it prints. A program that picks a
    # test case by name has each of its cases run as well.
    runs: dict[str, str] = field(default_factory=dict)


PROGRAMS = [
    Program("c_examples/minimal.c", {"": "x0 = 1 costs 3"}),
    Program("c_examples/slides.c", {"": "  project (y,a,2)"}),
    Program("c_examples/diffusion.c", {"": "by diffusion: 3"}),
    Program("c_examples/configurator.c", {"": "Best total: 373.80"}),
    Program("c_examples/network_solve.c", {"": ROTA}),
    Program("c_examples/network_search.c", {"": ROTA}),
    Program("c_examples/solver/*.c", {"small.wcsp": "Optimum: 3"}),
    Program("gecode_solve.cpp", SOLVES),
    Program("toulbar2_solve.cpp", SOLVES | {"--small small.wcsp": "Optimum: 3"}),
    Program("tests/c_interface/wrapper.cpp", {"": "core", "saved.cfn": "files"}),
    Program("tests/c_interface/bad_input.c"),
    Program("tests/c_interface/steering.c"),
    Program("tests/c_interface/threads.c"),
    Program("tests/formats/from_c.c", {"tests/corners .": ""}),
    Program("tests/formats/from_cpp.cpp", {"tests": "gain[0]=7"}),
    Program("tests/gecode/soft_tables.cpp"),
    Program("tests/toulbar2/check.cpp", {"modes 2": ""}),
]
RELEASED_PROGRAMS = [
    pytest.param(release, program, id=f"{release}-{program.sources}")
    for release in RELEASES
    for program in PROGRAMS
    if release.files(program.sources)
]


@pytest.fixture(scope="module")
def built():
    """The folder of today's library and tool."""
    run("cargo", "build", "--quiet", "--locked")
    return TARGET / "debug"


def host_flags(sources):
    if "toulbar2" not in sources:
        return GECODE if "gecode" in sources else []
    if not os.environ.get("TOULBAR2_DIR"):
        pytest.skip("TOULBAR2_DIR is not set")
    return run("make", "--silent", "toulbar2-flags").split()


# With its own headers, a program is the binary that was built then.
@pytest.mark.parametrize("headers", ["of then", "of today"])
@pytest.mark.parametrize("release, program", RELEASED_PROGRAMS)
def test_its_programs_run(release, program, headers, built, tmp_path):
    files = [release.tree / path for path in release.files(program.sources)]
    include = (release.tree if headers == "of then" else CHECKOUT) / "include"
    compiler = (
        ["c++", "-std=c++11"] if files[0].suffix == ".cpp" else ["cc", "-std=c99"]
    )
    flags = [f"-I{include}", f"-L{built}", f"-Wl,-rpath,{built}", "-lwstr", "-pthread"]
    run(
        *compiler,
        *files,
        *flags,
        *host_flags(program.sources),
        "-o",
        tmp_path / "program",
    )
    (tmp_path / "small.wcsp").write_text(PROBLEM)
    (tmp_path / "tests").symlink_to(release.tree / "tests")
    # The case `version` asks for a library of the header's own version.
    cases = re.findall(r"\bCASE\((?!version\b)(\w+)\)", files[0].read_text())
    runs = program.runs | dict.fromkeys(cases, "")
    assert runs
    for arguments, line in runs.items():
        output = run(tmp_path / "program", *arguments.split(), cwd=tmp_path)
        assert re.search(rf"(?m)^{re.escape(line)}", output), output


@each_release
def test_none_of_its_examples_is_left_out(release):
    listed = {path for program in PROGRAMS for path in release.files(program.sources)}
    assert {*release.files("c_examples/*.c"), *release.files("*_solve.cpp")} <= listed


@each_release
def test_its_public_headers_are_all_there(release):
    headers = release.files("include/*") + release.files("include/wstr/*")
    assert (
        headers and [path for path in headers if not (CHECKOUT / path).exists()] == []
    )


@each_release
def test_its_binary_interface_is_all_there(release, built):
    # Its own copy of the record, which no later commit can have edited.
    record = release.tree / "tests/abi/record.txt"
    run(
        sys.executable,
        "tests/abi/abi.py",
        "check",
        built / "libwstr.so",
        "--record",
        record,
    )


@each_release
def test_the_tool_takes_its_options_and_gives_its_answers(release, built):
    record = f"tests/abi/tool_{release}.json"
    check = (sys.executable, "tests/abi/tool_api.py", "check", built / "wstr", record)
    run(*check, "--inputs", release.tree / "tests")


def test_the_rust_api_of_each_is_all_there():
    trees = [release.tree for release in RELEASES]
    check = (sys.executable, "tests/abi/rust_api.py", *trees, CHECKOUT)
    verdicts = run(*check, "--target-dir", TARGET / "rust-api").splitlines()
    counts = [int(verdict.split()[0]) for verdict in verdicts]
    assert len(counts) == len(RELEASES) and min(counts) > 300, verdicts
    # Equal counts would mean that rustdoc had described one tree each time.
    assert counts[0] < counts[-1], verdicts
