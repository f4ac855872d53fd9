"""Mach-O, the format of macOS and iOS."""

from __future__ import annotations

import os
import re
from pathlib import Path

from macholib import mach_o
from macholib.MachO import MachO
from macholib.ptypes import sizeof

from . import page_hashes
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


def re_exports(path: Path) -> bool:
    headers = MachO(str(path), allow_unknown_load_commands=True).headers
    return any(load.cmd == mach_o.LC_REEXPORT_DYLIB for header in headers for load, _, _ in header.commands)


def by_run_path(path: Path, folder: str, data: bytes) -> bytes:
    """A file's `data`, with `@rpath` in the place of a folder from which it loads libraries.

    One that is signed with a key, or is for several machines, stays as it is.
    """
    header, *others = MachO(str(path), allow_unknown_load_commands=True).headers
    signature = next((it for load, it, _ in header.commands if load.cmd == mach_o.LC_CODE_SIGNATURE), None)
    if others or header.offset:
        return data
    if signature and not page_hashes.can_be_renewed(data, signature.dataoff, page_hashes.AD_HOC):
        return data
    end = sizeof(header.mach_header) + header.header.sizeofcmds
    named = re.compile(re.escape(os.fsencode(folder)) + rb"(/[^\0]+\.dylib)(?=\0)")
    changed = bytearray(named.sub(lambda it: (b"@rpath" + it[1]).ljust(len(it[0]), b"\0"), data[:end]))
    changed += data[end:]
    if signature:
        page_hashes.renew(changed, signature.dataoff)
    return bytes(changed)
