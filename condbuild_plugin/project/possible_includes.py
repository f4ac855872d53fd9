"""Follows what a compiler may read from a source, also through macros and folders that no scanner knows."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable

from ..core import includes
from ..core.trace import trace

_LONGEST_TEXT = 1 << 22


def text_of(path: str) -> str:
    """Empty for a binary file, and for one that cannot be read."""
    if not os.path.isfile(path):
        return ""
    try:
        with open(path, "rb") as file:
            start = file.read(512)
            data = b"" if b"\0" in start else start + file.read(_LONGEST_TEXT)
    except OSError as error:
        trace("%s is taken for empty: %s", path, error)
        return ""
    return data.decode(errors="surrogateescape")


class PossibleIncludes:
    """Reads each file once, for as long as it stays the same."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, int], list[str]] = {}

    def follow(self, files: Iterable[str], find: Callable[[str, str], Iterable[str]]) -> set[str]:
        """The files, and all that they reach. `find(file, name)` gives what a name in a file may mean."""
        pending = list(dict.fromkeys(files))
        seen = set(pending)
        while pending:
            path = pending.pop()
            found = {file for name in self._names_in(path) for file in find(path, name)} - seen
            pending += found
            seen |= found
        return seen

    def _names_in(self, path: str) -> list[str]:
        try:
            key = path, os.stat(path).st_mtime_ns
        except OSError:
            return []
        if key not in self._names:
            self._names[key] = includes.possible_in_source(text_of(path))
        return self._names[key]
