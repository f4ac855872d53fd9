"""Reads a binary of any format."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path

from ..core import machine_code
from ..core.trace import trace
from ..project.stamps import Stamp
from .binary import Binary


def read(path: Path) -> Binary | None:
    """None for any file but a whole program or shared library, and for one that is not there."""
    try:
        return _read(path, Stamp.of(path.stat())) if path.is_file() else None
    except OSError as error:
        trace("%s is taken for no binary: %s", path, error)
        return None


@lru_cache(maxsize=1024)
def _read(path: Path, _: Stamp) -> Binary | None:
    with path.open("rb") as file:
        start = file.read(4)
    if start == machine_code.ELF:
        from .elf import read as parse
    elif start.startswith(b"MZ"):
        from .pe import read as parse
    elif start in machine_code.MACH_O:
        from .mach_o import read as parse
    else:
        return None
    try:
        return parse(path)
    except OSError:
        raise
    except Exception as error:  # for a damaged file, the libraries raise errors of all kinds
        trace("%s is taken for no binary: %r", path, error)
        return None
