"""Records which commands write files that they do not declare, in `env.Matrix` and in a copy alike.

Nothing tells what a command writes. But the disk tells when a file was written, and we know what ran then.
"""

from __future__ import annotations

import os
import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ...core.trace import trace
from ...project import stamps
from ...project.ownership import Origin, Owner, Ownership
from ...project.writing import remove
from ..internals import Layer, Node, checks, nodes, process, targets
from ..kinds import Kind
from ..state import Run


@dataclass(frozen=True)
class _FinishedCommand:
    made: list[Node]
    #: False for one of SCons's compiles and links.
    is_own: bool
    start_ns: int
    end_ns: int


class SideFiles:
    def __init__(self, run: Run) -> None:
        """Once the scripts are read, and their targets are on record."""
        self._run = run
        self._kinds: dict[Node, Kind | None] = {}
        for build in run.builds.values():
            self._kinds |= build.targets
        self._records = [place.ownership for place in run.places() if place.ownership]
        self._commands: list[_FinishedCommand] = []
        self._read_at_ns = time.time_ns()
        for record in self._records:
            self._run_lost_writers(record)
            self._remove_orphaned_duplicates(record)
        if self._records:
            process.around_tasks(self._task, Layer.SIDE_FILES)

    def finish(self) -> None:
        """After each build, also one that has failed."""
        commands, self._commands = self._commands, []
        for record in self._records:
            own = [each for each in commands if record.names(node.abspath for node in each.made)]
            if own:
                self._note(record, own)
            top = self._run.home.top.fs.Dir(record.folder)
            done = [name for name in record.must_run if _is_done(nodes.known_node(top, record.path(name)))]
            record.must_run.difference_update(done)
            record.save()

    def _run_lost_writers(self, record: Ownership) -> None:
        if record.is_outdated:
            record.upgrade([node.abspath for node in self._kinds if self._is_own(node)])
        top = self._run.home.top.fs.Dir(record.folder)
        for name in record.must_run:
            if node := nodes.known_node(top, record.path(name)):
                checks.build_anyway(node)

    def _remove_orphaned_duplicates(self, record: Ownership) -> None:
        """SCons leaves its copy of a deleted header in a `VariantDir`, where it is still found."""
        top = self._run.home.top.fs.Dir(record.folder)
        for name in list(record.duplicates):
            path = record.path(name)
            if nodes.lies_among_duplicates(top, path) and not nodes.is_duplicate(top, path):
                record.duplicates.remove(name)
                stamp = stamps.stamp_at(path)
                is_rewritten = stamp and stamps.latest_moment(stamp.modified_ns) >= self._run.started_ns
                if record.owner(path) is Owner.UNKNOWN and not is_rewritten:
                    trace("removing %s: its source is gone", path)
                    remove(path)
                    if node := nodes.known_node(top, path):
                        nodes.forget_disk(node)

    def _is_own(self, node: Node) -> bool:
        if targets.has_added_actions(node):
            return True
        return (
            self._kinds.get(node) is None
            and not targets.is_object(node)
            and not targets.writes_only_targets(node)
        )

    @contextmanager
    def _task(self, made: list[Node], stop: Callable[[], None]) -> Iterator[None]:
        if not nodes.is_path(made[0]) or (not nodes.is_declared(made[0]) and nodes.is_folder(made[0])):
            yield
            return
        is_own = self._is_own(made[0])
        # What the scripts have just written must not look like a command's work.
        stamps.wait_for_tick(self._read_at_ns)
        is_quiet = not is_own and targets.writes_only_targets(made[0])
        start_ns = time.time_ns()
        try:
            yield
        finally:
            if not is_quiet or os.path.isdir(made[0].abspath):
                self._commands.append(
                    _FinishedCommand(list(made), is_own or is_quiet, start_ns, time.time_ns())
                )
        self._run.place_of(made[0]).after_command(made, is_own=is_own)

    def _note(self, record: Ownership, commands: list[_FinishedCommand]) -> None:
        top = self._run.home.top.fs.Dir(record.folder)
        timeline = _Timeline(commands)
        for path in record.files():
            name = record.name(path)
            if record.owner(path) is Owner.OUTPUT or _is_untouched_copy(record, name):
                continue
            if name not in record.copies and nodes.is_duplicate(top, path):
                record.duplicates.add(name)
                continue
            if running := timeline.running_as_written(path):
                _note_origin(record, name, running)


def _note_origin(record: Ownership, name: str, running: list[_FinishedCommand]) -> None:
    writers = record.names(node.abspath for each in running if each.is_own for node in each.made)
    others = record.names(node.abspath for each in running if not each.is_own for node in each.made)
    if writers:
        record.note_side_file(name, Origin(tuple(sorted(writers)), tuple(sorted(others))))
    elif name not in record.copies:
        record.note_by_product(name)


class _Timeline:
    def __init__(self, commands: list[_FinishedCommand]) -> None:
        self._commands = sorted(commands, key=lambda command: command.end_ns)
        self._ends = [command.end_ns for command in self._commands]
        self._longest_ns = max(command.end_ns - command.start_ns for command in commands)

    def running_as_written(self, path: str) -> list[_FinishedCommand]:
        """Either time may mislead: `cp -p` gives an old mtime, and a later move a new ctime."""
        stamp = stamps.stamp_at(path)
        if stamp is None:
            return []
        return self._running_at(stamp.modified_ns) or self._running_at(stamp.changed_ns)

    def _running_at(self, file_time_ns: int) -> list[_FinishedCommand]:
        latest_ns = stamps.latest_moment(file_time_ns)
        first = bisect_left(self._ends, file_time_ns)
        last = bisect_right(self._ends, latest_ns + self._longest_ns)
        return [command for command in self._commands[first:last] if command.start_ns <= latest_ns]


def _is_untouched_copy(record: Ownership, name: str) -> bool:
    copied = record.copies.get(name)
    return copied is not None and copied.stamp == stamps.copy_stamp(record.path(name))


def _is_done(node: Node | None) -> bool:
    return node is not None and targets.is_done(node)
