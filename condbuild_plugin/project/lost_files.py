"""Which of the files that a glob has left out may have an ordinary name, such as `robot_arm.c`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

from ..core.condition import Equals, FlagOn, atoms
from ..core.variant import Variant
from .selector import Selector
from .sources import Disk, Source


def doubtful(selector: Selector, variant: Variant, left_out: Mapping[str, str]) -> dict[str, str]:
    """Of some paths with their reasons, those that only a name leaves out, and perhaps not on purpose.

    A rule or a header is on purpose. So is a set of alternatives, and a name for a declared flag or axis.
    """
    sources = selector.sources.read(left_out)
    families = _families(selector, sources)
    return {
        source.path: left_out[source.path]
        for source in sources
        if len(families[_family(source)]) < 2 and _is_lost_to_name(selector, variant, source, left_out)
    }


def _is_lost_to_name(
    selector: Selector, variant: Variant, source: Source, reasons: Mapping[str, str]
) -> bool:
    if reasons[source.path].startswith("replaced by"):
        return True
    facts, settings = selector.facts(variant, source.dialect), selector.project.settings
    unmet = [each.condition for each in source.by_name if not facts.satisfy(each.condition)]
    is_declared = any(
        isinstance(atom, Equals) or (isinstance(atom, FlagOn) and atom.name in settings.flags)
        for condition in unmet
        for atom in atoms(condition)
    )
    return bool(unmet) and not is_declared


def _families(selector: Selector, sources: list[Source]) -> Mapping[object, set[str]]:
    """The names with a suffix in the folders of some files, by family."""
    folders = {source.path.removesuffix(source.name) for source in sources}
    paths = [folder + name for folder in folders for name in Disk.names(folder)]
    families = defaultdict(set)
    for source in (*sources, *selector.sources.read(paths)):
        if source.naming.platform or source.naming.requirements:
            families[_family(source)].add(source.name)
    return families


def _family(source: Source) -> object:
    return source.path.removesuffix(source.name), source.naming.family or source.name
