"""Constraints that stand where they are ignored, or that cannot be read as they were meant."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.errors import shown
from ..findings import Finding
from ..survey import Survey


def misplaced(survey: Survey) -> Iterator[Finding]:
    return survey.notes("misplaced-constraint")


def bad(survey: Survey) -> Iterator[Finding]:
    yield from survey.notes("bad-constraint")
    for source in survey.sources:
        survey.imports(source)
        if error := survey.broken.get(source):
            message = error.message + (f", in {shown(error.text.strip())}" if error.text else "")
            yield Finding(source.path, message, error.hint or "correct it", error.line or 1, survey.variants)
