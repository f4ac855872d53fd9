"""Lays rows of text out in columns, and a hint in lines."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

_WIDTH = 100


def columns(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """The rows as lines, each column as wide as its widest cell."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) for row in rows)
    return "".join(f"{indent}{line.rstrip()}\n" for line in lines)


def wrapped_hint(hint: str) -> str:
    """A hint's first line is prose. The others are an example, which keeps its lines."""
    prose, *example = hint.split("\n")
    lines = textwrap.wrap(
        f"condbuild: hint: {prose}",
        _WIDTH,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    lines += ["    " + line for line in example]
    return "\n" + "".join(f"{line}\n" for line in lines)
