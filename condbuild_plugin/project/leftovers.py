"""Whose a file in the project's own folders is: the user's, or left there by a build in place."""

from __future__ import annotations

import os
from collections.abc import Callable

from ..core.trace import trace
from . import git

#: Tells whether a file, by its absolute path, is as a command of an earlier build left it.
WasBuilt = Callable[[str], bool]


class Leftovers:
    """A leftover is a file that a build made, nobody has changed since, and git does not track.

    A clean checkout would not have it, so no variant gets it. Paths are absolute.
    """

    def __init__(self, was_built: WasBuilt) -> None:
        self._was_built = was_built
        self._repositories: dict[str, str | None] = {}
        self._tracked: dict[str, frozenset[str]] = {}

    def has(self, path: str) -> bool:
        is_leftover = self._was_built(path) and not self.is_checked_in(path)
        if is_leftover:
            trace("%s is skipped: a build in place left it", path)
        return is_leftover

    def is_checked_in(self, path: str) -> bool:
        return path in self.tracked_around(path)

    def tracked_around(self, path: str) -> frozenset[str]:
        """The files of the innermost repository that holds a path."""
        repository = self._repository_of(os.path.dirname(path))
        if repository is None:
            return frozenset()
        if repository not in self._tracked:
            self._tracked[repository] = git.checked_in(repository) or frozenset()
        return self._tracked[repository]

    def _repository_of(self, folder: str) -> str | None:
        if folder not in self._repositories:
            above = os.path.dirname(folder)
            if os.path.lexists(os.path.join(folder, ".git")):
                self._repositories[folder] = folder
            else:
                self._repositories[folder] = None if above == folder else self._repository_of(above)
        return self._repositories[folder]
