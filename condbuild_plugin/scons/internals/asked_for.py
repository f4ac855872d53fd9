"""Which targets this run has been asked to build, as far as that is known before any file is scanned."""

from __future__ import annotations

import os
from functools import cached_property

import SCons.Script
from SCons.Util import flatten

from . import nodes, targets
from .protocols import FileSystem, Node


class AskedFor:
    """Once the scripts are read. A target that only `#include` or `LIBS` leads to is not among these."""

    def __init__(self, fs: FileSystem) -> None:
        self._fs = fs

    def __contains__(self, target: Node) -> bool:
        return self._all is None or target in self._all

    @cached_property
    def _all(self) -> set[Node] | None:
        """None stands for every target."""
        named = flatten(list(SCons.Script.BUILD_TARGETS))
        if not named or any(map(SCons.Script.GetOption, ("climb_up", "interactive"))):
            return None
        pending = [self._node(each) for each in named]
        if None in pending:
            return None
        found: set[Node] = set()
        while pending:
            node = pending.pop()
            if node is None or node in found:
                continue
            found.add(node)
            pending += [*targets.made_with(node), *node.sources, *targets.stated_dependencies(node)]
            if nodes.is_path(node) and nodes.is_folder(node):
                pending += nodes.children(node)
        return found

    def _node(self, named: Node | str) -> Node | None:
        if not isinstance(named, str):
            return named
        alias = next((each for each in targets.aliases() if str(each) == named), None)
        path = os.path.normpath(
            os.path.join(self._fs.Top.abspath, named.removeprefix("#/").removeprefix("#"))
        )
        return alias or (self._fs.Top if path == self._fs.Top.abspath else nodes.node_at(self._fs, path))
