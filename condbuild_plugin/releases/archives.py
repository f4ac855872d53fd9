"""Writes `.zip` and `.tar.gz` files with a fixed order, time and owner, and the list of their checksums."""

from __future__ import annotations

import hashlib
import io
import os
import stat
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath

#: Where they go, in the project.
FOLDER = "dist"
CHECKSUMS = "SHA256SUMS"
ZIP, TAR = ".zip", ".tar.gz"

# 2 January 1980. A zip file can hold nothing before 1980, in any time zone.
_TIME = 315_619_200
_UNIX = 3
_writing = threading.Lock()


@dataclass(frozen=True)
class Member:
    """A file, or with `link` a symbolic link."""

    data: bytes = b""
    is_executable: bool = False
    link: str | None = None

    @property
    def mode(self) -> int:
        return 0o777 if self.link else 0o755 if self.is_executable else 0o644


def write(path: Path, members: Mapping[str, Member | None]) -> None:
    """Write an archive, and list it in the checksums beside it. None stands for a folder."""
    data = _zip(members) if path.name.endswith(ZIP) else _tar(members)
    with _writing:
        path.write_bytes(data)
    write_checksums(path.parent)


def archives_in(folder: Path) -> list[str]:
    """The names that the checksums list: those of earlier runs too, which may have built other variants."""
    found = folder.iterdir() if folder.is_dir() else ()
    return sorted(path.name for path in found if path.name.endswith((ZIP, TAR)) and path.is_file())


def write_checksums(folder: Path) -> None:
    """Other processes may be writing archives and this list too, so it is written until it is right."""
    with _writing:
        while not has_checksums(folder):
            (folder / CHECKSUMS).write_bytes(_checksums(folder))


def has_checksums(folder: Path) -> bool:
    """Whether the list is there, and true."""
    path = folder / CHECKSUMS
    return path.is_file() and path.read_bytes() == _checksums(folder)


def _checksums(folder: Path) -> bytes:
    lines = []
    for name in archives_in(folder):
        # SCons removes an archive before it makes it again.
        with suppress(FileNotFoundError):
            status = (folder / name).stat()
            digest = _sha256(folder / name, status.st_mtime_ns, status.st_size)
            # sha256sum marks a line whose name is escaped with a backslash.
            escaped = name.replace("\\", "\\\\").replace("\n", "\\n")
            lines.append("\\" * (escaped != name) + f"{digest}  {escaped}\n")
    return os.fsencode("".join(lines))


@cache
def _sha256(path: Path, *_: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _in_order(members: Mapping[str, Member | None]) -> Iterator[tuple[str, Member | None]]:
    folders = {str(above) for name in members for above in PurePosixPath(name).parents[:-1]}
    for name in sorted({*folders, *members}, key=lambda name: name.split("/")):
        yield name, members.get(name)


def _zip(members: Mapping[str, Member | None]) -> bytes:
    import zipfile

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, member in _in_order(members):
            entry = zipfile.ZipInfo(name if member else f"{name}/", time.gmtime(_TIME)[:6])
            entry.create_system = _UNIX
            if member:
                entry.external_attr = (stat.S_IFREG | member.mode) << 16
                archive.writestr(entry, member.data, zipfile.ZIP_DEFLATED)
            else:
                entry.external_attr = (stat.S_IFDIR | 0o755) << 16 | stat.FILE_ATTRIBUTE_DIRECTORY
                archive.writestr(entry, b"")
    return buffer.getvalue()


def _tar(members: Mapping[str, Member | None]) -> bytes:
    import gzip
    import tarfile

    buffer = io.BytesIO()
    with (
        gzip.GzipFile("", "wb", fileobj=buffer, mtime=0) as packed,
        tarfile.open(fileobj=packed, mode="w", format=tarfile.PAX_FORMAT, encoding="utf-8") as archive,
    ):
        for name, member in _in_order(members):
            entry = tarfile.TarInfo(name)
            entry.mtime, entry.mode = _TIME, member.mode if member else 0o755
            if member is None:
                entry.type = tarfile.DIRTYPE
            elif member.link:
                entry.type, entry.linkname = tarfile.SYMTYPE, member.link
            else:
                entry.size = len(member.data)
            archive.addfile(entry, io.BytesIO(member.data if member else b""))
    return buffer.getvalue()
