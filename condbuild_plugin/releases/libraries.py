"""Adds to an archive the libraries that its programs load, and checks that they will find them."""

from __future__ import annotations

import posixpath
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..binaries import needs as loading
from ..binaries import systems
from ..binaries.binary import Binary, Format
from ..binaries.needs import Needs
from ..binaries.reading import read
from ..core import library_names
from ..core.errors import CondbuildError
from .contents import ArchiveContents


@dataclass
class Added:
    #: The files that were not listed.
    libraries: list[Path] = field(default_factory=list)
    #: The names of the libraries that are nowhere.
    missing: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Built:
    """What the build knows of the files that are packed."""

    needs_of: Callable[[Path], Needs]
    #: Whether the first file will do where a program is linked with the second.
    stands_for: Callable[[Path, Path], bool]
    top: str


def add(contents: ArchiveContents, built: Built) -> Added:
    """Each library goes where its program looks, under the name that it asks for, unless it is listed.

    Raises if a binary would load another library than in the build.
    """
    return _Supply(contents, built).run()


class _Supply:
    def __init__(self, contents: ArchiveContents, built: Built) -> None:
        self._contents, self._built, self._added = contents, built, Added()
        self._listed, self._given = contents.binaries(), list(contents.origins)
        programs = [member for member, binary in self._listed.items() if binary.is_program]
        self._program_folders = list(dict.fromkeys(map(posixpath.dirname, programs)))
        self._needs = {member: built.needs_of(contents.origins[member]) for member in programs}
        of_programs = list(self._needs.values())
        for member in self._listed:
            if member not in self._needs:
                self._needs[member] = self._needs_of_library(contents.origins[member], of_programs)

    def run(self) -> Added:
        for member, needs in self._needs.items():
            for asked in (*needs.libraries, *needs.missing):
                self._supply(member, asked, needs.libraries.get(asked))
        # What was added for one may be in the way of another.
        for member in self._needs:
            self._check(member)
        return self._added

    def _needs_of_library(self, library: Path, of_programs: list[Needs]) -> Needs:
        """A process has one library of each name, so the program that loads this one decides."""
        needs = self._built.needs_of(library)
        for program in of_programs:
            if any(self._built.stands_for(library, each) for each in program.libraries.values()):
                found = {name: program.libraries.get(name, path) for name, path in needs.libraries.items()}
                return replace(needs, libraries=found)
        return needs

    def _supply(self, member: str, asked: str, library: Path | None) -> None:
        contents, binary, name = self._contents, self._listed[member], posixpath.basename(asked)

        def will_do(each: str) -> bool:
            return each in contents and (
                not library or self._built.stands_for(contents.origin(each), library)
            )

        place = f"{_folder_for_libraries(member, binary)}/{name}"
        tried = (f"{folder}/{name}" for folder in self._folders(member))
        first = next((each for each in tried if each in contents), None)
        is_shadowed = first is not None and not will_do(first)
        others = [] if binary.file_format is Format.PE else self._given
        if not binary.is_program and posixpath.dirname(place) not in self._program_folders:
            # A plugin finds what its program has.
            others = [*others, *(f"{folder}/{name}" for folder in self._program_folders)]
        is_elsewhere = any(posixpath.basename(each) == name and will_do(each) for each in others)
        if will_do(place) or (is_elsewhere and not is_shadowed):
            return
        if library and place in contents:
            if is_shadowed or not first:
                raise self._clash(member, library, place)
        elif library:
            self._added.libraries += _add_library(
                contents, place, library, {} if is_shadowed else self._listed
            )
        elif elsewhere := _answering(asked, binary, self._listed):
            contents.add_link(place, elsewhere)
        elif name not in self._added.missing:
            self._added.missing.append(name)

    def _folders(self, member: str) -> list[str]:
        """Where the loader looks for a member's libraries. Windows looks beside the program."""
        own, binary = posixpath.dirname(member), self._listed[member]
        if binary.file_format is not Format.PE:
            return loading.run_folders(own, binary)
        return [*self._program_folders, own] if len(self._program_folders) == 1 else [own]

    def _check(self, member: str) -> None:
        needs, binary = self._needs[member], self._listed[member]
        beside = self._folders(member) if binary.file_format is Format.PE else []
        for load in _loads(self._contents, member, binary, beside):
            if load.found is None:
                continue
            packed = self._contents.origin(load.found)
            own = needs.libraries.get(load.asked) or needs.system.get(load.asked)
            if own and self._built.stands_for(packed, own):
                continue
            if load.asked in needs.libraries or (load.asked in needs.system and self._is_anothers(packed)):
                raise self._clash(member, own or f"the system's {load.asked}", load.found)

    def _is_anothers(self, packed: Path) -> bool:
        """If no binary is linked with it, it is listed on purpose to replace the system's."""
        linked = (library for needs in self._needs.values() for library in needs.libraries.values())
        return any(self._built.stands_for(packed, library) for library in linked)

    def _clash(self, member: str, own: Path | str, found: str) -> CondbuildError:
        name, other = member.partition("/")[2], self._contents.origin(found)
        return library_names.clash(name, own, other, where="once unpacked", top=self._built.top)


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
            lost = [each for each in _loads(contents, member, binary) if each.is_lost and each.name in names]
            yield from (each.error(contents) for each in lost[:1])


@dataclass(frozen=True)
class _Load:
    asker: str
    binary: Binary
    asked: str
    #: The member that the loader takes.
    found: str | None

    @property
    def is_lost(self) -> bool:
        return self.found is None and not systems.is_core(self.asked, self.binary.file_format)

    @property
    def name(self) -> str:
        return posixpath.basename(self.asked)

    def error(self, contents: ArchiveContents) -> CondbuildError:
        asker = self.asker.partition("/")[2]
        if "/" in self.asked.removeprefix("@rpath/"):
            return CondbuildError(
                f"{asker} loads {self.asked} by that path, so it will not start once unpacked",
                hint=library_names.how_to_link_by_name(self.asked)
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
        if not self.binary.is_program and not self.binary.passes_run_paths_on:
            hint = (
                f"its own RUNPATH ({':'.join(self.binary.run_paths)}) hides the program's run path: {hint};"
                f"\nif it is not yours, link the program with {self.name} too,"
                ' and with LINKFLAGS=["-Wl,--no-as-needed"]'
            )
        elif not self.binary.is_program:
            hint += ', or the program with LINKFLAGS=["-Wl,--disable-new-dtags"] if it is not yours'
        return CondbuildError(f"once unpacked, {asker} will not find {self.name}", hint=hint)


def _loads(
    contents: ArchiveContents, program: str, first: Binary, beside: Sequence[str] = ()
) -> Iterator[_Load]:
    """Does as the loader will, with nothing but the archive. It looks in the folders `beside` unasked."""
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
            tried = _tried(asked, folder, [*beside, *folders])
            found = next((each for each in tried if each in contents), None)
            library = read(contents.origin(found)) if found else None
            if found and library:
                pending.append((found, library, inherited))
            yield _Load(asker, binary, asked, found if library else None)


def _tried(asked: str, own_folder: str, folders: list[str]) -> list[str]:
    if "/" in asked and not asked.startswith("@rpath/"):
        return [loading.from_folder(own_folder, asked) or ""]
    return [f"{folder}/{asked.removeprefix('@rpath/')}" for folder in folders]
