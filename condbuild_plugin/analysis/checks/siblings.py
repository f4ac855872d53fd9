"""Platform files of one stem that leave a variant with none of them, or with two."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from ...core import platforms
from ...core.condition import FlagOn, atoms
from ...core.variant import Variant
from ...project.sources import Source
from ..families import families, gaps
from ..findings import Finding
from ..survey import Survey
from ..wording import abridged


def gap(survey: Survey) -> Iterator[Finding]:
    own_axes = survey.selector.context.axes
    for found in gaps(survey) if survey.scope.has_platforms or own_axes else ():
        members = found.family.members
        names = {atom.name for atom in found.family.atoms if not isinstance(atom, FlagOn)}
        by_axes_alone = bool(names) and names <= own_axes.keys()
        variants = found.variants
        if not survey.scope.has_platforms:
            # Nobody has said that the project is for the platforms which lack these axes.
            variants = [each for each in variants if by_axes_alone and names & each.axes.keys()]
        if not variants:
            continue
        first = next(filter(survey.is_checked, members))
        systems = list(dict.fromkeys(_place(variant, names, by_axes_alone) for variant in variants))
        yield Finding(
            first.path,
            f"none of {abridged([source.name for source in members])} is selected on {abridged(systems)}"
            + (", though the package seems to need none there" if found.harmless else ""),
            first.dialect.advice.gap_hint,
            variants=variants,
            note=found.harmless,
        )


def _place(variant: Variant, names: set[str], by_axes_alone: bool) -> str:
    values = [f"{axis}={value}" for axis, value in variant.axes.items() if axis in names]
    return " ".join(values if by_axes_alone and values else [f"{variant.os}-{variant.arch}", *values])


def overlap(survey: Survey) -> Iterator[Finding]:
    yield from _defaults_beside_flags(survey)
    for family in families(survey):
        members = [s for s in family.members if survey.is_checked(s) and survey.is_sound(s)]
        selects = {source: survey.space.selects(source, survey.requirements) for source in members}
        for a, b in combinations(members, 2):
            example = survey.example(a, selects[a], selects[b], survey.region)
            if example and _are_alternatives(survey, a, b) and not a.dialect.advice.add_up(a.path, b.path):
                yield _overlap(survey, a, b, example)


def _defaults_beside_flags(survey: Survey) -> Iterator[Finding]:
    """Only a platform's file replaces a `_default` one. A flag's file looks as if it did."""
    for default in (source for source in survey.live if source.naming.platform == "default"):
        for sibling in survey.beside(default):
            if sibling.naming.family != default.naming.family or sibling.naming.platform:
                continue
            flag = next((r.condition for r in sibling.by_name if isinstance(r.condition, FlagOn)), None)
            if flag is None or not survey.is_checked(sibling):
                continue
            both = (survey.space.selects(source, survey.requirements) for source in (default, sibling))
            if survey.possible(default, *both, survey.region):
                start, _, end = default.name.rpartition("_default")
                opposite = f"_notd_{flag.name}"
                name = start + (f"_default{opposite}" if default.rivals else opposite) + end
                yield Finding(
                    default.path,
                    f"both it and {sibling.name} are built where {flag.name} is on",
                    f"only a platform's file replaces a _default one: for one or the other, name it {name}",
                    variants=survey.where(sibling.dialect, flag),
                    note=True,
                )


def _overlap(survey: Survey, a: Source, b: Source, example: Variant) -> Finding:
    in_a, in_b = survey.bits([a, b])
    variants = survey.among(in_a & in_b) or [example]
    narrow, wide = (b, a) if in_b.bit_count() < in_a.bit_count() else (a, b)
    system = narrow.naming.platform.partition("_")[0]
    hint = "merge them, or keep one out with a constraint"
    if system in platforms.IMPLIED_OS:
        line = a.dialect.advice.excluding(system)
        hint = f"{system} counts as {platforms.IMPLIED_OS[system]} too: put '{line}' in {wide.name}"
    return Finding(wide.path, f"it is selected together with {narrow.name}", hint, variants=variants)


def _are_alternatives(survey: Survey, a: Source, b: Source) -> bool:
    """Whether two names are of one rank. If not they are layers, as _nix, _linux and _linux_amd64 are."""
    if a.naming.platform == b.naming.platform:
        # Mostly these are one platform's C and assembly, or differ in a flag.
        return a.dialect.advice.are_synonyms(a.name, b.name)
    return bool(a.naming.platform and b.naming.platform) and _rank(survey, a) == _rank(survey, b)


def _rank(survey: Survey, source: Source) -> list[str]:
    table = survey.project.platforms

    def rank(word: str) -> str:
        if word in table.ports or word in platforms.OS_ALIASES:
            return "os"
        if word in table.arches or word in platforms.ARCH_ALIASES:
            return "arch"
        return "unix" if word == "posix" else word

    return sorted(rank(atom.name) for requirement in source.by_name for atom in atoms(requirement.condition))
