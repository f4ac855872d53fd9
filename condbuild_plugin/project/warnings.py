"""The warnings of a build: what a user wrote that probably does not do what was meant."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from ..core import flags, grammar
from ..core.condition import Atom, Condition, Equals, FlagOn, Tag, atoms, signed_atoms
from ..core.decision import Requirement
from ..core.errors import CondbuildError, Note
from ..core.spelling import near_miss
from ..core.variant import Variant
from . import matrix_notes, tags
from .project import Project
from .request import Request
from .selector import Selector
from .settings import FILE_NAME, LOCAL_FILE_NAME, Axes
from .sources import Disk, Source, stem


class Warnings:
    """Reports each likely mistake once, however many variants meet it."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._said: set[str] = set()
        self._seen: set[str] = set()
        #: The paths whose suffix has been looked at.
        self._spelled: set[str] = set()
        self._compared: set[tuple[str, str]] = set()

    def in_sources(self, selector: Selector, sources: Sequence[Source], variants: Sequence[Variant]) -> None:
        """Look at files that have been judged. It opens none: only headers that were needed count."""
        self._in_suffixes(selector, sources)
        known = tags.known(selector, variants)
        for source in sources:
            for rule in source.by_rule:
                self._in_condition(selector, rule.condition, known)
            if source.dialect is not selector.default:
                continue
            if not source.by_rule:
                for note in (
                    *source.naming.notes,
                    *_undeclared_flags(selector, source),
                    *_tags_for_flags(selector, source, variants),
                ):
                    self.warn(note, source.path)
            if header := selector.project.headers.already_read(source.dialect, source.file):
                for note in header.notes:
                    if note.counts(known):
                        self.warn(note, source.path)
                for requirement in header.requirements:
                    self._in_condition(selector, requirement.condition, known, source.path, requirement.line)

    def in_condition(self, selector: Selector, condition: Condition, variants: Iterable[Variant]) -> None:
        self._in_condition(selector, condition, tags.known(selector, variants))

    def in_matrix(self, selector: Selector, axes: Axes, variants: Sequence[Variant]) -> None:
        for text in axes.exclude:
            self.in_condition(selector, grammar.parse(text), variants)

    def in_plan(
        self,
        selector: Selector,
        axes: Axes,
        request: Request,
        variants: Sequence[Variant],
        *,
        is_of_matrix: bool,
    ) -> None:
        """`is_of_matrix` is false for variants that start from the host."""
        for note in matrix_notes.on_excluded(selector, axes, request, variants):
            self.warn(note)
        if is_of_matrix and not request.variants:
            for note in matrix_notes.on_entries(selector.project, axes):
                self.warn(note)
            for note in matrix_notes.on_borrowed_arch(selector.project, axes, request, variants):
                self.warn(note)

    def in_project(self, project: Project) -> None:
        """A settings file that is not read, because of its name."""
        names = [name for name in Disk.names(project.root) if name.lower().endswith((".toml", ".tml"))]
        for name in sorted(names):
            meant = near_miss(name, [FILE_NAME, LOCAL_FILE_NAME])
            if meant and not os.path.lexists(os.path.join(project.root, meant)):
                self.warn(Note("unread-settings", "this file is not read", f"name it {meant}"), name)

    def in_tags(self, project: Project, request: Request, variants: Sequence[Variant]) -> None:
        """`tags=windows` for `os=windows`. Who names the platform as well means the tag."""
        for axis, read in (("os", project.platforms.os), ("arch", project.platforms.arch)):
            if request.variants or axis in request.axes:
                continue
            for tag in request.tags:
                try:
                    value = read(tag)
                except CondbuildError:
                    continue
                if any(getattr(variant, axis) != value for variant in variants):
                    message = f"{project.spelled('tags')}={tag} sets a tag, and does not choose the platform"
                    self.warn(Note("platform-tag", message, f"write {project.spelled(axis)}={value}"))

    def note_comparisons(self, used: Iterable[Atom]) -> None:
        """`log == disabled` shows that the word is meant as a value."""
        self._compared.update((atom.name, atom.value) for atom in used if isinstance(atom, Equals))

    def in_flags(self, project: Project, variants: Sequence[Variant]) -> None:
        for variant in variants:
            given: dict[str, tuple[str, str]] = {}
            for name, value in variant.flags.items():
                for macro, text in flags.macros({name: value}, project.settings.flags).items():
                    if (first := given.setdefault(macro, (name, text)))[1] != text:
                        message = f"the flags {first[0]!r} and {name!r} give {macro} different values"
                        self.warn(Note("flag-value", message, "give one of them another `macro`"))
        for name, value in dict.fromkeys(pair for variant in variants for pair in variant.flags.items()):
            if value.lower() in flags.LOOSE_SWITCHES and (name, value) in self._compared:
                continue
            if note := flags.surprise(name, value, project.settings.flags, project.spelled("d")):
                self.warn(note)

    def warn(self, note: Note, path: str | None = None, line: int | None = None) -> None:
        text = str(CondbuildError(note.message, hint=note.hint, path=path, line=note.line or line))
        if text not in self._said:
            self._said.add(text)
            self._report(text)

    def _in_suffixes(self, selector: Selector, sources: Sequence[Source]) -> None:
        """`sys_widnows.c` beside `sys_linux.c`. Without such a sibling, only `check` doubts a name."""
        families = {(_folder(each), stem(each)): each for each in sources if each.naming.platform}
        if not families:
            return
        siblings = {}
        for source in sources:
            sibling = families.get((_folder(source), stem(source).rpartition("_")[0]))
            if sibling and source.dialect is selector.default and source.path not in self._spelled:
                self._spelled.add(source.path)
                siblings[source.path] = sibling
        if not siblings:
            return
        from .odd_names import OddNames

        names = OddNames(selector, lambda each: [siblings[each.path]], partial(_in_read_header, selector))
        for source in sources:
            if source.path in siblings and names.is_misspelled(source) and (note := names.note(source)):
                self.warn(note, source.path)

    def _in_condition(
        self,
        selector: Selector,
        condition: Condition,
        known: frozenset[str],
        path: str | None = None,
        line: int | None = None,
    ) -> None:
        self.note_comparisons(atoms(condition))
        for atom, wanted in signed_atoms(condition):
            for message, hint in self._problems(selector, atom, wanted, known):
                self.warn(Note("unknown-tag", message, hint), path, line)

    def _problems(
        self, selector: Selector, atom: Atom, wanted: bool, known: frozenset[str]
    ) -> Iterator[tuple[str, str]]:
        if problem := tags.bad_comparison(selector, atom, wanted):
            if not isinstance(atom, Equals) or not tags.may_be_a_flag(selector, atom):
                yield problem
        elif not any(atom.name in names for names in (known, self._seen, selector.context.axes)):
            self._seen.add(atom.name)
            message = f"the tag {atom.name!r} is unknown, and so false"
            if isinstance(atom, Tag) and (hint := tags.toolchain_hint(selector, atom.name)):
                yield message, hint
            elif meant := tags.meant(atom.name, known):
                yield message, f"did you mean {meant!r}?"


def _folder(source: Source) -> str:
    return source.path.removesuffix(source.name)


def _in_read_header(selector: Selector, source: Source) -> Sequence[Requirement]:
    header = selector.project.headers.already_read(source.dialect, source.file)
    return header.requirements if header else ()


def _undeclared_flags(selector: Selector, source: Source) -> Iterable[Note]:
    if selector.project.settings.flags:
        for requirement in source.by_name:
            flag = requirement.condition
            if isinstance(flag, FlagOn) and flag.name not in selector.context.flags:
                yield Note(
                    "unknown-tag",
                    f"left out because its name asks for the flag {flag.name!r}, which is not declared",
                    "declare the flag under [flags]; or, if this is an ordinary name, list it under `plain`",
                )


def _tags_for_flags(selector: Selector, source: Source, variants: Sequence[Variant]) -> Iterable[Note]:
    """In Go, a tag is what chooses between files."""
    if not selector.tags:
        return
    for requirement in source.by_name:
        for flag in atoms(requirement.condition):
            is_only_a_tag = flag.name in selector.tags and not any(flag.name in v.flags for v in variants)
            if isinstance(flag, FlagOn) and is_only_a_tag:
                message = f"its name asks about the flag {flag.name!r}, which a tag does not turn on"
                yield Note("unknown-tag", message, f"write {selector.project.spelled('d')}={flag.name}")
