"""The releases of tests/abi/releases.tsv, with their source trees from this repository's history."""

import tempfile
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pytest
from support import CHECKOUT, run


@dataclass(frozen=True)
class Amendment:
    """Replaces a piece of an old test that pins what was never promised.

    That is the wording of a message, a result that was wrong, or something else that
    docs/compatibility.md lists as open. Replace as little as will do, and give the reason.
    """

    releases: tuple[str, ...]
    path: str
    old: str
    new: str
    reason: str


AMENDMENTS = [
    Amendment(
        ("1.0",),
        "tests/gecode/soft_tables.cpp",
        "CASE(parallel),",
        "",
        "Gecode's own parallel engines can end early, whatever the propagators.",
    ),
]


@dataclass(frozen=True)
class Release:
    version: str
    commit: str

    def __str__(self) -> str:
        return self.version

    @cached_property
    def tree(self) -> Path:
        """The source tree, with its tests amended."""
        tree = Path(SCRATCH.name, self.version)
        tree.mkdir()
        run("git", "archive", "--output", tree / "tree.tar", self.commit)
        run("tar", "--extract", "--file", "tree.tar", cwd=tree)
        for amendment in AMENDMENTS:
            if self.version in amendment.releases:
                path = tree / amendment.path
                text = path.read_text()
                assert text.count(amendment.old) == 1, amendment
                path.write_text(text.replace(amendment.old, amendment.new))
        return tree

    def files(self, pattern: str) -> list[Path]:
        """The paths that end in `pattern`, in whichever folder this release kept them."""
        listing = run("git", "ls-tree", "-r", "--name-only", self.commit)
        return [path for path in map(Path, listing.splitlines()) if path.match(pattern)]


SCRATCH = tempfile.TemporaryDirectory(prefix="wstr-releases-")
LINES = (CHECKOUT / "tests/abi/releases.tsv").read_text().splitlines()[1:]
RELEASES = [Release(*line.split("\t")[:2]) for line in LINES]

each_release = pytest.mark.parametrize("release", RELEASES, ids=str)
