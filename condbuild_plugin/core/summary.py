"""The table of variants at the end of a build."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from . import terminal
from .columns import columns
from .terminal import Colour

_COLOURS = {
    "built": Colour.GREEN,
    "ran": Colour.GREEN,
    "up to date": Colour.GREEN,
    "failed": Colour.RED,
    "not finished": Colour.YELLOW,
    "not started": Colour.YELLOW,
}


@dataclass(frozen=True)
class Row:
    variant: str
    toolchain: str
    result: str
    runs: str = "-"
    outputs: str = "-"
    #: The sources that did not compile, and the other targets that could not be made.
    failures: str = "-"


def table(rows: Sequence[Row]) -> str:
    """The table for standard output, after a blank line; or nothing."""
    if not terminal.is_terminal(1):
        return laid_out(rows, None, has_colour=False)
    return laid_out(rows, terminal.width(1), has_colour=terminal.has_colour(1))


def laid_out(rows: Sequence[Row], width: int | None, *, has_colour: bool) -> str:
    """The last columns go below each row, if that is what it takes to fit into a width."""
    if not rows:
        return ""
    cells = _cells(rows)
    beside = list(cells)
    while width and beside[-1] != "result" and _width(cells, beside) > width:
        beside.pop()
    if width and _width(cells, beside) > width:
        beside.remove("toolchain")
    heading, *lines = _lines(cells, beside)
    text = [terminal.painted(heading, Colour.BOLD) if has_colour else heading]
    for number, (row, line) in enumerate(zip(rows, lines, strict=True)):
        text.append(_with_colour(line, heading.index("result"), row.result) if has_colour else line)
        below = {name: column[number] for name, column in cells.items() if name not in beside}
        text += _details(below, width or 0)
    return "\n" + "".join(f"{line}\n" for line in text)


def _cells(rows: Sequence[Row]) -> dict[str, list[str]]:
    """By the column's heading. There is one for runs or for failures only if there were any."""
    cells = {
        "variant": [row.variant for row in rows],
        "toolchain": [row.toolchain for row in rows],
        "result": [row.result for row in rows],
        "runs": [row.runs for row in rows],
        "failed at": [row.failures for row in rows],
        "outputs": [row.outputs for row in rows],
    }
    return {
        name: each for name, each in cells.items() if name not in ("runs", "failed at") or set(each) != {"-"}
    }


def _lines(cells: dict[str, list[str]], names: Sequence[str]) -> list[str]:
    return columns(list(zip(*([name, *cells[name]] for name in names), strict=True))).splitlines()


def _width(cells: dict[str, list[str]], names: Sequence[str]) -> int:
    return max(map(len, _lines(cells, names)))


def _with_colour(line: str, start: int, result: str) -> str:
    return line[:start] + terminal.painted(result, _COLOURS.get(result)) + line[start + len(result) :]


def _details(cells: dict[str, str], width: int) -> list[str]:
    lines = []
    for name, cell in cells.items():
        if cell != "-":
            text = cell if name == "outputs" else f"{name}: {cell}"
            # A path stays whole, so that it can be copied.
            lines += textwrap.wrap(
                text,
                width,
                initial_indent="  ",
                subsequent_indent="    ",
                break_long_words=False,
                break_on_hyphens=False,
            )
    return lines
