"""Tags and flags that are used and not known, or declared and not used."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from functools import cache, partial

from ...core import flags, kinds, platforms
from ...core.condition import Atom, Condition, Not, Tag, atoms, signed_atoms
from ...core.dialect import Dialect, decode
from ...core.spelling import nearest, resembling
from ...core.variant import Variant
from ...project import paths, settings, tags
from ...project.headers import start_of
from ...project.sources import Source
from ..findings import Finding
from ..survey import Survey

_PROSE = frozenset({".md", ".rst", ".adoc", ".html", ".json", ".log", ".toml", ".yaml", ".yml"})


def unknown_tags(survey: Survey) -> Iterator[Finding]:
    explain = cache(_Vocabulary(survey).explain)
    decided_by = cache(partial(_decided_by, survey))
    for source in survey.sources:
        for line, condition in () if survey.is_shelved(source) else _conditions(survey, source):
            for atom, wanted in dict(signed_atoms(condition)).items():
                if problem := explain(source.dialect, atom, wanted):
                    message, hint, note = problem
                    yield Finding(
                        source.path, message, hint, line, decided_by(source.dialect, condition), note
                    )
    default = survey.selector.default
    for text, condition in survey.in_settings.items():
        for atom, wanted in dict(signed_atoms(condition)).items():
            if problem := explain(default, atom, wanted):
                path, line = _in_settings(survey, rf"[\"']{re.escape(text)}[\"']")
                yield Finding(path, problem[0], problem[1], line, decided_by(default, condition))


def _conditions(survey: Survey, source: Source) -> Iterator[tuple[int, Condition]]:
    # What [suffixes] say is judged once, in the settings.
    suffixes = survey.selector.context.suffixes.values()
    from_settings = {atom for condition in suffixes for atom in atoms(condition)}
    for requirement in source.by_name:
        yield from ((1, atom) for atom in atoms(requirement.condition) if atom not in from_settings)
    yield from ((each.line or 1, each.condition) for each in survey.requirements(source))
    yield from ((each.line, each.condition) for each in survey.imports(source))


def _decided_by(survey: Survey, dialect: Dialect, condition: Condition) -> Sequence[Variant]:
    """The variants on which a condition fails; if it fails on none, all of them."""
    return survey.where(dialect, Not(condition)) or survey.variants


class _Vocabulary:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._declared = survey.project.settings.flags
        selector = survey.selector
        self._given = frozenset[str]().union(*map(selector.extra_tags, survey.space.bases))
        if not self._declared:
            self._given |= {atom.name for atom in survey.mentioned if not isinstance(atom, Tag)}
        self._known = cache(lambda dialect: dialect.vocabulary(selector.context))

    def explain(self, dialect: Dialect, atom: Atom, wanted: bool) -> tuple[str, str, bool] | None:
        """For an unknown word: the message, the hint, and whether it is only worth a note."""
        name, words = atom.name, self._survey.project.platforms.words
        if problem := tags.bad_comparison(self._survey.selector, atom, wanted):
            return *problem, False
        if name in self._survey.selector.context.axes:
            return None
        if not isinstance(atom, Tag):
            return self._flag(dialect, atom)
        advice = dialect.advice
        known = self._known(dialect) | (self._given if advice.takes_tags else frozenset())
        if name in known or (dialect is self._survey.selector.default and platforms.has_abi("linux", name)):
            return None
        message = f"the tag {name!r} is unknown, and so false"
        selector = self._survey.selector
        if dialect is selector.default and (hint := tags.toolchain_hint(selector, name)):
            return message, hint, self._may_be_undeclared(dialect, name)
        meant = _synonym(name, known) or tags.meant(name, known) or self._like_a_platform(name, known)
        if hint := advice.tag_hint(name, known, meant) or (meant and f"did you mean {meant!r}?"):
            return message, hint, False
        hint = "if it is the project's own, declare it under [flags] or pass it with tags="
        if guess := nearest(name, (each for each in known if each in words or each in self._declared)):
            hint = f"did you mean {guess!r}? {hint.capitalize()}"
        return message, hint, self._may_be_undeclared(dialect, name)

    def _may_be_undeclared(self, dialect: Dialect, name: str) -> bool:
        """Where tags go undeclared, one that is like no other is most likely meant."""
        words = self._survey.project.platforms.words
        return dialect.advice.has_undeclared_tags and not self._declared and name not in words

    def _like_a_platform(self, name: str, known: frozenset[str]) -> str | None:
        table = self._survey.project.platforms
        # A system with another number is another system, as wasip2 is.
        systems = (os for os in table.ports if not (os[-1].isdigit() and os[:-1] == name[:-1]))
        return resembling(
            name, (word for word in (*systems, *table.arches) if word in known and len(word) > 4)
        )

    def _flag(self, dialect: Dialect, atom: Atom) -> tuple[str, str, bool] | None:
        name = atom.name
        is_flag = name in self._survey.selector.context.flags
        built_in = name in dialect.advice.own_flags
        if not self._declared or is_flag or built_in:
            return None
        meant = nearest(name, self._declared)
        hint = "declare it under [flags], or list an ordinary name under `plain`"
        return f"the flag {name!r} is not declared", f"did you mean {meant!r}?" if meant else hint, False


def _synonym(name: str, known: frozenset[str]) -> str | None:
    """This dialect's word for the same platform."""
    aliases = {**platforms.OS_ALIASES, **platforms.ARCH_ALIASES, "posix": "unix", "nix": "unix"}
    canonical = aliases.get(name, name)
    return next((word for word in sorted(known) if aliases.get(word, word) == canonical), None)


def unused_flags(survey: Survey) -> Iterator[Finding]:
    project = survey.project
    mentioned = {atom.name for atom in survey.mentioned}
    unused = {
        name: re.compile(rf"(?<![A-Za-z0-9])(?:{name}|{macro})(?![A-Za-z0-9])|-D{macro}\b")
        for name in project.settings.flags
        if name not in mentioned and not project.settings.flags[name].implies
        for macro in flags.macros({name: flags.ON}, project.settings.flags) or [name]
    }
    # Headers and build scripts count too, and so do the files that were not asked about.
    everything = paths.glob(project, paths.from_here(project, "**")) if unused else []
    for path in dict.fromkeys([*survey.paths, *everything]) if unused else ():
        if kinds.extension(path) not in _PROSE and not os.path.basename(path).startswith("README"):
            text = f"{os.path.basename(path)}\n{decode(start_of(path))}"
            unused = {name: pattern for name, pattern in unused.items() if not pattern.search(text)}
            if not unused:
                break
    for name in unused:
        path, line = _in_settings(survey, rf"^[ \t]*(?:\[?flags\.)?[\"']?{name}[\"']?[ \t]*[=.\]]")
        yield Finding(
            path,
            f"the flag {name!r} is declared, but no name, condition or source mentions it",
            "use it, or take it out of [flags]",
            line,
            [variant for variant in survey.variants if name in variant.flags],
        )


def unused_patterns(survey: Survey) -> Iterator[Finding]:
    """A note, since the pattern may be for generated files."""
    project = survey.project
    unused = [*project.settings.rules, *project.settings.plain]
    for path in paths.glob(project, paths.from_here(project, "**")) if unused else ():
        unused = [pattern for pattern in unused if not project.matches(pattern, project.relative(path))]
        if not unused:
            break
    for pattern in unused:
        path, line = _in_settings(survey, re.escape(pattern))
        message = f"the pattern {pattern!r} matches no file"
        yield Finding(
            path, message, "write it from the folder of the settings, or take it out", line, note=True
        )


def _in_settings(survey: Survey, pattern: str) -> tuple[str, int]:
    """The settings file, and the first line of it that matches: the TOML parser keeps no places."""
    shared = paths.from_here(survey.project, settings.FILE_NAME)
    local = paths.from_here(survey.project, settings.LOCAL_FILE_NAME)
    for path in filter(os.path.isfile, (shared, local)):
        text = decode(start_of(path))
        if match := re.search(pattern, text, re.MULTILINE):
            return path, text.count("\n", 0, match.start()) + 1
    return shared, 1
