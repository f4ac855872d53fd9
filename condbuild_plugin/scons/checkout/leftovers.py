"""What a build in place has left among the sources. A clean checkout would not have it."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection
from functools import cached_property

from ...project import git
from ...project.build_folders import is_below
from ..internals import Node, sconsign
from ..messages import say


class Leftovers:
    """The project's files that a command made, nobody has changed since, and git does not track."""

    def __init__(self, top: Node, is_variants: Callable[[str], bool]) -> None:
        """`is_variants` tells whether a folder belongs to a variant, and so is none of the project's."""
        self._top = top.abspath
        self._is_variants = is_variants
        self._passed_over: set[str] = set()
        #: Known once the scripts are read.
        self._undeclared: Collection[str] = ()

    def has(self, folder: str, name: str) -> bool:
        built = sconsign.history(self._top).built_in(folder).get(name)
        if built is None or not is_below(folder, self._top):
            return False
        path = os.path.join(folder, name)
        return built.is_unchanged(path) and not self.is_checked_in(path)

    def is_checked_in(self, path: str) -> bool:
        return path in (self._checked_in or ())

    def all(self) -> list[str]:
        history = sconsign.history(self._top)
        return [
            os.path.join(folder, name)
            for folder in history.folders()
            if is_below(folder, self._top) and not self._is_variants(folder)
            for name in history.built_in(folder)
            if self.has(folder, name)
        ]

    def passed_over(self, path: str) -> None:
        """A glob or an #include has met a file.

        That is worth a line, unless a script turns out to build it.
        """
        if path not in self._passed_over:
            self._passed_over.add(path)
            self._mention({path})

    def settle(self, undeclared: Collection[str]) -> None:
        """`undeclared` are the leftovers that no script has a builder for."""
        self._undeclared = undeclared
        self._mention(self._passed_over)

    def _mention(self, paths: set[str]) -> None:
        for path in sorted(paths.intersection(self._undeclared)):
            way_out = "edit it" if self._checked_in is None else "add it to git"
            say(
                f"{os.path.relpath(path, self._top)} is left over from a build in place, so the matrix"
                f" does not use it; if it is a source, {way_out}"
            )

    @cached_property
    def _checked_in(self) -> frozenset[str] | None:
        return git.checked_in(self._top) or None
