"""Under `--watch`, lists what the scripts and their targets write outside the variants' folders."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...core.paths import is_below
from ...project import own_writes
from ..internals import Layer, Node, nodes, process, targets
from ..state import Run
from ..watching import Watcher


def list_if_wanted(run: Run) -> None:
    if own_writes.are_wanted():
        _Lister(run)


class _Lister(Watcher):
    def __init__(self, run: Run) -> None:
        self._run = run
        run.watchers.always_tell(self)
        process.around_tasks(self._task, Layer.OWN_WRITES)

    def will_change(self, name: str) -> None:
        own = self._run.home.ownership
        if not (own and is_below(os.path.abspath(name), own.folder)):
            own_writes.note(name)

    def will_make_folder(self, name: str) -> None:
        """A folder starts no build."""

    @contextmanager
    def _task(self, made: list[Node], stop: Callable[[], None]) -> Iterator[None]:
        for node in filter(nodes.is_path, made):
            if nodes.is_generated(node):
                for each in (node, *targets.side_effects(node)):
                    self.will_change(each.abspath)
        yield
