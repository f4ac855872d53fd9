"""Finds the libraries that a binary loads, and tells the system's from those that must come along."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..core.trace import suppress, trace
from . import systems
from .binary import Binary, Format
from .reading import read

_OWN_FOLDER = re.compile(r"\$ORIGIN\b|\$\{ORIGIN\}|@loader_path|@executable_path")


@dataclass(frozen=True, kw_only=True)
class Search:
    """Where libraries are looked for, in this order. One for another processor is passed over."""

    #: Libraries that are known to be meant. Each answers to its file's name and to its soname.
    files: Sequence[Path] = ()
    #: These come after the binary's own run paths.
    folders: Sequence[Path] = ()
    #: Where the compiler looks unasked. What lies there is the system's, except on Windows, which has
    #: no compiler's DLLs.
    compilers_folders: Sequence[Path] = ()
    #: Where the link ran. A library without a soname may be asked for by its path from there.
    top: Path | None = None


@dataclass(frozen=True)
class Needs:
    """What a binary loads, and what that loads in turn. The keys are the names that are asked for.

    A name need not be its file's: `libv.so.1` may be `vendor/libv.so`, and on macOS `@rpath/libv.dylib`.
    """

    #: Those that must come along.
    libraries: dict[str, Path] = field(default_factory=dict)
    #: The system's, with the file if this machine has it. What they load is not listed.
    system: dict[str, Path | None] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    #: The loader that an ELF program names.
    interpreter: str | None = None

    @property
    def folders(self) -> list[Path]:
        """Those of `libraries`."""
        return list(dict.fromkeys(path.parent for path in self.libraries.values()))


def of_file(path: Path, search: Search) -> Needs:
    """A file that is no program or shared library needs nothing."""
    first = read(path)
    if first is None:
        return Needs()
    needs = Needs(interpreter=first.interpreter)
    seen = {_key(first.own_name or path.name, first)}
    pending = [(path, first)]
    for asker, binary in pending:
        for name in binary.libraries:
            if _key(name, binary) not in seen:
                seen.add(_key(name, binary))
                if (found := _add(needs, name, asker, binary, search)) and (library := read(found)):
                    pending.append((found, library))
    trace("%s needs %s, and lacks %s", path, list(needs.libraries), needs.missing)
    return needs


def answers(file_name: str, library: Binary, asked: str) -> bool:
    """Whether a library is the one that is asked for, by its soname or by its file's name."""
    return asked == library.own_name or _key(posixpath.basename(asked), library) == _key(file_name, library)


def _key(name: str, asker: Binary) -> str:
    """A library's name as the loader compares names."""
    return name.lower() if asker.file_format is Format.PE else name


def run_folders(folder: str, binary: Binary) -> list[str]:
    """The run paths of a binary that lies in `folder`. A relative one leads nowhere in particular."""
    found = [from_folder(folder, each) for each in binary.run_paths]
    return [each for each in found if each is not None]


def from_folder(folder: str, path: str) -> str | None:
    """What a path in a binary means if that lies in `folder`. None if the current folder decides."""
    if own := _OWN_FOLDER.match(path):
        return posixpath.normpath(folder + path[own.end() :])
    return path if path.startswith("/") else None


def _add(needs: Needs, name: str, asker: Path, binary: Binary, search: Search) -> Path | None:
    """Gives the library if it must come along."""
    # Of two with one name, a path tells which is meant.
    files = sorted(search.files, key=lambda file: "/" in name and not f"/{file}".endswith(f"/{name}"))
    known = next((file for file in files if _answers(file, name, binary)), None)
    # A link may be given the C library by its path. A project's own libutil.so.1 lies apart from that.
    if known and not _is_systems(known, binary, search) and not _lies_with_c_library(known, name, binary):
        needs.libraries[name] = known
        return known
    found = known or next(
        (f for f in _candidates(name, asker, binary, search) if _answers(f, name, binary)), None
    )
    if systems.is_core(name, binary.file_format) or (found and _is_systems(found, binary, search)):
        needs.system[name] = found
    elif found:
        needs.libraries[name] = found
        return found
    elif systems.is_usual(name, binary.file_format, search.compilers_folders):
        needs.system[name] = None
    else:
        needs.missing.append(name)
    return None


def _lies_with_c_library(library: Path, name: str, asker: Binary) -> bool:
    return systems.is_core(name, asker.file_format) and any(library.parent.glob("libc.so*"))


def _is_systems(library: Path, asker: Binary, search: Search) -> bool:
    if asker.file_format is Format.PE:
        return False
    folder = library.parent.resolve()
    return systems.is_distributions(folder) or folder in map(Path.resolve, search.compilers_folders)


def _answers(file: Path, name: str, asker: Binary) -> bool:
    library = read(file)
    return library is not None and asker.can_load(library) and answers(file.name, library, name)


def _candidates(name: str, asker: Path, binary: Binary, search: Search) -> Iterator[Path]:
    own_folder = asker.resolve().parent
    if path := from_folder(own_folder.as_posix(), name):
        yield Path(path)
    elif "/" in name and search.top:
        yield search.top / name
    run_paths = map(Path, run_folders(own_folder.as_posix(), binary))
    # The binary's own folder is last: a DLL there may be an old copy.
    folders = list(dict.fromkeys([*run_paths, *search.folders, *search.compilers_folders, own_folder]))
    for folder in folders:
        yield from _named(folder, name.removeprefix("@rpath/"), binary)
    # A vendor may ship only the name that the linker looks for.
    for folder in folders:
        yield folder / re.sub(r"(?<=\.so)\..*|(\.\d+)+(?=\.dylib$)", "", posixpath.basename(name))


def _named(folder: Path, name: str, asker: Binary) -> Iterator[Path]:
    if asker.file_format is not Format.PE:
        yield folder / name.lstrip("/")
        yield folder / posixpath.basename(name)
        return
    with suppress(OSError):
        yield from (folder / each for each in sorted(os.listdir(folder)) if each.lower() == name.lower())
