"""Makes the files of a copy follow the project's edits, renames and deletions."""

from __future__ import annotations

import filecmp
import os
import shutil
import stat
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ..project import build_folders
from ..project.build_folders import is_below, remove, shown
from ..project.paths import entries
from .originals import Originals
from .record import Record

#: File times come from a clock that ticks. A file this new may change again, and keep its time.
TICK_NS = 20_000_000


class Mirror:
    """A name is a path from `base`, for the original, and from `folder`, for its copy."""

    def __init__(self, root: str, base: str, folder: str, record: Record, say: Callable[[str], None]) -> None:
        self._root, self._base, self._record, self._say = root, base, record, say
        self._prefix = os.path.join(folder, "")
        #: The text and the time of each file that a script had rewritten, and that was put back.
        self._put_back: dict[str, tuple[bytes, int]] = {}
        #: Whether a file of the project has replaced another text that a command wrote without declaring it.
        self.has_replaced_by_product = False

    def follow(self, originals: Originals) -> None:
        record = self._record
        last_run = os.stat(self._prefix + build_folders.RECORD).st_mtime_ns
        for name in record.files.keys() - originals.files.keys():
            with suppress(NotADirectoryError):
                remove(self._prefix + name)
            del record.files[name]
            record.remade.discard(name)
        for name in sorted(set(record.folders).difference(originals.folders)):
            remove(self._prefix + name)
        for name in originals.folders:
            if not os.path.isdir(self._prefix + name):
                remove(self._prefix + name)
                os.makedirs(self._prefix + name)
        record.folders = originals.folders
        for name, status in originals.files.items():
            stamps = [f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}", self._stamp(name)]
            if stamps != record.files.get(name):
                self._refresh(name, status, stamps, last_run)

    def changed(self) -> set[str]:
        """The files that are no longer as they were copied."""
        return {name for name, (_, own) in self._record.files.items() if own != self._stamp(name)}

    def restore_times(self, rewritten: Iterable[str]) -> None:
        """A file that a script has written just as in the last run is no newer than it was then."""
        for name in self._put_back.keys() & rewritten:
            text, modified = self._put_back[name]
            with suppress(OSError):
                if Path(self._prefix + name).read_bytes() == text:
                    os.utime(self._prefix + name, ns=(modified, modified))

    def made_since(self, start_ns: int) -> Iterator[str]:
        """The files and outermost folders that are not the project's, and have been written since a time."""
        record = self._record
        known = {*record.files, *record.folders, *record.links}
        for folder in record.folders:
            for entry in entries(self._prefix + folder):
                name = os.path.join(folder, entry.name)
                if (
                    name not in known
                    and not build_folders.is_by_product(entry.name)
                    and entry.stat(follow_symlinks=False).st_ctime_ns >= start_ns
                ):
                    yield name

    def keep_as_remade(self, names: Iterable[str]) -> None:
        """Leave these files as they are now, until their originals change."""
        for name in names:
            if stamp := self._stamp(name):
                self._record.files[name] = [self._record.files[name][0], stamp]
                self._record.remade.add(name)

    def _refresh(self, name: str, status: os.stat_result, stamps: list[str], last_run: int) -> None:
        record, source, path = self._record, os.path.join(self._base, name), self._prefix + name
        is_too_new = time.time_ns() - status.st_ctime_ns < TICK_NS
        before = os.lstat(path) if stamps[1] else None
        if before and stat.S_ISREG(before.st_mode) and record.files.get(name, stamps)[1] != stamps[1]:
            if before.st_mtime_ns > last_run:
                self._keep_edit(path, source)
            else:
                self._put_back[name] = Path(path).read_bytes(), before.st_mtime_ns
        is_built = name in record.remade or (name not in record.files and os.path.isfile(path))
        if is_built and name not in record.outputs and name not in record.rewritten:
            with suppress(OSError):
                self.has_replaced_by_product |= not filecmp.cmp(source, path, shallow=False)
        remove(path)
        record.remade.discard(name)
        try:
            self._copy(source, path, status)
        except (FileNotFoundError, PermissionError) as error:
            if error.filename != source:
                raise
            self._say(f"{shown(source, self._root)} is not copied: {error.strerror}")
            record.files.pop(name, None)
            return
        # SCons and Python tell versions of a file apart by whole seconds.
        if before and int(before.st_mtime) == int(status.st_mtime) and not os.path.islink(path):
            os.utime(path, (status.st_atime, status.st_mtime - 1))
        record.fresh.add(name)
        record.files[name] = ["" if is_too_new else stamps[0], self._stamp(name)]

    def _copy(self, source: str, path: str, status: os.stat_result) -> None:
        if not stat.S_ISLNK(status.st_mode):
            shutil.copyfile(source, path)
            os.chmod(path, stat.S_IMODE(status.st_mode))
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
            return
        to = os.readlink(source)
        if os.path.isabs(to) and is_below(os.path.realpath(to), self._root):
            to = os.path.normpath(self._prefix + os.path.relpath(os.path.realpath(to), self._base))
        os.symlink(to, path, target_is_directory=os.path.isdir(source))

    def _keep_edit(self, path: str, source: str) -> None:
        kept = os.path.join(os.path.dirname(path), f".{os.path.basename(path)}.edited")
        os.replace(path, kept)
        self._say(
            f"{shown(path, self._root)} was changed, but is only a copy of"
            f" {shown(source, self._root)}; the changed text is now in {os.path.basename(kept)}"
        )

    def _stamp(self, name: str) -> str:
        """Without the time of the last change of status, which SCons's hard links in a `VariantDir` move."""
        try:
            status = os.lstat(self._prefix + name)
        except OSError:
            return ""
        return f"{status.st_size} {status.st_mtime_ns} {status.st_mode}"
