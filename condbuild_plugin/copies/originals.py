"""Which of the project's files a copy gets."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Collection, Iterable
from functools import cache

from ..project import git
from ..project.build_folders import RECORD, is_below
from ..releases import archives

#: Tells whether a file, by its absolute path, is as a command of an earlier build left it.
WasBuilt = Callable[[str], bool]

REPOSITORIES = frozenset((".git", ".hg", ".svn", ".jj"))
_LEFT_BY_BUILDS = (".sconsign", ".sconf_temp", "config.log", "compile_commands.json")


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
        self._doubtful: list[str] = []
        self._databases: list[str] = []

    def add(self, path: str) -> None:
        """Take a file, or a folder with all that is in it."""
        name = path[len(self._prefix) :]
        if os.path.isdir(path):
            self._add_folder(name)
        elif os.path.isfile(path):
            self.files[name] = os.stat(path)

    def links(self) -> list[str]:
        return [name for name, status in self.files.items() if stat.S_ISLNK(status.st_mode)]

    def doubt_releases(self, root: str) -> None:
        """The archives that `env.Release` writes into the project are outputs, of all variants."""
        inside = os.path.join(root, archives.FOLDER, "").removeprefix(self._prefix)
        endings = archives.CHECKSUMS, archives.ZIP, archives.TAR
        self._doubtful += [name for name in self.files if name.startswith(inside) and name.endswith(endings)]

    def drop_leftovers(self, read_history: Callable[[str], WasBuilt]) -> None:
        """Forget what builds in place have made, unless git tracks it. SCons's databases tell which."""
        made = set(self._doubtful)
        for was_built in (read_history(self._prefix + name) for name in self._databases):
            made.update(name for name in self.files if was_built(self._prefix + name))
        checked_in = cache(lambda folder: git.checked_in(folder) or ())
        repositories = [os.path.dirname(name) for name in self.borrowed if name.endswith(".git")]
        for name in made.intersection(self.files):
            if self._prefix + name not in checked_in(self._prefix + self._repository_of(name, repositories)):
                del self.files[name]

    def _repository_of(self, name: str, repositories: Iterable[str]) -> str:
        """Where to ask git about a file: a submodule, or else any folder of the repository."""
        around = [folder for folder in repositories if not folder or name.startswith(folder + os.sep)]
        return max(around, key=len, default=os.path.dirname(name))

    def _add_folder(self, name: str) -> None:
        path = self._prefix + name
        if path in self._variant_folders:
            return
        try:
            with os.scandir(path) as found:
                entries = {entry.name: entry for entry in found}
        except OSError:  # a build that needs it will say so
            return
        if name and "pyvenv.cfg" in entries and "SConstruct" not in entries:
            self.borrowed.append(name)
        elif RECORD not in entries and "CACHEDIR.TAG" not in entries:
            self.folders.append(name)
            prefix = os.path.join(name, "")
            for entry in entries.values():
                self._add_entry(prefix + entry.name, entry)

    def _leads_to_variants(self, link: str) -> bool:
        """A build folder may be a link to another disk. In a copy it is a folder of its own."""
        return any(is_below(folder, link) for folder in self._variant_folders)

    def _add_entry(self, name: str, entry: os.DirEntry[str]) -> None:
        if entry.name in REPOSITORIES:
            self.borrowed.append(name)
        elif entry.is_dir(follow_symlinks=False) or (
            entry.is_symlink() and self._leads_to_variants(entry.path)
        ):
            if entry.name not in ("__pycache__", ".sconf_temp"):
                self._add_folder(name)
        elif entry.name.endswith(".dblite"):
            self._databases.append(name)
        elif entry.is_file(follow_symlinks=False) or entry.is_symlink():
            try:
                self.files[name] = entry.stat(follow_symlinks=False)
            except FileNotFoundError:  # an editor's scratch file
                return
            if entry.name.startswith(_LEFT_BY_BUILDS):
                self._doubtful.append(name)
