import os
from pathlib import Path

import pytest
from support import run

# These need the package, so test_wheel.py runs them in the environment that it installs it in.
collect_ignore = ["python"]


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """Staged and then moved into place, as a package manager would. WSTR_PREFIX names another."""
    if "WSTR_PREFIX" in os.environ:
        return Path(os.environ["WSTR_PREFIX"])
    folder = tmp_path_factory.mktemp("install")
    prefix, stage = folder / "my prefix", folder / "stage"
    strict = "CXXFLAGS=-O2 -Werror"
    run("make", "-j2", "install", strict, f"PREFIX={prefix}", f"DESTDIR={stage}")
    assert not prefix.exists()
    return stage.joinpath(*prefix.parts[1:]).rename(prefix)
