"""The state of the project's own files, by which to tell what another program has done to them."""

from __future__ import annotations

import hashlib
import os
import stat
from collections.abc import Collection, Iterator

from ...core.paths import is_below, shown
from ...core.trace import suppress, trace
from ...project import bookkeeping
from ...project.build_folders import is_variant_folder
from ...project.stamps import Stamp
from .scratch import FALLBACK

#: A folder with one of these is a virtual environment or a cache.
_MARKS = ("pyvenv.cfg", "CACHEDIR.TAG")
_NAMED = 3


class Snapshot:
    """Each file and link of the project, by its absolute path. Making one costs a walk."""

    def __init__(self, top: str) -> None:
        self.stamps = dict(_walk(top))
        self._digests = {path: digest_of(path) for path, stamp in self.stamps.items() if stamp.is_too_new()}

    def changed_in(self, later: Snapshot) -> set[str]:
        """The files that have been made, written or removed since."""
        paths = self.stamps.keys() | later.stamps.keys()
        changed = {
            path for path in paths if _text_of(self.stamps.get(path)) != _text_of(later.stamps.get(path))
        }
        return changed | {path for path, digest in self._digests.items() if digest_of(path) != digest}


def is_of_project(path: str, top: str) -> bool:
    """Whether a snapshot would have a file at an absolute path."""
    if path == top or not is_below(path, top):
        return False
    folder = top
    for name in os.path.relpath(path, top).split(os.sep):
        folder = os.path.join(folder, name)
        if _is_skipped(folder) or _is_skipped_folder(folder):
            return False
    return True


def digest_of(path: str) -> str | None:
    """Stands for a file's bytes, or for where a link leads. None for anything else."""
    with suppress(OSError):
        mode = os.lstat(path).st_mode
        if stat.S_ISLNK(mode):
            return "-> " + os.path.realpath(path)
        if stat.S_ISREG(mode):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def listed(paths: Collection[str], top: str) -> str:
    """A few of the files, for a message."""
    names = ", ".join(shown(path, top) for path in sorted(paths)[:_NAMED])
    return f"{names} and {len(paths) - _NAMED} more" if len(paths) > _NAMED else names


def _text_of(stamp: Stamp | None) -> object:
    """The part of a stamp that tells of the text.

    The rest also changes when SCons makes a hard link to a source, or a file is put back.
    """
    return (stamp.size, stamp.modified_ns) if stamp else None


def _walk(folder: str) -> Iterator[tuple[str, Stamp]]:
    try:
        with os.scandir(folder) as found:
            entries = [entry for entry in found if not _is_skipped(entry.path)]
    except OSError as error:  # a build that needs it will say so
        trace("%s is skipped: %s", folder, error)
        return
    for entry in entries:
        if not entry.is_dir(follow_symlinks=False):
            # Not `entry.stat`, which on Windows has no inode.
            with suppress(OSError):
                yield entry.path, Stamp.of(os.lstat(entry.path))
        elif not _is_skipped_folder(entry.path):
            yield from _walk(entry.path)


def _is_skipped(path: str) -> bool:
    name = os.path.basename(path)
    # The log goes by its name, since SCons may be about to write it for the first time.
    if name in bookkeeping.REPOSITORIES or name in (FALLBACK, bookkeeping.CHECKS_LOG):
        return True
    return bookkeeping.is_bookkeeping(path)


def _is_skipped_folder(path: str) -> bool:
    return is_variant_folder(path) or any(os.path.exists(os.path.join(path, mark)) for mark in _MARKS)
