"""Conditions that can never hold, or that say less or more than they seem to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ...core.condition import And, Atom, Condition, Not, Or, all_of, atoms
from ...core.decision import Requirement, is_never
from ...core.platforms import ARCH_ALIASES
from ...project.sources import Source
from ..findings import Finding
from ..inspection import Inspection
from ..logic import Formula
from .vocabulary import bad_comparison

_OR_HINT = "for either of two platforms write 'or' or || (in a +build line, a space); to shelve it, 'ignore'"


def never_built(inspection: Inspection) -> Iterator[Finding]:
    yield from inspection.notes("never-built")
    for source in inspection.sources:
        yield from _by_name_alone(inspection, source)
        for imported in inspection.imports(source):
            if not _together(inspection, source, imported.condition):
                message = f"the tags on the import of {imported.module!r} never hold together"
                hint = "for either of two platforms, write two imports"
                yield Finding(source.path, message, hint, imported.line, inspection.variants)
    for source in inspection.live:
        if inspection.terms[source] or source.rivals:
            selects = inspection.space.selects(source, inspection.requirements)
            if not inspection.possible(source, selects, inspection.region) and not _excused(
                inspection, source
            ):
                yield _unreached(inspection, source, selects)


def _by_name_alone(inspection: Inspection, source: Source) -> Iterator[Finding]:
    """Names that a dialect ignores without a note. Go's `_draft.go` is meant; `_linux.go` is not."""
    reason = next((each.origin for each in source.by_name if is_never(each)), None)
    if reason is None or source.naming.notes or source.by_rule or source.name.startswith("."):
        return
    hint = "rename it"
    if source.name.startswith("_"):
        with_stem = source.dialect.read_name("x" + source.name, inspection.selector.context)
        if not with_stem.platform or not (with_stem.family or "").startswith("x."):
            return
        hint = f"put a stem before the suffix, as in sys{source.name}"
    yield Finding(source.path, f"nothing builds it: {reason}", hint, 1, inspection.variants)


def _excused(inspection: Inspection, source: Source) -> bool:
    """Whether a plugin selects the file after all, or a bad comparison, reported as such, is the cause."""
    return bool(inspection.selecting(source.path)) or any(
        bad_comparison(inspection, atom)
        for _, condition in inspection.terms[source]
        for atom in atoms(condition)
    )


def _unreached(inspection: Inspection, source: Source, selects: Formula) -> Finding:
    space, variants = inspection.space, inspection.variants
    own = space.all_hold(inspection.terms[source])
    asked = [*source.by_name, *source.by_rule, *inspection.requirements(source)]
    line = next((each.line for each in asked if each.line), 1)
    if inspection.possible(source, own, inspection.region):
        message = "a more specific sibling always replaces it, so nothing compiles it"
        hint = "keep it for platforms to come, or delete it"
        return Finding(source.path, message, hint, line, variants, note=True)
    if elsewhere := inspection.example(source, selects):
        picked = inspection.scope.picked
        message = f"no platform {'given' if picked else 'of the matrix'} builds it, whatever the flags"
        hint = f"add a platform that does, such as {elsewhere}, or silence never-built for this file"
        return Finding(source.path, message, hint, line, variants, note=picked)
    if unported := _unported(inspection, source):
        message = f"nothing builds it: {unported} is no known platform"
        hint = "correct the name, or add the platform with a plugin"
        return Finding(source.path, message, hint, line, variants, note=source.dialect.name == "go")
    origins = [each.origin for each in asked]
    verdict = "never holds" if len(origins) == 1 else "never hold together"
    return Finding(
        source.path, f"nothing builds it: {' and '.join(origins)} {verdict}", _OR_HINT, line, variants
    )


def _unported(inspection: Inspection, source: Source) -> str | None:
    """The OS and architecture of a name, if they do not go together. Go keeps such files for gccgo."""
    if "_" in source.naming.platform and not _together(inspection, source, source.by_name[0].condition):
        return source.naming.platform.replace("_", "-", 1)
    return None


def narrowed(inspection: Inspection) -> Iterator[Finding]:
    for source, suffix, constraint in _suffixes_with_constraints(inspection):
        if dead := _ruled_out(inspection, source, suffix, constraint):
            words = ", ".join(atom.name for atom in dead)
            yield Finding(
                source.path,
                f"{constraint.origin} asks for {words}, which {suffix.origin} rules out",
                f"rename the file without its suffix, or take {words} out of the constraint",
                constraint.line or 1,
                inspection.where(source.dialect, all_of([constraint.condition, Or(dead)])),
            )


def redundant(inspection: Inspection) -> Iterator[Finding]:
    for source, suffix, constraint in _suffixes_with_constraints(inspection):
        matters = _together(inspection, source, suffix.condition, Not(constraint.condition))
        # `js && wasm` on x_js.go is implied only by today's table of ports.
        same_axes = _axes(inspection, constraint.condition) <= _axes(inspection, suffix.condition)
        if not matters and same_axes and not _ruled_out(inspection, source, suffix, constraint):
            yield Finding(
                source.path,
                f"{constraint.origin} adds nothing to {suffix.origin}",
                "delete the constraint",
                constraint.line or 1,
                inspection.where(source.dialect, suffix.condition),
                note=True,
            )


def _ruled_out(
    inspection: Inspection, source: Source, suffix: Requirement, constraint: Requirement
) -> tuple[Atom, ...]:
    """What a constraint asks for and a suffix forbids.

    An OS is held only against an OS: that it has no port to the suffix's architecture is no mistake.
    """
    parts = defaultdict(list)
    for part in _conjuncts(suffix.condition):
        parts[_axes(inspection, part)].append(part)
    return tuple(
        atom
        for atom in dict.fromkeys(_asked_for(constraint.condition))
        if not _together(inspection, source, atom, *parts[_axes(inspection, atom)])
        and _together(inspection, source, atom, constraint.condition)
    )


def _axes(inspection: Inspection, condition: Condition) -> frozenset[str]:
    arches = inspection.project.platforms.arches
    return frozenset(
        "arch" if a.name in arches or a.name in ARCH_ALIASES else "other" for a in atoms(condition)
    )


def _together(inspection: Inspection, source: Source, *conditions: Condition) -> bool:
    return inspection.possible(source, *(inspection.space.holds(source.dialect, c) for c in conditions))


def _conjuncts(condition: Condition) -> list[Condition]:
    if isinstance(condition, And):
        return [part for operand in condition.operands for part in _conjuncts(operand)]
    return [condition]


def _suffixes_with_constraints(inspection: Inspection) -> Iterator[tuple[Source, Requirement, Requirement]]:
    for source in inspection.live:
        suffixes = [each for each in source.by_name if each.origin.startswith("the suffix")]
        if suffixes and inspection.requirements(source):
            condition = all_of(each.condition for each in suffixes)
            whole = Requirement(condition, " with ".join(each.origin for each in suffixes))
            for constraint in inspection.requirements(source):
                # Where they cannot hold together at all, the file is never built, and is reported as that.
                if _together(inspection, source, condition, constraint.condition):
                    yield source, whole, constraint


def _asked_for(condition: Condition, wanted: bool = True) -> Iterator[Atom]:
    """The atoms that a condition wants to be true."""
    if isinstance(condition, Not):
        yield from _asked_for(condition.operand, not wanted)
    elif isinstance(condition, And | Or):
        for operand in condition.operands:
            yield from _asked_for(operand, wanted)
    elif wanted:
        yield condition
