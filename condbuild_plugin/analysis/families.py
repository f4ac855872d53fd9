"""Files of one stem and kind that stand in for each other, and the variants that get none of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..core import platforms
from ..core.variant import Variant
from ..dialects.base import Dialect
from ..project.sources import Source
from .go_names import GoNames
from .inspection import Inspection

_FALLBACKS = frozenset({"generic", "other", "others", "stub", "stubs", "fallback", "portable", "unsupported"})


@dataclass(frozen=True)
class Family:
    #: Those whose names say a platform.
    members: Sequence[Source]
    #: Those that serve other platforms without a suffix: `x_other.go`, or `x.c` with a header.
    stand_ins: Sequence[Source]


@dataclass(frozen=True)
class Gap:
    family: Family
    variants: Sequence[Variant]
    #: Whether the rest of the package seems to need none of the family there. Only Go's can tell.
    harmless: bool


def stem(source: Source) -> str:
    return (source.naming.family or "").partition(".")[0]


def families(inspection: Inspection) -> Iterator[Family]:
    """The families with two or more platform files, of which one at least is checked."""
    for sources in inspection.folders.values():
        named, others = defaultdict(list), defaultdict(list)
        for source in sources:
            shorter, _, word = stem(source).rpartition("_")
            if source.naming.platform:
                named[_key(source, stem(source))].append(source)
            elif word in platforms.GROUPS and inspection.requirements(source):
                # Go reads no group in a name, so x_unix.go says it again in a constraint.
                named[_key(source, shorter)].append(source)
            elif source.by_name or source.by_rule or word in _FALLBACKS or inspection.requirements(source):
                for name in {stem(source), shorter}:
                    others[source.dialect, name].append(source)
        for (dialect, name, kind), all_named in named.items():
            members = [source for source in all_named if not inspection.is_shelved(source)]
            if len(members) > 1 and any(map(inspection.is_checked, members)):
                # What a Go package has in assembly for some, it has in Go for the rest.
                kinds = {kind, "go"} if dialect.name == "go" else {kind}
                stand_ins = [source for source in others[dialect, name] if _kind(source) in kinds]
                stand_ins += [s for each in kinds - {kind} for s in named.get((dialect, name, each), ())]
                yield Family(members, stand_ins)


def gaps(inspection: Inspection) -> Iterator[Gap]:
    """The variants that select no file of a family, although another platform does with the same flags."""
    variants = inspection.variants
    go = GoNames()
    for family in families(inspection):
        files = [*family.members, *family.stand_ins]
        if _kind(family.members[0]).startswith("test.") or not all(map(inspection.is_sound, files)):
            continue
        served = 0
        for bits in inspection.bits(files):
            served |= bits
        wanted: dict[Variant, bool] = {}
        lacking = []
        for bit, variant in enumerate(variants):
            if served >> bit & 1 or _is_ruled_out(inspection, family, variant):
                continue
            setup = replace(variant, os="none", arch="", abi=None)
            if setup not in wanted:
                wanted[setup] = any(inspection.bits(family.members, inspection.on_every_platform(setup)))
            if wanted[setup]:
                lacking.append(variant)
        if lacking:
            yield Gap(family, lacking, _is_harmless(inspection, go, family.members, lacking))


def _is_harmless(
    inspection: Inspection, go: GoNames, members: Sequence[Source], variants: Sequence[Variant]
) -> bool:
    """Go packages are full of helpers for some platforms only, whose callers are left out with them."""
    first = members[0]
    if first.dialect.name != "go":
        return False
    rest = [s for s in inspection.beside(first) if s.dialect is first.dialect and s not in members]
    rest = [source for source in rest if not source.naming.test]
    judged = list(zip(rest, inspection.bits(rest, variants), strict=True))
    return bool(rest) and all(
        go.unmissed(members, [source for source, bits in judged if bits >> bit & 1])
        for bit in range(len(variants))
    )


def _is_ruled_out(inspection: Inspection, family: Family, variant: Variant) -> bool:
    """Whether `[rules]` say that the family's place in the tree is not for this variant."""
    facts = inspection.selector.facts(variant)
    first, *rest = family.members
    shared = (rule for rule in first.by_rule if all(rule in source.by_rule for source in rest))
    return not all(facts.satisfy(rule.condition) for rule in shared)


def _kind(source: Source) -> str:
    return (source.naming.family or "").partition(".")[2]


def _key(source: Source, name: str) -> tuple[Dialect, str, str]:
    return source.dialect, name, _kind(source)
