"""Starts commands: with a response file where they are too long, and with a word on zig's long waits."""

from __future__ import annotations

import atexit
import os
import re
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import groupby
from typing import Any

import SCons.Script
from SCons.Util import flatten

from ..internals import Env

# Linux limits one argument, and a whole command is one argument of `sh -c`; cmd.exe takes 8191 characters.
_LONGEST_COMMAND = {"linux": 128 * 1024 - 1, "win32": 8000}.get(sys.platform, 250_000)
_OBJECT = re.compile(r'"[^"]+\.(o|os|obj)"')
_TAKES_RESPONSE_FILE = re.compile(
    r"(^|[-/\\\"])(gcc|g\+\+|cc|c\+\+|clang|clang\+\+|ar|ld|zig)(?=[-.\"]|$)[^/\\]*$"
)
_ZIG_TARGET = re.compile(r'zig(?:\.exe)?"? "?(cc|c\+\+)"? "?-target"? "?([\w.-]+)')
_PATIENCE_SECONDS = 3

_announced: set[tuple[str, ...]] = set()


class Spawn:
    """Stands in for an environment's SPAWN or PSPAWN."""

    def __init__(self, original: Callable[..., int]) -> None:
        self.original = original

    def __call__(self, shell: str, escape: Any, program: str, words: list[str], env: Any, *pipes: Any) -> int:
        line = " ".join(words)
        with ExitStack() as stack:
            if len(os.fsencode(line)) > _LONGEST_COMMAND and _TAKES_RESPONSE_FILE.search(program):
                words = _with_response_files(
                    words, escape, stack.enter_context(tempfile.TemporaryDirectory())
                )
            if zig := _ZIG_TARGET.search(line):
                if "-c" in words:
                    env = {**env, "ZIG_LOCAL_CACHE_DIR": _scratch_cache()}
                    # zig adds debug information unasked, and a -g0 of ours would win over a later -g.
                    if not any(word.lstrip('"').startswith("-g") for word in words):
                        words.insert(words.index("-c"), "-g0")
                else:
                    # zig warns of each library folder that does not exist, as most twins do not.
                    words = [word for word in words if not _is_absent_library_folder(word)]
                    stack.enter_context(_announcing_wait(zig[1], zig[2]))
            return self.original(shell, escape, program, words, env, *pipes)


def starts_commands_plainly(env: Env) -> bool:
    """Whether commands go to the usual shell as they are, and not through a SPAWN of the script's."""
    spawn = env["SPAWN"]
    module = getattr(spawn.original if isinstance(spawn, Spawn) else spawn, "__module__", "")
    return module.startswith("SCons.Platform") and os.path.basename(env["SHELL"]).lower() in ("sh", "cmd.exe")


def environment_of(env: Env) -> dict[str, str]:
    """An environment's ENV, as SCons gives it to commands."""
    return {name: os.pathsep.join(map(str, flatten([value]))) for name, value in env["ENV"].items()}


def _is_absent_library_folder(word: str) -> bool:
    match = re.fullmatch(r"-L([\w./+-]+)", word)
    return match is not None and not os.path.isdir(match[1])


def _with_response_files(words: list[str], escape: Callable[[str], str], folder: str) -> list[str]:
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


@cache
def _scratch_cache() -> str:
    """zig prints no warnings for a compile that it has cached, so objects get a cache that does not last."""
    folder = tempfile.mkdtemp(prefix="condbuild-zig-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def _announcing_wait(driver: str, target: str) -> Iterator[None]:
    def announce() -> None:
        if (driver, target) not in _announced and not SCons.Script.GetOption("silent"):
            _announced.add((driver, target))
            language = "C++" if driver == "c++" else "C"
            # During a configure check, sys.stderr is the log.
            print(
                f"condbuild: waiting for zig, which builds the {language} runtime for {target} on first use"
                " and then keeps it (up to two minutes)",
                file=sys.__stderr__,
                flush=True,
            )

    timer = threading.Timer(_PATIENCE_SECONDS, announce)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
