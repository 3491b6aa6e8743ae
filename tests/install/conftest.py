import pytest
from support import run

# These need the package, so test_wheel.py runs them in the environment that it installs it in.
collect_ignore = ["python"]


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """Staged and then moved into place, as a package manager would."""
    folder = tmp_path_factory.mktemp("install")
    prefix, stage = folder / "my prefix", folder / "stage"
    strict = "CXXFLAGS=-O2 -Werror"
    run("make", "-j2", "install", strict, f"PREFIX={prefix}", f"DESTDIR={stage}")
    assert not prefix.exists()
    return stage.joinpath(*prefix.parts[1:]).rename(prefix)


@pytest.fixture(scope="session")
def release_1_0(tmp_path_factory):
    """The source tree of release 1.0, out of this repository's history."""
    tree = tmp_path_factory.mktemp("release_1_0")
    run("git", "archive", "--output", tree / "tree.tar", "be78e82")
    run("tar", "--extract", "--file", "tree.tar", cwd=tree)
    return tree
