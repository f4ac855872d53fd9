"""The targets whose commands have failed, or have run in a build that was killed.

SCons still has its notes of the build before. Once the inputs are back to what they were then, it would take
whatever such a command has left for up to date. So each target is listed in a file before its command starts,
and stays there until SCons has written down that it was built. After most builds, there is no such file.
"""

from __future__ import annotations

import json
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from ...core.paths import is_below
from ...core.trace import suppress, trace
from ...project.build_folders import OURS
from ...project.writing import write_atomically
from ..internals import Layer, Node, checks, nodes, notes_on, process
from ..messages import builds_nothing
from ..overlay.scratch import FALLBACK, Scratch
from ..places import Place
from ..state import Run

NAME = OURS + "unfinished"


@contextmanager
def built_again(run: Run) -> Iterator[None]:
    """Around any build, also a dry run and `scons -c`."""
    top = run.home.top
    lists = list(map(_list_of, run.places()))
    *own, rest = lists
    is_listing = not builds_nothing()

    def list_for(path: str) -> _List:
        return next((each for each in own if is_below(path, each.folder)), rest)

    @contextmanager
    def task(made: list[Node], stop: Callable[[], None]) -> Iterator[None]:
        paths = [node.abspath for node in made if is_listing and nodes.is_path(node)]
        places = [(list_for(path), path) for path in paths]
        for place, path in places:
            place.add(path)
        yield
        if any(notes_on(node).is_provisional for node in made):
            return
        for place, path in places:
            place.succeeded.add(path)

    checks.leave_out_of_folders(NAME)
    process.around_tasks(task, Layer.UNFINISHED)
    known = (nodes.node_at(top.fs, path) for each in lists for path in each.paths)
    try:
        with checks.built_anyway([node for node in known if node and node.is_derived()]):
            yield
        if not checks.is_dry_run():
            for each in lists:
                each.settle()
    finally:
        is_listing = False  # under --interactive, the next build has lists of its own


def _list_of(place: Place) -> _List:
    if place.ownership:
        return _List(place.ownership.folder)
    # In the user's cache, if there is one. Among the sources, a command's `git status` would see it.
    top = place.top.abspath
    scratch = Scratch(top)
    return _List(top, None if os.path.basename(scratch.base) == FALLBACK else scratch)


class _List:
    """One folder's file. Each line is a path from that folder, in JSON."""

    def __init__(self, folder: str, scratch: Scratch | None = None) -> None:
        """The file lies in `scratch`, or else in the folder itself."""
        self.folder, self._scratch = folder, scratch
        self._file = os.path.join(scratch.folder if scratch else folder, NAME)
        self._lock = threading.Lock()
        self.paths = set(self._read())
        self.succeeded: set[str] = set()
        for path in self.paths:
            trace("%s is built again: its last command has failed, or was killed", path)

    def add(self, path: str) -> None:
        """Where the list cannot be written, the command will most likely say what is wrong with the disk."""
        with self._lock, suppress(OSError):
            self.paths.add(path)
            self.succeeded.discard(path)
            if self._scratch:
                self._scratch.make()
            with open(self._file, "a", encoding="ascii") as file:
                file.write(self._lines([path]))

    def settle(self) -> None:
        """Once SCons has written its notes. A target that is not there is built anyway."""
        left = sorted(filter(os.path.lexists, self.paths - self.succeeded))
        with suppress(OSError):
            if left:
                write_atomically(self._file, self._lines(left).encode("ascii"))
            elif self.paths and self._scratch:
                self._scratch.remove()
            elif self.paths:
                os.unlink(self._file)

    def _lines(self, paths: Iterable[str]) -> str:
        """Each starts with its line break, so that one which was cut short does not spoil the next."""
        prefix = os.path.join(self.folder, "")
        return "".join("\n" + json.dumps(path.removeprefix(prefix)) for path in paths)

    def _read(self) -> Iterator[str]:
        with suppress(OSError), open(self._file, "rb") as file:
            for line in file:
                with suppress(ValueError, TypeError):
                    yield os.path.join(self.folder, json.loads(line))
