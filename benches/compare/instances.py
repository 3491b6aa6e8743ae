"""Finds the instances of a folder, with what its expected.tsv says of them."""

import bz2
import csv
import gzip
import lzma
import re
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from io import BufferedIOBase
from pathlib import Path

from . import BenchmarkError

FORMATS = (".wcsp", ".cfn", ".uai", ".LG", ".xml")
OPENERS: dict[str, Callable[[Path], BufferedIOBase]] = {
    ".xz": lzma.open,
    ".gz": gzip.open,
    ".bz2": bz2.open,
}
NO_SET = "-"
# With no objective, every solution costs 0.
VERDICTS = {"satisfiable": "0", "unknown": ""}


@dataclass(frozen=True)
class Instance:
    path: Path
    series: str
    set: str = NO_SET
    # A number, alone or after "<=" or ">="; "infeasible"; or "" if nothing is known.
    expected: str = ""
    # Whether it holds constraints that wstr need not turn into tables.
    may_be_refused: bool = False

    @property
    def name(self) -> str:
        return plain_name(self.path)

    def unpack(self, folder: Path) -> Path:
        """Copies the instance into the folder, decompressed and with its evidence."""
        plain = folder / self.name
        opener = OPENERS.get(self.path.suffix, lambda path: path.open("rb"))
        try:
            with opener(self.path) as source, plain.open("wb") as target:
                shutil.copyfileobj(source, target)
        except (OSError, EOFError, lzma.LZMAError) as error:
            raise BenchmarkError(f"{self.path}: {error}") from error
        evidence = self.path.with_name(f"{self.name}.evid")
        if evidence.exists():
            shutil.copyfile(evidence, folder / evidence.name)
        return plain


def plain_name(path: Path) -> str:
    return path.stem if path.suffix in OPENERS else path.name


def read_expected(path: Path) -> dict[str, dict[str, str]]:
    """The rows by file name, so written that a decompressed copy still finds its row."""
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", restval=""))
    for row in rows:
        if "file" not in row:
            raise BenchmarkError(f"{path}: no column is named file")
        optimum = row.get("optimum", row.get("expected", ""))
        optimum = row["optimum"] = VERDICTS.get(optimum, optimum)
        if not re.fullmatch(r"|infeasible|([<>]=)?-?\d+(\.\d+)?", optimum):
            raise BenchmarkError(f"{path}: {optimum!r} is not an optimum")
    return {plain_name(Path(row["file"])): row for row in rows}


def find(folder: Path) -> list[Instance]:
    expected = read_expected(folder / "expected.tsv")
    found: dict[str, Instance] = {}
    for path in sorted(folder.iterdir()):
        name = plain_name(path)
        if name.endswith(FORMATS) and name not in found:
            row = expected.get(name, {})
            stem = Path(name).stem
            series = row.get("series") or re.sub(r"[-_]?\d+$", "", stem) or stem
            in_set = row.get("set") or NO_SET
            optimum, beyond = row.get("optimum", ""), bool(row.get("beyond_tables"))
            found[name] = Instance(path, series, in_set, optimum, beyond)
    return list(found.values())


def matches(patterns: list[str], *texts: str) -> bool:
    """Whether a shell pattern fits a text. No patterns let everything through."""
    return not patterns or any(fnmatchcase(t, p) for t in texts for p in patterns)


def select(
    instances: Iterable[Instance], sets: list[str], series: list[str], names: list[str]
) -> list[Instance]:
    return [
        instance
        for instance in instances
        if matches(sets, instance.set)
        and matches(series, instance.series)
        and matches(names, instance.name, Path(instance.name).stem)
    ]
