"""Two things about Windows programs and DLLs: which DLLs one loads, and where it says when it was linked."""

from __future__ import annotations

import struct
from array import array
from collections.abc import Iterator
from itertools import count

from ..core.trace import trace

# Indices in the optional header's data directories.
_EXPORTS, _IMPORTS, _RESOURCES, _SIGNATURE, _DEBUG, _DELAYED_IMPORTS = 0, 1, 2, 4, 6, 13
_DEBUG_ENTRY_SIZE = 28
_PE32_PLUS = 0x20B


def imports(data: bytes) -> list[str]:
    """The names of the DLLs that a file loads. None, if it is no program or DLL."""
    try:
        image = _Image(data)
        return [*image.names(_IMPORTS, size=20, field=12), *image.names(_DELAYED_IMPORTS, size=32, field=4)]
    except (ValueError, struct.error):
        return []


def without_link_time(data: bytes, *, keeps_pdb: bool) -> bytes:
    """A program or DLL with every time set to 0. A signed one stays as it is, and so does any other file.

    Unless it `keeps_pdb`, the number that pairs it with a `.pdb` file goes too: that differs by folder.
    """
    try:
        image = _Image(data)
        if image.directory(_SIGNATURE)[1]:
            return data
        changed = bytearray(data)
        for offset in image.times():
            struct.pack_into("<I", changed, offset, 0)
        if not keeps_pdb:
            for offset in image.pdb_numbers():
                struct.pack_into("16x", changed, offset)
    except (ValueError, struct.error) as error:
        trace("a file keeps its time of linking: %s", error)
        return data
    if image.number(image.checksum_at):
        struct.pack_into("<I", changed, image.checksum_at, 0)
        struct.pack_into("<I", changed, image.checksum_at, _checksum(changed))
    return bytes(changed)


def _checksum(data: bytearray) -> int:
    total = sum(array("H", data + b"\0" * (len(data) % 2)))
    return (total - 1) % 0xFFFF + 1 + len(data)


class _Image:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._header = self.number(0x3C)
        if not data.startswith(b"MZ") or data[self._header : self._header + 4] != b"PE\0\0":
            raise ValueError("not a PE file")
        sections, optional_size, magic = struct.unpack_from("<H12xH2xH", data, self._header + 6)
        optional = self._header + 24
        self.checksum_at = optional + 64
        self._directories = optional + (112 if magic == _PE32_PLUS else 96)
        #: Each section's address, its size in the file, and its place there.
        self._sections = [
            struct.unpack_from("<12x3I", data, optional + optional_size + 40 * i) for i in range(sections)
        ]

    def number(self, offset: int) -> int:
        return int(struct.unpack_from("<I", self._data, offset)[0])

    def directory(self, index: int) -> tuple[int, int]:
        """A table's address and size; zeros if the file has none."""
        if index >= self.number(self._directories - 4):
            return 0, 0
        return self.number(self._directories + 8 * index), self.number(self._directories + 8 * index + 4)

    def offset(self, address: int) -> int:
        for start, size, place in self._sections:
            if start <= address < start + size:
                return int(place + address - start)
        raise ValueError("an address outside all sections")

    def names(self, table: int, *, size: int, field: int) -> Iterator[str]:
        """The names in a table whose entries have `size` bytes, with a name's address at `field`."""
        address = self.directory(table)[0]
        if not address:
            return
        for entry in count(self.offset(address), size):
            if not (name := self.number(entry + field)):
                break
            start = self.offset(name)
            yield self._data[start : self._data.index(b"\0", start)].decode("utf-8", "replace")

    def times(self) -> Iterator[int]:
        """The offsets of the time stamps."""
        yield self._header + 8
        for table in (_EXPORTS, _RESOURCES):
            if address := self.directory(table)[0]:
                yield self.offset(address) + 4
        yield from (entry + 4 for entry in self._debug_entries())

    def pdb_numbers(self) -> Iterator[int]:
        for entry in self._debug_entries():
            record = self.number(entry + 24)
            # Without a file's name after it, the number is a build ID, which is made from the contents.
            if self._data[record : record + 4] == b"RSDS" and self._data[record + 24 : record + 25] != b"\0":
                yield record + 4

    def _debug_entries(self) -> list[int]:
        address, size = self.directory(_DEBUG)
        return [self.offset(address) + start for start in range(0, size, _DEBUG_ENTRY_SIZE)]
