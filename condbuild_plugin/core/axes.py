"""A project's own axes, such as `board = ["f4", "h7"]`: their values, macros and file suffixes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from .errors import CondbuildError, shown

#: The `[axes]` table: each axis with its values, the default first.
Declared = Mapping[str, Sequence[str]]


def canonical(axis: str, word: str, declared: Declared) -> str:
    """One of an axis's values, given in any letter case."""
    if word.lower() not in declared[axis]:
        raise CondbuildError(
            f"the axis {axis!r} has no value {shown(word)}", hint="choose from " + ", ".join(declared[axis])
        )
    return word.lower()


def suffix(axis: str, value: str) -> str:
    """What a file's name ends in to ask for a value: `board_h7`."""
    return f"{axis}_{re.sub(r'[.-]', '_', value)}"


def macros(values: Mapping[str, str]) -> dict[str, str]:
    """`BOARD=h7` to paste into names, and `BOARD_H7=1` for `#if`, which cannot compare words."""
    defined: dict[str, str] = {}
    for axis, value in values.items():
        defined |= {axis.upper(): value, suffix(axis, value).upper(): "1"}
    return defined
