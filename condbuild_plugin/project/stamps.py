"""What a file's size and times can tell about whether it has changed, and when they cannot be trusted."""

from __future__ import annotations

import os
import time
import zlib
from typing import NamedTuple

#: Windows does not record when a file's status changed, so there a program can hide an edit.
HAS_CHANGE_TIME = os.name != "nt"

_SECOND_NS = 10**9
#: File times come from a clock that ticks, and that may be this far behind the real one.
_TICK_NS = _SECOND_NS // 50
#: The tick of a file system that keeps only whole seconds, such as FAT.
_COARSE_TICK_NS = 2 * _SECOND_NS


class Stamp(NamedTuple):
    """Two equal stamps mean an unchanged file, provided that the first was not too new."""

    size: int
    modified_ns: int
    inode: int
    #: A program can put `modified_ns` back, but not this. A new hard link moves it too.
    changed_ns: int

    @classmethod
    def of(cls, status: os.stat_result) -> Stamp:
        changed = status.st_ctime_ns if HAS_CHANGE_TIME else max(status.st_ctime_ns, status.st_mtime_ns)
        return cls(status.st_size, status.st_mtime_ns, status.st_ino, changed)

    def is_too_new(self) -> bool:
        """Whether the file could be changed again right now, and keep this stamp."""
        return self.may_have_changed_since(time.time_ns())

    def may_have_changed_since(self, moment_ns: int) -> bool:
        """`moment_ns` is from `time.time_ns`. A change just before it cannot be told from one after it."""
        return latest_moment(self.changed_ns) >= moment_ns


def latest_moment(file_time_ns: int) -> int:
    """The latest that `time.time_ns` can have been when a file was given this time."""
    return file_time_ns + (_TICK_NS if file_time_ns % _SECOND_NS else _COARSE_TICK_NS)


def wait_for_tick(moment_ns: int) -> None:
    """Return once files that were written before a moment can be told from those that are written now."""
    if 0 < (rest_ns := moment_ns + _TICK_NS - time.time_ns()) <= _TICK_NS:
        time.sleep(rest_ns / _SECOND_NS)


def stamp_at(path: str, *, follow_links: bool = False) -> Stamp | None:
    """None if nothing is there, or it cannot be reached."""
    try:
        return Stamp.of(os.stat(path, follow_symlinks=follow_links))
    except OSError:
        return None


def copy_stamp(path: str) -> str:
    """A stamp that outlasts `cp -a` and a new hard link, as text for a record. Empty if nothing is there."""
    try:
        return copy_stamp_of(os.lstat(path))
    except OSError:
        return ""


def copy_stamp_of(status: os.stat_result) -> str:
    return f"{status.st_size} {status.st_mtime_ns} {status.st_mode}"


def checksum(path: str) -> int:
    """Tells an edit from a mere new time, as after `cp -r`. A link's is 0."""
    value = 0
    if not os.path.islink(path) and os.path.isfile(path):
        with open(path, "rb") as file:
            while block := file.read(1 << 20):
                value = zlib.crc32(block, value)
    return value
