"""Puts unpacked packages together in one folder, so that nothing in it leads outside."""

from __future__ import annotations

import json
import os
import posixpath
import re
import shutil
import stat
from collections.abc import Callable, Iterator, Sequence

from ..core.trace import trace
from . import licences

#: Where a path of a package goes in the folder; None leaves it out. Both are relative, with `/`.
Placing = Callable[[str], str | None]


class Assembly:
    """Links are made last, so no file is ever written through one."""

    def __init__(self, draft: str, placing: Placing) -> None:
        self._draft, self._placing = draft, placing
        self._links: dict[str, str] = {}
        self._packages: list[licences.Package] = []

    def add(self, unpacked: str) -> list[str]:
        """Move a package's files in, and give their new paths. The first package to have a path keeps it."""
        placed = []
        for name, entry in list(_entries(unpacked, "")):
            path = self._placing(name)
            if path is None or path in self._links or os.path.lexists(self.path(path)):
                continue
            if entry.is_symlink():
                self._note_link(name, path, os.readlink(entry.path))
            elif entry.is_file(follow_symlinks=False):
                os.makedirs(os.path.dirname(self.path(path)), exist_ok=True)
                os.chmod(entry.path, 0o755 if entry.stat().st_mode & stat.S_IXUSR else 0o644)
                os.rename(entry.path, self.path(path))
            placed.append(path)
        return placed

    def path(self, name: str) -> str:
        return os.path.join(self._draft, *name.split("/"))

    def note_package(self, name: str, files: Sequence[str], licence_files: Sequence[str]) -> None:
        self._packages.append({"name": name, "files": list(files), "licences": list(licence_files)})

    def edit(self, name: str, change: Callable[[bytes], bytes]) -> None:
        """Change a file that `add` has placed. It may be a hard link, so it is replaced."""
        path = self.path(name)
        if name in self._links or not os.path.isfile(path):
            return
        with open(path, "rb") as file:
            old = file.read()
        if (new := change(old)) != old:
            mode = os.stat(path).st_mode
            os.unlink(path)
            with open(path, "wb") as file:
                file.write(new)
            os.chmod(path, mode)

    def alias(self, name: str, other: str) -> None:
        """Give a file a further name, unless that is taken."""
        if name not in self._links and other not in self._links and not os.path.lexists(self.path(other)):
            shutil.copyfile(self.path(name), self.path(other))

    def link(self, name: str, target: str) -> None:
        """Make a link, unless its name is taken."""
        self._links.setdefault(name, target)

    def finish(self, prefix: str) -> None:
        """`prefix` is the part of the folder that has `include/` and `lib/`."""
        os.makedirs(self.path(prefix), exist_ok=True)
        # All folders come first, so that a link cannot become another link's folder.
        for path in self._links:
            os.makedirs(os.path.dirname(self.path(path)), exist_ok=True)
        for package in self._packages:
            package["files"] = [posixpath.relpath(f"/{path}", f"/{prefix}") for path in package["files"]]
            package["licences"] = [posixpath.relpath(f"/{p}", f"/{prefix}") for p in package["licences"]]
        with open(os.path.join(self.path(prefix), licences.RECORD), "w", encoding="ascii") as file:
            json.dump(self._packages, file)
        for path, target in self._links.items():
            if not os.path.lexists(self.path(path)):
                os.symlink(posixpath.relpath(f"/{target}", posixpath.dirname(f"/{path}")), self.path(path))

    def _note_link(self, name: str, path: str, target: str) -> None:
        """The package's top stands for `/`, so an absolute link or one with many `..` ends inside too."""
        whole = posixpath.normpath(posixpath.join("/", posixpath.dirname(name), target.replace("\\", "/")))
        placed = self._placing(whole.lstrip("/"))
        if placed and placed != path:
            self._links[path] = placed
        else:
            trace("left out the link %s to %s", name, target)


def for_pkg_config(path: str) -> bytes:
    """A path as a `.pc` file must spell it."""
    return os.fsencode(re.sub(r"""[ #"']""", r"\\\g<0>", path.replace(os.sep, "/")))


def _entries(folder: str, start: str) -> Iterator[tuple[str, os.DirEntry[str]]]:
    """All but the folders. No link is followed."""
    os.chmod(folder, 0o755)
    with os.scandir(folder) as entries:
        listed = sorted(entries, key=lambda entry: entry.name)
    for entry in listed:
        if entry.is_dir(follow_symlinks=False):
            yield from _entries(entry.path, f"{start}{entry.name}/")
        else:
            yield start + entry.name, entry
