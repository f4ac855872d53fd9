"""The grid on a terminal. The marks come first, so that no path is ever cut short."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from ..analysis.grid import Grid, GridRow
from ..analysis.wording import counted, printable

_NARROWEST = 40
_LEGEND = {"x": "x selected", ".": ". left out", "!": "! gap: no file of this stem is selected"}


def render(grid: Grid, width: int, *, everything: bool) -> str:
    width = max(width, _NARROWEST)
    rows = [row for row in grid.rows if everything or not grid.is_everywhere(row)]
    # The marks take at most half the width, and a wider matrix is cut into blocks of equal size.
    blocks = -(-len(grid.variants) // (width // 4))
    cuts = [len(grid.variants) * block // blocks for block in range(blocks + 1)]
    lines = []
    for start, stop in pairwise(cuts) if rows else ():
        lines += [*_block(grid, rows, range(start, stop), width), ""]
    if rows:
        legend = [text for mark, text in _LEGEND.items() if mark != "!" or any(row.gaps for row in rows)]
        lines += _wrapped("", "   ".join(legend), width)
    if folded := len(grid.rows) - len(rows):
        which = f"all {len(grid.variants)} variants" if len(grid.variants) > 1 else grid.variants[0].name
        lines += _wrapped("", f"{counted(folded, 'file')} selected by {which}: --all lists them", width)
    return "".join(f"{line}\n" for line in lines or ["no files"])


def _block(grid: Grid, rows: list[GridRow], columns: range, width: int) -> Iterator[str]:
    for offset, column in enumerate(columns):
        bars = "| " * offset
        yield from _wrapped(bars, grid.variants[column].name, width, bars + "| ")
    yield " ".join("|" * len(columns))
    for row in rows:
        marks = row.marks(columns)
        # A file that has nothing to show here shows in another block. One that nothing selects shows in all.
        if set(marks) != {"."} or not row.selected:
            yield from _wrapped(" ".join(marks) + "  ", printable(row.source.path), width)


def _wrapped(first: str, text: str, width: int, later: str | None = None) -> Iterator[str]:
    """Break after a `/`, `+` or space where there is one."""
    prefix = first
    while (fits := _fitting(text, width - len(prefix))) < len(text):
        cut = max(text.rfind(mark, 0, fits) for mark in "/+ ") + 1 or fits
        yield (prefix + text[:cut]).rstrip()
        prefix, text = later or " " * (len(first) + 2), text[cut:]
    yield prefix + text


def _fitting(text: str, room: int) -> int:
    for index, character in enumerate(text):
        room -= 2 if unicodedata.east_asian_width(character) in "WF" else 1
        if room < 0:
            return index
    return len(text)
