"""What a copy keeps of its repositories between builds, where no version control looks for it."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from ....project import git
from ....project.build_folders import OURS
from ....project.writing import remove
from . import clone
from .layout import Repository, read

NAME = OURS + "repositories"


class Shelf:
    """For one repository. `name` is the path of its `.git`, `.hg` or the like from the variant's folder."""

    def __init__(self, folder: Path, name: str) -> None:
        self._own = folder / name
        # No part of the path may be `.git`, or `git clean` in the project would skip the copy.
        self._place = folder.joinpath(NAME, *(f"_{part}" for part in Path(name).parts))

    def keep_fetched(self, real: Repository | None) -> None:
        """Keep what git has brought into the copy: whole submodules, and the names of new files."""
        modules = self._own / "modules"
        if not modules.is_symlink() and any(files for _, _, files in os.walk(modules)):
            _move(modules, self._place / "modules")
        if real and _size(self._own / "index") != _size(real.private / "index"):
            own = git.run(str(self._own.parent), ["--git-dir=.git", "ls-files", "-z"]) or ""
            known = git.run(str(real.top), ["ls-files", "-z"]) or ""
            if new := set(own.split("\0")).difference(known.split("\0"), self._checked_out()):
                self._place.mkdir(parents=True, exist_ok=True)
                clone.append(self._place / "checked-out", "".join(f"{name}\0" for name in new))

    def restore_fetched(self) -> None:
        if (self._place / "modules").exists():
            _move(self._place / "modules", self._own / "modules")
        # The new index lacks these, and git checks a file out over an untracked one only if that is ignored.
        clone.ignore(self._own, self._checked_out())

    def keep_whole(self) -> None:
        _move(self._own, self._place / "whole")

    def restore_whole(self, real: Path) -> None:
        """For the systems that cannot borrow: a full copy, of which only what differs is copied again."""
        self._place.mkdir(parents=True, exist_ok=True)
        _follow(str(real.resolve()), str(self._place / "whole"))
        _move(self._place / "whole", self._own)

    def _checked_out(self) -> list[str]:
        return list(filter(None, read(self._place / "checked-out").split("\0")))


def _move(source: Path, path: Path) -> None:
    remove(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    source.rename(path)


def _size(path: Path) -> int | None:
    return path.stat().st_size if path.exists() else None


def _follow(source: str, path: str) -> None:
    if os.path.isdir(source) and not os.path.islink(source):
        if os.path.islink(path) or not os.path.isdir(path):
            remove(path)
            os.mkdir(path)
        for name in {*os.listdir(source), *os.listdir(path)}:
            _follow(os.path.join(source, name), os.path.join(path, name))
    elif not os.path.isfile(source):
        remove(path)
    elif not os.path.isfile(path) or _version(source) != _version(path):
        remove(path)
        shutil.copy2(source, path)


def _version(path: str) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns
