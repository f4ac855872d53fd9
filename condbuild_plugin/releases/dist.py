"""The folder of the archives, and its list of checksums, which may have lines of the user's too.

Builds of several variants write here at once. So each change is made under a lock, and replaces a whole file.
"""

from __future__ import annotations

import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from ..core.errors import CondbuildError
from ..core.trace import suppress, trace
from ..project import git, locks
from ..project.build_folders import OURS
from ..project.stamps import Stamp
from ..project.writing import replacing
from .archives import CHECKSUMS, FOLDER, TAR, ZIP

#: The lines of the list that builds have added. Only these are ever taken out again.
_OWN_LINES = OURS + "checksums"


def check_usable(archive: Path) -> None:
    if os.path.lexists(archive.parent) and not archive.parent.is_dir():
        raise CondbuildError(f"{FOLDER} is not a folder, but env.Release packs into it", hint="rename it")
    for path in (archive, archive.with_name(CHECKSUMS)):
        if os.path.isdir(path):
            raise CondbuildError(f"{_shown(path)} is a folder, but env.Release writes it", hint="rename it")


def is_checked_in(archive: Path) -> bool:
    return archive.is_file() and str(archive) in (git.checked_in(str(archive.parent)) or ())


def add(archive: Path, data: bytes) -> list[str]:
    """Write an archive and list it. The result is the user's lines that gave it another checksum."""
    with _reporting(archive):
        is_same = archive.is_file() and archive.read_bytes() == data
        if not is_same and is_checked_in(archive):
            raise CondbuildError(
                f"{_shown(archive)} is checked in, and env.Release would replace it with other contents",
                hint="give the release another version, or delete the file",
            )
        with locks.briefly_locked(archive.parent):
            checksums = Checksums(archive.parent)
            if not is_same:
                _replace(archive, data)
            untrue = checksums.drop_untrue(archive)
            checksums.save()
    return untrue


@contextmanager
def updating_checksums(folder: Path) -> Iterator[None]:
    """Makes the list true after a step that may remove archives."""
    if folder.is_dir():
        with _reporting(folder / CHECKSUMS), locks.briefly_locked(folder):
            Checksums(folder).note_own_lines()
    yield
    update_checksums(folder)


def update_checksums(folder: Path) -> None:
    if folder.is_dir():
        with _reporting(folder / CHECKSUMS), locks.briefly_locked(folder):
            Checksums(folder).save()


def has_checksums(folder: Path) -> bool:
    """Whether the list is there, and true."""
    try:
        return (folder / CHECKSUMS).is_file() and Checksums(folder).is_current()
    except OSError as error:
        trace("the checksums in %s are taken for outdated: %s", folder, error)
        return False


def archives_in(folder: Path) -> list[str]:
    """The names that the checksums list: those of earlier runs too, which may have built other variants."""
    with suppress(OSError):
        return sorted(p.name for p in folder.iterdir() if p.name.endswith((ZIP, TAR)) and p.is_file())
    return []


class Checksums:
    """The list as it is now. Each line has its line break."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lines = _lines(folder / CHECKSUMS)
        self._own = _lines(folder / _OWN_LINES)
        # Version 0.1.0 kept no record, and listed just the archives.
        if not (folder / _OWN_LINES).exists() and self._lines == self._true_lines():
            self._own = self._lines
        self._others = [line for line in self._lines if line not in self._own]

    def is_current(self) -> bool:
        return self._lines == [*self._others, *self._lines_to_add()]

    def drop_untrue(self, archive: Path) -> list[str]:
        digest = _line(archive).lstrip(b"\\")[:64]
        named = (line for line in self._others if _name_in(line) == _escaped(archive.name))
        untrue = [line for line in named if digest not in line.lower()]
        self._others = [line for line in self._others if line not in untrue]
        return [os.fsdecode(line).strip() for line in untrue]

    def note_own_lines(self) -> None:
        if self._own:
            _replace(self._folder / _OWN_LINES, b"".join(self._own))

    def save(self) -> None:
        added, record, path = self._lines_to_add(), self._folder / _OWN_LINES, self._folder / CHECKSUMS
        if (lines := [*self._others, *added]) != self._lines:
            # If the build is killed here, the record has our lines of both the old list and the new.
            _replace(record, b"".join(dict.fromkeys((*self._own, *added))))
            if lines:
                _replace(path.resolve(), b"".join(lines))
            else:
                path.unlink()
        if archives_in(self._folder):
            _replace(record, b"".join(added))
        else:
            record.unlink(missing_ok=True)

    def _lines_to_add(self) -> list[bytes]:
        listed = set(map(_name_in, self._others))
        return [line for line in self._true_lines() if _name_in(line) not in listed]

    def _true_lines(self) -> list[bytes]:
        lines = []
        for name in archives_in(self._folder):
            with suppress(FileNotFoundError):  # another variant is being cleaned
                lines.append(_line(self._folder / name))
        return lines


def _lines(path: Path) -> list[bytes]:
    if not path.exists():
        return []
    return [line if line.endswith(b"\n") else line + b"\n" for line in path.read_bytes().splitlines(True)]


def _line(archive: Path) -> bytes:
    name = _escaped(archive.name)
    # sha256sum marks a line whose name is escaped with a backslash.
    mark = b"" if name == os.fsencode(archive.name) else b"\\"
    return b"%s%s  %s\n" % (mark, _sha256(archive, Stamp.of(archive.stat())), name)


def _escaped(name: str) -> bytes:
    return os.fsencode(name.replace("\\", "\\\\").replace("\n", "\\n"))


def _name_in(line: bytes) -> bytes:
    """After the checksum come a space, and another or a `*`."""
    return line.rstrip(b"\r\n").partition(b" ")[2][1:].removeprefix(b"./")


@cache
def _sha256(path: Path, _: Stamp) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest().encode()


def _replace(path: Path, data: bytes) -> None:
    """Leaves the old file or the new one, whatever goes wrong."""
    if path.is_file() and path.read_bytes() == data:
        return
    with replacing(path, f"{OURS}draft") as draft:
        Path(draft).write_bytes(data)
        with suppress(OSError):
            shutil.copymode(path, draft)


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CondbuildError(
            f"cannot write {_shown(path)}: {error.strerror}",
            hint=f"see that you may write to {FOLDER}, and that its disk has room",
        ) from None


def _shown(path: Path) -> str:
    return os.path.join(FOLDER, path.name)
