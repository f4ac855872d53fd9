"""Which path in a variant's folder stands for which path of the project."""

from __future__ import annotations

import os

from ..core.paths import is_below


class PathMap:
    """Pairs of folders: one of the variant's, and the one that it stands for. Paths are absolute."""

    def __init__(self, own: str, original: str) -> None:
        self._pairs = [(own, original)]

    def add(self, own: str, original: str) -> None:
        """For what lies outside the first original. `own` lies inside the first of the variant's folders."""
        self._pairs.append((own, original))

    def to_project(self, path: str) -> str | None:
        """None for a path outside the variant's folder."""
        for own, original in reversed(self._pairs):
            if is_below(path, own):
                return _moved(path, own, original)
        return None

    def to_variant(self, path: str) -> str | None:
        """None for a path that the variant's folder has no place for."""
        for own, original in sorted(self._pairs, key=lambda pair: -len(pair[1])):
            if is_below(path, original):
                return _moved(path, original, own)
        return None


def _moved(path: str, old: str, new: str) -> str:
    return os.path.normpath(os.path.join(new, path[len(old) :].lstrip(os.sep)))
