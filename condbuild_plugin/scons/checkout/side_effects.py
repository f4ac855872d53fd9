"""The files that a command writes besides its targets, and that scripts name: they are the variant's too."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from ..internals import Env, Node, Patch, nodes
from .checkout import Checkout, reading


def install() -> None:
    Patch.SIDE_EFFECT.wrap(_side_effect)
    Patch.DECLARE_LINKS.wrap(_declare_links)
    Patch.DECLARE_INSTALLED_LINKS.wrap(_declare_links)
    Patch.PARSE_DEPENDS.wrap(_parse_depends)


def _side_effect(original: Callable[..., list[Node]], env: Env, side_effect: Any, target: Any) -> list[Node]:
    if checkout := reading.get():
        side_effect = [_moved(checkout, node) for node in nodes.to_entries(env, side_effect)]
    return original(env, side_effect, target)


def _declare_links(
    original: Callable[..., None], env: Env, links: list[tuple[Node, Node]], *rest: Any, **keywords: Any
) -> None:
    """SCons keeps this very list, to make the links once the library is built."""
    if checkout := reading.get():
        links[:] = [(checkout.layout.target(link), checkout.layout.target(to)) for link, to in links]
    original(env, links, *rest, **keywords)


def _moved(checkout: Checkout, node: Node) -> Node:
    """A name gives the project's file if there is one, which a build in place may have left."""
    target, leftovers = checkout.layout.target(node), checkout.files.leftovers
    return node if target is node or (leftovers and leftovers.is_checked_in(node.abspath)) else target


def _parse_depends(
    original: Callable[..., None], env: Env, filename: Any, *rest: Any, **keywords: Any
) -> None:
    """SCons opens the name as it is, from the script's source folder."""
    if checkout := reading.get():
        path = os.path.abspath(env.subst(str(filename)))
        checkout.files.dependency_files.add(path)
        own = checkout.layout.own_path(path)
        if own and os.path.isfile(own):
            filename = own.replace("$", "$$")
    original(env, filename, *rest, **keywords)
