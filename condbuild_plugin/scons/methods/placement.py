"""Turns the names of a builder call into nodes, and puts its targets into the variant's folder."""

from __future__ import annotations

from SCons.Node.Alias import Alias
from SCons.Node.FS import Base
from SCons.Util import flatten

from ..internals import Builder, Env, Node, builders, nodes
from ..kinds import OBJECTS, Kind
from ..places import Place


def nodes_for(
    builder: Builder, env: Env, target: object, source: object, place: Place, kind: Kind | None
) -> tuple[list[Node] | None, list[Node]]:
    """The targets and the sources. The targets are None where SCons is to name them."""
    of_alias = any(isinstance(node, Alias) for node in flatten([target]))
    sources = [place.source(node, of_alias=of_alias) for node in builders.source_nodes(builder, env, source)]
    if target is not None:
        return list(map(place.declared, _named_targets(builder, env, target, sources, kind))), sources
    if place.moves_targets and sources and isinstance(sources[0], Base):
        folder = place.files.own_folder(sources[0].dir)
        return [nodes.entry_in(folder, builders.default_name(builder, env, sources))], sources
    return None, sources


def _named_targets(
    builder: Builder, env: Env, target: object, sources: list[Node], kind: Kind | None
) -> list[Node]:
    if kind is None or kind in OBJECTS:
        return builders.target_nodes(builder, env, target, sources, force_suffix=False)
    # SCons takes the ".2" of "app-1.2" for a suffix, and would add no ".exe".
    further = flatten([target])[1:]  # such as a DLL's import library
    first = flatten([target])[:1] if further else target
    return [
        *builders.target_nodes(builder, env, first, sources, force_suffix=True),
        *builders.target_nodes(builder, env, further, sources, force_suffix=False),
    ]
