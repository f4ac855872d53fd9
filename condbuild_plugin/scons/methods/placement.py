"""Turns the names of a builder call into nodes, and puts its targets into the variant's folder."""

from __future__ import annotations

from typing import Any

from SCons.Node.Alias import Alias
from SCons.Node.FS import Base, Dir
from SCons.Util import flatten

from ..internals import Builder, Env, Node, builders, nodes, targets
from ..overlay.overlay import Overlay
from ..state import OBJECTS, Kind


def nodes_for(
    builder: Builder, env: Env, target: Any, source: Any, overlay: Overlay | None, kind: Kind | None
) -> tuple[list[Node] | None, list[Node]]:
    """The targets and the sources. The targets are None where SCons is to name them."""
    sources = builders.source_nodes(builder, env, source)
    if overlay:
        sources = _variants_sources(overlay, target, sources)
    if target is not None:
        return moved(overlay, _named_targets(builder, env, target, sources, kind)), sources
    if overlay and sources and isinstance(sources[0], Base):
        folder = overlay.layout.own_folder(sources[0].dir)
        return [nodes.entry_in(folder, builders.default_name(builder, env, sources))], sources
    return None, sources


def moved(overlay: Overlay | None, made: list[Node]) -> list[Node]:
    return [_moved(overlay, node) for node in made] if overlay else made


def _variants_sources(overlay: Overlay, target: Any, sources: list[Node]) -> list[Node]:
    if any(isinstance(node, Alias) for node in flatten([target])):
        return [_for_alias(overlay, node) for node in sources]
    return [overlay.files.generated_for(node) for node in sources]


def _named_targets(
    builder: Builder, env: Env, target: Any, sources: list[Node], kind: Kind | None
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


def _moved(overlay: Overlay, node: Node) -> Node:
    """Where a target goes. What the script has said so far of the project's file holds for the variant's."""
    target = overlay.layout.target(node)
    if target is not node and not isinstance(node, Dir):
        targets.copy_marks(node, target)
        targets.move_dependencies(
            node, target, lambda other: isinstance(other, Base) and other.is_under(overlay.root)
        )
    return target


def _for_alias(overlay: Overlay, node: Node) -> Node:
    """All variants add to one alias, so each names its own folder."""
    files = overlay.files
    if isinstance(node, Base) and files.is_seen(node.dir) and files.has_subfolder(node.dir, node.name):
        return overlay.layout.own_folder(node.fs.Dir(node))
    return files.generated_for(node)
