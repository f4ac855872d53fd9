"""Leads back into the copy a script that knows the project's absolute path, as from `$PROJECT`."""

from __future__ import annotations

import os

from ...core import kinds
from ...core.paths import is_below
from ...scons.internals import FileSystem, Layer, Node, lookups, nodes
from ...scons.internals.lookups import Lookup, SearchPath
from ..folder.copy import Copy


class ProjectPaths:
    """Only sources and search paths are led back. A target such as `$PROJECT/stage` goes where it says."""

    def __init__(self, copy: Copy) -> None:
        self._copy = copy
        lookups.around_lookup(self._lookup, Layer.PROJECT_PATHS)
        lookups.around_search_path(self._search_path, Layer.PROJECT_PATHS)

    def _lookup(
        self, original: Lookup, fs: FileSystem, name: object, start: Node | None, kind: type, create: bool
    ) -> Node:
        """The object goes beside its source, and would replace the project's own."""
        if isinstance(name, str) and (path := self._in_copy(name)):
            name = path if kinds.extension(path) in kinds.COMPILED and self._copy.has_original(path) else name
        return original(fs, name, start, kind, create)

    def _search_path(self, original: SearchPath, start: Node, paths: tuple[str | Node, ...]) -> list[Node]:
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
