"""Where `scons os=linux,windows` must read the script in place, for this machine, before it builds in copies.

A variant must not find the host's `config.h`, so what that reading writes is taken back.
"""

from __future__ import annotations

import os
import time
from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

import SCons.Script

from ...core.errors import CondbuildError
from ...project import build_folders, habits, paths, request
from ...scons.internals import script
from ...scons.internals.variables import scripts_read
from ...scons.messages import warn
from ...scons.overlay.snapshot import Snapshot, is_of_project, listed
from ...scons.state import Setup
from ...scons.watching import Watcher, Watchers, is_started_by_script
from .backups import Backups

#: The folder in the build folder that gets what the reading wrote.
_TAKEN_BACK = ".first-reading"
_HINT = "condbuild build reads the script only in the variants' copies"


class FirstRead(Watcher):
    """Keeps a copy of each file before Python changes it. Most scripts write nothing, and pay nothing."""

    def __init__(self, root: str, build_dir: str, watchers: Watchers) -> None:
        self._root, self._build_dir = root, build_dir
        self._started_ns = time.time_ns()
        self._backups = Backups(root, os.path.join(build_dir, _TAKEN_BACK))
        self._has_started_program = False
        #: The project before the script started its first program.
        self._before: Snapshot | None = None
        self._watch = ExitStack()
        self._watch.enter_context(watchers.told(self))

    def will_change(self, name: str) -> None:
        path = os.path.abspath(name)
        # To write a link is to write the file that it leads to.
        for each in (os.path.realpath(path), path):
            if is_of_project(each, self._root):
                self._backups.keep(each)

    def will_make_folder(self, name: str) -> None:
        path = os.path.abspath(name)
        if not os.path.lexists(path) and is_of_project(path, self._root):
            self._backups.note_new_folder(path)

    def will_start(self, words: Sequence[str], folder: str, environ: Mapping[str, str]) -> None:
        if self._has_started_program or not is_started_by_script():
            return
        self._has_started_program = True
        # The script is then likely to call env.Matrix again, whose builds must not pay for this.
        if not _has_outputs_of_matrix(self._build_dir):
            self._before = Snapshot(self._root)

    def stop(self) -> None:
        """What the script has written stays."""
        self._watch.close()
        self._backups.discard()

    def undo(self) -> None:
        """All of it or nothing: a new file may be the backup of one that cannot be put back."""
        self._watch.close()
        backups = self._backups
        backups.note_moved_folders()
        unseen = self._changed_by_programs().difference(backups.copies) | backups.missed
        staying = unseen | changed_before(self._started_ns, self._root).difference(backups.copies)
        if self._may_belong_to(unseen):
            staying.update(filter(os.path.lexists, backups.copies))
        else:
            backups.put_back()
        self.stop()
        warn_of_changes(staying, self._root)

    def _changed_by_programs(self) -> set[str]:
        if self._before:
            return self._before.changed_in(Snapshot(self._root))
        return changed_before(time.time_ns(), self._root) if self._has_started_program else set()

    def _may_belong_to(self, unseen: Collection[str]) -> bool:
        """Whether what Python wrote may be one edit together with what cannot be taken back.

        A new file may tell the script that it has made its edit, or hold the text from before it.
        """
        if not unseen:
            return False
        are_new = self._before is not None and self._before.stamps.keys().isdisjoint(unseen)
        return not are_new or any(self._backups.copies.values()) or bool(self._backups.missed)


def can_be_skipped(setup: Setup, variables: Sequence[tuple[str, str]]) -> bool:
    """Whether the copies may be tried at once, so that the rest of the script never runs in the project.

    They come back if the scripts turn out to plan the variants. Where that is likely, they are not tried.
    """
    project = setup.project
    if SCons.Script.GetOption("help") or request.is_from_build_command(project):
        return False
    # Only the whole script tells whether a variable that looks meant for us is read.
    ours, flags = request.spellings(project.settings), set(setup.selector.context.flags)
    foreign = [(name, value) for name, value in variables if name not in ours and name != "-d"]
    if any(habits.for_variable(project, name, value, flags) for name, value in foreign):
        return False
    return not (any(map(_mentions_matrix, scripts_read())) or _has_outputs_of_matrix(project.build_dir))


def _mentions_matrix(path: str) -> bool:
    try:
        return b".Matrix" in Path(path).read_bytes()
    except OSError:
        return True


def _has_outputs_of_matrix(build_dir: str) -> bool:
    folders = [entry.path for entry in paths.entries(build_dir)] if os.path.isdir(build_dir) else []
    records = filter(None, map(build_folders.read_record, folders))
    return any(record["outputs"] and "copy" not in record for record in records)


def changed_before(moment_ns: int, root: str) -> set[str]:
    """What has changed between the start of SCons and a moment, such as the loading of the tool."""
    stamps = Snapshot(root).stamps
    return {path for path, stamp in stamps.items() if script.start_ns() <= stamp.changed_ns < moment_ns}


def warn_of_changes(files: Collection[str], root: str) -> None:
    if files:
        message = (
            f"{listed(files, root)} changed in the project while the script was read for this machine;"
            " that stays there, and every variant gets it"
        )
        warn(str(CondbuildError(message, hint=_HINT)))
