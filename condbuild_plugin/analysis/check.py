"""Runs the checks, and drops what the settings silence."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..core import patterns
from ..core.errors import CondbuildError, shown
from ..core.spelling import suggestion
from ..core.variant import Variant
from ..project import settings
from ..project.plugins import failure
from ..project.project import Project
from .findings import Finding
from .survey import Survey

_CODE = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")


@dataclass(frozen=True)
class Check:
    """One kind of mistake: its code, such as "no-licence", and the function that finds it."""

    code: str
    find: Callable[[Survey], Iterable[Finding]]


def run(survey: Survey) -> list[tuple[str, Finding]]:
    """Each finding with its code, in the order of the files and their lines."""
    project = survey.project
    checks = _checks(project)
    found = [
        (check.code, finding)
        for check in checks
        for finding in _findings(check, survey)
        if not is_silenced(project, check.code, finding.path)
    ]
    return sorted(found, key=lambda pair: (pair[1].path, pair[1].line, pair[0], pair[1].message))


def _checks(project: Project) -> list[Check]:
    checks: list[Check] = project.plugins.collect("condbuild_checks", Check)
    for check in checks:
        if not isinstance(check.code, str) or not _CODE.fullmatch(check.code):
            raise CondbuildError(
                f"a plugin's check has the bad code {check.code!r}", hint="write it like 'no-licence'"
            )
    codes = {check.code for check in checks}
    for pattern, silenced in project.settings.silence.items():
        for code in silenced:
            if code not in codes:
                raise CondbuildError(
                    f"[silence] gives {shown(pattern)} the unknown code {shown(code)}",
                    hint=suggestion(code, codes),
                    path=settings.FILE_NAME,
                )
    return checks


def _findings(check: Check, survey: Survey) -> Iterator[Finding]:
    try:
        findings = list(check.find(survey))
    except CondbuildError:
        raise
    except Exception as error:
        raise failure(f"the check {check.code!r} failed", error) from error
    for finding in findings:
        if not _is_well_formed(finding):
            raise CondbuildError(
                f"the check {check.code!r} gave {finding!r}",
                hint="give a Finding, with text for its path, message and hint, a number for its line, "
                "and a list of Variant",
            )
        yield finding


def _is_well_formed(finding: object) -> bool:
    return (
        isinstance(finding, Finding)
        and all(isinstance(text, str) for text in (finding.path, finding.message, finding.hint))
        and isinstance(finding.line, int)
        and isinstance(finding.variants, Sequence)
        and all(isinstance(variant, Variant) for variant in finding.variants)
    )


def is_silenced(project: Project, code: str, path: str) -> bool:
    return any(
        code in codes and patterns.matches(pattern, project.relative(path))
        for pattern, codes in project.settings.silence.items()
    )
