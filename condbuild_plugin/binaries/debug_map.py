"""A Mach-O file that was linked with `-g` lists its objects, each with the time when that was compiled."""

from __future__ import annotations

import hashlib
import struct
from collections.abc import Iterator
from pathlib import Path

from macholib import mach_o
from macholib.MachO import MachO

from ..core.trace import trace

#: A symbol's name, type, section, description and value.
_SYMBOL = struct.Struct("<IBBHQ")
_OBJECT = 0x66  # N_OSO
#: A code directory's magic, flags, offset of the hashes, pages, end of the code, type of hash, and page size.
_DIRECTORY = struct.Struct(">I8xII8xIIxBxB")
_CODE_DIRECTORY, _SIGNED_BY_LINKER, _SHA256 = 0xFADE0C02, 0x20000, 2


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
    if signature and not _is_signed_by_linker(data, signature.dataoff):
        trace("%s keeps the times of its objects: it is signed", path)
        return data
    if not keeps_uuid and (uuid := commands.get(mach_o.LC_UUID)):
        at = data.index(uuid.uuid)
        changed[at : at + 16] = bytes(16)
        code = changed[: signature.dataoff] if signature else changed
        changed[at : at + 16] = hashlib.sha256(code).digest()[:16]
    if signature:
        for at, digest in _page_hashes(bytes(changed), signature.dataoff):
            changed[at : at + len(digest)] = digest
    return bytes(changed)


def _is_signed_by_linker(data: bytes, signature: int) -> bool:
    """Also proves that `_page_hashes` does just what this linker did."""
    hashes = list(_page_hashes(data, signature))
    return bool(hashes) and all(data.startswith(digest, at) for at, digest in hashes)


def _page_hashes(data: bytes, signature: int) -> Iterator[tuple[int, bytes]]:
    """Where each page's hash belongs, and what it must be. Nothing for a signature that is no linker's."""
    parts, _, offset = struct.unpack_from(">III", data, signature + 8)
    directory = signature + offset
    magic, flags, hashes, pages, end, kind, page_bits = _DIRECTORY.unpack_from(data, directory)
    if (parts, magic, kind) != (1, _CODE_DIRECTORY, _SHA256) or not flags & _SIGNED_BY_LINKER:
        return
    for page in range(pages):
        code = data[page << page_bits : min((page + 1) << page_bits, end)]
        yield directory + hashes + 32 * page, hashlib.sha256(code).digest()
