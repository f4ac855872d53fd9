"""Files of one stem and kind that stand in for each other, and the variants that get none of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from ..core import platforms
from ..core.condition import Atom, Equals, atoms
from ..core.dialect import Dialect
from ..core.variant import Variant
from ..project.sources import Source, stem
from .space import mentions, terms
from .survey import Survey

_FALLBACKS = frozenset({"generic", "other", "others", "stub", "stubs", "fallback", "portable", "unsupported"})


@dataclass(frozen=True)
class Family:
    #: Those whose names say a platform.
    members: Sequence[Source]
    #: Those that serve other platforms without a suffix: `x_other.go`, or `x.c` with a header.
    stand_ins: Sequence[Source]

    @property
    def atoms(self) -> list[Atom]:
        """All that the members' names ask about."""
        return [atom for source in self.members for atom in _asked_by_name(source)]


@dataclass(frozen=True)
class Gap:
    family: Family
    variants: Sequence[Variant]
    #: Whether the rest of the package seems to need none of the family there.
    harmless: bool


def families(survey: Survey) -> Iterator[Family]:
    """The families with two or more platform files, of which one at least is checked."""
    for sources in survey.folders.values():
        named, others = defaultdict(list), defaultdict(list)
        for source in sources:
            shorter, _, word = stem(source).rpartition("_")
            if source.naming.platform:
                named[_key(source, stem(source))].append(source)
            elif word in platforms.GROUPS and survey.requirements(source):
                # Go reads no group in a name, so x_unix.go says it again in a constraint.
                named[_key(source, shorter)].append(source)
            elif source.by_name or source.by_rule or word in _FALLBACKS or survey.requirements(source):
                for name in {stem(source), shorter}:
                    others[source.dialect, name].append(source)
        for (dialect, name, kind), all_named in named.items():
            members = [source for source in all_named if not survey.is_shelved(source)]
            if len(members) > 1 and any(map(survey.is_checked, members)):
                kinds = {kind, dialect.advice.portable_kind or kind}
                stand_ins = [source for source in others[dialect, name] if _kind(source) in kinds]
                stand_ins += [s for each in kinds - {kind} for s in named.get((dialect, name, each), ())]
                yield Family(members, stand_ins)


def gaps(survey: Survey) -> Iterator[Gap]:
    """The variants that select no file of a family, although another platform or board does."""
    variants, own_axes = survey.variants, survey.selector.context.axes
    for family in families(survey):
        files = [*family.members, *family.stand_ins]
        if _kind(family.members[0]).startswith("test.") or not all(map(survey.is_sound, files)):
            continue
        served = 0
        for bits in survey.bits(files):
            served |= bits
        telling = _telling_axes(survey, family)
        wanted: dict[Variant, bool] = {}
        lacking = []
        for bit, variant in enumerate(variants):
            if served >> bit & 1 or _is_ruled_out(survey, family, variant):
                continue
            on_axes = {axis: value for axis, value in variant.axes.items() if axis in telling}
            setup = replace(variant, os="none", arch="", abi=None, axes=on_axes)
            if setup not in wanted:
                wanted[setup] = any(
                    any(survey.bits(family.members, survey.on_every_platform(each)))
                    for each in dict.fromkeys(
                        _on_axes_of(source, setup, own_axes) for source in family.members
                    )
                )
            if wanted[setup]:
                lacking.append(variant)
        if lacking:
            yield Gap(family, lacking, _is_harmless(survey, family.members, lacking))


def _telling_axes(survey: Survey, family: Family) -> Collection[str]:
    """The project's axes on which it may depend whether a member is selected."""
    selector = survey.selector
    if survey.project.plugins.implement("condbuild_tags"):
        return selector.context.axes
    asked = (term for source in family.members for term in terms(selector, source, survey.requirements))
    return {atom.name for atom in mentions(asked)} & selector.context.axes.keys()


def _asked_by_name(source: Source) -> list[Atom]:
    return [atom for requirement in source.by_name for atom in atoms(requirement.condition)]


def _on_axes_of(source: Source, variant: Variant, own_axes: Collection[str]) -> Variant:
    """The variant with the values on axes that a file's name asks for."""
    compared = (atom for atom in _asked_by_name(source) if isinstance(atom, Equals))
    asked = {atom.name: atom.value for atom in compared if atom.name in own_axes}
    return replace(variant, axes={**variant.axes, **asked})


def _is_harmless(survey: Survey, members: Sequence[Source], variants: Sequence[Variant]) -> bool:
    first = members[0]
    if not first.dialect.advice.reads_declarations:
        return False
    family = [source.path for source in members]
    rest = [s for s in survey.beside(first) if s.dialect is first.dialect and s not in members]
    rest = [source for source in rest if not source.naming.test]
    judged = list(zip(rest, survey.bits(rest, variants), strict=True))
    return bool(rest) and all(
        first.dialect.advice.can_do_without(
            family, [source.path for source, bits in judged if bits >> bit & 1]
        )
        for bit in range(len(variants))
    )


def _is_ruled_out(survey: Survey, family: Family, variant: Variant) -> bool:
    """Whether `[rules]` say that the family's place in the tree is not for this variant."""
    facts = survey.selector.facts(variant)
    first, *rest = family.members
    shared = (rule for rule in first.by_rule if all(rule in source.by_rule for source in rest))
    return not all(facts.satisfy(rule.condition) for rule in shared)


def _kind(source: Source) -> str:
    return (source.naming.family or "").partition(".")[2]


def _key(source: Source, name: str) -> tuple[Dialect, str, str]:
    return source.dialect, name, _kind(source)
