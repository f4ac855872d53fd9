"""Mach-O, the format of macOS and iOS."""

from __future__ import annotations

import os
from pathlib import Path

from macholib import mach_o
from macholib.MachO import MachO

from .binary import Binary, Format

# A library of LC_LOAD_WEAK_DYLIB may be absent, but a program that has it does more.
_LOADS = (
    mach_o.LC_LOAD_DYLIB,
    mach_o.LC_LOAD_WEAK_DYLIB,
    mach_o.LC_REEXPORT_DYLIB,
    mach_o.LC_LOAD_UPWARD_DYLIB,
)


def read(path: Path) -> Binary | None:
    headers = MachO(str(path), allow_unknown_load_commands=True).headers
    file_type = headers[0].header.filetype
    if file_type not in (mach_o.MH_EXECUTE, mach_o.MH_DYLIB, mach_o.MH_BUNDLE):
        return None

    def texts(*kinds: int) -> tuple[str, ...]:
        found = (data for header in headers for load, _, data in header.commands if load.cmd in kinds)
        return tuple(dict.fromkeys(os.fsdecode(data.partition(b"\0")[0]) for data in found))

    return Binary(
        file_format=Format.MACH_O,
        machines=frozenset(str(int(header.header.cputype)) for header in headers),
        is_program=file_type == mach_o.MH_EXECUTE,
        libraries=texts(*_LOADS),
        own_name=next(iter(texts(mach_o.LC_ID_DYLIB)), None),
        run_paths=texts(mach_o.LC_RPATH),
    )
