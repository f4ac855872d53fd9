"""A tree of links in which compilers find marked copies in place of the project's files.

GCC cannot be told to read one file for another, and `#include "x.h"` looks beside the file first. So the
folders are made again, below a scratch folder and at their whole paths, where relative paths keep their
meaning and absolute ones need only a prefix.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from ..core import kinds
from ..core.errors import CondbuildError
from ..core.trace import suppress
from .files import is_header, is_preprocessed

_OUTPUTS = (*kinds.OBJECTS, ".gch", ".pch")
_PATH_IN_OPTION = re.compile(r"""(-D\w+=["<]|--?[a-zA-Z-]+=?|)((?:[A-Za-z]:)?[/\\].*?)([">]?)""", re.DOTALL)


class MarkedMirror:
    def __init__(self, scratch: str, areas: Iterable[str], is_walked: Callable[[str], bool]) -> None:
        """`areas` are the folders that may hold the project's files, or links to them, or copies."""
        self._scratch = scratch
        self._folders = set(map(os.path.realpath, areas))
        walked: set[str] = set()
        #: The files in the areas.
        self.paths = [path for area in sorted(self._folders) for path in _walk(area, is_walked, walked)]
        # In a folder that is only a link, `..` would lead out of the mirror.
        self._folders.update(os.path.dirname(p) for p in self.paths if is_header(p) or is_preprocessed(p))
        self._inner: set[str] = set()

    def make(self, copies: Mapping[str, str]) -> None:
        """Make the links. `copies` has the file to put at each of some paths."""
        self._inner = self._folders | set(map(os.path.dirname, copies))
        folders = set(self._inner)
        for folder in self._inner:
            while (folder := os.path.dirname(folder)) not in folders:
                folders.add(folder)
        self._folders = folders
        try:
            for folder in sorted(folders):
                os.makedirs(self.place(folder), exist_ok=True)
                for entry in _entries(folder):
                    if entry.path not in folders and not entry.name.endswith(_OUTPUTS):
                        os.symlink(self._target(entry, copies), self.place(entry.path), os.path.isdir(entry))
        except OSError as error:
            raise CondbuildError(
                f"cannot make links in {self._scratch}: {error.strerror}",
                hint="set TMPDIR to a folder that takes symbolic links; on Windows, turn on Developer Mode",
            ) from None

    def place(self, path: str) -> str:
        """Where the mirror has an absolute path."""
        drive, rest = os.path.splitdrive(path)
        return os.path.join(self._scratch, drive.strip(":\\/"), rest.lstrip("\\/"))

    def redirected(self, word: str) -> str:
        """An argument, with an absolute path in it leading into the mirror."""
        match = _PATH_IN_OPTION.fullmatch(word)
        if not match or not os.path.exists(match[2]):
            return word
        real = os.path.realpath(match[2])
        is_mirrored = real in self._folders or os.path.dirname(real) in self._inner
        return match[1] + self.place(match[2]) + match[3] if is_mirrored else word

    def outside(self, text: str) -> str:
        """A compiler's message, with the paths that it would have had."""
        return text.replace(self._scratch, "")

    def _target(self, entry: os.DirEntry[str], copies: Mapping[str, str]) -> str:
        if entry.path in copies:
            return copies[entry.path]
        if entry.is_symlink():
            real = os.path.realpath(entry.path)
            if real in self._folders or real in copies:
                return self.place(real)
        return entry.path


def _walk(folder: str, is_walked: Callable[[str], bool], walked: set[str]) -> Iterator[str]:
    if folder in walked:
        return
    walked.add(folder)
    for entry in _entries(folder):
        if not entry.is_dir(follow_symlinks=False):
            yield entry.path
        elif is_walked(entry.path):
            yield from _walk(entry.path, is_walked, walked)


def _entries(folder: str) -> list[os.DirEntry[str]]:
    with suppress(OSError), os.scandir(folder) as found:
        return list(found)
    return []
