"""Finds the cycles of imports among the files of a Rust crate.

python3 tests/layout/imports.py src/lib.rs

A file imports another if it names something that the other defines, directly or through
re-exports. Test modules are left out, and so is a module's use of the files inside it.
"""

import re
import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

Name = tuple[str, ...]

COMMENT_OR_TEXT = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\bb?r(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""",
    re.DOTALL,
)
USE = re.compile(r"\buse\s+([\w:{][^;]*);")


def without_tests(code: str) -> str:
    """Drops each item under `#[cfg(test)]`, up to its semicolon or its closing brace."""
    while (start := code.find("#[cfg(test)]")) >= 0:
        depth, end = 0, len(code)
        for mark in re.compile(r"[{};]").finditer(code, start):
            depth += {"{": 1, "}": -1, ";": 0}[mark[0]]
            if depth <= 0:
                end = mark.end()
                break
        code = code[:start] + code[end:]
    return code


def used_names(tree: str) -> Iterator[tuple[str, Name]]:
    """Each name that the body of a `use` binds, with its path."""
    stack: list[Name] = [()]
    path: Name = ()
    alias = None
    for token in re.findall(r"as\s+\w+|\w+|[{},*]", tree + ","):
        if token == "{":
            stack.append(stack[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                whole = stack[-1] + (() if path == ("self",) else path)
                yield alias or whole[-1], whole
            path, alias = (), None
            if token == "}":
                stack.pop()
        elif len(token.split()) == 2:
            alias = token.split()[1]
        else:
            path += (token,)


@dataclass
class Module:
    file: Path
    bound: dict[str, Name] = field(default_factory=dict)
    paths: list[Name] = field(default_factory=list)


class Crate:
    def __init__(self, root: Path) -> None:
        self.modules: dict[Name, Module] = {}
        self.load((), root)

    def load(self, name: Name, file: Path) -> None:
        code = without_tests(COMMENT_OR_TEXT.sub("", file.read_text(encoding="utf-8")))
        used = [pair for tree in USE.findall(code) for pair in used_names(tree)]
        inline = re.findall(r"\w+(?:::\w+)+", USE.sub("", code))
        paths = [path for _, path in used] + [tuple(it.split("::")) for it in inline]
        self.modules[name] = Module(file, dict(used), paths)
        is_folder = not name or file.name == "mod.rs"
        folder = file.parent if is_folder else file.with_suffix("")
        for child in re.findall(r"\bmod\s+(\w+)\s*;", code):
            plain = folder / f"{child}.rs"
            self.load(
                (*name, child), plain if plain.exists() else folder / child / "mod.rs"
            )

    def definer(self, place: Name, path: Name) -> Name | None:
        """The module that defines what `path` means in `place`, unless that is another crate's."""
        for step, word in enumerate(path):
            bound = self.modules[place].bound
            if word in ("crate", "super", "self"):
                place = {"crate": (), "super": place[:-1], "self": place}[word]
            elif (*place, word) in self.modules:
                place = (*place, word)
            elif word in bound and bound[word][0] != word:
                return self.definer(place, bound[word] + path[step + 1 :])
            else:
                return place if step > 0 else None
        return place

    def imports(self, name: Name) -> set[Name]:
        found = (self.definer(name, path) for path in self.modules[name].paths)
        return {it for it in found if it is not None and it[: len(name)] != name}


def shortest_cycle(graph: dict[Name, set[Name]], start: Name) -> list[Name]:
    routes = deque([[start]])
    seen: set[Name] = set()
    while routes:
        route = routes.popleft()
        if start in graph[route[-1]]:
            return route
        for name in sorted(graph[route[-1]] - seen):
            seen.add(name)
            routes.append([*route, name])
    return []


def cycles(root: Path) -> list[str]:
    """The shortest cycle through each file that lies on one."""
    crate = Crate(root)
    graph = {name: crate.imports(name) for name in crate.modules}
    found = set()
    for cycle in filter(None, (shortest_cycle(graph, name) for name in graph)):
        files = [str(crate.modules[it].file.relative_to(root.parent)) for it in cycle]
        first = files.index(min(files))
        found.add(" -> ".join(files[first:] + files[: first + 1]))
    return sorted(found)


if __name__ == "__main__":
    sys.exit("\n".join(cycles(Path(sys.argv[1]))) or None)
