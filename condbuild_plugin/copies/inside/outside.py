"""Notices when the build climbs out of the project's copy, as for `../common`."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from ...core import compiler_command
from ...core.compiler_command import Role
from ...core.paths import is_below, relative
from ...project.bookkeeping import REPOSITORIES
from ...project.build_folders import OURS
from ...project.possible_includes import PossibleIncludes
from ...scons.environment import literals
from ...scons.internals import CommandWord, FileSystem, Layer, Node, lookups, nodes, targets, tools
from ...scons.internals.lookups import Lookup
from ...scons.watching import Watcher
from ..folder.copy import Copy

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
        lookups.around_lookup(self._lookup, Layer.OUTSIDE)
        lookups.around_find_file(self._find_file, Layer.OUTSIDE)
        self._includes = PossibleIncludes()
        #: For each list of include folders, the names that have been looked up, each with its file's folder.
        self._looked_up: dict[tuple[str, ...], set[tuple[str, str]]] = {}
        tools.change_command_lines(self._before_command, Layer.OUTSIDE)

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
        self, original: Lookup, fs: FileSystem, name: object, start: Node | None, kind: type, create: bool
    ) -> Node:
        node = original(fs, name, start, kind, create)
        if isinstance(name, str) and (".." in name or os.path.isabs(name)):
            self._note(node.abspath, name.lstrip("#"))
        return node

    def _find_file(self, find: Callable[[], Node | None], name: str, paths: Sequence[Node]) -> Node | None:
        """For `#include "../common/x.h"`."""
        if ".." in name:
            for folder in paths:
                path = _absolute(folder.abspath, name)
                if is_below(folder.abspath, self._copy.folder) and os.path.isfile(self._meant(path)):
                    self._note(path, name)
        return find()

    def _before_command(self, line: list[CommandWord], sources: Sequence[Node]) -> list[CommandWord]:
        """For an #include that SCons's scanner misses: through a macro, or a folder in CCFLAGS."""
        words = literals.arguments(line)
        if any(map(compiler_command.is_compiler, compiler_command.programs(words))):
            here = os.getcwd()
            folders = tuple(
                _absolute(here, name) for name in compiler_command.values(words, Role.INCLUDE_FOLDER)
            )
            files = [
                node.rfile().abspath
                for node in sources
                if nodes.is_path(node) and not targets.is_object(node)
            ]
            self._includes.follow(files, partial(self._find, folders))
        return line

    def _find(self, folders: tuple[str, ...], file: str, name: str) -> list[str]:
        """What an #include finds in the copy. Nothing if an earlier compile has asked the same."""
        looked_up, beside = self._looked_up.setdefault(folders, set()), os.path.dirname(file)
        if (beside, name) in looked_up:
            return []
        looked_up.add((beside, name))
        for folder in (beside, *folders):
            path = _absolute(folder, name)
            if ".." in name and is_below(folder, self._copy.folder) and os.path.isfile(self._meant(path)):
                self._note(path, name)
            if os.path.isfile(path):
                return [path] if is_below(path, self._copy.folder) else []
        return []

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
