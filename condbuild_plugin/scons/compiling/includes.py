"""Follows a source's includes once for all the variants that see the same headers."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import SCons.Tool
from SCons.Util import flatten

from ..checkout.placement import Placement, generated_below
from ..internals.patches import Env, Node


class VariantHeaders:
    """What could make one variant's includes differ from the source tree's."""

    def __init__(self, placement: Placement) -> None:
        self.root = placement.root

    @cached_property
    def names(self) -> frozenset[str]:
        """The name of every file that is in the variant's folder, or will be."""
        on_disk = (name for _, _, names in os.walk(self.root.abspath) for name in names)
        generated = (node.name for node in generated_below(self.root))
        return frozenset(name.lower() for names in (on_disk, generated) for name in names)


class Includes:
    def __init__(self) -> None:
        #: The headers that a source reaches through a search path, and the names that it looks up on the way.
        self._closures: dict[object, tuple[list[Node], frozenset[str]] | None] = {}
        self._names: dict[Node, frozenset[str]] = {}

    def of(self, source: Node, env: Env, path: Sequence[Node], own: VariantHeaders) -> list[Node] | None:
        """The headers of a file of the source tree, or None if only a scan of the variant can tell.

        `path` is the search path without the variant's own folders.
        """
        # The environment's scanners get the included files whose suffix SCons's own does not know.
        key = source, path, *flatten([env.get("SCANNERS", [])])
        if key not in self._closures:
            self._closures[key] = self._follow(source, env, path)
        closure = self._closures[key]
        return closure[0] if closure and closure[1].isdisjoint(own.names) else None

    def _follow(
        self, source: Node, env: Env, path: Sequence[Node]
    ) -> tuple[list[Node], frozenset[str]] | None:
        scanners = set()

        def search_path(scanner: Any) -> Sequence[Node]:
            scanners.add(scanner)
            return path

        headers = source.get_implicit_deps(env, SCons.Tool.SourceFileScanner, search_path)
        # A generated header has to be scanned again once it is built.
        if scanners != {SCons.Tool.CScanner} or any(header.is_derived() for header in headers):
            return None
        return headers, frozenset().union(*map(self._included_names, (source, *headers)))

    def _included_names(self, node: Node) -> frozenset[str]:
        if node not in self._names:
            included = (name for _, name, *_ in node.rfile().includes or ())
            self._names[node] = frozenset(
                name.replace("\\", "/").rpartition("/")[2].lower() for name in included
            )
        return self._names[node]
