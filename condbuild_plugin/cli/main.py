"""Picks the command, and turns a mistake into one message and an exit status."""

from __future__ import annotations

import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

import condbuild_plugin

from ..core.columns import columns
from ..core.errors import CondbuildError, shown
from ..core.spelling import suggestion
from . import commands

_BUILDING = ("build", "run", "test", "release")
_FOR_SCONS = {"clean": "run condbuild build -c, or scons -c"}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0, 1 for findings, 2 for a mistake in the input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # File names go out as the bytes that they are, and with the same line ends on every host.
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape", newline="\n")
    if argv is None:
        # The process is ours and short, and nearly all that it makes lives to its end.
        gc.freeze()
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except CondbuildError as error:
        print(f"condbuild: error: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
    return status


def _run(argv: list[str]) -> int:
    if not argv or argv[0] in ("-h", "--help", "help"):
        print(_overview(), end="", file=sys.stdout if argv else sys.stderr)
        return 0 if argv else 2
    if argv[0] == "--version":
        print("condbuild", condbuild_plugin._VERSION)
        return 0
    if argv[0] == "--python-path":
        # For the entry point that `init` writes, under an SCons of another Python.
        from ..core import dependencies

        print("\n".join(dependencies.folders()))
        return 0
    name, *rest = argv
    if name not in _names():
        raise CondbuildError(
            f"unknown command {shown(name)}", hint=_FOR_SCONS.get(name) or suggestion(name, _names())
        )
    if name in _BUILDING:
        from ..copies.processes import pythons

        pythons.start_ahead()
    from .invocation import parse

    command = _command(name)
    status: int = command.run(parse(name, command, rest))
    return status


def _names() -> list[str]:
    files = os.listdir(commands.__path__[0])
    return sorted(file.removesuffix(".py") for file in files if file.endswith(".py") and file[0] != "_")


def _command(name: str) -> ModuleType:
    """Only the command that runs is imported: `list` is part of other people's builds and must start fast."""
    return importlib.import_module(f"{commands.__name__}.{name}")


def _overview() -> str:
    from ..project.request import HELP

    summaries = [(name, (_command(name).__doc__ or "").partition("\n")[0]) for name in _names()]
    words = [(f"{word}={value}", text) for word, (value, text) in HELP.items()]
    return (
        "usage: condbuild COMMAND [PATH...] [NAME=VALUE...]\n\n"
        f"commands:\n{columns(summaries, '  ')}\nvariables:\n{columns(words, '  ')}\n"
        "A path is a file, a folder, or a pattern with **. `condbuild COMMAND -h` lists its options.\n"
    )
