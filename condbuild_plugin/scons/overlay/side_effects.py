"""The files that a command writes besides its targets, and that scripts name: they are the variant's too."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from ..internals import Env, Node, Patch, nodes
from .overlay import Overlay, reading


def install() -> None:
    Patch.SIDE_EFFECT.wrap(_side_effect)
    Patch.DECLARE_LINKS.wrap(_declare_links)
    Patch.DECLARE_INSTALLED_LINKS.wrap(_declare_links)
    Patch.PARSE_DEPENDS.wrap(_parse_depends)


def _side_effect(original: Callable[..., list[Node]], env: Env, side_effect: Any, target: Any) -> list[Node]:
    if overlay := reading.get():
        side_effect = [_moved(overlay, node) for node in nodes.to_entries(env, side_effect)]
    return original(env, side_effect, target)


def _declare_links(
    original: Callable[..., None], env: Env, links: list[tuple[Node, Node]], *rest: Any, **keywords: Any
) -> None:
    """SCons keeps this very list, to make the links once the library is built."""
    if overlay := reading.get():
        links[:] = [(overlay.layout.target(link), overlay.layout.target(to)) for link, to in links]
    original(env, links, *rest, **keywords)


def _moved(overlay: Overlay, node: Node) -> Node:
    """A name gives the project's file if there is one, which a build in place may have left."""
    target, leftovers = overlay.layout.target(node), overlay.files.leftovers
    return node if target is node or (leftovers and leftovers.is_checked_in(node.abspath)) else target


def _parse_depends(
    original: Callable[..., None], env: Env, filename: Any, *rest: Any, **keywords: Any
) -> None:
    """SCons opens the name as it is, from the script's source folder."""
    if overlay := reading.get():
        path = os.path.abspath(env.subst(str(filename)))
        overlay.files.dependency_files.add(path)
        own = overlay.layout.own_path(path)
        if own and os.path.isfile(own):
            filename = own.replace("$", "$$")
    original(env, filename, *rest, **keywords)
