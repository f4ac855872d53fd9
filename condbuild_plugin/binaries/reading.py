"""Reads a binary of any format."""

from __future__ import annotations

from pathlib import Path

from ..core import machine_code
from ..core.trace import trace
from ..project.stamps import Stamp
from .binary import Binary

#: By device and stamp, since a file has several paths: its links, and those in a variant's tree.
_known: dict[tuple[int, Stamp], Binary | None] = {}


def read(path: Path) -> Binary | None:
    """None for any file but a whole program or shared library, and for one that is not there."""
    try:
        if not path.is_file():
            return None
        status = path.stat()
        key = status.st_dev, Stamp.of(status)
        if key not in _known or not status.st_ino:  # some file systems have no numbers for their files
            _known[key] = _read(path)
        return _known[key]
    except OSError as error:
        trace("%s is taken for no binary: %s", path, error)
        return None


def _read(path: Path) -> Binary | None:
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
    trace("reading what %s loads", path)
    try:
        return parse(path)
    except OSError:
        raise
    except Exception as error:  # for a damaged file, the libraries raise errors of all kinds
        trace("%s is taken for no binary: %r", path, error)
        return None
