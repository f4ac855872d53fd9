"""Copies of the project's files from before a script changed them, and the way back."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path

from ...core.errors import CondbuildError
from ...core.paths import shown
from ...core.trace import suppress
from ...project import build_folders
from ...project.build_folders import is_variant_folder
from ...project.writing import discard, remove
from ...scons.overlay.snapshot import digest_of


class Backups:
    """Paths are absolute."""

    def __init__(self, root: str, aside: str) -> None:
        """`aside` is the folder for the files that have to make way when the old ones are put back."""
        self._root, self._aside = root, aside
        #: Each path in turn, with the copy of what was there, or None if nothing was.
        self.copies: dict[str, str | None] = {}
        #: The files that could not be copied.
        self.missed: set[str] = set()
        self._old_folders: list[str] = []
        self._made_folders: list[str] = []
        self._folder: str | None = None

    def keep(self, path: str) -> None:
        """A file, a link or a whole folder is about to change."""
        if not _is_folder(path):
            self._keep_file(path)
        elif not is_variant_folder(path) and not self._is_new(path):
            if path not in self._made_folders:
                self._old_folders.append(path)
            with suppress(OSError):  # nor can the script then remove what is in it
                for name in os.listdir(path):
                    self.keep(os.path.join(path, name))

    def note_new_folder(self, path: str) -> None:
        """One that is about to be made. Other programs may put files there, which are then not ours."""
        self._made_folders.append(path)

    def note_moved_folders(self) -> None:
        """Python does not name the files of a folder that it moves to a new place."""
        for folder in [path for path, copy in self.copies.items() if not copy and _is_folder(path)]:
            for above, folders, files in os.walk(folder):
                self._made_folders.append(above)
                for name in (*files, *folders):
                    self.copies.setdefault(os.path.join(above, name), None)

    def put_back(self) -> None:
        try:
            self._make_way()
            self._restore()
        except OSError as error:
            kept = [
                f"{shown(path, self._root)} is kept as {copy}" for path, copy in self.copies.items() if copy
            ]
            raise CondbuildError(
                f"cannot take back what the script wrote: {error.filename}: {error.strerror}",
                hint="; ".join(["condbuild build reads the script only in the variants' copies", *kept]),
            ) from None

    def discard(self) -> None:
        if self._folder:
            discard(self._folder)

    def _is_new(self, path: str) -> bool:
        """Whether a path was not there at first, or lies in a folder that the script has moved there."""
        return any(self.copies.get(str(each), "") is None for each in (path, *Path(path).parents))

    def _keep_file(self, path: str) -> None:
        if path in self.copies or path in self.missed:
            return
        if self._is_new(path) or not os.path.lexists(path):
            self.copies[path] = None
            return
        try:
            self._folder = self._folder or tempfile.mkdtemp(prefix="condbuild-")
            copy = os.path.join(self._folder, str(len(self.copies)))
            self.copies[path] = shutil.copy2(path, copy, follow_symlinks=False)
        except OSError:
            self.missed.add(path)

    def _make_way(self) -> None:
        for path, copy in self.copies.items():
            is_file = os.path.isfile(path) or os.path.islink(path)
            if is_file and not (copy and _is_same(path, copy)):
                self._set_aside(path)
        for path in sorted(self._made_folders, reverse=True):
            with suppress(OSError):  # a program has put files there, or it is gone
                os.rmdir(path)

    def _restore(self) -> None:
        for path in self._old_folders:
            os.makedirs(path, exist_ok=True)
        for path, copy in self.copies.items():
            if copy and not os.path.lexists(path):
                os.makedirs(os.path.dirname(path), exist_ok=True)
                shutil.copy2(copy, path, follow_symlinks=False)

    def _set_aside(self, path: str) -> None:
        """Nothing is deleted: the script may have moved it here, or the user may just have saved it."""
        if not is_variant_folder(self._aside):
            # So marked, it is left out of copies and globs.
            build_folders.write_record(self._aside, self._root, {"outputs": []})
        aside = os.path.join(self._aside, os.path.relpath(path, self._root))
        os.makedirs(os.path.dirname(aside), exist_ok=True)
        remove(aside)
        shutil.move(path, aside)


def _is_folder(path: str) -> bool:
    return os.path.isdir(path) and not os.path.islink(path)


def _is_same(path: str, backup: str) -> bool:
    if os.path.islink(path) and os.path.islink(backup):
        return os.readlink(path) == os.readlink(backup)
    return digest_of(path) == digest_of(backup) and os.lstat(path).st_mode == os.lstat(backup).st_mode
