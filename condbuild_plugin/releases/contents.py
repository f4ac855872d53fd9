"""Gathers an archive's members from files and folders, with the DLLs that its Windows programs load."""

from __future__ import annotations

import os
import posixpath
import stat
from collections.abc import Callable, Iterator
from pathlib import Path

from ..core.errors import CondbuildError
from ..core.trace import suppress
from . import pe
from .archives import Member


def attributes(path: str, name: str) -> Iterator[tuple[str, str]]:
    """What an archive takes from a path besides names and bytes: run bits, and where links lead."""
    with suppress(OSError):
        if os.path.isdir(path):
            for inside in sorted(os.listdir(path)):
                yield from _attributes_inside(os.path.join(path, inside), f"{name}/{inside}")
        elif os.stat(path).st_mode & stat.S_IXUSR:
            yield name, "runs"


def _attributes_inside(path: str, name: str) -> Iterator[tuple[str, str]]:
    if os.path.islink(path):
        yield name, f"leads to {os.readlink(path)}"
        if Path(os.path.realpath(os.path.dirname(path))).is_relative_to(os.path.realpath(path)):
            return  # round in a circle
    yield from attributes(path, name)


class ArchiveContents:
    """The members of one archive, by their paths in it. None stands for a folder."""

    def __init__(self, *, for_windows: bool, has_pdb: bool) -> None:
        self._has_pdb = has_pdb
        self.members: dict[str, Member | None] = {}
        self._for_windows = for_windows
        #: Each member's name as the target compares names, and the file that it came from.
        self._origins: dict[str, Path] = {}

    def add_file(self, name: str, path: Path, *, is_built: bool, is_linked: bool = False) -> None:
        """A file that `is_linked` gets the run bit even on a host that has none."""
        data = path.read_bytes()
        if self._for_windows and is_built:
            data = pe.without_link_time(data, keeps_pdb=self._has_pdb)
        self._add(name, path, Member(data, is_linked or bool(path.stat().st_mode & 0o100)))

    def add_link(self, name: str, path: Path) -> None:
        self._add(name, path, Member(link=os.readlink(path)))

    def add_folder(self, name: str, folder: Path, root: Path | None = None) -> None:
        """A link to something inside the folder stays a link, except on Windows. Others are followed."""
        root = root or folder.resolve()
        self._add(name, folder, None)
        for path in sorted(folder.iterdir()):
            inside = f"{name}/{path.name}"
            if not path.exists() or (path.is_symlink() and folder.resolve().is_relative_to(path.resolve())):
                raise CondbuildError(f"the link {path} leads nowhere, or round in a circle", hint="remove it")
            is_kept = path.is_symlink() and not self._for_windows and not os.path.isabs(os.readlink(path))
            if is_kept and path.resolve().is_relative_to(root):
                self.add_link(inside, path)
            elif path.is_dir():
                self.add_folder(inside, path, root)
            elif not path.name.startswith(".sconsign"):
                self.add_file(inside, path, is_built=True)

    def add_dlls(self, find: Callable[[str], tuple[Path, bool] | None]) -> list[str]:
        """Put the DLLs that each program loads beside it, and give the names of those that were not found.

        `find` gives the file for a name, and whether this build has made it.
        """
        missing: dict[str, None] = {}
        programs = [posixpath.dirname(name) for name in self.members if name.lower().endswith(".exe")]
        # A DLL in a folder of plugins finds its own DLLs beside the program.
        pending = sorted(self.members, key=lambda name: name.lower().endswith(".exe"))
        while pending:
            name = pending.pop()
            member, folder = self.members[name], posixpath.dirname(name)
            if member is None:
                continue
            folders = [folder] if folder in programs else [folder, *programs]
            for dll in pe.imports(member.data):
                if any(self._key(f"{each}/{dll}") in self._origins for each in folders):
                    continue
                if found := find(dll):
                    self.add_file(f"{folder}/{dll}", found[0], is_built=found[1], is_linked=True)
                    pending.append(f"{folder}/{dll}")
                else:
                    missing[dll] = None
        return list(missing)

    def _key(self, name: str) -> str:
        return name.lower() if self._for_windows else name

    def _add(self, name: str, origin: Path, member: Member | None) -> None:
        other = self._origins.get(self._key(name))
        if other is not None and (name not in self.members or self.members[name] != member):
            raise CondbuildError(
                f"{os.path.relpath(other)} and {os.path.relpath(origin)} would both be {name} in the archive",
                hint='give them folders of their own, as in env.Release("app", {"bin": app, "doc": notes})',
            )
        self._origins[self._key(name)], self.members[name] = origin, member
