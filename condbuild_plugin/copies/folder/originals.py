"""Which of the project's files a copy gets."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Collection

from ...core.paths import is_below
from ...core.trace import trace
from ...project import bookkeeping, caches
from ...project.build_folders import OURS, RECORD


class Originals:
    """The files and folders to copy, by their paths from `base`."""

    def __init__(self, base: str, variant_folders: Collection[str]) -> None:
        self._prefix = os.path.join(base, "")
        self._variant_folders = variant_folders
        #: Symbolic links are among the files.
        self.files: dict[str, os.stat_result] = {}
        #: Each comes after the one that holds it.
        self.folders: list[str] = []
        #: What a build may read but is too large to copy: repositories and virtual environments.
        self.borrowed: list[str] = []
        #: The absolute paths of SCons's databases.
        self.databases: list[str] = []
        #: Why each folder that cannot be listed cannot, by its absolute path.
        self.unreadable: dict[str, str] = {}

    def add(self, path: str) -> None:
        """Take a file, or a folder with all that is in it."""
        name = path[len(self._prefix) :]
        if os.path.isdir(path):
            self._add_folder(name)
        elif os.path.isfile(path):
            self.files[name] = os.stat(path)

    def links(self) -> list[str]:
        return [name for name, status in self.files.items() if stat.S_ISLNK(status.st_mode)]

    def drop(self, is_leftover: Callable[[str], bool]) -> None:
        """Forget the files, by their absolute paths, that a clean checkout would not have.

        A folder that held nothing else goes with them.
        """
        dropped = [name for name in self.files if is_leftover(self._prefix + name)]
        for name in dropped:
            del self.files[name]
        if dropped:
            self._drop_if_empty(set(map(os.path.dirname, dropped)))

    def _drop_if_empty(self, emptied: set[str]) -> None:
        """Forget those of these folders that now hold nothing, and the folders that held only them."""
        in_use = {"", *map(os.path.dirname, (*self.files, *self.borrowed))}
        kept = []
        for name in reversed(self.folders):
            if name in emptied and name not in in_use:
                emptied.add(os.path.dirname(name))
            else:
                in_use.add(os.path.dirname(name))
                kept.append(name)
        self.folders = kept[::-1]

    def _add_folder(self, name: str) -> None:
        path = self._prefix + name
        if path in self._variant_folders or (name and path in caches.folders()):
            trace("%s is skipped: it is a variant's folder or a cache", path)
            return
        try:
            with os.scandir(path) as found:
                entries = {entry.name: entry for entry in found}
        except OSError as error:
            trace("%s is skipped: %s", path, error)
            self.unreadable[path] = error.strerror or str(error)
            return
        if name and _is_virtual_environment(entries):
            self.borrowed.append(name)
        elif RECORD in entries or "CACHEDIR.TAG" in entries:
            trace("%s is skipped: it is marked as a variant's folder or a cache", path)
        else:
            self.folders.append(name)
            prefix = os.path.join(name, "")
            for entry in entries.values():
                self._add_entry(prefix + entry.name, entry)

    def _is_folder(self, entry: os.DirEntry[str]) -> bool:
        """A build folder may be a link to another disk. In a copy it is a folder of its own."""
        if entry.is_symlink():
            return any(is_below(folder, entry.path) for folder in self._variant_folders)
        return entry.is_dir(follow_symlinks=False)

    def _add_entry(self, name: str, entry: os.DirEntry[str]) -> None:
        if entry.name in bookkeeping.REPOSITORIES:
            self.borrowed.append(name)
        elif self._is_folder(entry):
            if entry.name not in bookkeeping.FOLDERS and not entry.name.startswith(OURS):
                self._add_folder(name)
        elif entry.name.endswith(".dblite"):
            self.databases.append(entry.path)
        elif entry.is_file(follow_symlinks=False) or entry.is_symlink():
            try:
                self.files[name] = entry.stat(follow_symlinks=False)
            except FileNotFoundError:  # an editor's scratch file
                trace("%s is skipped: it is gone", entry.path)


def _is_virtual_environment(names: Collection[str]) -> bool:
    return "pyvenv.cfg" in names and "SConstruct" not in names
