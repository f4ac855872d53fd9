"""How far a copy reaches: the project, and what its build uses above it, such as `../common`."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from ...core.paths import is_below
from ...project.script_text import ScriptText
from .originals import Originals


class Extent:
    """Lists the files and reads the scripts. It changes nothing. Paths are absolute."""

    def __init__(self, root: str, reached: Iterable[str], variant_folders: Collection[str]) -> None:
        """`reached` is what earlier builds have used outside the project, from its root."""
        self._root = root
        #: The files and folders outside the project that are copied with it.
        self.beside: set[str] = set()
        more = self._to_copy(os.path.normpath(os.path.join(root, name)) for name in reached)
        while True:
            self.beside |= more
            #: The project's folder or one above it.
            self.base = os.path.commonpath([root, *self.beside])
            self.originals = Originals(self.base, variant_folders)
            for path in (root, *sorted(path for path in self.beside if not is_below(root, path))):
                self.originals.add(path)
            more = self._to_copy(self._ends_of_links()) - self.beside
            if not more:
                break
        self.scripts = ScriptText(root, self.files())
        #: How many folders above the project `base` is.
        self.depth = len(Path(root).parts) - len(Path(self.base).parts)

    def files(self) -> Iterator[str]:
        prefix = os.path.join(self.base, "")
        return (prefix + name for name in self.originals.files)

    def outermost(self, path: str) -> str | None:
        """For `../common/x.c` this is `../common`. None for a path in the project."""
        root = self._root
        if is_below(path, root):
            return None
        while not is_below(root, path) and not is_below(root, os.path.dirname(path)):
            if path == os.path.dirname(path):  # on another drive
                return None
            path = os.path.dirname(path)
        # Such as /usr, which is linked and not copied.
        is_systems = len(Path(path).parts) == 2 < len(Path(root).parts)
        return os.path.dirname(path) if is_systems and not is_below(root, path) else path

    def _to_copy(self, paths: Iterable[str]) -> set[str]:
        return set(filter(None, map(self.outermost, paths)))

    def _ends_of_links(self) -> Iterator[str]:
        for link in (os.path.join(self.base, name) for name in self.originals.links()):
            to = os.readlink(link)
            end = os.path.normpath(os.path.join(os.path.dirname(link), to))
            if not os.path.isabs(to) and os.path.exists(end):
                yield end
