"""Finds the `+build` lines that cannot be read as they were meant, in Go and wherever else they count."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...analysis.findings import Finding
from ...analysis.space import Space
from ...analysis.survey import Survey
from ...core.condition import Condition, Not, all_of, atoms
from ...core.dialect import decode
from ...core.errors import CondbuildError, shown
from ...project.headers import start_of
from ...project.sources import Source
from . import constraint

_HEAD = 1 << 14
_LEADING = re.compile(r"(?:#!.*)?(?>(?:\s+|//.*|/\*(?s:.*?)\*/)*)")
_PARAGRAPHS = re.compile(r"(?:(?>(?:[ \t]*//.*\n)*)[ \t]*\n)*")
_MENTION = re.compile(r"^[ \t]*//.*\+build.*", re.MULTILINE)
_TERM = re.compile(r"!?[\w.]+")
_SYNTAX = "in a +build line, a space means or, a comma with no space means and, and ! means not"


def mistakes(survey: Survey, source: Source, *, is_go: bool) -> Iterator[Finding]:
    """Go never refuses a `+build` line, so neither do the dialects: they read nonsense as `ignore`."""
    data = start_of(source.path, _HEAD)
    if b"+build" not in data and b"+\0b" not in data:
        return
    text = decode(data)
    ignored = {note.line for note in survey.header(source).notes}
    sound: dict[int, str] = {}
    comparable = True
    for found in _MENTION.finditer(text, 0, _end(_LEADING, text)):
        comment, line = found[0].strip(), text.count("\n", 0, found.start()) + 1
        if line in ignored or constraint.is_go_build(comment):
            comparable = False
        elif not constraint.is_plus_build(comment):
            # Go's own tools warn of any such mention. In other languages it has to look like an attempt.
            attempt = is_go or comment.lstrip("/ \t").startswith("+build")
            if attempt and found.start() < _end(_PARAGRAPHS, text):
                message = f"{shown(comment)} mentions +build, but is not read as a constraint"
                hint = "start the line with '// +build ', or reword it"
                yield Finding(source.path, message, hint, line, survey.variants)
        elif problem := _malformed(comment):
            comparable = False
            yield Finding(source.path, f"{shown(comment)} {problem}", _SYNTAX, line, survey.variants)
        else:
            sound[line] = comment
    if sound and comparable:
        yield from _disagreement(survey, source, sound)


def _end(pattern: re.Pattern[str], text: str) -> int:
    match = pattern.match(text)
    return match.end() if match else 0


def _malformed(comment: str) -> str | None:
    options = comment.partition("+build")[2].split()
    if not options:
        return "has no condition, which reads as 'ignore'"
    for term in (term for option in options for term in option.split(",")):
        if not term:
            return "has a comma with no tag on one side, which makes that alternative false"
        if not _TERM.fullmatch(term):
            return f"has {shown(term)}, which is no tag and reads as 'ignore'"
    return None


def _disagreement(survey: Survey, source: Source, lines: dict[int, str]) -> Iterator[Finding]:
    go_build = next((r for r in survey.requirements(source) if r.origin[1:].startswith("go:build")), None)
    if go_build is None:
        return
    try:
        old = all_of(map(constraint.parse_plus_build, lines.values()))
    except CondbuildError as error:
        yield Finding(source.path, error.message, "delete it", min(lines), survey.variants)
        return
    new = go_build.condition
    differences = [all_of([old, Not(new)]), all_of([new, Not(old)])]
    if old != new and any(_can_hold(survey, source, difference) for difference in differences):
        yield Finding(
            source.path,
            f"the +build lines disagree with {go_build.origin} on line {go_build.line}, which overrules them",
            "delete the +build lines, or make them say the same",
            min(lines),
            [variant for each in differences for variant in survey.where(source.dialect, each)],
        )


def _can_hold(survey: Survey, source: Source, condition: Condition) -> bool:
    """As pure logic, with every tag free: the two forms are read by tools that know different platforms."""
    tags = {atom.name for atom in atoms(condition)}
    space = Space(survey.selector, survey.variants[:1], {}, tags)
    return space.logic.example(space.holds(source.dialect, condition)) is not None
