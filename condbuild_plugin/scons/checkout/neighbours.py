"""Which of the folders beside the project a command reaches, as `../common`.

A tree gets links to those alone: a tool that follows links must not be led over the whole disk. The names are
found in the command and in the text of its files, since no scanner sees them in a macro, `.incbin` or a
linker script.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...project.build_folders import is_below
from .contents import is_object

#: How far above the project a tree reaches.
DEPTH = 4
_WAY_UP = re.compile(r"""((?:\.\.[/\\]+)+)([^/\\\0"'<>\r\n]+)[^\0"'<>\r\n]*""")
_LONGEST_TEXT = 1 << 22


@dataclass(frozen=True)
class Reach:
    """Absolute paths of files and folders beside the project, or beside a folder above it."""

    #: Those that are named. A link will do.
    named: frozenset[str] = frozenset()
    #: Those with a file that names its way back into the project. They need folders in the tree.
    returning: frozenset[str] = frozenset()

    def __or__(self, other: Reach) -> Reach:
        return Reach(self.named | other.named, self.returning | other.returning)


class Neighbours:
    """Reads each file once. `in_place` gives a real path's place in the checkout."""

    def __init__(self, top: str, in_place: Callable[[str], str]) -> None:
        self._top, self._in_place = top, in_place
        #: The folders above the project, the nearest first.
        self.above = [str(above) for above in Path(top).parents][:DEPTH]
        self._by_file: dict[str, Reach] = {}

    def holding(self, path: str) -> str | None:
        """The neighbour that a path lies in."""
        for above in () if is_below(path, self._top) or path in self.above else self.above:
            if is_below(path, above):
                return os.path.join(above, os.path.relpath(path, above).split(os.sep)[0])
        return None

    def reached(self, words: Sequence[str], inputs: Iterable[str]) -> Reach:
        """What a command reaches, given its words and the real paths of its inputs."""
        paths = [
            os.path.normpath(os.path.join(self._top, re.sub(r"^-[IT]|^-.*[=,]", "", w))) for w in words[1:]
        ]
        # With -I.., the project is reached by its name.
        inner = [
            each for each, above in zip([self._top, *self.above], self.above, strict=False) if above in paths
        ]
        reach = self._in_text("\n".join(words), None) | Reach(frozenset(inner))
        for path in (*inputs, *paths):
            reach |= self._in_file(path)
        return reach

    def forget(self) -> None:
        self._by_file.clear()

    def _in_file(self, path: str) -> Reach:
        if path not in self._by_file:
            if is_object(path) or not os.path.isfile(path):
                return Reach()
            self._by_file[path] = Reach()
            with suppress(OSError), open(path, "rb") as file:
                if b"\0" not in (start := file.read(512)) and b".." in (
                    data := start + file.read(_LONGEST_TEXT)
                ):
                    self._by_file[path] = self._in_text(
                        data.decode(errors="surrogateescape"), self._in_place(path)
                    )
        return self._by_file[path]

    def _in_text(self, text: str, path: str | None) -> Reach:
        reach = Reach()
        for match in _WAY_UP.finditer(text):
            for above in self.above[: match[1].count("..")]:
                if os.path.exists(named := os.path.join(above, match[2].rstrip(" ),;"))):
                    holder = self.holding(path) if path and is_below(self._top, named) else None
                    reach |= Reach(frozenset([named]), frozenset([holder] if holder else []))
            end = os.path.normpath(os.path.join(os.path.dirname(path) if path else self._top, match[0]))
            if self.holding(end):
                reach |= self._in_file(end)
        return reach
