"""PE, the format of Windows: which DLLs a file loads, and where it says when it was linked."""

from __future__ import annotations

import os
import re
import struct
from array import array
from collections.abc import Iterator
from pathlib import Path

import pefile

from ..core.trace import trace
from .binary import Binary, Format

_EXPORTS, _IMPORTS, _RESOURCES, _SIGNATURE, _DEBUG, _DELAYED_IMPORTS = (
    pefile.DIRECTORY_ENTRY[f"IMAGE_DIRECTORY_ENTRY_{name}"]
    for name in ("EXPORT", "IMPORT", "RESOURCE", "SECURITY", "DEBUG", "DELAY_IMPORT")
)
#: Its attributes are 1. The addresses of the name, the handle and two tables follow, and three zeros.
_DELAY_DESCRIPTOR = re.compile(rb"\x01\0\0\0(?=(.{16})\0{12})", re.DOTALL)


def read(path: Path) -> Binary | None:
    image = pefile.PE(data=path.read_bytes(), fast_load=True)
    image.parse_data_directories([_IMPORTS, _DELAYED_IMPORTS])
    tables = (getattr(image, f"DIRECTORY_ENTRY_{name}", ()) for name in ("IMPORT", "DELAY_IMPORT"))
    # pefile's own copy of a name is "*invalid*" unless it is plain ASCII.
    addresses = [getattr(e.struct, "Name", None) or e.struct.szName for table in tables for e in table]
    names = [*map(image.get_string_at_rva, addresses), *_unlisted_delayed_imports(image)]
    return Binary(
        file_format=Format.PE,
        machines=frozenset({str(image.FILE_HEADER.Machine)}),
        is_program=not image.FILE_HEADER.IMAGE_FILE_DLL,
        libraries=tuple(dict.fromkeys(os.fsdecode(name) for name in names if name)),
    )


def _unlisted_delayed_imports(image: pefile.PE) -> Iterator[bytes]:
    """For `dlltool -y`, GNU's linker writes the descriptors, but not the entry that leads to them."""
    for section in image.sections:
        if section.IMAGE_SCN_MEM_DISCARDABLE:
            continue
        for match in _DELAY_DESCRIPTOR.finditer(section.get_data()):
            addresses = struct.unpack("<4I", match[1])
            if all(addresses) and all(map(image.get_section_by_rva, addresses)):
                name = image.get_string_at_rva(addresses[0])
                if name.lower().endswith(b".dll"):
                    yield name


def without_link_time(data: bytes, *, keeps_pdb: bool) -> bytes:
    """A program or DLL with every time set to 0. A signed one stays as it is, and so does any other file.

    Unless it `keeps_pdb`, the number that pairs it with a `.pdb` file goes too: that differs by folder.
    """
    changed = bytearray(data)
    try:
        image = pefile.PE(data=data, fast_load=True)
        if _address_of(image, _SIGNATURE):
            return data
        image.parse_data_directories([_DEBUG])
        for offset in _times(image):
            struct.pack_into("<I", changed, offset, 0)
    except (pefile.PEFormatError, struct.error) as error:
        trace("a file keeps its time of linking: %s", error)
        return data
    if not keeps_pdb:
        for offset in _pdb_numbers(image, data):
            struct.pack_into("16x", changed, offset)
    if image.OPTIONAL_HEADER.CheckSum:
        offset = image.OPTIONAL_HEADER.get_field_absolute_offset("CheckSum")
        struct.pack_into("<I", changed, offset, 0)
        struct.pack_into("<I", changed, offset, _checksum(changed))
    return bytes(changed)


def _address_of(image: pefile.PE, table: int) -> int:
    """0 if the file has no such table."""
    tables = image.OPTIONAL_HEADER.DATA_DIRECTORY
    return int(tables[table].VirtualAddress) if table < len(tables) else 0


def _times(image: pefile.PE) -> Iterator[int]:
    """The offsets of the time stamps."""
    yield image.FILE_HEADER.get_field_absolute_offset("TimeDateStamp")
    for table in (_EXPORTS, _RESOURCES):
        if address := _address_of(image, table):
            yield image.get_offset_from_rva(address) + 4
    for entry in getattr(image, "DIRECTORY_ENTRY_DEBUG", ()):
        yield entry.struct.get_field_absolute_offset("TimeDateStamp")


def _pdb_numbers(image: pefile.PE, data: bytes) -> Iterator[int]:
    for entry in getattr(image, "DIRECTORY_ENTRY_DEBUG", ()):
        record = entry.struct.PointerToRawData
        # Without a file's name after it, the number is a build ID, which is made from the contents.
        if data[record : record + 4] == b"RSDS" and data[record + 24 : record + 25] not in (b"\0", b""):
            yield record + 4


def _checksum(data: bytearray) -> int:
    """pefile's own takes seconds for a large file."""
    total = sum(array("H", data + b"\0" * (len(data) % 2)))
    return (total - 1) % 0xFFFF + 1 + len(data)
