"""What `check` finds in Go, and what it lets pass there."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from ...analysis.check import Check
from ...analysis.findings import Finding
from ...analysis.survey import Survey
from ...core import platforms
from ...core.advice import Advice
from ...hookspecs import hookimpl
from . import plus_build
from .declarations import Declarations

_RELEASE = re.compile(r"go1.*|(?:go\.|g1\.|go)[0-9]+")


@hookimpl
def condbuild_checks() -> list[Check]:
    return [Check("bad-constraint", _bad_plus_build)]


def _bad_plus_build(survey: Survey) -> Iterator[Finding]:
    for source in survey.sources:
        if source.dialect.reads_comments and source not in survey.broken:
            yield from plus_build.mistakes(survey, source, is_go=isinstance(source.dialect.advice, GoAdvice))


class GoAdvice(Advice):
    gap_hint = "add a file for each, or one with a //go:build line that excludes the others"
    # What a package has in assembly for some platforms, it has in Go for the rest.
    portable_kind = "go"
    has_undeclared_tags = True
    # They are for gccgo.
    keeps_unported_files = True
    reads_declarations = True

    def __init__(self) -> None:
        self._declarations = Declarations()

    def excluding(self, tag: str) -> str:
        return f"//go:build !{tag}"

    def tag_hint(self, tag: str, known: Collection[str], meant: str | None) -> str | None:
        return "write a release as go1.N, as in go1.21" if _RELEASE.fullmatch(tag) else None

    def missing_suffix(self, word: str, meant: str, *, has_siblings: bool) -> tuple[str, str] | None:
        if meant not in platforms.GROUPS:
            return None
        tags = " || ".join(sorted(platforms.BSD)) if meant == "bsd" else "unix"
        return "Go", f"add the line //go:build {tags}"

    def add_up(self, a: str, b: str) -> bool:
        return self._declarations.add_up(a, b)

    def can_do_without(self, family: Sequence[str], rest: Sequence[str]) -> bool:
        """Packages are full of helpers for some platforms only, whose callers are left out with them."""
        return self._declarations.unmissed(family, rest)
