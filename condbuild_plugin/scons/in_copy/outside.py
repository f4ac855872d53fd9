"""Notices when the build climbs out of the project's copy, as for `../common`.

Most such paths are known beforehand, from the text of the scripts. These are the ones that are worked out.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ...copies.copy import Copy
from ...copies.originals import REPOSITORIES
from ...copies.script_text import climbing_paths
from ...core.errors import CondbuildError
from ...core.variant import Variant
from ...project.build_folders import RECORD, is_below
from ...project.settings import Mode
from ..internals import FileSystem, Node, Patch
from ..state import Setup

_FILE_EVENTS = frozenset(
    ("open", "os.listdir", "os.scandir", "os.mkdir", "os.chdir", "os.remove", "os.rename")
)


class Outside:
    def __init__(self, copy: Copy, start_again: Callable[[], None]) -> None:
        self._copy, self._start_again = copy, start_again
        self._build_dir = os.path.dirname(copy.folder)
        self.is_watching = True
        Patch.LOOKUP.wrap(self._lookup)
        Patch.FIND_FILE.wrap(self._find_file)
        sys.addaudithook(self._audit)
        self._plain_stat = os.stat
        os.stat = self._stat(os.stat)

    def after_scripts(self) -> None:
        os.stat = self._plain_stat

    def note_settings(self, setup: Setup, variant: Variant) -> None:
        """For `-I../common` among the options of a mode or a toolchain, which no script shows."""
        settings = setup.project.settings
        mode = settings.modes.get(variant.mode or "", Mode())
        options = [*mode.ccflags, *mode.linkflags]
        if any(
            ".." in word for each in settings.toolchains.values() for word in (*each.ccflags, *each.linkflags)
        ):
            with suppress(CondbuildError):  # whatever needs the toolchain will say so
                forced = variant.toolchain or setup.request.toolchain
                toolchain = setup.finder.toolchain(variant, forced, host_has_compiler=True)
                options += [*toolchain.ccflags, *toolchain.linkflags]
        if sum(map(self._copy.reach, climbing_paths(" ".join(options), self._copy.root))):
            self._start_again()

    def _stat(self, original: Callable[..., os.stat_result]) -> Callable[..., os.stat_result]:
        """`os.path.exists` and its kind raise no event, and a script may take "no" for an answer."""

        def stat(path: Any, **keywords: Any) -> os.stat_result:
            try:
                return original(path, **keywords)
            except FileNotFoundError:
                if isinstance(path, str | os.PathLike):
                    self._note_missing(os.fsdecode(path))
                raise

        for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
            able.update([stat] if original in able else [])
        return stat

    def _note_missing(self, name: str) -> None:
        """A search for `.git` goes on upwards, and finds the real one."""
        path = os.path.abspath(name)
        if (
            not is_below(path, self._copy.top)
            and REPOSITORIES.isdisjoint(path.split(os.sep))
            and os.path.lexists(self._meant(path))
        ):
            self._note(path, name)

    def _lookup(
        self, original: Callable[..., Node], fs: FileSystem, name: Any, *rest: Any, **keywords: Any
    ) -> Node:
        node = original(fs, name, *rest, **keywords)
        if isinstance(name, str) and (".." in name or os.path.isabs(name)):
            self._note(node.abspath, name)
        return node

    def _find_file(
        self, original: Callable[..., Any], name: str, paths: Sequence[Node], *rest: Any, **named: Any
    ) -> Any:
        """For `#include "../common/x.h"`."""
        for folder in paths if ".." in name else ():
            path = os.path.normpath(os.path.join(folder.abspath, name))
            if is_below(folder.abspath, self._copy.folder) and os.path.isfile(self._meant(path)):
                self._note(path, name)
        return original(name, paths, *rest, **named)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        """For what a script does with Python's own functions."""
        if event in _FILE_EVENTS and isinstance(arguments[0], str | os.PathLike):
            name = os.fsdecode(arguments[0])
            if ".." in name or name.startswith(self._build_dir):
                self._note(os.path.abspath(name), name)

    def _note(self, path: str, name: str) -> None:
        copy = self._copy
        if not self.is_watching or is_below(path, copy.top) or RECORD in name:
            return
        climbs = ".." in name.replace(os.sep, "/").split("/") and (
            not os.path.isabs(name) or name.startswith(copy.folder)
        )
        # os.path.dirname(Dir("#").abspath) is the build folder.
        is_astray = is_below(path, self._build_dir) and not os.path.lexists(path)
        is_near = is_below(path, copy.folder) or (is_astray and os.path.exists(self._meant(path)))
        if (climbs or is_near) and copy.reach(self._meant(path)):
            self._start_again()

    def _meant(self, path: str) -> str:
        """Where the same way leads from the project."""
        return os.path.normpath(os.path.join(self._copy.root, os.path.relpath(path, self._copy.top)))
