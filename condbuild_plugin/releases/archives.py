"""Makes `.zip` and `.tar.gz` files with a fixed order, time and owner."""

from __future__ import annotations

import io
import os
import stat
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

from ..core.errors import CondbuildError

#: Where they go, in the project.
FOLDER = "dist"
CHECKSUMS = "SHA256SUMS"
ZIP, TAR = ".zip", ".tar.gz"
TIME_VARIABLE = "SOURCE_DATE_EPOCH"

# 2 January 1980. A zip file can hold nothing before 1980, in any time zone.
_TIME = 315_619_200
_LAST_TIME = 4_354_819_198  # nor after 2107
_UNIX = 3


@dataclass(frozen=True)
class Member:
    """A file, or with `link` a symbolic link."""

    data: bytes = b""
    is_executable: bool = False
    link: str | None = None

    @property
    def mode(self) -> int:
        if self.link:
            return 0o777
        return 0o755 if self.is_executable else 0o644


def is_of_release(path: str) -> bool:
    """Whether a file lies where a release puts its archives and their checksums, and is named like those."""
    folder, name = os.path.split(path)
    return os.path.basename(folder) == FOLDER and (name == CHECKSUMS or name.endswith((ZIP, TAR)))


def time_in(text: str) -> int | None:
    """The time in a value of `TIME_VARIABLE`. None if it is empty."""
    if not text:
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 12 and int(text) <= _LAST_TIME):
        raise CondbuildError(
            f"{TIME_VARIABLE} must be a number of seconds since 1970, not {text!r}",
            hint="set it to what `git log -1 --format=%ct` prints, or unset it",
        )
    return int(text)


def packed(name: str, members: Mapping[str, Member | None], moment: int | None = None) -> bytes:
    """The contents of an archive of this name. None stands for a folder. All members get one time."""
    moment = _TIME if moment is None else moment
    return _zip(members, max(moment, _TIME)) if name.endswith(ZIP) else _tar(members, moment)


def _in_order(members: Mapping[str, Member | None]) -> Iterator[tuple[str, Member | None]]:
    folders = {str(above) for name in members for above in PurePosixPath(name).parents[:-1]}
    for name in sorted({*folders, *members}, key=lambda name: name.split("/")):
        yield name, members.get(name)


def _zip(members: Mapping[str, Member | None], moment: int) -> bytes:
    import zipfile

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, member in _in_order(members):
            _check_unicode(name)
            entry = zipfile.ZipInfo(name if member else f"{name}/", time.gmtime(moment)[:6])
            entry.create_system = _UNIX
            if member:
                entry.external_attr = (stat.S_IFREG | member.mode) << 16
                archive.writestr(entry, member.data, zipfile.ZIP_DEFLATED)
            else:
                entry.external_attr = (stat.S_IFDIR | 0o755) << 16 | stat.FILE_ATTRIBUTE_DIRECTORY
                archive.writestr(entry, b"")
    return buffer.getvalue()


def _check_unicode(name: str) -> None:
    try:
        name.encode()
    except UnicodeEncodeError:
        raise CondbuildError(
            f"a zip file cannot hold the name {os.fsencode(name).decode(errors='backslashreplace')},"
            " which is not UTF-8",
            hint="rename the file",
        ) from None


def _tar(members: Mapping[str, Member | None], moment: int) -> bytes:
    import gzip
    import tarfile

    buffer = io.BytesIO()
    with (
        gzip.GzipFile("", "wb", fileobj=buffer, mtime=0) as compressed,
        tarfile.open(fileobj=compressed, mode="w", format=tarfile.PAX_FORMAT, encoding="utf-8") as archive,
    ):
        for name, member in _in_order(members):
            entry = tarfile.TarInfo(name)
            entry.mtime, entry.mode = moment, member.mode if member else 0o755
            if member is None:
                entry.type = tarfile.DIRTYPE
            elif member.link:
                entry.type, entry.linkname = tarfile.SYMTYPE, member.link
            else:
                entry.size = len(member.data)
            archive.addfile(entry, io.BytesIO(member.data if member else b""))
    return buffer.getvalue()
