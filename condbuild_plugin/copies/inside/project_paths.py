"""Leads back into the copy a script that knows the project's absolute path, as from `$PROJECT`."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from ...core import kinds
from ...core.paths import is_below
from ...scons.internals import FileSystem, Node, Patch, nodes
from ..folder.copy import Copy


class ProjectPaths:
    """Only sources and search paths are led back. A target such as `$PROJECT/stage` goes where it says."""

    def __init__(self, copy: Copy) -> None:
        self._copy = copy
        Patch.LOOKUP.wrap(self._lookup)
        Patch.SEARCH_PATH.wrap(self._search_path)

    def _lookup(
        self, original: Callable[..., Node], fs: FileSystem, name: Any, *rest: Any, **keywords: Any
    ) -> Node:
        """The object goes beside its source, and would replace the project's own."""
        if isinstance(name, str) and (path := self._in_copy(name)):
            name = path if kinds.extension(path) in kinds.COMPILED and self._copy.has_original(path) else name
        return original(fs, name, *rest, **keywords)

    def _search_path(self, original: Callable[..., list[Node]], start: Node, paths: Any) -> list[Node]:
        """The project may hold the headers and libraries that a build in place made for this machine."""
        found = []
        for folder in original(start, paths):
            if path := self._in_copy(folder.abspath):
                own = start.fs.Dir(path)
                if any(nodes.generated_below(own)) or self._copy.has_own_versions_in(path):
                    found.append(own)
            found.append(folder)
        return found

    def _in_copy(self, path: str) -> str | None:
        copy = self._copy
        if not is_below(path, copy.root) or is_below(path, os.path.dirname(copy.folder)):
            return None
        return copy.in_copy(path)
