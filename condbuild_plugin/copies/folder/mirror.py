"""Makes the files of a copy follow the project's edits, renames and deletions."""

from __future__ import annotations

import filecmp
import os
import shutil
import stat
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from pathlib import Path

from ...core.paths import is_below, shown
from ...core.trace import suppress, trace
from ...project import bookkeeping
from ...project.mapping import PathMap
from ...project.ownership import Copied, Owner
from ...project.paths import entries
from ...project.stamps import Stamp, checksum, copy_stamp, copy_stamp_of
from ...project.writing import remove
from .originals import Originals
from .record import CopyRecord


class Mirror:
    """A name is a path from the variant's folder."""

    def __init__(self, root: str, paths: PathMap, record: CopyRecord, say: Callable[[str], None]) -> None:
        self._root, self._paths, self._record, self._say = root, paths, record, say
        self._ownership = record.ownership
        self._path = record.ownership.path
        #: The text and the time of each file that a script had rewritten, and that was put back.
        self._put_back: dict[str, tuple[bytes, int]] = {}

    def follow(self, originals: Originals, is_tracked: Callable[[str], bool]) -> None:
        record, copies = self._record, self._ownership.copies
        for name in copies.keys() - originals.files.keys():
            trace("removing %s: the project no longer has it", self._path(name))
            self._clear(name)
            del copies[name]
        self._follow_folders(originals.folders)
        stale = {name: status for name, status in originals.files.items() if self._is_stale(name, status)}
        for name in [name for name in stale if self._stays_built(name, is_tracked)]:
            copies[name] = Copied(_settled_stamp(stale.pop(name)))
            self.keep_as_remade([name])
        earlier_times = {name: self._clear(name) for name in stale}
        # Whatever becomes of the copying, the record names the files.
        copies.update(dict.fromkeys(stale, Copied()))
        record.fresh.update(stale)
        if stale:
            record.save()
        for name, status in stale.items():
            self._copy(name, status, earlier_times[name])

    def changed(self, since_ns: int) -> set[str]:
        """The files that are no longer as they were copied. Nothing has written them before that time."""
        copies = self._ownership.copies
        return {name for name, copied in copies.items() if _differs(self._path(name), copied, since_ns)}

    def note_rewritten(self, names: Iterable[str]) -> None:
        """Take files for a script's work, which the next build puts back, and not for somebody's edit."""
        copies = self._ownership.copies
        for name in names:
            path = self._path(name)
            # No file has this stamp.
            copies[name] = copies[name]._replace(stamp="rewritten", checksum=checksum(path))
            # A file that a script has written just as in the last run is no newer than it was then.
            if name in self._put_back:
                text, modified = self._put_back[name]
                with suppress(OSError):
                    if Path(path).read_bytes() == text:
                        os.utime(path, ns=(modified, modified))

    def made_since(self, start_ns: int) -> Iterator[str]:
        """The files and outermost folders that are not the project's, and have been written since a time."""
        record = self._record
        known = {*self._ownership.copies, *record.folders, *record.links}
        for folder in record.folders:
            for entry in entries(self._path(folder)):
                name = os.path.join(folder, entry.name)
                if name in known or bookkeeping.is_bookkeeping(entry.path):
                    continue
                if Stamp.of(entry.stat(follow_symlinks=False)).may_have_changed_since(start_ns):
                    yield name

    def keep_as_remade(self, names: Iterable[str]) -> None:
        """Leave these files as they are now, until their originals change."""
        copies = self._ownership.copies
        for name in names:
            stamp = copy_stamp(self._path(name))
            if stamp:
                copies[name] = Copied(copies[name].original_stamp, stamp, checksum(self._path(name)))
                self._record.remade.add(name)

    def put_back_later(self, name: str) -> None:
        """Have the next `follow` copy a file again, which the build no longer changes."""
        copies = self._ownership.copies
        copies[name] = copies[name]._replace(original_stamp="")
        self._ownership.old.discard(name)
        self._ownership.side_files.pop(name, None)

    def _follow_folders(self, folders: list[str]) -> None:
        """A folder that the project no longer has stays while it holds other files than the project's."""
        for name in sorted(set(self._record.folders).difference(folders), reverse=True):
            with suppress(OSError):
                os.rmdir(self._path(name))
        for name in folders:
            path = self._path(name)
            if not os.path.isdir(path) or (name and os.path.islink(path)):
                self._clear(name)
                os.makedirs(path)
        self._record.folders = folders

    def _is_stale(self, name: str, status: os.stat_result) -> bool:
        copied = self._ownership.copies.get(name)
        if copied is None or copied.original_stamp != _original_stamp(status):
            return True
        return copied.stamp != copy_stamp(self._path(name))

    def _stays_built(self, name: str, is_tracked: Callable[[str], bool]) -> bool:
        """Whether an output is spared, although the project has a new file of its name.

        The copy of that file would be removed for the build to make it, and this build may not get to it.
        """
        record, path = self._record, self._path(name)
        if name not in self._ownership.outputs or name in record.fresh or name in record.rewritten:
            return False
        copied, original = self._ownership.copies.get(name), self._original(path)
        if not os.path.lexists(path) or (copied and copied.stamp != copy_stamp(path)):
            return False
        with suppress(OSError):
            if filecmp.cmp(original, path, False):
                return True
        return is_tracked(path)

    def _clear(self, name: str) -> float | None:
        """Make room for a file or a folder of the project. The result is the time of what was there."""
        path = self._path(name)
        try:
            before = os.lstat(path)
        except (FileNotFoundError, NotADirectoryError):
            before = None
        if before and self._may_be_users(name):
            self._put_aside(path)
        elif before:
            if name in self._record.rewritten and stat.S_ISREG(before.st_mode):
                self._put_back[name] = Path(path).read_bytes(), before.st_mtime_ns
            remove(path)
        self._ownership.forget(name)
        self._record.remade.discard(name)
        self._record.script_files.discard(name)
        return before.st_mtime if before else None

    def _may_be_users(self, name: str) -> bool:
        """Whether what lies at a name may hold somebody's work, which no build could make again."""
        path = self._path(name)
        if os.path.isdir(path) and not os.path.islink(path):
            return self._holds_unknown_files(path)
        if name in self._ownership.copies:
            return name not in self._ownership.outputs and self._ownership.is_edited_copy(name)
        if self._ownership.owner(path) is not Owner.UNKNOWN or name in self._record.script_files:
            return False
        original = self._original(path)
        return not (os.path.isfile(path) and os.path.isfile(original) and filecmp.cmp(original, path, False))

    def _holds_unknown_files(self, folder: str) -> bool:
        inside = (os.path.join(parent, name) for parent, _, names in os.walk(folder) for name in names)
        return any(self._ownership.owner(path) is Owner.UNKNOWN for path in inside)

    def _put_aside(self, path: str) -> None:
        folder, name = os.path.split(path)
        names = (f".{name}.edited" if number == 1 else f".{name}.edited-{number}" for number in count(1))
        kept = next(each for each in names if not os.path.lexists(os.path.join(folder, each)))
        os.replace(path, os.path.join(folder, kept))
        self._say(
            f"{shown(path, self._root)} was changed, but is only a copy of"
            f" {shown(self._original(path), self._root)}; the changed text is now in {kept}"
        )

    def _copy(self, name: str, status: os.stat_result, earlier_time: float | None) -> None:
        path = self._path(name)
        source = self._original(path)
        original_stamp = _settled_stamp(status)
        trace("copying %s to %s: it is new, or one of the two has changed", source, path)
        try:
            if stat.S_ISLNK(status.st_mode):
                self._copy_link(source, path)
            else:
                _copy_file(source, path, status, earlier_time)
        except (FileNotFoundError, PermissionError) as error:
            if error.filename != source:
                raise
            self._say(f"{shown(source, self._root)} is not copied: {error.strerror}")
            del self._ownership.copies[name]
            return
        self._ownership.copies[name] = Copied(original_stamp, copy_stamp(path), checksum(path))

    def _copy_link(self, source: str, path: str) -> None:
        end = os.readlink(source)
        if os.path.isabs(end) and is_below(os.path.realpath(end), self._root):
            end = self._paths.to_variant(os.path.realpath(end)) or end
        os.symlink(end, path, target_is_directory=os.path.isdir(source))

    def _original(self, path: str) -> str:
        return self._paths.to_project(path) or path


def _differs(path: str, copied: Copied, since_ns: int) -> bool:
    """`cp -p` of another file may leave the size and the time as they were."""
    try:
        status = os.lstat(path)
        if copied.stamp != copy_stamp_of(status):
            return True
        is_touched = Stamp.of(status).may_have_changed_since(since_ns)
        return is_touched and copied.checksum not in (None, checksum(path))
    except OSError:
        return bool(copied.stamp)


def _copy_file(source: str, path: str, status: os.stat_result, earlier_time: float | None) -> None:
    shutil.copyfile(source, path)
    os.chmod(path, stat.S_IMODE(status.st_mode))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    # SCons and Python tell versions of a file apart by whole seconds.
    if earlier_time is not None and int(earlier_time) == int(status.st_mtime):
        os.utime(path, (status.st_atime, status.st_mtime - 1))


def _settled_stamp(status: os.stat_result) -> str:
    """Empty for a file so new that another edit could leave its stamp as it is."""
    return "" if Stamp.of(status).is_too_new() else _original_stamp(status)


def _original_stamp(status: os.stat_result) -> str:
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
