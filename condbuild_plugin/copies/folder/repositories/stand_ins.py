"""What stands for the parts of a checkout that are not copied, so that git finds them as they really are.

Most are links, which git is told to overlook. An edited file is copied. A submodule is a folder of links
without its `.git`, or `git submodule foreach` would work on the real one.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ....core.trace import suppress, trace
from ....project import git
from ....project.build_folders import is_variant_folder
from . import clone
from .layout import quoted, submodule_paths

#: Git follows no link to these.
_READ_BY_GIT = (".gitignore", ".gitattributes", ".gitmodules")
_SUBMODULE_MODE = "160000"


@dataclass(frozen=True)
class Status:
    """What git says of a checkout. Names are paths from its top, with `/`."""

    top: Path
    tracked: frozenset[str]
    #: With the commit that the index has for each.
    submodules: dict[str, str]
    #: What differs from the index.
    edited: frozenset[str]
    untracked: frozenset[str]

    @classmethod
    def of(cls, top: Path) -> Status | None:
        """None if git is missing, or refuses the repository."""
        options = ["--porcelain", "-z", "--no-renames", "--ignore-submodules=untracked"]
        index, status = git.run(str(top), ["ls-files", "-sz"]), git.run(str(top), ["status", *options])
        if index is None or status is None:
            return None
        tracked, submodules = _read_index(index)
        changes = [(entry[1], entry[3:].rstrip("/")) for entry in status.split("\0")[:-1]]
        edited = frozenset(name for mark, name in changes if mark not in " ?")
        untracked = frozenset(name for mark, name in changes if mark == "?")
        return cls(top, tracked, submodules, edited, untracked)


def _read_index(listed: str) -> tuple[frozenset[str], dict[str, str]]:
    """From `git ls-files -sz`: all the names, and the commit of each submodule."""
    entries = [entry.split("\t", 1) for entry in listed.split("\0")[:-1]]
    submodules = {name: facts.split()[1] for facts, name in entries if facts.startswith(_SUBMODULE_MODE)}
    return frozenset(name for _, name in entries), submodules


class StandIns:
    """Fills in `tree`, the work tree of the repository `own`."""

    def __init__(self, status: Status, own: Path, tree: Path, end_of: Callable[[Path], Path | None]) -> None:
        """`end_of` gives where the link for a real path leads. For None, a folder is made in its place."""
        self._status, self._own, self._tree, self._end_of = status, own, tree, end_of
        shown = (*status.edited, *status.untracked, *status.submodules)
        self._opened = {str(above) for name in shown for above in PurePosixPath(name).parents}
        self._opened.update(status.submodules)
        self._placed: list[str] = []

    def make(self, names: Iterable[str]) -> None:
        status, outermost = self._status, set(names)
        for name in outermost:
            self._place(name)
        clone.ignore(self._own, (name for name in self._placed if name not in status.untracked))
        folders = tuple(f"{name}/" for name in outermost)
        covered = {name for name in status.tracked if name in outermost or name.startswith(folders)}
        self._update_index("--skip-worktree", "--stdin", lines=covered - status.edited)
        # A submodule without `.git` is never dirty, so the index has to differ.
        dirty = covered.intersection(status.submodules, status.edited)
        entries = [f"{_SUBMODULE_MODE} {'1' * len(status.submodules[name])}\t{name}" for name in dirty]
        self._update_index("--index-info", lines=entries)
        for name, path in submodule_paths(status.top).items():
            if path in covered and os.path.lexists(status.top / path / ".git"):
                clone.append(self._own / "config", f"[submodule {quoted(name)}]\n\tupdate = none\n")

    def _place(self, name: str) -> None:
        real, path = self._status.top / name, self._tree / name
        if is_variant_folder(str(real)):
            return
        end = self._end_of(real)
        if os.path.isdir(real) and not os.path.islink(real) and (end is None or name in self._opened):
            path.mkdir()
            for inside in _names_in(real):
                self._place(f"{name}/{inside}")
            return
        self._placed.append(name)
        # Windows may allow no links, and a file may be unreadable.
        with suppress(OSError):
            if name in self._status.edited or real.name in _READ_BY_GIT:
                shutil.copy2(real, path, follow_symlinks=False)
            elif end is not None:
                path.symlink_to(end, target_is_directory=os.path.isdir(real))

    def _update_index(self, *options: str, lines: Iterable[str]) -> None:
        if given := "".join(f"{line}\0" for line in sorted(lines)):
            git.run(str(self._tree), [f"--git-dir={self._own}", "update-index", "-z", *options], given)


def _names_in(folder: Path) -> list[str]:
    try:
        return [name for name in os.listdir(folder) if name != ".git"]
    except OSError as error:
        trace("%s is taken for empty: %s", folder, error)
        return []
