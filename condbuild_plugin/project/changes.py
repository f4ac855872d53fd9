"""Tells which of a project's files somebody has changed, for `--watch`."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from functools import partial

import watchfiles

from ..core import kinds
from ..core.errors import CondbuildError
from ..core.paths import is_below, shown
from . import bookkeeping, scripts
from .build_folders import is_variant_folder
from .leftovers import Leftovers
from .own_writes import OwnWrites
from .paths import entries
from .stamps import checksum

#: A save may take several steps. It is over once nothing has happened for so long.
_QUIET_MS = 20
_LONGEST_WAIT_MS = 250
_BUILDS_IN_A_ROW = 3
_SOURCES = kinds.COMPILED | kinds.C_HEADERS | {".py", ".toml", ".go", ".v", ".inko"}


class Changes:
    """The system keeps what happens while nobody asks, so a save during a build is not lost.

    A build lists what it knows that it writes. Nothing tells what else its commands write, or a program that
    is run: such a file is told from a person's by being no source, and not in git.
    """

    def __init__(self, root: str, own_writes: OwnWrites, say: Callable[[str], None]) -> None:
        self._root, self._own_writes, self._say = os.path.realpath(root), own_writes, say
        self._is_ordinary = watchfiles.DefaultFilter(ignore_dirs=())
        self._batches = watchfiles.watch(
            self._root,
            watch_filter=None,
            step=_QUIET_MS,
            rust_timeout=_LONGEST_WAIT_MS,
            yield_on_timeout=True,
            ignore_permission_denied=True,
        )
        #: The files that have changed during the latest build: in how many builds in a row, and to what.
        self._streaks: dict[str, tuple[int, object]] = {}
        self._by_commands: set[str] = set()
        self._next()  # this starts the watch

    def during_build(self) -> set[str]:
        """Right after a build: what others have changed since it began."""
        before, self._streaks = self._streaks, {}
        changed, may_be_output = set(), self._may_be_output()
        for path in sorted(self._next() - self._by_commands):
            builds, text = before.get(path, (0, None))
            now = _text_of(path)
            self._streaks[path] = builds + 1, now
            if builds and now == text:  # written again, just as it was when this build began
                continue
            if builds + 1 < _BUILDS_IN_A_ROW or not may_be_output(path):
                changed.add(path)
            else:
                self._by_commands.add(path)
                self._say(f"{shown(path, self._root)} changes in every build, so it is taken for an output")
        return changed

    def during_program(self) -> set[str]:
        """While a program runs that may write any file."""
        may_be_output = self._may_be_output()
        return self._by_hand({path for path in self._next() if not may_be_output(path)})

    def while_idle(self) -> set[str]:
        self._own_writes.forget()
        while not (changed := self._next()):
            pass
        return self._by_hand(changed)

    def _by_hand(self, changed: set[str]) -> set[str]:
        for path in changed:
            self._streaks.pop(path, None)
        return changed

    def _next(self) -> set[str]:
        """What has changed since the last call. This waits a moment if nothing has."""
        try:
            batch = next(self._batches)
        except (OSError, RuntimeError) as error:
            hint = "raise fs.inotify.max_user_watches" if sys.platform == "linux" else None
            raise CondbuildError(f"cannot watch {self._root}: {error}", hint=hint) from None
        fleeting = {path for change, path in batch if change is watchfiles.Change.added}
        paths = {
            path
            for change, path in batch
            if self._is_ordinary(change, path)
            and not (path in fleeting and not os.path.lexists(path))
            and not (change is watchfiles.Change.modified and os.path.isdir(path))
        }
        if not paths:
            return paths
        own = self._own_writes.paths()
        counts = partial(self._counts, own)
        folders = set(filter(counts, set(map(os.path.dirname, paths))))
        inside = (path for path in paths if os.path.dirname(path) in folders)
        return {file for path in inside for file in _files_at(path, counts)}

    def _counts(self, own: set[str], path: str) -> bool:
        """Hidden folders are those of git, editors and the like."""
        if path == self._root or not is_below(path, self._root):
            return path == self._root
        if path in own or bookkeeping.is_bookkeeping(path) or not self._counts(own, os.path.dirname(path)):
            return False
        if not os.path.isdir(path):
            return True
        is_hidden = os.path.basename(path).startswith(".")
        return not (is_hidden or is_variant_folder(path) or os.path.exists(os.path.join(path, "pyvenv.cfg")))

    def _may_be_output(self) -> Callable[[str], bool]:
        return Leftovers(lambda path: not (kinds.extension(path) in _SOURCES or scripts.is_script(path))).has


def _text_of(path: str) -> int | None:
    try:
        return checksum(path)
    except OSError:  # it has just gone again
        return None


def _files_at(path: str, counts: Callable[[str], bool]) -> Iterator[str]:
    """A folder that is moved into the project is one event for all its files."""
    if not counts(path):
        return
    if os.path.isdir(path) and not os.path.islink(path):
        for entry in entries(path):
            yield from _files_at(entry.path, counts)
    else:
        yield path
