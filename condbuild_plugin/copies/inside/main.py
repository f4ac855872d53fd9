"""Brings a variant's copy up to date, and runs SCons in it."""

from __future__ import annotations

import atexit
import gc
import os
import pickle
import signal
import sys
from contextlib import ExitStack
from pathlib import Path

import SCons.Script

from ...core.errors import CondbuildError
from ...core.paths import is_below
from ...project import godot, locks
from ...project.leftovers import WasBuilt
from ...scons.internals import Options, process, sconsign
from ...scons.messages import complain
from ...scons.steps.session import register
from ..folder.copy import Copy
from ..processes.orders import Message, Order, Outcome
from . import git
from . import outcome as outcomes
from .channel import Channel
from .session import CopySession

_ALLOCATIONS_PER_COLLECTION = 50_000


def main(file: str) -> None:
    """`file` holds the order, and gets the outcome in its place."""
    # A shell starts a job in the background with Ctrl-C ignored, and the build stops us by it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    gc.enable()
    atexit.register(gc.freeze)  # or Python would look through every node at its end
    order: Order = pickle.loads(Path(file).read_bytes())
    if order.is_brief:
        # Both streams go to one terminal then, and one pipe keeps them in order with the events.
        os.dup2(1, 2)
    run = _VariantRun(order)
    sys.argv = ["scons", *run.order.arguments]
    process.before_reading(run.start)
    status: object = 2
    try:
        SCons.Script.main()
    except SystemExit as end:
        status = end.code
        raise
    finally:
        _finish(run, file, has_failed=run.is_failure(status))


def _finish(run: _VariantRun, file: str, *, has_failed: bool) -> None:
    try:
        run.finish(has_failed=has_failed)
        Path(file).write_bytes(pickle.dumps(run.outcome))
    except (CondbuildError, OSError) as error:
        # A full disk that has failed the build has been reported already.
        if not has_failed:
            complain(error if isinstance(error, CondbuildError) else CondbuildError(str(error)))
        raise SystemExit(2) from None


class _VariantRun:
    def __init__(self, order: Order) -> None:
        self.order, self.outcome = order, Outcome()
        self._channel = Channel(order.events)
        self._lock = ExitStack()
        self._copy: Copy | None = None
        self._session: CopySession | None = None
        self._builds = True
        self._cleans = False
        self._is_dry_run = False
        self._is_question = False

    def start(self, options: Options, words: list[str]) -> None:
        try:
            self._start(options, words)
        except CondbuildError as error:
            complain(error)
            raise SystemExit(2) from None

    def is_failure(self, status: object) -> bool:
        """To `scons -q`, 1 is the answer that something is out of date."""
        return bool(status) and not (self._is_question and status == 1)

    def finish(self, *, has_failed: bool) -> None:
        with self._lock:
            self._finish(has_failed=has_failed)

    def _finish(self, *, has_failed: bool) -> None:
        copy, session, outcome = self._copy, self._session, self.outcome
        if session:
            session.outside.is_watching = False
            session.watching.close()
            if has_failed:
                session.reconsider_scope()
        is_last_try = not (outcome.must_start_again or outcome.calls_matrix)
        if is_last_try and (self._builds or has_failed):
            outcomes.fill(outcome, self.order, session, has_failed=has_failed)
        if is_last_try and session and (self._builds or self._is_dry_run or has_failed):
            outcomes.hint_at_hosts_branch(
                outcome, self.order, session, has_failed=has_failed, is_dry_run=self._is_dry_run
            )
        if copy:
            os.chdir(self.order.root)
            builds = session.run.builds.values() if session else ()
            logs = [log.abspath for build in builds for log in build.runs]
            copy.close(has_run_commands=bool(session and session.has_run_commands), test_logs=logs)
            if self._cleans and not has_failed:
                copy.remove_if_cleaned()
                outcome.has_cleaned = True

    def _start(self, options: Options, words: list[str]) -> None:
        order = self.order
        self.outcome.keeps_going, self.outcome.is_silent = bool(options.keep_going), bool(options.silent)
        self._cleans = options.clean and not options.no_exec
        self._is_dry_run = options.no_exec and not options.clean
        self._is_question = options.question
        self._builds = not (options.no_exec or options.question or options.clean or options.help)
        if options.interactive:
            raise CondbuildError("--interactive cannot build in copies", hint="run scons for one variant")
        self._refuse_other_project(options)
        if not self._keep_own_targets(words):
            self._builds = False
            raise SystemExit(0)
        self._channel.send(Message.JOBS, str(options.num_jobs))
        if self._builds or os.path.isdir(order.folder):
            self._lock.enter_context(locks.locked([order.folder], order.root))
        copy = self._copy = self._find_copy()
        copy.update(self._history)
        self._channel.send(Message.BASE, copy.base)
        os.chdir(copy.top)
        fs = process.file_system()
        self._session = CopySession(fs, order, copy, self._channel, self.outcome)
        register(fs, self._session)
        self._enter(copy, options)
        git.show_the_way(copy)
        if order.variant.os == "darwin":
            os.environ.update(godot.stand_in_for_osxcross(order.root, order.arguments))

    def _find_copy(self) -> Copy:
        order = self.order
        folders = {*order.folders.values(), order.folder}
        copy = Copy(order.root, order.folder, folders, _say)
        if order.may_call_matrix and copy.plans_variants():
            self.outcome.calls_matrix = True
            raise SystemExit(2)
        if self._builds or copy.exists:
            return copy
        # A run that builds nothing leaves nothing behind, and takes nothing from env.Matrix.
        return Copy(order.root, os.path.join(order.scratch, "build", "copy"), folders, _say)

    def _refuse_other_project(self, options: Options) -> None:
        start = os.path.realpath(os.path.join(self.order.launch_folder, *options.directory))
        is_projects = is_below(start, self.order.root) if options.climb_up else start == self.order.root
        # `scons -C` has gone there before it asked for copies.
        if options.directory and self.order.may_call_matrix and not is_projects:
            folder = os.path.join(*options.directory)
            raise CondbuildError(
                f"-C {folder} names another project than the one that is copied",
                hint=f"run condbuild build in {folder}",
            )

    def _enter(self, copy: Copy, options: Options) -> None:
        """Put the copy in the project's place, in the options that name folders."""
        start = os.path.realpath(os.path.join(self.order.launch_folder, *options.directory))
        folder = copy.in_copy(start) if options.climb_up and is_below(start, copy.root) else copy.top
        options.directory = []
        options.file = [copy.in_copy(f) if is_below(f, copy.root) else f for f in options.file]
        os.chdir(folder)
        os.environ["PWD"] = folder
        process.set_launch_folder(folder)

    def _keep_own_targets(self, words: list[str]) -> bool:
        """A target may be a variant, or a path in its folder. False if all are those of others."""
        order, kept, is_meant, is_passed_over = self.order, [], False, False
        for word in words:
            if word.startswith("-") or "=" in word:
                kept.append(word)
                continue
            path = order.folders.get(word) or os.path.normpath(os.path.join(order.root, word))
            owner = next((name for name, folder in order.folders.items() if is_below(path, folder)), None)
            is_meant |= owner in (None, order.variant.name)
            is_passed_over |= owner not in (None, order.variant.name)
            if owner is None:
                kept.append(word)
            elif owner == order.variant.name and path != order.folders[owner]:
                kept.append(os.path.realpath(path))
        words[:] = kept
        return is_meant or not is_passed_over

    def _history(self, database: str) -> WasBuilt:
        return sconsign.History(self.order.root, database).was_built


def _say(text: str) -> None:
    print(f"condbuild: {text}", file=sys.stderr, flush=True)
