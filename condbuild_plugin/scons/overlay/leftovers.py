"""What a build in place or `collect` has left among the sources. A clean checkout would not have it."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection

from ...core.paths import is_below
from ...project import leftovers
from ...project.collected import Collected
from ..internals import Node, sconsign
from ..messages import say


class MatrixLeftovers:
    """The leftovers as a matrix sees them. The user is told of each that a glob or an #include skips."""

    def __init__(self, top: Node, is_variants: Callable[[str], bool]) -> None:
        """`is_variants` tells whether a folder belongs to a variant, and so is none of the project's."""
        self._top_folder, self._top = top, top.abspath
        self._is_variants = is_variants
        self._collected = Collected(self._top)
        self._files = leftovers.Leftovers(
            lambda path: self._collected.has(path) or sconsign.history(self._top_folder).was_built(path)
        )
        self._passed_over: set[str] = set()
        #: Known once the scripts are read.
        self._undeclared: Collection[str] = ()

    def has(self, folder: str, name: str) -> bool:
        return is_below(folder, self._top) and self._files.has(os.path.join(folder, name))

    def is_checked_in(self, path: str) -> bool:
        return self._files.is_checked_in(path)

    def all(self) -> list[str]:
        history = sconsign.history(self._top_folder)
        built = [
            os.path.join(folder, name)
            for folder in history.folders()
            if is_below(folder, self._top) and not self._is_variants(folder)
            for name in history.built_in(folder)
            if self.has(folder, name)
        ]
        return list(dict.fromkeys([*built, *filter(self._files.has, self._collected.paths())]))

    def passed_over(self, path: str) -> None:
        """Note that a glob or an #include has skipped a file. That is said, unless a script builds it."""
        if path not in self._passed_over and not self._collected.has(path):
            self._passed_over.add(path)
            self._mention({path})

    def settle(self, undeclared: Collection[str]) -> None:
        """`undeclared` are the leftovers that no script has a builder for."""
        self._undeclared = undeclared
        self._mention(self._passed_over)

    def _mention(self, paths: set[str]) -> None:
        for path in sorted(paths.intersection(self._undeclared)):
            way_out = "add it to git" if self._files.tracked_around(path) else "edit it"
            say(
                f"{os.path.relpath(path, self._top)} is left over from a build in place, so the matrix"
                f" does not use it; if it is a source, {way_out}"
            )
