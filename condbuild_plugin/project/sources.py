"""Files as their dialect and the settings see them, before any variant is asked."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol

from ..core import grammar
from ..core.decision import Requirement, never
from ..core.dialect import ORDINARY, Context, Dialect, Header, Naming
from ..core.errors import CondbuildError
from ..core.trace import trace
from .project import Project

_TEST = (never("it is a test file, and tests were not asked for"),)


@dataclass(slots=True, eq=False)
class Source:
    """One file. It is selected where all its requirements hold, unless all those of a rival do."""

    path: str
    name: str
    #: Where its text is; None for a file that is generated, which is judged by its name.
    file: str | None
    dialect: Dialect
    naming: Naming
    #: The name's requirements, or the one that leaves a test file out. In the words of `dialect`.
    by_name: tuple[Requirement, ...]
    #: The `[rules]` that match. In the words of the default dialect.
    by_rule: tuple[Requirement, ...]
    #: The siblings that replace it.
    rivals: tuple[Source, ...] = ()


def stem(source: Source) -> str:
    """A name without its suffixes and its kind."""
    return (source.naming.family or "").partition(".")[0]


class SourceTree(Protocol):
    """Where files are. SCons has its own idea of that, with generated files and variant folders."""

    def names(self, folder: str) -> Iterable[str]:
        """The names that may be files of a folder."""

    def has(self, path: str) -> bool:
        """Whether one of those is a file. This may take longer to tell."""

    def file(self, path: str) -> str | None:
        """Where the text of a path is, if it has one yet."""

    def relative(self, path: str) -> str:
        """A path as the settings spell it."""


class Disk:
    """The files on disk, with paths relative to the current folder."""

    def __init__(self, project: Project) -> None:
        self.relative = project.relative

    @staticmethod
    def names(folder: str) -> Iterable[str]:
        try:
            return os.listdir(folder or ".")
        except OSError as error:
            trace("%s is taken for empty: %s", folder, error)
            return []

    def has(self, path: str) -> bool:
        return os.path.isfile(path)

    def file(self, path: str) -> str | None:
        return path


class SourceReader:
    def __init__(self, project: Project, context: Context) -> None:
        self._project = project
        self._context = context
        self._default = project.dialect("default")
        self._rules: Mapping[str, Requirement] = {
            pattern: Requirement(grammar.parse(text), f'the rule "{pattern}" = "{text}"')
            for pattern, text in project.settings.rules.items()
        }
        self._namings: dict[tuple[Dialect, str], Naming] = {}
        self._by_settings: dict[str, tuple[bool, tuple[Requirement, ...]]] = {}

    def read(
        self,
        paths: Iterable[str],
        *,
        dialect: str | None = None,
        tests: bool = False,
        tree: SourceTree | None = None,
    ) -> list[Source]:
        """One source for each path. Headers are not read yet: most questions are settled without them."""
        files: SourceTree = tree or Disk(self._project)
        forced = None if dialect is None else self._project.dialect(dialect)
        sources = [self._source(path, forced, tests, files) for path in paths]
        for folder, replaceable, given in _folders_with_replaceable(sources):
            families = {source.naming.family for source in replaceable}
            related = self._in_families(folder, given, families, forced, files)
            _find_rivals(replaceable, [self._source(path, forced, tests, files) for path in related])
        return sources

    def _in_families(
        self,
        folder: str,
        given: set[str],
        families: Collection[object],
        forced: Dialect | None,
        tree: SourceTree,
    ) -> Iterator[str]:
        """The paths of a folder's files that belong to some families. The `given` names need not exist."""
        for name in sorted({*tree.names(folder), *given}):
            _, naming, _ = self._read_name(folder + name, name, forced, tree)
            if naming.family in families and (name in given or tree.has(folder + name)):
                yield folder + name

    def header(self, source: Source) -> Header:
        try:
            return self._project.headers.get(source.dialect, source.name, source.file)
        except CondbuildError as error:
            raise error.at(source.path) from None

    def _source(self, path: str, forced: Dialect | None, tests: bool, tree: SourceTree) -> Source:
        name = path.rpartition("/")[2] if os.sep == "/" else os.path.basename(path)
        dialect, naming, by_rule = self._read_name(path, name, forced, tree)
        by_name = _TEST if naming.test and not tests else naming.requirements
        return Source(path, name, tree.file(path), dialect, naming, by_name, by_rule)

    def _read_name(
        self, path: str, name: str, forced: Dialect | None, tree: SourceTree
    ) -> tuple[Dialect, Naming, tuple[Requirement, ...]]:
        dialect = forced or self._project.by_extension.get(name[name.rfind(".") :], self._default)
        plain = False
        by_rule: tuple[Requirement, ...] = ()
        if self._rules or self._project.settings.plain:
            plain, by_rule = self._settings_for(tree.relative(path))
        naming = ORDINARY if plain else self._namings.get((dialect, name))
        if naming is None:
            naming = self._namings[dialect, name] = dialect.read_name(name, self._context)
        return dialect, naming, by_rule

    def _settings_for(self, path: str) -> tuple[bool, tuple[Requirement, ...]]:
        if path not in self._by_settings:
            self._by_settings[path] = (
                any(self._project.matches(pattern, path) for pattern in self._project.settings.plain),
                tuple(rule for pattern, rule in self._rules.items() if self._project.matches(pattern, path)),
            )
        return self._by_settings[path]


def _folders_with_replaceable(sources: list[Source]) -> Iterator[tuple[str, list[Source], set[str]]]:
    """Each such folder, with its sources that a sibling may replace, and the names of all its sources."""
    replaceable = defaultdict(list)
    for source in sources:
        if source.naming.replaceable:
            replaceable[source.path.removesuffix(source.name)].append(source)
    if not replaceable:
        return
    names = defaultdict(set)
    for source in sources:
        names[source.path.removesuffix(source.name)].add(source.name)
    for folder, its in replaceable.items():
        yield folder, its, names[folder]


def _find_rivals(replaceable: list[Source], siblings: list[Source]) -> None:
    families = defaultdict(list)
    for sibling in siblings:
        families[sibling.dialect, sibling.naming.family].append(sibling)
    for source in replaceable:
        source.rivals = tuple(
            sibling
            for sibling in families[source.dialect, source.naming.family]
            if sibling.name != source.name and source.dialect.replaces(sibling.naming, source.naming)
        )
