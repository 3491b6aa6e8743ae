"""Describes the Python package's public names, and compares two such descriptions.

python3 tests/abi/python_api.py    # prints the description of the `wstr` that Python finds
"""

import importlib
import inspect
import json
from collections.abc import Iterator
from enum import Enum
from types import ModuleType
from typing import Any

# Each public path maps to {"parameters": [...]} if it is called, and otherwise to {"is": text}.
Description = dict[str, dict[str, Any]]


def parameters(function: Any) -> dict[str, Any]:
    listed = [
        {
            "name": it.name,
            "kind": it.kind.name,
            "default": None if it.default is it.empty else repr(it.default),
        }
        for it in inspect.signature(function).parameters.values()
    ]
    return {"parameters": listed}


def describe_class(path: str, kind: type) -> Iterator[tuple[str, dict[str, Any]]]:
    if issubclass(kind, Enum):
        yield from ((f"{path}.{it.name}", {"is": repr(it.value)}) for it in kind)
        return
    # Callers unpack a named tuple, so it cannot grow.
    yield path, {"is": f"a class {getattr(kind, '_fields', '')}"}
    for name in getattr(kind, "__dataclass_fields__", {}):
        if not name.startswith("_"):
            yield f"{path}.{name}", {"is": "an attribute"}
    for name, member in inspect.getmembers(kind):
        if name.startswith("_") and not name.endswith("__"):
            continue
        if inspect.isfunction(getattr(member, "__func__", member)):
            yield f"{path}.{name}", parameters(member)
        elif isinstance(member, property):
            yield f"{path}.{name}", {"is": "an attribute"}


def describe(package: ModuleType) -> Description:
    described: Description = {}
    for name in package.__all__:
        member = getattr(package, name)
        if inspect.isclass(member):
            described.update(describe_class(name, member))
        elif inspect.isfunction(member):
            described[name] = parameters(member)
        else:
            described[name] = {"is": repr(member)}
    return described


def takes_every_call(old: list[dict[str, Any]], new: list[dict[str, Any]]) -> bool:
    """Whether each call that suits the old parameters means the same under the new."""
    places = {it["name"]: place for place, it in enumerate(new)}
    for place, before in enumerate(old):
        if before["name"] not in places:
            return False
        after = new[places[before["name"]]]
        stays = after["kind"] == before["kind"] and places[before["name"]] == place
        if not stays and before["kind"] != "KEYWORD_ONLY":
            return False
        if before["default"] not in (None, after["default"]):
            return False
    names = {it["name"] for it in old}
    added = (it for it in new if it["name"] not in names)
    return all(it["default"] or it["kind"].startswith("VAR_") for it in added)


def breaks(old: Description, new: Description) -> list[str]:
    """The paths that are gone, or that have changed for a caller."""

    def holds(before: dict[str, Any], after: dict[str, Any]) -> bool:
        if "parameters" in before and "parameters" in after:
            return takes_every_call(before["parameters"], after["parameters"])
        return before == after

    return [path for path, it in old.items() if not holds(it, new.get(path, {}))]


if __name__ == "__main__":
    print(json.dumps(describe(importlib.import_module("wstr"))))
