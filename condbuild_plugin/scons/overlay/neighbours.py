"""Which of the folders beside the project a command reaches, as `../common`.

A tree gets links to those alone: a tool that follows links must not be led over the whole disk. The names are
found in the command and in the text of its files, since no scanner sees them in a macro, `.incbin` or a
linker script.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from ...core import compiler_command
from ...core.paths import is_below
from ...project.possible_includes import PossibleIncludes, text_of
from ...project.stamps import Stamp, stamp_at
from .contents import Contents

#: How far above the project a tree reaches.
DEPTH = 4
_WAY_UP = re.compile(r"""((?:\.\.[/\\]+)+)([^/\\\0"'<>\r\n]+)""")


@dataclass(frozen=True)
class ReachedNeighbours:
    """Absolute paths of files and folders beside the project, or beside a folder above it."""

    #: Those that are named. A link will do.
    named: frozenset[str] = frozenset()
    #: Those with a file that names its way back into the project. They need folders in the tree.
    returning: frozenset[str] = frozenset()

    def __or__(self, other: ReachedNeighbours) -> ReachedNeighbours:
        return ReachedNeighbours(self.named | other.named, self.returning | other.returning)


class Neighbours:
    """Reads each file once."""

    def __init__(self, contents: Contents) -> None:
        self._contents, self._top = contents, contents.top
        #: The folders above the project, the nearest first.
        self.above = [str(above) for above in Path(self._top).parents][:DEPTH]
        self._includes = PossibleIncludes()
        self._reaches: dict[tuple[str, Stamp | None], ReachedNeighbours] = {}
        self._real: dict[tuple[str, str], str | None] = {}

    def holding(self, path: str) -> str | None:
        """The neighbour that a path lies in."""
        if is_below(path, self._top) or path in self.above:
            return None
        for above in self.above:
            if is_below(path, above):
                return os.path.join(above, os.path.relpath(path, above).split(os.sep)[0])
        return None

    def reached(self, words: Sequence[str], inputs: Iterable[str]) -> ReachedNeighbours:
        """What a command reaches, given its words and the real paths of its inputs."""
        paths = self._paths_in(words)
        folders = [
            path
            for path in dict.fromkeys(paths)
            if os.path.isdir(path) or self._contents.has_declared_in(path)
        ]
        reach = self._named("\n".join(words), None) | self._way_to_project(folders)
        files = [*inputs, *filter(None, (self._find(self._top, path) for path in paths))]

        def find(real: str, name: str) -> Iterable[str]:
            places = (os.path.dirname(self._contents.in_place(real)), *folders)
            return filter(None, (self._find(place, name) for place in places))

        for real in self._includes.follow((f for f in files if not self._contents.is_object(f)), find):
            reach |= self._reach_of(real)
        return reach

    def forget(self) -> None:
        self._real.clear()

    def _paths_in(self, words: Sequence[str]) -> list[str]:
        """What a command's words may name, as a build in place has it. Objects are left out."""
        operands = compiler_command.operands(words[1:])
        # A macro's value may be the name of a header.
        named = (os.path.join(self._top, each.text.rpartition("=")[2]) for each in operands)
        normal = map(os.path.normpath, named)
        return [self._contents.in_place(path) for path in normal if not self._contents.is_object(path)]

    def _way_to_project(self, searched: Sequence[str]) -> ReachedNeighbours:
        """With -I.., an #include reaches the project by its name."""
        steps = pairwise([self._top, *self.above])
        return ReachedNeighbours(frozenset(inner for inner, above in steps if above in searched))

    def _find(self, folder: str, name: str) -> str | None:
        """The real path of a file in the project or near it."""
        if (folder, name) not in self._real:
            path = os.path.normpath(os.path.join(folder, name))
            is_near = is_below(path, self._top) or self.holding(path)
            real = self._contents.target_at(path)
            if not real and is_near and os.path.isfile(path):
                real = path
            self._real[folder, name] = real
        return self._real[folder, name]

    def _reach_of(self, real: str) -> ReachedNeighbours:
        key = real, stamp_at(real, follow_links=True)
        if key not in self._reaches:
            self._reaches[key] = self._named(text_of(real), self._contents.in_place(real))
        return self._reaches[key]

    def _named(self, text: str, path: str | None) -> ReachedNeighbours:
        """The neighbours that a text names through `..`. `path` is that of its file, if it has one."""
        if ".." not in text:
            return ReachedNeighbours()
        named: set[str] = set()
        for ups, name in _WAY_UP.findall(text):
            candidates = (os.path.join(above, name.rstrip(" ),;")) for above in self.above[: ups.count("..")])
            named.update(filter(os.path.exists, candidates))
        leads_back = any(is_below(self._top, each) for each in named)
        if path and leads_back and (holder := self.holding(path)):
            return ReachedNeighbours(frozenset(named), frozenset([holder]))
        return ReachedNeighbours(frozenset(named))
