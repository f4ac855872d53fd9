"""What the tool prints, and how a mistake stops a build."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import SCons.Errors
import SCons.Script

from ..core.errors import CondbuildError
from .internals import nodes

P = ParamSpec("P")
T = TypeVar("T")


class StopError(CondbuildError, SCons.Errors.StopError):  # type: ignore[misc]
    """A CondbuildError that SCons shows as one message, with no traceback."""

    def __str__(self) -> str:
        return f"condbuild: {CondbuildError.__str__(self)}\n"


def stop(error: CondbuildError) -> StopError:
    if isinstance(error, StopError):
        return error
    stopped = StopError(error.message)
    stopped.__dict__.update(error.__dict__)
    return stopped


def stops_build(function: Callable[P, T]) -> Callable[P, T]:
    """For what scripts call: a CondbuildError in it stops the build, with one message."""

    @functools.wraps(function)
    def guarded(*args: P.args, **keywords: P.kwargs) -> T:
        try:
            return function(*args, **keywords)
        except CondbuildError as error:
            raise stop(error) from None

    return guarded


def calling_line() -> tuple[str | None, int | None]:
    """The script and line that called into the tool."""
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("condbuild_plugin.", "SCons.")):
        # Scripts run with the globals of SCons.Script.
        if frame.f_globals["__name__"] == "SCons.Script":
            break
        frame = frame.f_back
    return nodes.source_of_script(frame.f_code.co_filename), frame.f_lineno


def say(text: str) -> None:
    if not SCons.Script.GetOption("silent"):
        sys.stdout.write(f"condbuild: {text}\n")


def warn(text: str) -> None:
    sys.stderr.write(f"condbuild: warning: {text}\n")


def complain(error: CondbuildError) -> None:
    sys.stderr.write(f"scons: *** {stop(error)}")


def builds_nothing() -> bool:
    """Whether this run builds nothing: `-n`, `-q`, `-c` or `-h`."""
    return any(map(SCons.Script.GetOption, ("no_exec", "question", "clean", "help")))
