"""Whether a person is watching, and what their terminal can show."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum

from .trace import suppress

#: By this, `condbuild` tells the SCons that it starts that `-v` was not given.
_BRIEF = "CONDBUILD_BRIEF"
# Colours and cursor movements; and links, which GCC puts on the names of its options.
_ESCAPE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)")
_USUAL_WIDTH = 80


class Colour(Enum):
    BOLD = "1"
    DIM = "2"
    RED = "1;31"
    GREEN = "32"
    YELLOW = "33"


def is_terminal(descriptor: int) -> bool:
    """Whether a line can be drawn over there."""
    if not os.isatty(descriptor) or os.environ.get("TERM") == "dumb":
        return False
    return sys.platform != "win32" or _turn_on_escapes(descriptor)


def has_colour(descriptor: int) -> bool:
    return is_terminal(descriptor) and not os.environ.get("NO_COLOR")


def width(descriptor: int) -> int:
    with suppress(OSError):
        if columns := os.get_terminal_size(descriptor).columns:
            return columns
    given = os.environ.get("COLUMNS", "")
    return int(given) if given.isdecimal() and int(given) else _USUAL_WIDTH


def painted(text: str, colour: Colour | None) -> str:
    return f"\x1b[{colour.value}m{text}\x1b[0m" if colour and text else text


def without_escapes(text: str) -> str:
    return _ESCAPE.sub("", text)


@contextmanager
def briefly() -> Iterator[None]:
    """A build that is started in this prints no commands on a terminal."""
    os.environ[_BRIEF] = "1"
    try:
        yield
    finally:
        os.environ.pop(_BRIEF, None)


def is_brief() -> bool:
    """Whether this process is to show short lines in the place of commands."""
    return _BRIEF in os.environ and is_terminal(1) and is_terminal(2)


def _turn_on_escapes(descriptor: int) -> bool:
    """Windows's console takes escape sequences only if it is asked to, and an old one refuses."""
    if sys.platform != "win32":
        return True
    import ctypes
    import msvcrt

    kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
    virtual_terminal = 4
    if not kernel.GetConsoleMode(handle, ctypes.byref(mode)):
        return False
    return bool(kernel.SetConsoleMode(handle, mode.value | virtual_terminal))
