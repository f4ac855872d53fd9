"""What every check is shown."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property

from ..core import grammar
from ..core.condition import Atom, Condition, Tag
from ..core.decision import Requirement
from ..core.dialect import NO_HEADER, Dialect, Header, Import
from ..core.errors import CondbuildError
from ..core.variant import Variant
from ..project import headers, paths, tags
from ..project.selector import Selector
from ..project.sources import Disk, Source
from .findings import Finding
from .logic import Formula
from .scope import Scope, every_base
from .space import IGNORE, Space, Term, flag_values, is_shelved, mentions, terms


class Survey:
    """The files that are checked, and the variants that they are judged against.

    `paths`, `variants` and `selecting` stay as they are. The rest may change between releases.
    """

    def __init__(
        self,
        selector: Selector,
        found: Sequence[str],
        scope: Scope,
        dialect: Callable[[str], str | None],
        module_folders: Sequence[str] = (),
    ) -> None:
        """`dialect` names a path's dialect, if its kind is not to decide. `module_folders` are Inko's."""
        self.selector = selector
        self.project = selector.project
        #: Sorted, with `/`, from the current folder.
        self.paths: Sequence[str] = tuple(found)
        self.scope = scope
        #: The matrix, or else one for each known platform.
        self.variants: Sequence[Variant] = tuple(scope.variants)
        self.module_folders = module_folders
        self._dialect = dialect
        self._headers: dict[Source, Header] = {}
        self._imports: dict[Source, Sequence[Import]] = {}
        self._moved: dict[Variant, list[Variant]] = {}
        #: What stopped a file's header or imports from being parsed.
        self.broken: dict[Source, CondbuildError] = {}
        self.sources = self._read(found)
        self._by_path = {source.path: source for source in self.sources}
        #: For each file that is checked or replaces one that is, all that it asks.
        self.terms = {
            source: terms(selector, source, self.requirements)
            for checked in self.sources
            for source in (checked, *checked.rivals)
        }

    def selecting(self, path: str) -> Sequence[Variant]:
        """The variants that select one of `paths`. None does if its header cannot be parsed."""
        if path not in self._by_path:
            raise CondbuildError(f"a check asked about {path!r}, which is not among its survey's paths")
        return self.among(self.bits([self._by_path[path]])[0])

    def bits(self, sources: Sequence[Source], variants: Sequence[Variant] | None = None) -> list[int]:
        """As `Selector.selected`, but nothing selects a file whose fate depends on a broken header."""
        sound = [source for source in sources if self.is_sound(source)]
        bits = dict(zip(sound, self.selector.selected(sound, variants or self.variants), strict=True))
        return [bits.get(source, 0) for source in sources]

    def among(self, bits: int) -> list[Variant]:
        return [variant for bit, variant in enumerate(self.variants) if bits >> bit & 1]

    def where(self, dialect: Dialect, condition: Condition) -> list[Variant]:
        return [each for each in self.variants if self.selector.facts(each, dialect).satisfy(condition)]

    def on_every_platform(self, like: Variant) -> list[Variant]:
        """Variants with the mode, backend, axes and flags of this one."""
        if like not in self._moved:
            bases = (base for base in every_base(self.selector, backends=False) if base.mode is None)
            moved = (replace(like, os=base.os, arch=base.arch, abi=base.abi) for base in bases)
            self._moved[like] = list(map(self.project.own_axes.fitted, moved))
        return self._moved[like]

    def header(self, source: Source) -> Header:
        """The header, with the notes on the whole file. A broken one is empty, and is kept in `broken`."""
        if source not in self._headers:
            whole = source.dialect.reads_comments and os.path.isfile(source.path)
            size = (
                min(os.path.getsize(source.path) + 1, headers.LONGEST_READ) if whole else headers.FIRST_READ
            )
            try:
                self._headers[source] = headers.read_header(source.dialect, source.name, source.file, size)
            except CondbuildError as error:
                self._keep(source, error)
                self._headers[source] = NO_HEADER
        return self._headers[source]

    def requirements(self, source: Source) -> Sequence[Requirement]:
        return self.header(source).requirements

    def imports(self, source: Source) -> Sequence[Import]:
        if source not in self._imports:
            try:
                self._imports[source] = source.dialect.read_imports(source.path)
            except CondbuildError as error:
                self._keep(source, error)
                self._imports[source] = ()
        return self._imports[source]

    def is_sound(self, source: Source) -> bool:
        for each in (source, *source.rivals):
            self.header(each)
        return not any(each in self.broken for each in (source, *source.rivals))

    def is_shelved(self, source: Source) -> bool:
        return is_shelved(self.terms.get(source) or terms(self.selector, source, self.requirements))

    @cached_property
    def live(self) -> list[Source]:
        """The files whose conditions are worth judging: parsed, and not left out on purpose."""
        return [source for source in self.sources if self.is_sound(source) and not self.is_shelved(source)]

    @cached_property
    def folders(self) -> dict[str, list[Source]]:
        """The folders of the files that are checked, each with all its sources, checked or not."""
        folders = defaultdict(list)
        for source in self.sources:
            folders[source.path.removesuffix(source.name)].append(source)
        disk = Disk(self.project)
        for folder, sources in folders.items():
            beside = (folder + name for name in sorted(disk.names(folder)))
            others = (path for path in beside if path not in self._by_path)
            sources += self._read([p for p in others if paths.is_source(self.project, p) and disk.has(p)])
        return folders

    def beside(self, source: Source) -> list[Source]:
        return self.folders[source.path.removesuffix(source.name)]

    def is_checked(self, source: Source) -> bool:
        return source.path in self._by_path

    def notes(self, code: str) -> Iterator[Finding]:
        """What the dialects came across as they read names and headers."""
        for source in self.sources:
            # A rule shows that somebody has thought about the name.
            for note in (*(() if source.by_rule else source.naming.notes), *self.header(source).notes):
                if note.code == code and note.counts(self._known_tags):
                    variants = self.selecting(source.path) or self.variants
                    yield Finding(source.path, note.message, note.hint, note.line or 1, variants)

    @cached_property
    def _known_tags(self) -> frozenset[str]:
        return tags.known(self.selector, self.variants)

    @cached_property
    def in_settings(self) -> dict[str, Condition]:
        """The conditions in the settings, by their text."""
        return {text: grammar.parse(text) for text in self.project.settings.conditions()}

    @cached_property
    def mentioned(self) -> set[Atom]:
        """The tags and flags in all names, headers, imports and settings."""
        found: set[Term] = {term for some in self.terms.values() for term in some}
        found.update(
            (source.dialect, each.condition) for source in self.sources for each in self.imports(source)
        )
        found.update((self.selector.default, condition) for condition in self.in_settings.values())
        return mentions(found)

    @cached_property
    def space(self) -> Space:
        """All that anybody could ask for: any platform, any flags, and any tags but `ignore`."""
        values = flag_values(self.selector, self.mentioned, (), any_name=True)
        values |= {axis: list(known) for axis, known in self.selector.context.axes.items()}
        bare = {atom.name for atom in self.mentioned - {IGNORE} if isinstance(atom, Tag)} - set(values)
        bases = every_base(
            self.selector, backends=any(source.dialect.has_backends for source in self.sources)
        )
        plain = dict.fromkeys(replace(variant, flags={}, axes={}) for variant in self.variants)
        own = map(self.project.own_axes.fitted, plain)
        toolchains = sorted(
            {v.toolchain for v in self.variants if v.toolchain} | self.selector.context.toolchains
        )
        bases += [replace(base, toolchain=name) for name in toolchains for base in bases]
        return Space(self.selector, list(dict.fromkeys([*own, *bases])), values, bare)

    @cached_property
    def region(self) -> Formula:
        """The part of `space` that the matrix's platforms make up."""
        by_axes = defaultdict(set)
        for variant in self.variants:
            fixed = tuple(pair for pair in variant.axes.items() if pair[0] in self.scope.fixed)
            by_axes[fixed].add(self.scope.values(variant))
        space = self.space
        bases = cache(lambda wanted: space.on(lambda base: self.scope.values(base) in wanted))
        has = cache(space.has)
        inside = space.logic.any_of(
            space.logic.all_of([bases(frozenset(wanted)), *(has(*pair) for pair in fixed)])
            for fixed, wanted in by_axes.items()
        )
        return space.logic.all_of([inside, space.outside(self.scope.exclude)])

    def example(self, source: Source, *formulas: Formula) -> Variant | None:
        """A variant in all the formulas, which are about this file."""
        box = self._box(source, formulas)
        return None if box is None else self.space.variant(box)

    def possible(self, source: Source, *formulas: Formula) -> bool:
        return self._box(source, formulas) is not None

    def _box(self, source: Source, formulas: Sequence[Formula]) -> int | None:
        try:
            return self.space.logic.example(*formulas, self.space.consistent)
        except CondbuildError as error:
            raise error.at(source.path) from None

    def _read(self, found: Sequence[str]) -> list[Source]:
        by_dialect = defaultdict(list)
        for path in found:
            by_dialect[self._dialect(path)].append(path)
        read = self.selector.sources.read
        sources = (s for name, some in by_dialect.items() for s in read(some, dialect=name, tests=True))
        return sorted(sources, key=lambda source: source.path)

    def _keep(self, source: Source, error: CondbuildError) -> None:
        """A mistake in a file's text is a finding. Others, such as an unreadable file, stop the run."""
        if error.path not in (None, source.path) or (error.line is None and error.text is None):
            raise error.at(source.path)
        self.broken[source] = error
