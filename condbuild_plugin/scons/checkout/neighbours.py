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
from pathlib import Path

from ...core import compiler_command, includes
from ...project.build_folders import is_below
from .contents import Contents

#: How far above the project a tree reaches.
DEPTH = 4
_WAY_UP = re.compile(r"""((?:\.\.[/\\]+)+)([^/\\\0"'<>\r\n]+)""")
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


@dataclass(frozen=True)
class _Text:
    """What one file names."""

    reach: Reach = Reach()
    #: The files that it may include.
    names: tuple[str, ...] = ()


class Neighbours:
    """Reads each file once."""

    def __init__(self, contents: Contents) -> None:
        self._contents, self._top = contents, contents.top
        #: The folders above the project, the nearest first.
        self.above = [str(above) for above in Path(self._top).parents][:DEPTH]
        self._texts: dict[tuple[str, int], _Text] = {}
        self._real: dict[tuple[str, str], str | None] = {}

    def holding(self, path: str) -> str | None:
        """The neighbour that a path lies in."""
        for above in () if is_below(path, self._top) or path in self.above else self.above:
            if is_below(path, above):
                return os.path.join(above, os.path.relpath(path, above).split(os.sep)[0])
        return None

    def reached(self, words: Sequence[str], inputs: Iterable[str]) -> Reach:
        """What a command reaches, given its words and the real paths of its inputs."""
        operands = compiler_command.operands(words[1:])
        # A macro's value may be the name of a header.
        named = (os.path.join(self._top, each.text.rpartition("=")[2]) for each in operands)
        normal = map(os.path.normpath, named)
        paths = [self._contents.in_place(path) for path in normal if not self._contents.is_object(path)]
        folders = [
            path
            for path in dict.fromkeys(paths)
            if os.path.isdir(path) or self._contents.has_declared_in(path)
        ]
        # With -I.., the project is reached by its name.
        inner = [
            each
            for each, above in zip([self._top, *self.above], self.above, strict=False)
            if above in folders
        ]
        reach = self._named("\n".join(words), None) | Reach(frozenset(inner))
        pending = [*inputs, *filter(None, (self._find(self._top, path) for path in paths))]
        seen = set(pending)
        while pending:
            text = self._read(real := pending.pop())
            reach |= text.reach
            places = (os.path.dirname(self._contents.in_place(real)), *folders)
            found = {
                file for name in text.names for place in places if (file := self._find(place, name))
            } - seen
            pending += found
            seen |= found
        return reach

    def forget(self) -> None:
        self._real.clear()

    def _find(self, folder: str, name: str) -> str | None:
        """The real path of a file in the project or near it."""
        if (folder, name) not in self._real:
            path = os.path.normpath(os.path.join(folder, name))
            is_near = is_below(path, self._top) or self.holding(path)
            real = self._contents.target_at(path) or (path if is_near and os.path.isfile(path) else None)
            self._real[folder, name] = real
        return self._real[folder, name]

    def _read(self, real: str) -> _Text:
        try:
            key = real, os.stat(real).st_mtime_ns
            if key not in self._texts and not self._contents.is_object(real) and os.path.isfile(real):
                with open(real, "rb") as file:
                    start = file.read(512)
                    data = b"" if b"\0" in start else start + file.read(_LONGEST_TEXT)
                text = data.decode(errors="surrogateescape")
                names = tuple(includes.possible_in_source(text))
                self._texts[key] = _Text(self._named(text, self._contents.in_place(real)), names)
        except OSError:
            return _Text()
        return self._texts.get(key, _Text())

    def _named(self, text: str, path: str | None) -> Reach:
        reach = Reach()
        for ups, name in _WAY_UP.findall(text) if ".." in text else ():
            for above in self.above[: ups.count("..")]:
                if os.path.exists(named := os.path.join(above, name.rstrip(" ),;"))):
                    holder = self.holding(path) if path and is_below(self._top, named) else None
                    reach |= Reach(frozenset([named]), frozenset([holder] if holder else []))
        return reach
