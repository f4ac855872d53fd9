"""The table of variants at the end of a build."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass

from .columns import columns


@dataclass(frozen=True)
class Row:
    variant: str
    toolchain: str
    result: str
    runs: str = "-"
    outputs: str = "-"


def table(rows: Sequence[Row]) -> str:
    """The table after a blank line, or nothing. It has a column of runs only if there were any."""
    cells = [("variant", "toolchain", "result", "runs", "outputs"), *map(astuple, rows)]
    if all(row.runs == "-" for row in rows):
        cells = [(*row[:3], row[4]) for row in cells]
    return "\n" + columns(cells) if rows else ""
