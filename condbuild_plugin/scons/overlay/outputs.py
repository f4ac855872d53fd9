"""A variant's folder under `env.Matrix`: taking it over, and which of its files belong to this build."""

from __future__ import annotations

import os
import time
from collections.abc import Collection, Iterable

from ...core.trace import suppress, trace
from ...project import build_folders, locks, vacating
from ...project.ownership import Origin, Owner, Ownership
from ...project.stamps import stamp_at
from ...project.writing import remove
from ..internals import Node, sconsign
from ..messages import builds_nothing, say


class Outputs:
    """Paths are absolute."""

    def __init__(self, folder: str, top: Node) -> None:
        self._started_ns = time.time_ns()
        self._top = top
        self.ownership = Ownership(folder, top.abspath)
        #: What was in the folder already, if nothing shows that a build made it.
        self._users: list[str] = []

    def take_over(self) -> None:
        """Mark the folder as ours, and empty it if it has held a copy of the project."""
        ownership = self.ownership
        if not ownership.has_record:
            self._users = vacating.adopt(ownership, sconsign.history(self._top).has_ever_built)
        if builds_nothing() or self._users:
            return
        if ownership.of_copy is not None:
            with locks.locked([ownership.folder], ownership.top):
                ownership.read_again()
                if ownership.of_copy is not None and (moved := vacating.vacate(ownership)):
                    say(moved)
        if not ownership.has_record:
            ownership.save()

    def is_from_this_run(self, path: str) -> bool:
        """Whether a hook, a script or a command has written a file since the variant's turn began."""
        stamp = stamp_at(path, follow_links=True)
        if stamp is None or stamp.changed_ns > time.time_ns() + 10**9:  # by a clock that is wrong
            return False
        return stamp.may_have_changed_since(self._started_ns)

    def declare(self, targets: Collection[str], found: Collection[str]) -> None:
        """Take the targets, once the scripts are read. `found` are the other files in the folder."""
        ownership = self.ownership
        if users := [path for path in self._users if not self.is_from_this_run(path)]:
            raise build_folders.refusal(ownership.folder, ownership.top, users[0])
        ownership.read_again()
        turnover = ownership.declare(targets)
        if builds_nothing():
            return
        self._remove_side_files(turnover.retired)
        for path in found:
            if ownership.owner(path) in (Owner.UNKNOWN, Owner.OLD_OUTPUT) and self.is_from_this_run(path):
                ownership.note_side_file(ownership.name(path), Origin())
        self._forget_missing(found)
        ownership.save()

    def _remove_side_files(self, retired: Iterable[str]) -> None:
        """Remove those whose command is still declared. If it found its file, it might not write it again."""
        ownership = self.ownership
        for name in ownership.side_files.keys() & retired:
            path = ownership.path(name)
            has_writer = ownership.outputs.intersection(ownership.side_files[name].writers)
            if has_writer and not self.is_from_this_run(path):
                trace("removing %s: it is no longer this build's, and its command would find it", path)
                remove(path)
                ownership.forget(name)

    def _forget_missing(self, found: Collection[str]) -> None:
        ownership = self.ownership
        for name in ownership.old.union(ownership.by_products) - ownership.names(found):
            if not os.path.lexists(ownership.path(name)):
                ownership.forget(name)

    def forget_if_empty(self) -> None:
        """After `scons -c`: remove our records from a folder that has no outputs left."""
        with suppress(OSError):
            os.unlink(self.ownership.path(build_folders.LAST_BUILD))
        if not any(build_folders.files_in(self.ownership.folder)):
            with suppress(OSError):
                os.unlink(self.ownership.path(build_folders.RECORD))
