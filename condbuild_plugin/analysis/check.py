"""Runs the checks, and drops what the settings silence."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ..core.arguments import ArgumentError
from ..core.errors import CondbuildError, shown
from ..core.spelling import suggestion
from ..core.variant import Variant
from ..project import settings
from ..project.plugins import failure
from ..project.project import Project
from .findings import Finding
from .survey import Survey

Found = Sequence[tuple[str, Finding]]

#: The codes of `--branches`, which [silence] may name whether or not they are looked for.
DEAD_BRANCH, UNKNOWN_MACRO = "dead-branch", "unknown-macro"

_CODE = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")


@dataclass(frozen=True)
class Check:
    """One kind of mistake: its code, such as "no-licence", and the function that finds it."""

    code: str
    find: Callable[[Survey], Iterable[Finding]]

    def __post_init__(self) -> None:
        if not callable(self.find):
            raise ArgumentError(f"'find' must be a function, not {self.find!r:.60}")


def run(survey: Survey, further: Sequence[Check] = ()) -> Found:
    """Each finding with its code, in the order of the files and their lines."""
    return _run([*_checks(survey.project), *further], survey)


def with_notes(found: Found, survey: Survey, where: str) -> Found:
    """Add, as notes, what the platforms of another survey bring to light."""
    checks = [check for check in _checks(survey.project) if check.code in ("gap", "never-built")]
    known = {(code, finding.path, finding.line) for code, finding in found}
    more = [
        (code, replace(finding, message=f"{finding.message} ({where})", note=True))
        for code, finding in _run(checks, survey)
        if (code, finding.path, finding.line) not in known
    ]
    return _in_order([*found, *more])


def _run(checks: Sequence[Check], survey: Survey) -> Found:
    project = survey.project
    found = [
        (check.code, finding)
        for check in checks
        for finding in _findings(check, survey)
        if not is_silenced(project, check.code, finding.path)
    ]
    return _in_order(found)


def _in_order(found: Found) -> Found:
    return sorted(found, key=lambda pair: (pair[1].path, pair[1].line, pair[0], pair[1].message))


def _checks(project: Project) -> list[Check]:
    checks: list[Check] = project.plugins.collect("condbuild_checks", Check)
    for check in checks:
        if not isinstance(check.code, str) or not _CODE.fullmatch(check.code):
            raise CondbuildError(
                f"a plugin's check has the bad code {check.code!r}", hint="write it like 'no-licence'"
            )
    codes = {*(check.code for check in checks), DEAD_BRANCH, UNKNOWN_MACRO}
    for pattern, silenced in project.settings.silence.items():
        for code in silenced:
            if code not in codes:
                raise CondbuildError(
                    f"[silence] gives {shown(pattern)} the unknown code {shown(code)}",
                    hint=suggestion(code, codes),
                    path=settings.file_that_sets(project.root, "silence", pattern),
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
        code in codes and project.matches(pattern, project.relative(path))
        for pattern, codes in project.settings.silence.items()
    )
