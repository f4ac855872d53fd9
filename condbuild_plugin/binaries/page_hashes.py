"""The signature of a Mach-O file that needs no key: a hash of each page. On arm64, macOS insists on it."""

from __future__ import annotations

import hashlib
import struct
from collections.abc import Iterator

#: A code directory's magic, flags, offset of the hashes, pages, end of the code, type of hash, and page size.
_DIRECTORY = struct.Struct(">I8xII8xIIxBxB")
_CODE_DIRECTORY = 0xFADE0C02
_HASHES = {1: "sha1", 2: "sha256"}
#: The flags of a directory that `codesign -s -` or a linker has made, and of one that a linker has made.
AD_HOC, BY_LINKER = 0x2, 0x20000


def can_be_renewed(data: bytes, signature: int, kind: int) -> bool:
    """`signature` is an offset. This also proves that `renew` does just what the signer did."""
    hashes = list(_hashes(data, signature, kind))
    return bool(hashes) and all(data.startswith(digest, at) for at, digest in hashes)


def renew(data: bytearray, signature: int) -> None:
    for at, digest in list(_hashes(bytes(data), signature, AD_HOC | BY_LINKER)):
        data[at : at + len(digest)] = digest


def _hashes(data: bytes, signature: int, kinds: int) -> Iterator[tuple[int, bytes]]:
    """Where each page's hash belongs, and what it must be."""
    (parts,) = struct.unpack_from(">I", data, signature + 8)
    for part in range(parts):
        directory = signature + struct.unpack_from(">I", data, signature + 16 + 8 * part)[0]
        if struct.unpack_from(">I", data, directory)[0] != _CODE_DIRECTORY:
            continue
        _, flags, hashes, pages, end, algorithm, page_bits = _DIRECTORY.unpack_from(data, directory)
        for page in range(pages if flags & kinds and algorithm in _HASHES else 0):
            code = data[page << page_bits : min((page + 1) << page_bits, end)]
            digest = hashlib.new(_HASHES[algorithm], code).digest()
            yield directory + hashes + len(digest) * page, digest
