"""Starts SCons's standard compiles and links: as their toolchain wants, and with a response file if long.

A command that the script wrote never comes here, and runs as it is.
"""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import groupby

import SCons.Script
from SCons.Util import flatten

from ...core.variant import platform_of
from ...toolchains import base
from ...toolchains.base import Job
from ...toolchains.diagnostics import refusals_in
from ...toolchains.zig import objects
from ..internals import Env
from ..overlay.shell import split_folder
from ..state import Binding, Run

_COMPILES = ("CCCOM", "SHCCCOM", "CXXCOM", "SHCXXCOM", "ASCOM", "ASPPCOM")
_LINKS = ("LINKCOM", "SHLINKCOM", "LDMODULECOM")
# Linux limits one argument, and a whole command is one argument of `sh -c`; cmd.exe takes 8191 characters.
_LONGEST_COMMAND = {"linux": 128 * 1024 - 1, "win32": 8000}.get(sys.platform, 250_000)
_OBJECT = re.compile(r'"[^"]+\.(o|os|obj)"')
_TAKES_RESPONSE_FILE = re.compile(
    r"(^|[-/\\\"])(gcc|g\+\+|cc|c\+\+|clang|clang\+\+|ar|ld|zig)(?=[-.\"]|$)[^/\\]*$"
)
_IN_FOLDER = os.path.join(os.path.dirname(__file__), "in_folder.py")


def for_command(env: Env, binding: Binding, variable: str | None) -> Env:
    """The environment to run a command with. `variable` is the one that it comes from, such as CCCOM."""
    original = env.get("SPAWN")
    if variable not in (*_COMPILES, *_LINKS, "ARCOM") or not callable(original):
        return env

    def spawn(
        shell: str, escape: Callable[[str], str], program: str, words: list[str], environ: Mapping[str, str]
    ) -> int:
        entering, command = split_folder(words)
        folder = entering[-2].strip('"') if entering else os.curdir

        def run(words: Sequence[str], more: Mapping[str, str]) -> int:
            given = {**environ, **more} if more else environ
            first = program
            if entering and not starts_commands_plainly(env):
                # The script's own SPAWN may start no shell.
                start = [
                    escape(word) if " " in word else word for word in (sys.executable, "-IS", _IN_FOLDER)
                ]
                first, words = start[0], [*start, entering[-2], *words[len(entering) :]]
            is_long = len(os.fsencode(" ".join(words))) > _LONGEST_COMMAND
            if not is_long or not _TAKES_RESPONSE_FILE.search(command[0]):
                return int(original(shell, escape, first, list(words), given) or 0)
            with tempfile.TemporaryDirectory() as scratch:
                return int(
                    original(shell, escape, first, _with_response_files(words, escape, scratch), given) or 0
                )

        if variable == "ARCOM":
            return run(words, {})
        say, hint = partial(_say, binding.run), partial(_hint, binding.run)
        job = Job(words, escape, variable in _LINKS, folder, environ, say, hint, bool(env.get("SCONF_NODE")))
        return _run_job(job, run, entering, binding)

    def spawn_link(
        shell: str, escape: Callable[[str], str], program: str, words: list[str], environ: Mapping[str, str]
    ) -> int:
        status = spawn(shell, escape, program, words, environ)
        libraries = binding.build.libraries
        if status and libraries and (line := libraries.why_unlinkable(words, status)):
            _hint(binding.run, line)
        return status

    return env.Override({"SPAWN": spawn_link if variable in _LINKS else spawn})


def _run_job(job: Job, run: base.Run, entering: Sequence[str], binding: Binding) -> int:
    if platform_of(binding.variant) == binding.setup.host:
        status = (binding.found_toolchain or base.GccLike()).run(job, run)
    else:
        from . import target_libraries

        status = target_libraries.run_job(job, run, entering, binding)
    if status and job.is_check and binding.run.check:
        # SCons keeps what Python prints during a check, and logs it again where the answer is cached.
        sys.stderr.write("".join(f"{line}\n" for line in refusals_in(binding.run.check.logged())))
    return status


def starts_commands_plainly(env: Env) -> bool:
    """Whether commands go to the usual shell as they are, and not through a SPAWN of the script's."""
    module = getattr(env["SPAWN"], "__module__", "")
    return module.startswith("SCons.Platform") and os.path.basename(env["SHELL"]).lower() in ("sh", "cmd.exe")


def environment_of(env: Env) -> dict[str, str]:
    """An environment's ENV, as SCons gives it to commands."""
    return {name: os.pathsep.join(map(str, flatten([value]))) for name, value in env["ENV"].items()}


def _with_response_files(words: Sequence[str], escape: Callable[[str], str], folder: str) -> list[str]:
    """Move each run of objects into a file. The rest stays, in order, for the shell to read."""
    shorter: list[str] = []
    for are_objects, group in groupby(words, lambda word: bool(_OBJECT.fullmatch(word))):
        run = list(group)
        if not are_objects or len(run) < 3:
            shorter += run
            continue
        path = os.path.join(folder, f"{len(shorter)}.rsp")
        # A response file takes the shell's double quotes as they are, but would eat Windows's separators.
        text = "\n".join(run).replace("\\", "/") if os.sep == "\\" else "\n".join(run)
        with open(path, "wb") as file:
            file.write(os.fsencode(text + "\n"))
        shorter.append(escape("@" + path))
    return shorter


def _say(run: Run, line: str) -> None:
    if not SCons.Script.GetOption("silent"):
        # During a configure check, sys.stderr is the log.
        run.once(line, sys.__stderr__)


def _hint(run: Run, line: str) -> None:
    run.once(f"hint: {line}", sys.__stderr__)


def with_objects_for_zig(env: Env) -> Env:
    """For any command, a script's own too: whatever starts zig must be able to give it shared objects."""
    original = env.get("SPAWN")
    if not callable(original):
        return env

    def spawn(
        shell: str, escape: Callable[[str], str], program: str, words: list[str], environ: Mapping[str, str]
    ) -> object:
        entering, _ = split_folder(words)
        folder = entering[-2].strip('"') if entering else os.curdir
        with objects.under_known_names(words, folder, escape) as changed:
            return original(shell, escape, program, changed, environ)

    return env.Override({"SPAWN": spawn})
