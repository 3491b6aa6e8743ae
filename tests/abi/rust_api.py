"""Checks that the Rust API of a crate still has all that earlier ones had.

python3 tests/abi/rust_api.py OLD_CRATE... NEW_CRATE

The facts come from rustdoc: each public path with its signature, each trait that a type
implements, and the members of whatever a user may build, match or implement in full.
That is stricter than semantic versioning, since even a harmless change of signature fails.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Item = dict[str, Any]

# Members are facts of their own, and the rest does not bind a caller.
UNCOMPARED = {"id", "impls", "items", "variants", "implementations", "has_body"}


def document(crate: Path, target: Path) -> Item:
    """Rustdoc's JSON is unstable, so all crates go through one toolchain in one run."""
    command = ["cargo", "rustdoc", "--quiet", "--lib", "--target-dir", str(target)]
    command += ["--", "-Zunstable-options", "--output-format=json"]
    for stale in target.glob("doc/*.json"):
        stale.unlink()
    variables = os.environ | {"RUSTC_BOOTSTRAP": "1"}
    subprocess.run(command, cwd=crate, env=variables, check=True)
    (path,) = target.glob("doc/*.json")
    return dict(json.loads(path.read_text()))


def plain(node: Any) -> Any:
    """Without numbers, parameter names, or the modules through which a type was named."""
    if isinstance(node, list):
        return [plain(part) for part in node]
    if not isinstance(node, dict):
        return node
    if "path" in node:
        node = node | {"path": node["path"].split("::")[-1]}
    if "is_c_variadic" in node:
        node = node | {"inputs": [kind for _, kind in node["inputs"]]}
    return {key: plain(part) for key, part in node.items() if key not in UNCOMPARED}


class Crate:
    def __init__(self, documented: Item) -> None:
        self.index: dict[str, Item] = documented["index"]
        self.root = self.item(documented["root"])

    def item(self, number: int) -> Item:
        return self.index[str(number)]

    def facts(self, item: Item, path: str) -> Iterator[str]:
        ((kind, inner),) = item["inner"].items()
        if kind == "use":
            if str(inner["id"]) in self.index:
                yield from self.facts(self.item(inner["id"]), path)
            return
        members, signature = self.members(kind, inner)
        yield f"{path} is a {kind} {json.dumps(plain(signature), sort_keys=True)}"
        if "non_exhaustive" not in item["attrs"]:
            names = [member["name"] for member in self.closed(kind, inner, members)]
            if kind == "trait" or names:
                yield f"{path} consists of {sorted(names)}"
        for member in members:
            name = member["name"] or member["inner"]["use"]["name"]
            yield from self.facts(member, f"{path}::{name}")
        for number in inner.get("impls", []) if isinstance(inner, dict) else []:
            yield from self.implemented(self.item(number)["inner"]["impl"], path)

    def members(self, kind: str, inner: Any) -> tuple[list[Item], Any]:
        """An item's public members, and what else there is to it."""
        numbers: list[int | None] = []
        if kind in ("module", "trait"):
            numbers = inner["items"]
        elif kind == "enum":
            numbers = inner["variants"]
        elif kind in ("struct", "variant"):
            shape = inner["kind"] if isinstance(inner["kind"], dict) else {}
            for fields in shape.values():
                numbers = fields["fields"] if isinstance(fields, dict) else fields
            inner = inner | {"kind": list(shape)}
        return [self.item(number) for number in numbers if number is not None], inner

    @staticmethod
    def closed(kind: str, inner: Any, members: list[Item]) -> list[Item]:
        """The members, if a user may rely on there being no others."""
        if kind == "trait":
            functions = [(it, it["inner"].get("function", {})) for it in members]
            return [it for it, function in functions if not function.get("has_body")]
        hides = '"has_stripped_fields": true' in json.dumps(inner)
        return members if kind != "module" and not hides else []

    def implemented(self, block: Item, path: str) -> Iterator[str]:
        if block["trait"] is None:
            for member in map(self.item, block["items"]):
                yield from self.facts(member, f"{path}::{member['name']}")
        elif not block["is_negative"] and block["blanket_impl"] is None:
            trait = json.dumps(plain(block["trait"]), sort_keys=True)
            # `Freeze` is the compiler's own, and no caller can name it.
            if '"Freeze"' not in trait:
                yield f"{path} implements {trait}"


def facts_of(crate: Path, target: Path) -> set[str]:
    documented = Crate(document(crate, target))
    return set(documented.facts(documented.root, "crate"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=Path, nargs="+")
    parser.add_argument("new", type=Path)
    parser.add_argument("--target-dir", type=Path, default=Path("target/rust-api"))
    arguments = parser.parse_args()
    target = arguments.target_dir.resolve()
    new, is_broken = facts_of(arguments.new, target), False
    for crate in arguments.old:
        old = facts_of(crate, target)
        for fact in sorted(old - new):
            print(f"BROKEN: {fact}")
        print(f"{len(old & new)} of {len(old)} facts of {crate} hold")
        is_broken |= not old <= new
    return int(is_broken)


if __name__ == "__main__":
    sys.exit(main())
