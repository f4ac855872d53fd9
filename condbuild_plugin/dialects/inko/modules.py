"""Finds the files of Inko modules, and follows their imports for a variant."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from ...core.condition import Facts
from ...core.dialect import Import
from ...core.errors import CondbuildError, shown
from ...core.spelling import nearest
from ...project.project import Project
from ...project.sources import Disk
from . import imports

EXTENSION = ".inko"
#: The compiler adds this module to every program.
_PRELUDE = "std.init"

_parsed: WeakKeyDictionary[Project, dict[str, tuple[Import, ...]]] = WeakKeyDictionary()


def read(project: Project, file: str, *, again: bool = False) -> tuple[Import, ...]:
    """All the imports of a file, whatever their conditions. It is parsed once, unless asked for `again`."""
    parsed = _parsed.setdefault(project, {})
    key = os.path.abspath(file)
    if again or key not in parsed:
        parsed[key] = imports.read(file)
    return parsed[key]


@dataclass(frozen=True)
class SearchPath:
    """Where modules are looked for: the importing file's own `src` folder, if it has one, then `folders`.

    Results start as the folders do, and "" is the current folder.
    """

    folders: Sequence[str]
    #: SCons has its own idea of these, with generated files and variant folders.
    is_file: Callable[[str], bool]
    is_folder: Callable[[str], bool]
    names: Callable[[str], Iterable[str]] = Disk.names
    #: A path as messages give it.
    spell: Callable[[str], str] = str
    #: The folders of the entry modules. The compiler does not look there, so they hide nothing that it finds.
    entry_folders: Sequence[str] = ()

    def find(self, module: str, importer: str) -> str | None:
        """The file of a module such as `a.b`, if there is one."""
        return next((path for path in self._candidates(module, importer) if self.is_file(path)), None)

    def resolve(self, imported: Import, importer: str) -> str | None:
        """The file of an import, which must exist. None for `std.x` where no folder holds `std`."""
        found = self.find(imported.module, importer)
        if found is None and (not imported.module.startswith("std.") or self._holds_std()):
            raise self._missing(imported, importer)
        return found

    def prelude(self) -> list[str]:
        """The module that every program imports without saying so, if a folder holds it."""
        paths = (_file(folder, _PRELUDE) for folder in (*self.folders, *self.entry_folders))
        return [path for path in paths if self.is_file(path)][:1]

    def _holds_std(self) -> bool:
        return any(
            self.is_folder(os.path.join(folder, "std")) for folder in (*self.folders, *self.entry_folders)
        )

    def _candidates(self, module: str, importer: str) -> list[str]:
        own = list(_source_folder(importer, self.is_folder)) or self._instead_of_src(importer)
        folders = (*own, *self.folders, *self.entry_folders)
        return list(dict.fromkeys(_file(folder, module) for folder in folders))

    def _instead_of_src(self, importer: str) -> list[str]:
        """For a program that has no `src`, its entry's folder serves as one."""
        places = {self._place(os.path.join(each, "x")): each for each in (*self.folders, *self.entry_folders)}
        above = [place for place in places if self._place(importer).startswith(place)]
        is_the_programs = above and places[max(above, key=len)] in self.entry_folders
        return list(self.entry_folders) if is_the_programs else []

    def _place(self, file: str) -> str:
        """A file's folder, with a separator. It is the same for a variant's folder and for its source."""
        return os.path.join(os.path.dirname(os.path.abspath(self.spell(file))), "")

    def _missing(self, imported: Import, importer: str) -> CondbuildError:
        candidates = self._candidates(imported.module, importer)
        package, dot, name = imported.module.rpartition(".")
        beside = {other for path in candidates for other in self.names(os.path.dirname(path))}
        meant = nearest(name, {n.removesuffix(EXTENSION) for n in beside if n.endswith(EXTENSION)} - {name})
        tried = ", ".join(dict.fromkeys(map(self.spell, candidates)))
        way_out = (
            f"did you mean '{package}{dot}{meant}'?"
            if meant
            else "add its folder with -I, or in SCons to INKOPATH"
        )
        return CondbuildError(
            f"the module {shown(imported.module)} was not found",
            hint=f"{way_out} (looked for {tried})",
            path=self.spell(importer),
            line=imported.line,
            text=imported.text,
            column=imported.column,
        )


def reached(
    entry: str, search: SearchPath, facts: Facts, imports_of: Callable[[str], Sequence[Import]]
) -> list[str]:
    """The entry, then the other files that it reaches, sorted. Only those files are read."""
    files: dict[str, str] = {}
    pending = [*search.prelude(), entry]
    while pending:
        file = pending.pop()
        if (key := os.path.abspath(file)) not in files:
            files[key] = file
            found = [search.resolve(i, file) for i in imports_of(file) if facts.satisfy(i.condition)]
            pending.extend(filter(None, reversed(found)))
    return [entry, *sorted(list(files.values())[1:])]


def _file(folder: str, module: str) -> str:
    prefix = "" if folder in ("", ".") else folder.rstrip("/") + "/"
    return prefix + module.replace(".", "/") + EXTENSION


def _source_folder(file: str, is_folder: Callable[[str], bool]) -> Iterator[str]:
    """The `src` that a file is in, or that is beside the `test` that it is in, spelled as the file is."""
    folder, absolute = os.path.dirname(file), os.path.dirname(os.path.abspath(file))
    while name := os.path.basename(absolute):
        last = os.path.basename(folder)
        parent = os.path.dirname(folder) if last == name else os.path.normpath(os.path.join(folder, ".."))
        beside = os.path.join(parent, "src")
        if name == "src" or (name == "test" and is_folder(beside)):
            yield (folder if name == "src" else beside).replace(os.sep, "/")
            return
        folder, absolute = parent, os.path.dirname(absolute)
