"""Names that look as if they chose a platform, and do not choose that one."""

from __future__ import annotations

from collections.abc import Iterator

from ...project.odd_names import OddNames
from ..findings import Finding
from ..survey import Survey


def suspicious(survey: Survey) -> Iterator[Finding]:
    yield from survey.notes("suspicious-name")
    names = OddNames(survey.selector, survey.beside, survey.requirements)
    for source in survey.live:
        if note := names.note(source):
            yield Finding(source.path, note.message, note.hint, variants=survey.selecting(source.path))
