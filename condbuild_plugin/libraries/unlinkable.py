"""Finds a library that the variant's linker cannot take, after a link has failed."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..core.trace import suppress

#: A function, a constructor or a destructor. C code has such names too, but they start with `?_` or `??_`.
_CXX_NAME = re.compile(rb"\0(?:__imp_)?\?(?:\?[01]|[A-Za-z])\w*@")
#: An archive's magic and the header of its first member, which lists its symbols.
_START, _SIZE = 68, slice(56, 66)


def hint(words: Iterable[str], folders: Sequence[str], *, has_crashed: bool) -> str | None:
    """For a command that names such a library in one of the folders."""
    for word in words:
        if match := re.fullmatch(r"""["']?-l([^"']+)["']?""", word):
            names = (f"{match[1]}.lib", f"lib{match[1]}.lib", f"lib{match[1]}.dylib")
            for path in (os.path.join(folder, name) for folder in folders for name in names):
                if cause := _cause(path, has_crashed=has_crashed):
                    return f"{os.path.basename(path)} {cause}, and name its folder with `path` in [libraries]"
    return None


def _cause(path: str, *, has_crashed: bool) -> str | None:
    if path.endswith(".lib") and _has_cxx(path):
        return (
            "has C++ built with MSVC, of which MinGW and zig can link only the C functions."
            " Build it with this compiler"
        )
    if has_crashed and path.endswith(".dylib") and _re_exports(path):
        return "re-exports another library, at which zig's linker crashes. Build it as a static library"
    return None


def _re_exports(path: str) -> bool:
    from ..binaries import mach_o

    with suppress(OSError, ValueError):
        return mach_o.re_exports(Path(path))
    return False


def _has_cxx(path: str) -> bool:
    with suppress(OSError, ValueError), open(path, "rb") as file:
        symbols = file.read(int(file.read(_START)[_SIZE]))
        # Before the names come their number and as many offsets.
        return bool(_CXX_NAME.search(b"\0" + symbols[4 + 4 * int.from_bytes(symbols[:4]) :]))
    return False
