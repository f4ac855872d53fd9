"""Adds to an archive the libraries that its programs load, and checks that they will find them."""

from __future__ import annotations

import posixpath
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..binaries import needs as loading
from ..binaries import systems
from ..binaries.binary import Binary, Format
from ..binaries.needs import Needs
from ..binaries.reading import read
from ..core.errors import CondbuildError
from .contents import ArchiveContents


@dataclass
class Added:
    #: The files that were not listed.
    libraries: list[Path] = field(default_factory=list)
    #: The names of the libraries that are nowhere.
    missing: list[str] = field(default_factory=list)


def add(contents: ArchiveContents, needs_of: Callable[[Path], Needs]) -> Added:
    """Each library goes where its program looks, under the name that it asks for, unless it is listed."""
    added = Added()
    listed = contents.binaries()
    given = {posixpath.basename(name) for name in contents.origins}
    programs = [posixpath.dirname(name) for name, binary in listed.items() if binary.is_program]
    for member, binary in sorted(listed.items(), key=lambda item: not item[1].is_program):
        folder, needs = _folder_for_libraries(member, binary), needs_of(contents.origins[member])
        # A plugin finds what its program has.
        folders = [folder] if folder in programs else [folder, *programs]
        for asked in (*needs.libraries, *needs.missing):
            name = posixpath.basename(asked)
            is_given = name in given and binary.file_format is not Format.PE
            if is_given or any(f"{each}/{name}" in contents for each in folders):
                continue
            if library := needs.libraries.get(asked):
                added.libraries += _add_library(contents, f"{folder}/{name}", library, listed)
            elif elsewhere := _answering(asked, binary, listed):
                contents.add_link(f"{folder}/{name}", elsewhere)
            elif name not in added.missing:
                added.missing.append(name)
    return added


def _folder_for_libraries(member: str, binary: Binary) -> str:
    """Its own, unless its run path names another one of the archive."""
    own, top = posixpath.dirname(member), member.partition("/")[0]
    inside = [each for each in loading.run_folders(own, binary) if each.partition("/")[0] == top]
    return inside[0] if inside and own not in inside else own


def _answering(asked: str, asker: Binary, listed: Mapping[str, Binary]) -> str | None:
    """The listed library that is asked for, under another name or in another folder."""
    for member, library in listed.items():
        if asker.can_load(library) and loading.answers(posixpath.basename(member), library, asked):
            return member
    return None


def _add_library(
    contents: ArchiveContents, name: str, library: Path, listed: Mapping[str, Binary]
) -> list[Path]:
    real, binary = library.resolve(), read(library)
    if binary and binary.file_format is Format.PE:
        contents.add_file(name, library)
        return [library]
    folder, asked = posixpath.split(name)
    if member := next((each for each in listed if contents.origins[each].resolve() == real), None):
        contents.add_link(f"{posixpath.dirname(member)}/{asked}", member)
        return []
    # libv.so.1 is a link to libv.so.1.2, as it is where libraries are installed.
    is_fuller = real.name.startswith(asked.removesuffix(".dylib") + ".")
    member = f"{folder}/{real.name}" if is_fuller else name
    contents.add_file(member, real)
    contents.add_link(name, member)
    return [library]


def unreachable(contents: ArchiveContents) -> Iterator[CondbuildError]:
    """The libraries that are in the archive, and that the loader of ELF or Mach-O will not find there."""
    names = {posixpath.basename(name) for name in contents.origins}
    for member, binary in contents.binaries().items():
        if binary.is_program and binary.file_format is not Format.PE:
            lost = [each for each in _not_loaded(contents, member, binary) if each.name in names]
            yield from (each.error(contents) for each in lost[:1])


@dataclass(frozen=True)
class _NotLoaded:
    asker: str
    binary: Binary
    asked: str

    @property
    def name(self) -> str:
        return posixpath.basename(self.asked)

    def error(self, contents: ArchiveContents) -> CondbuildError:
        asker = self.asker.partition("/")[2]
        if "/" in self.asked.removeprefix("@rpath/"):
            return CondbuildError(
                f"{asker} loads {self.asked} by that path, so it will not start once unpacked",
                hint="link the library by its name, with LIBS and LIBPATH, or build with env.Matrix"
                if self.binary.file_format is Format.ELF
                else f"give the library the install name @rpath/{self.name}",
            )
        library = next(name for name in contents.origins if posixpath.basename(name) == self.name)
        way = posixpath.relpath(posixpath.dirname(library), posixpath.dirname(self.asker))
        rest = "" if way == "." else f"/{way}"
        if self.binary.file_format is Format.MACH_O:
            setting = f'RPATH="@loader_path{rest}"'
        else:
            setting = rf'RPATH=env.Literal("\\$$ORIGIN{rest}")'
        hint = f"link it with {setting}"
        if not self.binary.is_program:
            hint += ', or the program with LINKFLAGS=["-Wl,--disable-new-dtags"] if it is not yours'
        return CondbuildError(f"once unpacked, {asker} will not find {self.name}", hint=hint)


def _not_loaded(contents: ArchiveContents, program: str, first: Binary) -> Iterator[_NotLoaded]:
    """Does as the loader will, with nothing but the archive."""
    is_musl = "ld-musl" in (first.interpreter or "")
    seen: set[str] = set()
    pending: list[tuple[str, Binary, list[str]]] = [(program, first, [])]
    for asker, binary, inherited in pending:
        folder = posixpath.dirname(asker)
        folders = loading.run_folders(folder, binary)
        if binary.passes_run_paths_on or is_musl:
            folders = inherited = [*folders, *inherited]
        for asked in binary.libraries:
            if asked in seen:
                continue
            seen.add(asked)
            found = next((each for each in _tried(asked, folder, folders) if each in contents), None)
            if found and (library := read(contents.origins[found])):
                pending.append((found, library, inherited))
            elif not systems.is_core(asked, binary.file_format):
                yield _NotLoaded(asker, binary, asked)


def _tried(asked: str, own_folder: str, folders: list[str]) -> list[str]:
    if "/" in asked and not asked.startswith("@rpath/"):
        return [loading.from_folder(own_folder, asked) or ""]
    return [f"{folder}/{asked.removeprefix('@rpath/')}" for folder in folders]
