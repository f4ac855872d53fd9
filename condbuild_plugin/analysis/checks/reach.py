"""Conditions that can never hold, or that say less or more than they seem to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ...core.condition import And, Atom, Condition, Not, Or, all_of, atoms, signed_atoms
from ...core.decision import Requirement, is_never
from ...core.platforms import ARCH_ALIASES
from ...project.sources import Source
from ...project.tags import bad_comparison
from ..findings import Finding
from ..logic import Formula
from ..survey import Survey

_OR_HINT = "for either of two platforms write 'or' or || (in a +build line, a space); to shelve it, 'ignore'"


def never_built(survey: Survey) -> Iterator[Finding]:
    yield from survey.notes("never-built")
    for source in survey.sources:
        yield from _by_name_alone(survey, source)
    for source in survey.live:
        if survey.terms[source] or source.rivals:
            selects = survey.space.selects(source, survey.requirements)
            if not survey.possible(source, selects, survey.region) and not _excused(survey, source):
                yield _unreached(survey, source, selects)


def _by_name_alone(survey: Survey, source: Source) -> Iterator[Finding]:
    """Names that a dialect ignores without a note. Go's `_draft.go` is meant; `_linux.go` is not."""
    reason = next((each.origin for each in source.by_name if is_never(each)), None)
    if reason is None or source.naming.notes or source.by_rule or source.name.startswith("."):
        return
    hint = "rename it"
    if source.name.startswith("_"):
        with_stem = source.dialect.read_name("x" + source.name, survey.selector.context)
        if not with_stem.platform or not (with_stem.family or "").startswith("x."):
            return
        hint = f"put a stem before the suffix, as in sys{source.name}"
    yield Finding(source.path, f"nothing builds it: {reason}", hint, 1, survey.variants)


def _excused(survey: Survey, source: Source) -> bool:
    """Whether a plugin selects the file after all, or a bad comparison, reported as such, is the cause."""
    return bool(survey.selecting(source.path)) or any(
        bad_comparison(survey.selector, atom)
        for _, condition in survey.terms[source]
        for atom in atoms(condition)
    )


def _unreached(survey: Survey, source: Source, selects: Formula) -> Finding:
    space, variants = survey.space, survey.variants
    own = space.all_hold(survey.terms[source])
    asked = [*source.by_name, *source.by_rule, *survey.requirements(source)]
    line = next((each.line for each in asked if each.line), 1)
    if survey.possible(source, own, survey.region):
        message = "a more specific sibling always replaces it, so nothing compiles it"
        hint = "keep it for platforms to come, or delete it"
        return Finding(source.path, message, hint, line, variants, note=True)
    if elsewhere := survey.example(source, selects):
        picked = survey.scope.picked
        message = f"no platform {'given' if picked else 'of the matrix'} builds it, whatever the flags"
        hint = f"add a platform that does, such as {elsewhere}, or silence never-built for this file"
        return Finding(source.path, message, hint, line, variants, note=picked)
    if unported := _unported(survey, source):
        message = f"nothing builds it: {unported} is no known platform"
        hint = "correct the name, or add the platform with a plugin"
        return Finding(
            source.path, message, hint, line, variants, note=source.dialect.advice.keeps_unported_files
        )
    origins = [each.origin for each in asked]
    if space.logic.example(selects) is not None:
        message = (
            f"nothing builds it: `implies` and `conflicts` under [flags] rule out {' and '.join(origins)}"
        )
        return Finding(source.path, message, "correct its condition, or those", line, variants)
    verdict = "never holds" if len(origins) == 1 else "never hold together"
    return Finding(
        source.path, f"nothing builds it: {' and '.join(origins)} {verdict}", _OR_HINT, line, variants
    )


def _unported(survey: Survey, source: Source) -> str | None:
    """The OS and architecture of a name, if they do not go together."""
    if "_" in source.naming.platform and not _together(survey, source, source.by_name[0].condition):
        return source.naming.platform.replace("_", "-", 1)
    return None


def narrowed(survey: Survey) -> Iterator[Finding]:
    for source, suffix, constraint in _suffixes_with_constraints(survey):
        if dead := _ruled_out(survey, source, suffix, constraint):
            words = ", ".join(atom.name for atom in dead)
            yield Finding(
                source.path,
                f"{constraint.origin} asks for {words}, which {suffix.origin} rules out",
                f"rename the file without its suffix, or take {words} out of the constraint",
                constraint.line or 1,
                survey.where(source.dialect, all_of([constraint.condition, Or(dead)])),
            )


def redundant(survey: Survey) -> Iterator[Finding]:
    for source, suffix, constraint in _suffixes_with_constraints(survey):
        matters = _together(survey, source, suffix.condition, Not(constraint.condition))
        # `js && wasm` on x_js.go is implied only by today's table of ports.
        same_axes = _axes(survey, constraint.condition) <= _axes(survey, suffix.condition)
        if not matters and same_axes and not _ruled_out(survey, source, suffix, constraint):
            yield Finding(
                source.path,
                f"{constraint.origin} adds nothing to {suffix.origin}",
                "delete the constraint",
                constraint.line or 1,
                survey.where(source.dialect, suffix.condition),
                note=True,
            )


def _ruled_out(
    survey: Survey, source: Source, suffix: Requirement, constraint: Requirement
) -> tuple[Atom, ...]:
    """What a constraint asks for and a suffix forbids.

    An OS is held only against an OS: that it has no port to the suffix's architecture is no mistake.
    """
    parts = defaultdict(list)
    for part in _conjuncts(suffix.condition):
        parts[_axes(survey, part)].append(part)
    return tuple(
        atom
        for atom, wanted in dict.fromkeys(signed_atoms(constraint.condition))
        if wanted
        and not _together(survey, source, atom, *parts[_axes(survey, atom)])
        and _together(survey, source, atom, constraint.condition)
    )


def _axes(survey: Survey, condition: Condition) -> frozenset[str]:
    arches = survey.project.platforms.arches
    return frozenset(
        "arch" if a.name in arches or a.name in ARCH_ALIASES else "other" for a in atoms(condition)
    )


def _together(survey: Survey, source: Source, *conditions: Condition) -> bool:
    return survey.possible(source, *(survey.space.holds(source.dialect, c) for c in conditions))


def _conjuncts(condition: Condition) -> list[Condition]:
    if isinstance(condition, And):
        return [part for operand in condition.operands for part in _conjuncts(operand)]
    return [condition]


def _suffixes_with_constraints(survey: Survey) -> Iterator[tuple[Source, Requirement, Requirement]]:
    for source in survey.live:
        suffixes = [each for each in source.by_name if each.origin.startswith("the suffix")]
        if suffixes and survey.requirements(source):
            condition = all_of(each.condition for each in suffixes)
            whole = Requirement(condition, " with ".join(each.origin for each in suffixes))
            for constraint in survey.requirements(source):
                # Where they cannot hold together at all, the file is never built, and is reported as that.
                if _together(survey, source, condition, constraint.condition):
                    yield source, whole, constraint
