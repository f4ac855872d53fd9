"""The files that a command writes besides its targets, and that scripts name: they are the variant's too."""

from __future__ import annotations

import os

from ..internals import Env, Node, calls, nodes
from ..internals.calls import Link
from .overlay import Overlay, reading


def install() -> None:
    calls.change_side_effects(_side_effects)
    calls.change_library_links(_links)
    calls.change_dependency_files(_dependency_file)


def _side_effects(env: Env, files: object) -> object:
    if overlay := reading.get():
        return [_moved(overlay, node) for node in nodes.to_entries(env, files)]
    return files


def _links(links: list[Link]) -> list[Link]:
    if overlay := reading.get():
        return [(overlay.layout.target(link), overlay.layout.target(to)) for link, to in links]
    return links


def _moved(overlay: Overlay, node: Node) -> Node:
    """A name gives the project's file if there is one, which a build in place may have left."""
    target, leftovers = overlay.layout.target(node), overlay.files.leftovers
    return node if target is node or (leftovers and leftovers.is_checked_in(node.abspath)) else target


def _dependency_file(env: Env, filename: object) -> object:
    """SCons opens the name as it is, from the script's source folder."""
    if overlay := reading.get():
        path = os.path.abspath(env.subst(str(filename)))
        overlay.files.dependency_files.add(path)
        own = overlay.layout.own_path(path)
        if own and os.path.isfile(own):
            return own.replace("$", "$$")
    return filename
