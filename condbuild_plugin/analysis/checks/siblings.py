"""Platform files of one stem that leave a variant with none of them, or with two."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from ...core import platforms
from ...core.condition import atoms
from ...core.variant import Variant
from ...project.sources import Source
from ..families import families, gaps
from ..findings import Finding
from ..go_names import GoNames
from ..inspection import Inspection
from ..wording import abridged

_FALLBACK_HINTS = {
    "go": "add a file for each, or one with a //go:build line that excludes the others",
    "v": "add a file for each; a _default.c.v stands in for an OS, but not for an architecture",
}


def gap(inspection: Inspection) -> Iterator[Finding]:
    for found in gaps(inspection) if inspection.scope.has_platforms else ():
        members = found.family.members
        first = next(filter(inspection.is_checked, members))
        systems = list(dict.fromkeys(f"{variant.os}-{variant.arch}" for variant in found.variants))
        yield Finding(
            first.path,
            f"none of {abridged([source.name for source in members])} is selected on {abridged(systems)}"
            + (", though the package seems to need none there" if found.harmless else ""),
            _FALLBACK_HINTS.get(first.dialect.name, "add a file for each, or a _default one"),
            variants=found.variants,
            note=found.harmless,
        )


def overlap(inspection: Inspection) -> Iterator[Finding]:
    go = GoNames()
    for family in families(inspection):
        members = [s for s in family.members if inspection.is_checked(s) and inspection.is_sound(s)]
        selects = {source: inspection.space.selects(source, inspection.requirements) for source in members}
        for a, b in combinations(members, 2):
            example = inspection.example(a, selects[a], selects[b], inspection.region)
            if (
                example
                and _are_alternatives(inspection, a, b)
                and not (a.dialect.name == "go" and go.add_up(a, b))
            ):
                yield _overlap(inspection, a, b, example)


def _overlap(inspection: Inspection, a: Source, b: Source, example: Variant) -> Finding:
    in_a, in_b = inspection.bits([a, b])
    variants = inspection.among(in_a & in_b) or [example]
    narrow, wide = (b, a) if in_b.bit_count() < in_a.bit_count() else (a, b)
    system = narrow.naming.platform.partition("_")[0]
    hint = "merge them, or keep one out with a constraint"
    if system in platforms.IMPLIED_OS:
        line = f"//go:build !{system}" if a.dialect.name == "go" else f"// condbuild: not {system}"
        hint = f"{system} counts as {platforms.IMPLIED_OS[system]} too: put '{line}' in {wide.name}"
    return Finding(wide.path, f"it is selected together with {narrow.name}", hint, variants=variants)


def _are_alternatives(inspection: Inspection, a: Source, b: Source) -> bool:
    """Whether two names are of one rank. If not they are layers, as _nix, _linux and _linux_amd64 are."""
    if a.naming.platform == b.naming.platform:
        # V reads _macos as _darwin. Otherwise these are one platform's C and assembly, or differ in a flag.
        return a.dialect.name == "v" and a.name.partition(".")[2] == b.name.partition(".")[2]
    return bool(a.naming.platform and b.naming.platform) and _rank(inspection, a) == _rank(inspection, b)


def _rank(inspection: Inspection, source: Source) -> list[str]:
    table = inspection.project.platforms

    def rank(word: str) -> str:
        if word in table.ports or word in platforms.OS_ALIASES:
            return "os"
        if word in table.arches or word in platforms.ARCH_ALIASES:
            return "arch"
        return "unix" if word == "posix" else word

    return sorted(rank(atom.name) for requirement in source.by_name for atom in atoms(requirement.condition))
