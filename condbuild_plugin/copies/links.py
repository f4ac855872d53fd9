"""What a build may read but is not copied. The links exist only while it runs.

Left there, they would make git take the copy for a repository, and `zip -r` would follow them.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..project import commands_record, git
from ..project.build_folders import OURS, is_below
from .extent import Extent
from .record import Record

#: A copy has its own of these, so that git, which writes them even to describe, leaves the project's alone.
_OWN_GIT_FILES = ("HEAD", "index")
#: Git follows no link to these.
_READ_BY_GIT = (".gitignore", ".gitattributes", ".gitmodules")


class Links:
    """One copy's links: to repositories, and to the project's neighbours that no script names."""

    def __init__(self, root: str, folder: str, extent: Extent, record: Record) -> None:
        self._root, self._folder, self._extent, self._record = root, folder, extent, record
        self._prefix = os.path.join(folder, "")

    def make(self) -> None:
        extent, record = self._extent, self._record
        names = list(extent.originals.borrowed)
        for above in Path(self._root).parents[: extent.depth]:
            with suppress(OSError):
                paths = (str(path) for path in above.iterdir() if not is_below(self._folder, str(path)))
                names += (os.path.relpath(path, extent.base) for path in paths if path not in extent.beside)
        record.links = [name for name in names if not os.path.lexists(self._prefix + name)]
        record.save()
        for name in record.links:
            make(os.path.join(extent.base, name), self._prefix + name)
        if extent.depth and ".git" in record.links:
            neighbours = [name for name in record.links if os.path.islink(self._prefix + name)]
            hide_from_git(extent.base, self._folder, neighbours)

    def remove(self) -> None:
        for name in self._record.links:
            remove(self._prefix + name)
        self._record.links = []


def make(source: str, path: str) -> None:
    # Windows may allow no links. Git then finds the repository above the copy.
    with suppress(OSError):
        if os.path.basename(source) in _READ_BY_GIT:
            shutil.copyfile(source, path)
        elif os.path.basename(source) != ".git":
            _link(source, path)
        elif os.path.isfile(source):
            Path(path).write_bytes(_absolute_git_file(source))
        else:
            os.mkdir(path)
            for name in os.listdir(source):
                if name != "info" and not name.endswith(".lock"):
                    take = shutil.copy2 if name in _OWN_GIT_FILES else _link
                    take(os.path.join(source, name), os.path.join(path, name))
            _ignore_our_files(os.path.join(source, "info"), os.path.join(path, "info"))


def hide_from_git(base: str, folder: str, names: Sequence[str]) -> None:
    """Git would take a link for a change to the file or the folder that it stands for."""
    own = os.path.join(folder, ".git")
    if names and os.path.isdir(own):
        git.overlook(own, git.unchanged(base, names))
        with suppress(OSError), open(os.path.join(own, "info", "exclude"), "ab") as file:
            file.writelines(os.fsencode(f"/{name.replace(os.sep, '/')}\n") for name in names)


def remove(path: str) -> None:
    with suppress(OSError):
        if os.path.basename(path) == ".git" and os.path.isdir(path) and not os.path.islink(path):
            shutil.rmtree(path)
        else:
            os.unlink(path)


def _ignore_our_files(source: str, path: str) -> None:
    """Or `git status` would find a clean project dirty."""
    with suppress(FileNotFoundError):
        shutil.copytree(source, path)
    os.makedirs(path, exist_ok=True)
    with open(os.path.join(path, "exclude"), "a", encoding="ascii") as file:
        file.write(f"\n{OURS}*\n{commands_record.NAME}\n{commands_record.DATABASE}\n")


def _link(source: str, path: str) -> None:
    os.symlink(source, path, target_is_directory=os.path.isdir(source))


def _absolute_git_file(path: str) -> bytes:
    """A submodule's or a worktree's `.git` is a file that names the repository, often by a relative path."""
    named = os.fsdecode(Path(path).read_bytes()).removeprefix("gitdir:").strip()
    return os.fsencode(f"gitdir: {os.path.join(os.path.dirname(path), named)}\n")
