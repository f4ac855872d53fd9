"""Tells objects and programs from all other files, by their first bytes."""

from __future__ import annotations

import os

ELF = b"\x7fELF"
#: Of 32 and 64 bits, and for several processors.
MACH_O = (b"\xce\xfa\xed\xfe", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_MARKS = (ELF, *MACH_O, b"\0asm", b"BC\xc0\xde", b"MZ\x90\0", b"MZx\0")
#: A COFF object starts with its processor: x86, x86-64 or arm64.
_COFF = (b"\x4c\x01", b"\x64\x86", b"\x64\xaa")


def is_in(path: str) -> bool:
    """False for a file that cannot be read, and for a FIFO, which is not opened."""
    if not os.path.isfile(path):
        return False
    try:
        with open(path, "rb") as file:
            start = file.read(20)
    except OSError:
        return False
    return start.startswith(_MARKS) or (start.startswith(_COFF) and start[16:18] == b"\0\0")
