"""Gives the compiles of a variant that is released the options that make its debug paths relative."""

from __future__ import annotations

from collections.abc import Iterable

from ...core import compiler_command
from ..environment import conventions
from ..environment.commands import words_of
from ..environment.literals import Argument
from ..internals import Env, Node, targets
from ..state import Build

_FLAGS = "$_CONDBUILD_CCFLAGS $CCFLAGS $CFLAGS $CXXFLAGS $SHCCFLAGS"


def make_relative(build: Build, objects: Iterable[Node]) -> None:
    """Once the environments have their final values. A command without `-g` stays as it is."""
    maps = build.place.relative_debug_options()
    options = [Argument(option, "relative-debug-paths") for option in maps]
    seen: set[int] = set()
    for target in objects:
        env = targets.env_of(target)
        if env is not None and id(env) not in seen:
            seen.add(id(env))
            if _debugs(env, target) and options[0] not in env["_CONDBUILD_CCFLAGS"]:
                env["_CONDBUILD_CCFLAGS"] = [*options, *env["_CONDBUILD_CCFLAGS"]]


def _debugs(env: Env, target: Node) -> bool:
    flags = [] if conventions.is_msvc(env) else words_of(env, _FLAGS, [target], target.sources)
    return compiler_command.debugs(flags)
