"""Gathers an archive's members from files and folders."""

from __future__ import annotations

import os
import posixpath
import stat
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from ..binaries.binary import Binary, Format
from ..binaries.reading import read
from ..core.errors import CondbuildError
from ..core.trace import suppress
from .archives import Member


def attributes(path: str, name: str) -> Iterator[tuple[str, str]]:
    """What an archive takes from a path besides names and bytes: run bits, and where links lead."""
    with suppress(OSError):
        if os.path.islink(path):
            yield name, f"leads to {os.readlink(path)}"
            if Path(os.path.realpath(os.path.dirname(path))).is_relative_to(os.path.realpath(path)):
                return  # round in a circle
        if os.path.isdir(path):
            for inside in sorted(os.listdir(path)):
                yield from attributes(os.path.join(path, inside), f"{name}/{inside}")
        elif os.stat(path).st_mode & stat.S_IXUSR:
            yield name, "runs"


class ArchiveContents:
    """The members of one archive, by their paths in it. None stands for a folder."""

    def __init__(self, *, for_windows: bool, is_linked: Callable[[Path], bool]) -> None:
        """`is_linked` tells the programs and libraries that this build has made. Others keep their bytes."""
        self._for_windows, self._is_linked = for_windows, is_linked
        self._members: dict[str, Member | None] = {}
        #: The file that each member came from.
        self.origins: dict[str, Path] = {}
        #: Each member's name as the target compares names.
        self._names: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return self._key(name) in self._names

    def origin(self, name: str) -> Path:
        return self.origins[self._names[self._key(name)]]

    def binaries(self) -> dict[str, Binary]:
        """The members that are programs or shared libraries, and not links to such."""
        files = (name for name, member in self._members.items() if member and not member.link)
        return {name: binary for name in sorted(files) if (binary := read(self.origins[name]))}

    def add_file(self, name: str, path: Path) -> None:
        runs = bool(path.stat().st_mode & stat.S_IXUSR) or self._is_linked(path)
        if os.name == "nt" and (binary := read(path)):  # this host has no run bit
            runs |= binary.is_program
        self._add(name, path, Member(path.read_bytes(), runs))

    def add_link(self, name: str, to: str) -> None:
        """A further name for the member `to`. Where the format has no links, that is a copy."""
        if name in self and self.origin(name).resolve() == self.origins[to].resolve():
            return
        link = Member(link=posixpath.relpath(to, posixpath.dirname(name)))
        self._add(name, self.origins[to], self._members[to] if self._for_windows else link)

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
                self._add(inside, path, Member(link=os.readlink(path)))
            elif path.is_dir():
                self.add_folder(inside, path, root)
            elif not path.name.startswith(".sconsign"):
                self.add_file(inside, path)

    def finished(self) -> dict[str, Member | None]:
        members = dict(self._members)
        if self._for_windows:
            self._drop_link_times(members)
        else:
            self._drop_object_times(members)
            self._restore_links(members)
        return members

    def _drop_link_times(self, members: dict[str, Member | None]) -> None:
        has_pdb = any(name.lower().endswith(".pdb") for name in members)
        for name, binary in self.binaries().items():
            member = members[name]
            if member and binary.file_format is Format.PE and self._is_linked(self.origins[name]):
                from ..binaries.pe import without_link_time

                members[name] = replace(member, data=without_link_time(member.data, keeps_pdb=has_pdb))

    def _drop_object_times(self, members: dict[str, Member | None]) -> None:
        has_dsym = any(name.endswith(".dSYM") for name in members)
        for name, binary in self.binaries().items():
            member, origin = members[name], self.origins[name]
            if member and binary.file_format is Format.MACH_O and self._is_linked(origin):
                from ..binaries.debug_map import without_times

                members[name] = replace(member, data=without_times(origin, keeps_uuid=has_dsym))

    def _restore_links(self, members: dict[str, Member | None]) -> None:
        """A link that was followed is a link again if the file that it leads to is packed too."""
        files = {name: self.origins[name] for name, member in members.items() if member and not member.link}
        real: dict[Path, list[str]] = {}
        for name, path in files.items():
            if not path.is_symlink():
                real.setdefault(path.resolve(), []).append(name)
        for name, path in files.items():
            if path.is_symlink() and (others := real.get(path.resolve())):
                ways = (posixpath.relpath(other, posixpath.dirname(name)) for other in others)
                members[name] = Member(link=min(sorted(ways), key=len))

    def _key(self, name: str) -> str:
        return name.lower() if self._for_windows else name

    def _add(self, name: str, origin: Path, member: Member | None) -> None:
        other = self._names.setdefault(self._key(name), name)
        if other in self._members and (other != name or self._members[name] != member):
            if other == name and self.origins[name].resolve() == origin.resolve():
                return  # once as a link, and once as what that leads to
            raise CondbuildError(
                f"{os.path.relpath(self.origins[other])} and {os.path.relpath(origin)}"
                f" would both be {name} in the archive",
                hint='give them folders of their own, as in env.Release("app", {"bin": app, "doc": notes})',
            )
        self.origins[name], self._members[name] = origin, member
