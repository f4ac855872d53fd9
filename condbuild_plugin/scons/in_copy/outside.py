"""Notices when the build climbs out of the project's copy, as for `../common`."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ...copies.copy import Copy
from ...project.bookkeeping import REPOSITORIES
from ...project.build_folders import OURS, is_below
from ...project.mapping import relative
from ..internals import FileSystem, Node, Patch
from ..watching import Watcher

_REST_OF_PATH = r"""[^\s"',;:$*?{}%)`|&>]*"""
_CLIMBING = re.compile(
    rf"""(?:^|[\s=,:@"'<]|-[A-Za-z]+)((?:\.[/\\])?(?:\.\.[/\\])+{_REST_OF_PATH})|-I(\.\.)(?!\S)"""
)


class Outside(Watcher):
    """Has the build start again, with a copy that reaches far enough."""

    def __init__(self, copy: Copy, start_again: Callable[[], None]) -> None:
        self._copy, self._start_again = copy, start_again
        self._build_dir = os.path.dirname(copy.folder)
        self._in_build_dir = re.compile(re.escape(self._build_dir + os.sep) + _REST_OF_PATH)
        self.is_watching = True
        Patch.LOOKUP.wrap(self._lookup)
        Patch.FIND_FILE.wrap(self._find_file)

    def will_read(self, name: str) -> None:
        """A script may take "no such file" for an answer, so this serves for mere questions too."""
        if ".." in name or (os.path.isabs(name) and not name.startswith(self._copy.top)):
            self._note_if_there(_absolute(os.getcwd(), name), name)

    def will_change(self, name: str) -> None:
        if ".." in name or name.startswith(self._build_dir):
            self._note(_absolute(os.getcwd(), name), name)

    def will_start(self, words: Sequence[str], folder: str, environ: Mapping[str, str]) -> None:
        """Nothing tells what another program reads, but for the paths that it is given."""
        given = [str(value) for name, value in environ.items() if value != os.environ.get(name)]
        for text in (*words, *given):
            climbing = map("".join, _CLIMBING.findall(text)) if ".." in text else ()
            for name in (*climbing, *self._in_build_dir.findall(text)):
                path = _absolute(folder, name)
                self._note_if_there(path, name)
                # The program may be about to make a file there, through the link to a neighbour.
                if not is_below(self._copy.top, os.path.dirname(path)):
                    self._note_if_there(os.path.dirname(path), name)

    def _lookup(
        self, original: Callable[..., Node], fs: FileSystem, name: Any, *rest: Any, **keywords: Any
    ) -> Node:
        node = original(fs, name, *rest, **keywords)
        if isinstance(name, str) and (".." in name or os.path.isabs(name)):
            self._note(node.abspath, name.lstrip("#"))
        return node

    def _find_file(
        self, original: Callable[..., Any], name: str, paths: Sequence[Node], *rest: Any, **named: Any
    ) -> Any:
        """For `#include "../common/x.h"`."""
        if ".." in name:
            for folder in paths:
                path = _absolute(folder.abspath, name)
                if is_below(folder.abspath, self._copy.folder) and os.path.isfile(self._meant(path)):
                    self._note(path, name)
        return original(name, paths, *rest, **named)

    def _note_if_there(self, path: str, name: str) -> None:
        """A search for `.git` goes on upwards, and finds the real one."""
        if not self._leaves(path, name) or not REPOSITORIES.isdisjoint(path.split(os.sep)):
            return
        # From the copy, "../.." leads into the project itself.
        if os.path.lexists(self._meant(path)) or os.path.lexists(path):
            self._note(path, name)

    def _note(self, path: str, name: str) -> None:
        if self._leaves(path, name) and self._copy.reach(self._meant(path)):
            self._start_again()

    def _leaves(self, path: str, name: str) -> bool:
        """Whether a name that leads out of the project's copy is meant to lead out of the project."""
        copy = self._copy
        if not self.is_watching or is_below(path, copy.top) or OURS in name:
            return False
        if is_below(path, copy.folder):
            return True
        if ".." in name.replace(os.sep, "/").split("/") and (
            not os.path.isabs(name) or name.startswith(copy.folder)
        ):
            return True
        # os.path.dirname(Dir("#").abspath) is the build folder.
        is_astray = is_below(path, self._build_dir) and not os.path.lexists(path)
        return is_astray and os.path.exists(self._meant(path))

    def _meant(self, path: str) -> str:
        """Where the same way leads from the project."""
        return _absolute(self._copy.root, relative(path, self._copy.top))


def _absolute(folder: str, name: str) -> str:
    return os.path.normpath(os.path.join(folder, name))
