"""Markdown in which text from a user's files stays text."""

import re
from collections.abc import Iterable, Sequence


def escape(text: object) -> str:
    return re.sub(r"[\\`*_|<\[\]&]", r"\\\g<0>", " ".join(str(text).split()))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The first column names the row, and the others hold figures."""
    lines = [" | ".join(map(escape, row)) for row in (header, *rows)]
    lines.insert(1, " | ".join(["---", *["--:"] * (len(header) - 1)]))
    return "\n".join(f"| {line} |" for line in lines)


def bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {escape(item)}" for item in items)
