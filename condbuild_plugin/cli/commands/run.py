"""Build one program for one variant, and run it.

It runs in the current folder, natively or under qemu, wine, wasmtime or node. With no variable, the variant
is this machine's, and with one program, no name is needed. What follows -- goes to the program:

  condbuild run app os=windows -- input.txt

The exit status is the program's. What the build prints goes to standard error.
"""

from __future__ import annotations

import argparse
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from ...core.errors import CondbuildError, shown
from ...core.spelling import suggestion
from .. import driver, invocation

if TYPE_CHECKING:
    from ...goals.run import Choice
    from ...toolchains.launch import Command, Launch
    from ..watch import Watch

#: `main` puts what follows `--` into `options.passed_on`.
PASSES_ON = True
#: A shell adds this to the number of the signal that has ended a program.
_BY_SIGNAL = 128


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser, takes_paths=False, named=("PROGRAM", "a program, as the script names it"))
    driver.add_options(parser)
    driver.add_watch_option(parser)
    parser.add_argument("--gdb", action="store_true", help="start it under gdb, natively or through qemu")


def run(options: argparse.Namespace) -> int:
    if not options.watch:
        return _once(options, None)
    if options.gdb:
        raise CondbuildError("--watch would end gdb at each change", hint="leave out one of the two")
    return driver.Driver(options).watch(partial(_once, options))


def _once(options: argparse.Namespace, watch: Watch | None) -> int:
    from ...goals.run import RunGoal

    name, *more = [word for word in options.arguments if "=" not in word] or [None]
    if more:
        raise CondbuildError(
            f"one program can be run, but {shown(str(more[0]))} follows {shown(str(name))}",
            hint=f"the program's arguments go after --, as in: condbuild run {name} -- {more[0]}",
        )
    environ = dict(os.environ)
    reached = driver.Driver(options, ["-Q"]).reach(RunGoal(name, name and os.path.realpath(name)))
    if reached.status:
        return reached.status
    choice = _the_one(reached.results, name)
    launch = _launch_of(choice)
    _warn_of_missing(launch, choice.meant[0])
    if options.gdb:
        return _debug(launch, choice, options.passed_on, environ)
    with launch.command(options.passed_on, environ) as command:
        if watch:
            return _as_shell_says(watch.run(lambda: _started(command)))
        return _start(command, may_exec=not launch.misnamed)


def _the_one(choices: Sequence[Choice], name: str | None) -> Choice:
    from ...project import one_variant

    meant = [choice for choice in choices if choice.meant]
    if len(meant) > 1:
        raise one_variant.several([choice.variant for choice in meant])
    if not choices:
        raise CondbuildError(
            "scons has ended without building anything", hint="see what `condbuild build` says"
        )
    if not meant:
        raise _no_program(choices[0], name)
    if len(names := meant[0].meant) > 1:
        found = f"{shown(name)} means" if name else f"{meant[0].variant} has"
        raise CondbuildError(
            f"{found} {len(names)} programs: {', '.join(names)}",
            hint=f"name one, as in: condbuild run {names[0]}",
        )
    return meant[0]


def _no_program(choice: Choice, name: str | None) -> CondbuildError:
    if name and choice.programs:
        return CondbuildError(
            f"{choice.variant} has no program {shown(name)}", hint=suggestion(name, choice.programs)
        )
    return CondbuildError(
        f"the scripts declare no program for {choice.variant}",
        hint="if a script needs a variable for that, give it under [arguments] in condbuild.toml;"
        "\nif a command of its own makes the program, name that target",
    )


def _launch_of(choice: Choice) -> Launch:
    if choice.obstacle:
        raise CondbuildError(f"cannot run {choice.meant[0]}: {choice.obstacle}")
    if choice.launch is None or not os.path.isfile(choice.launch.program):
        raise CondbuildError(f"the build has not left {choice.meant[0]} where the script declares it")
    return choice.launch


def _warn_of_missing(launch: Launch, name: str) -> None:
    """wine would end with status 53, and say nothing."""
    if launch.missing and not os.environ.get(launch.library_variable):
        invocation.warn(f"{name} needs {', '.join(launch.missing)}, which the build has not found")


def _debug(launch: Launch, choice: Choice, arguments: Sequence[str], environ: dict[str, str]) -> int:
    from ...toolchains import debugger

    gdb = debugger.find(launch)
    if debugger.lacks_information(launch.program):
        invocation.note(f"{choice.meant[0]} has no debug information", "add mode=debug")
    with (
        launch.command(arguments, environ) as program,
        debugger.around(gdb, launch, program, choice.source_folders) as command,
    ):
        return _start(command, may_exec=False)


def _start(command: Command, *, may_exec: bool) -> int:
    """A program that takes this process's place gets its signals, but nothing is cleared away after it."""
    process = _started(command, may_exec=may_exec)
    # Ctrl-C reaches the program by itself, and gdb goes on after it.
    handlers = {
        signal.SIGINT: signal.signal(signal.SIGINT, signal.SIG_IGN),
        signal.SIGTERM: signal.signal(signal.SIGTERM, lambda *_: process.terminate()),
    }
    try:
        status = process.wait()
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    return _as_shell_says(status)


def _started(command: Command, *, may_exec: bool = False) -> subprocess.Popen[bytes]:
    sys.stdout.flush()
    sys.stderr.flush()
    with command.starting():
        if may_exec and sys.platform != "win32":
            # Python ignores these, and a program would go on doing so.
            for number in (signal.SIGPIPE, signal.SIGXFSZ):
                signal.signal(number, signal.SIG_DFL)
            os.execvpe(command.words[0], command.words, command.environ)
        return subprocess.Popen(command.words, env=command.environ)


def _as_shell_says(status: int) -> int:
    return _BY_SIGNAL - status if status < 0 else status
