"""Turns SCons's steps into the events of `core/progress.py`, for `condbuild` on a terminal."""

from __future__ import annotations

import os
import re
import shlex
import signal
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TextIO

import SCons.Errors
import SCons.Script

from ...core import terminal
from ...core.console import Console
from ...core.progress import Announced, Event, Finished, Progress, Said, Started, Step
from ...core.verdicts import Verdict
from ..environment import capture
from ..environment.spawn import starts_commands_plainly
from ..internals import Layer, Node, printing, process, targets
from ..kinds import LINKED, OBJECTS
from ..state import Build, ProgramRun, Run
from .report import name_of

_UP_TO_DATE = re.compile(r"scons: `.*' is up to date\.\n")
_FAILED_COMMAND = re.compile(r"scons: \*\*\* \[(.*)\] Error 1\n")
#: A command's status, and a shell's for its command.
_BY_CTRL_C = (-signal.SIGINT, 128 + signal.SIGINT)
_STREAMS = ("stdout", "stderr", "__stderr__")


@dataclass
class _Running:
    step: Step
    #: If the step is the run of a program.
    run: ProgramRun | None
    output: list[bytes] = field(default_factory=list)
    is_announced: bool = False

    def is_failed_test(self) -> bool:
        """Whether `condbuild test` will report the step's failure."""
        if self.run is None or self.run.ending is None:
            return False
        return self.run.is_reported_by_command and self.run.ending.verdict is Verdict.FAILED


_running: ContextVar[_Running | None] = ContextVar("running", default=None)


@contextmanager
def on_own_terminal(run: Run) -> Iterator[None]:
    """Around the build of a process that has the terminal to itself."""
    progress = Progress(Console(has_labels=len(run.matrix_builds()) > 1))
    reporter = Reporter(run, progress.take, has_colour=terminal.has_colour(2))
    try:
        with reporter.reading_messages(progress.give_way):
            yield
    finally:
        progress.close()


class Reporter:
    def __init__(
        self, run: Run, send: Callable[[Event], None], *, has_colour: bool, copy_of: str = ""
    ) -> None:
        """In a copy, `copy_of` is the name of its variant."""
        self._run, self._send, self._has_colour, self._copy_of = run, send, has_colour, copy_of
        #: The targets whose failure has been reported with its cause.
        self._explained: set[str] = set()
        #: How SCons will start its message for each failed test.
        self._of_tests: list[str] = []
        process.around_tasks(self._task, Layer.BRIEF)
        printing.filter_printed_commands(self._is_printed)
        printing.around_shells(self._start_shell)

    @contextmanager
    def reading_messages(self, give_way: Callable[[], None]) -> Iterator[None]:
        """Look at what Python prints. `give_way` is called before any of it is passed on."""
        streams = {name: getattr(sys, name) for name in _STREAMS}
        for name, stream in streams.items():
            setattr(sys, name, _Stream(stream, self._takes if name != "stdout" else _is_idle, give_way))
        try:
            yield
        finally:
            vars(sys).update(streams)

    def _takes(self, text: str) -> bool:
        """Whether a text for standard error has been dealt with."""
        if (failure := _FAILED_COMMAND.fullmatch(text)) and failure[1] in self._explained:
            return True
        if text.startswith(tuple(self._of_tests)):
            return True
        running = _running.get()
        if running and running.step.is_captured and (running.run or text.startswith("condbuild: hint: ")):
            # It is a program's output, or is about output that has yet to be printed.
            running.output.append(text.encode(errors="backslashreplace"))
            return True
        if not (text.lstrip("\n").startswith(("condbuild: ", "scons: ")) and text.endswith("\n")):
            return False
        self._send(Said(self._copy_of, text.lstrip("\n")))
        return True

    @contextmanager
    def _task(self, made: list[Node], stop: Callable[[], None]) -> Iterator[None]:
        if targets.is_plain_folder(made[0]):
            yield
            return
        build = next((each for each in self._run.builds.values() if made[0] in each.targets), None)
        running = _Running(self._step(made[0], build), build.runs.get(made[0]) if build else None)
        token = _running.set(running)
        self._send(Started(running.step))
        failure = None
        try:
            yield
        except SCons.Errors.BuildError as error:
            if error.status not in _BY_CTRL_C:
                failure = error
            raise
        finally:
            _running.reset(token)
            output = b"".join(running.output).decode(errors="surrogateescape")
            if failure and running.is_failed_test():
                self._of_tests.append(f"scons: *** [{made[0]}] ")
                failure = None
            if failure and output:
                self._explained.update(map(str, made))
            self._send(Finished(running.step, output, failure is not None, self._command_of(failure)))

    def _step(self, target: Node, build: Build | None) -> Step:
        label, is_plain = self._copy_of or _label(build), not targets.has_added_actions(target)
        if build and target in build.runs:
            return Step(label, "Running", name_of(target.sources[0], build), is_plain)
        kind = build.targets[target] if build else None
        verb = "Compiling" if kind in OBJECTS else "Linking" if kind in LINKED else "Making"
        is_standard = kind is not None and starts_commands_plainly(targets.build_env(target))
        return Step(label, verb, name_of(target, build), is_standard and is_plain)

    def _command_of(self, failure: SCons.Errors.BuildError | None) -> str:
        words = failure.command if failure else None
        if not isinstance(words, list):
            # A Python function's description.
            return str(words or "")
        # SCons quotes the name of each file.
        command = " ".join(re.sub(r'^"([\w./+=,:@-]+)"$', r"\1", word) for word in words)
        if not self._copy_of:
            return command
        top = self._run.home.top.abspath
        return f'cd /d "{top}" && {command}' if os.name == "nt" else f"cd {shlex.quote(top)} && {command}"

    def _is_printed(self) -> bool:
        running = _running.get()
        if running is None:
            return True
        if not (running.step.is_captured or running.is_announced):
            running.is_announced = True
            self._send(Announced(running.step))
        return False

    def _start_shell(self, start: printing.Start, argv: Sequence[str], environ: Mapping[str, str]) -> int:
        running = _running.get()
        if running and running.step.is_captured:
            return capture.run(argv, environ, running.output.append, has_colour=self._has_colour)
        return start(argv, environ)


def _label(build: Build | None) -> str:
    if build is None or not build.place.moves_targets:
        return ""
    return build.place.outputs.name if build.is_helper else build.variant.name


def _is_idle(text: str) -> bool:
    """The table says which variants are up to date."""
    return bool(_UP_TO_DATE.fullmatch(text)) and not SCons.Script.COMMAND_LINE_TARGETS


class _Stream:
    """Stands in for `sys.stdout` or `sys.stderr`."""

    def __init__(self, stream: TextIO, takes: Callable[[str], bool], give_way: Callable[[], None]) -> None:
        self._stream, self._takes, self._give_way = stream, takes, give_way

    def write(self, text: str) -> int:
        if not self._takes(text):
            self._give_way()
            self._stream.write(text)
            self._stream.flush()
        return len(text)

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)
