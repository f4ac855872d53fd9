"""Builds the project around the current folder for a command: in copies, or by `scons` for `env.Matrix`."""

from __future__ import annotations

import argparse
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic

from ..copies.processes import pythons
from ..core import terminal
from ..core.errors import CondbuildError, shown
from ..core.variant import Variant
from ..goals import Goal, Mailbox, Result
from ..project import request, scripts, settings
from . import invocation

if TYPE_CHECKING:
    from .watch import Watch


def add_options(parser: argparse.ArgumentParser) -> None:
    """Those of every command that builds."""
    parser.add_argument(
        "-j", "--jobs", type=int, metavar="N", help="run N commands at once, over all variants together"
    )
    parser.add_argument("-v", "--verbose", action="store_true", help="print whole commands on a terminal too")


def add_watch_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--watch", action="store_true", help="do it again after each change, until Ctrl-C")


@dataclass(frozen=True)
class Reached(Generic[Result]):
    #: The build's exit status.
    status: int
    results: list[Result]
    #: The variants whose own process has failed. It may have left no results.
    failed_variants: list[str]


class Driver:
    """One command line. Each build reads the settings and the scripts afresh, so it can be repeated."""

    def __init__(self, options: argparse.Namespace, for_scons: Sequence[str] = ()) -> None:
        """Of `options.arguments`, only the variables are read. `for_scons` are SCons's own arguments."""
        if options.jobs is not None and options.jobs < 1:
            raise CondbuildError(f"-j needs a number above 0, not {options.jobs}")
        self._variables = [word for word in options.arguments if "=" in word]
        self._options = argparse.Namespace(**{**vars(options), "arguments": self._variables})
        self._arguments = [
            *os.environ.get("SCONSFLAGS", "").split(),
            *([f"-j{options.jobs}"] if options.jobs else ()),
            *for_scons,
        ]
        self._names_script = any(
            word.startswith(("-f", "--file", "--sconstruct")) for word in self._arguments
        )
        self.root = settings.find_root(".", to_build=not self._names_script)

    def build(self, *, may_exec: bool = False) -> int:
        """The exit status of a plain build. With `may_exec`, `scons` may take this process's place."""
        return self._build(None, may_exec=may_exec)

    def watch(self, once: Callable[[Watch], int]) -> int:
        """Call `once`, and again after each change to the project."""
        from . import watch

        return watch.repeat(self.root, once)

    def reach(self, goal: Goal[Result]) -> Reached[Result]:
        """Build a goal's targets. A goal with no table keeps standard output for itself."""
        with tempfile.TemporaryDirectory(prefix="condbuild-") as folder, ExitStack() as stack:
            mailbox = Mailbox(goal, folder)
            if not goal.prints_table:
                stack.enter_context(_output_to_errors())
            return Reached(self._build(mailbox), mailbox.collect(), mailbox.failed_variants())

    def _build(self, mailbox: Mailbox[Any] | None, *, may_exec: bool = False) -> int:
        with nullcontext() if self._options.verbose else terminal.briefly():
            status = self._in_copies(mailbox)
            if status is None:
                status = self._by_scons(mailbox.variables() if mailbox else {}, may_exec=may_exec)
            return status

    def _scons_arguments(self) -> list[str]:
        return ["-Q", *self._arguments] if terminal.is_brief() else self._arguments

    def _in_copies(self, mailbox: Mailbox[Any] | None) -> int | None:
        """None if only the script can plan the variants."""
        from ..copies.processes import matrix

        if self._script_plans_variants():
            return None
        self._refuse_other_variables(mailbox)
        call = invocation.Invocation(self._options, takes_paths=False, root=self.root)
        variants = call.variants(use_matrix=True)
        if mailbox and mailbox.goal.has_one_variant:
            from ..project import one_variant

            axes = call.project.settings.matrix
            variants = [
                one_variant.pick(call.selector, axes, variants, call.request, Variant.host(), invocation.warn)
            ]
        call.warn_of_mistakes([], variants)
        try:
            return matrix.build(
                call.selector,
                variants,
                call.request,
                self._scons_arguments(),
                jobs=self._options.jobs or 1,
                launch_folder=os.getcwd(),
                may_call_matrix=True,
                mailbox=mailbox,
            )
        except matrix.ScriptHasMatrixError:
            return None

    def _script_plans_variants(self) -> bool:
        from ..project.script_text import ScriptText

        if script := scripts.sconstruct(self.root):
            return ScriptText(self.root, [script]).plans_variants()
        if self._names_script:
            return False
        raise CondbuildError(
            f"there is no SConstruct in {self.root}",
            hint="run this in an SCons project, or start one with `condbuild init`",
        )

    def _refuse_other_variables(self, mailbox: Mailbox[Any] | None) -> None:
        from ..core.spelling import near_miss
        from ..project.project import Project

        known = request.spellings(Project.at(self.root).settings)
        for variable in self._variables:
            if (name := variable.partition("=")[0]) not in known:
                command = mailbox.goal.name if mailbox else "build"
                place = f"after --, as in: condbuild {command} -- {variable}"
                if command == "run":
                    place = "under [arguments] in condbuild.toml, and the program's after --"
                meant = near_miss(name, known)
                raise CondbuildError(
                    f"unknown variable {shown(name + '=')}",
                    hint=(f"did you mean {meant}=? " if meant else "")
                    + f"The project's own variables go {place}",
                )

    def _by_scons(self, variables: dict[str, str], *, may_exec: bool = False) -> int:
        pythons.end_waiting()
        flags = [f"d={flag}" for flag in self._options.flags]
        command = [sys.executable, "-P", "-m", "SCons", *self._variables, *flags, *self._scons_arguments()]
        environ = {name: value for name, value in os.environ.items() if name != "SCONSFLAGS"} | variables
        environ[request.FROM_BUILD_COMMAND] = os.path.realpath(self.root)
        if may_exec and os.name != "nt":
            os.chdir(self.root)
            os.execve(sys.executable, command, environ)
        with subprocess.Popen(command, env=environ, cwd=self.root, stdin=subprocess.DEVNULL) as process:
            return _wait_for(process)


def _wait_for(process: subprocess.Popen[bytes]) -> int:
    """If we are interrupted, SCons gets the time to save what it has built."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status = process.wait()
    except KeyboardInterrupt:
        if os.name != "nt":
            process.terminate()
        process.wait()
        raise
    finally:
        signal.signal(signal.SIGTERM, before)
    return 2 if status < 0 else status


@contextmanager
def _output_to_errors() -> Iterator[None]:
    """By the descriptors, which the build's processes write to."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)
