"""The warnings of a build: files that are probably left out, or in, by accident."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..core.condition import Condition, FlagOn, atoms
from ..core.errors import CondbuildError, Note
from ..core.spelling import near_miss
from ..core.variant import Variant
from .selector import Selector
from .sources import Source


class Accidents:
    """Reports each likely accident once, however many variants meet it."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._said: set[str] = set()
        self._seen: set[object] = set()

    def in_sources(self, selector: Selector, sources: Iterable[Source], variants: Iterable[Variant]) -> None:
        """Look at files that have been judged. It opens none: only headers that were needed count."""
        known = _known_tags(selector, variants)
        for source in sources:
            if source.dialect is not selector.default:
                continue
            if not source.by_rule:
                for note in (*source.naming.notes, *_undeclared_flags(selector, source)):
                    self._warn(note, source.path)
            for rule in source.by_rule:
                self._near_misses(rule.condition, known, None, None)
            if header := selector.project.headers.already_read(source.dialect, source.file):
                for note in header.notes:
                    self._warn(note, source.path)
                for requirement in header.requirements:
                    self._near_misses(requirement.condition, known, source.path, requirement.line)

    def in_condition(self, selector: Selector, condition: Condition, variants: Iterable[Variant]) -> None:
        self._near_misses(condition, _known_tags(selector, variants), None, None)

    def _near_misses(
        self, condition: Condition, known: frozenset[str], path: str | None, line: int | None
    ) -> None:
        for atom in atoms(condition):
            if atom.name not in known and atom.name not in self._seen:
                self._seen.add(atom.name)
                if meant := near_miss(atom.name, known):
                    message = f"the tag {atom.name!r} is unknown, and so false"
                    self._warn(Note("unknown-tag", message, f"did you mean {meant!r}?", line), path)

    def _warn(self, note: Note, path: str | None) -> None:
        text = str(CondbuildError(note.message, hint=note.hint, path=path, line=note.line))
        if text not in self._said:
            self._said.add(text)
            self._report(text)


def _known_tags(selector: Selector, variants: Iterable[Variant]) -> frozenset[str]:
    return selector.default.vocabulary(selector.context).union(*map(selector.extra_tags, variants))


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
