"""A Mach-O file that was linked with `-g` lists its objects, each with the time when that was compiled."""

from __future__ import annotations

import hashlib
import struct
from pathlib import Path

from macholib import mach_o
from macholib.MachO import MachO

from ..core.trace import trace
from . import page_hashes

#: A symbol's name, type, section, description and value.
_SYMBOL = struct.Struct("<IBBHQ")
_OBJECT = 0x66  # N_OSO


def without_times(path: Path, *, keeps_uuid: bool) -> bytes:
    """The file with each time set to 0, which debuggers take for "any". A signed one stays as it is.

    The UUID is made from the contents, and so is the signature that a linker adds: both are made anew.
    """
    data = path.read_bytes()
    header, *others = MachO(str(path), allow_unknown_load_commands=True).headers
    if others or header.offset or header.MH_MAGIC != mach_o.MH_CIGAM_64:  # 64 bits, little-endian
        return data
    commands = {load.cmd: command for load, command, _ in header.commands}
    changed = bytearray(data)
    if symbols := commands.get(mach_o.LC_SYMTAB):
        for at in range(symbols.symoff, symbols.symoff + symbols.nsyms * _SYMBOL.size, _SYMBOL.size):
            *symbol, _ = _SYMBOL.unpack_from(data, at)
            if symbol[1] == _OBJECT:
                _SYMBOL.pack_into(changed, at, *symbol, 0)
    if changed == data:
        return data
    signature = commands.get(mach_o.LC_CODE_SIGNATURE)
    if signature and not page_hashes.can_be_renewed(data, signature.dataoff, page_hashes.BY_LINKER):
        trace("%s keeps the times of its objects: it is signed", path)
        return data
    if not keeps_uuid and (uuid := commands.get(mach_o.LC_UUID)):
        at = data.index(uuid.uuid)
        changed[at : at + 16] = bytes(16)
        code = changed[: signature.dataoff] if signature else changed
        changed[at : at + 16] = hashlib.sha256(code).digest()[:16]
    if signature:
        page_hashes.renew(changed, signature.dataoff)
    return bytes(changed)
