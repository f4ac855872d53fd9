"""Stops a compile that cannot work with one message, rather than with one failure for each file."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import Any

import SCons.Action
import SCons.Environment
import SCons.Errors
from SCons.Tool.cxx import CXXSuffixes

from ...core.errors import CondbuildError
from ...toolchains import tools
from ...toolchains.finder import MissingToolchainError
from ...toolchains.zig import Zig
from ..environment import variables
from ..internals import Env, Node
from ..messages import stop
from ..state import OBJECTS, Binding, Kind
from .resources import is_resource

_C_SUFFIXES = (".c", ".m", ".s", ".S", ".sx", ".spp", ".SPP")


def before_check(env: Env, binding: Binding, source: Any) -> None:
    """Without this, every configure check would quietly answer no."""
    if error := obstacle(env, binding, _compiler_for(str(source[0]))):
        binding.build.abandoned = True
        raise stop(error)


def needed_program(target: Node, kind: Kind | None) -> str | None:
    """The variable that names the program which makes a target, where that is the toolchain's business."""
    if kind in OBJECTS:
        return _compiler_for(target.sources[0].name) if target.sources else None
    if kind is not None:
        return "AR" if kind is Kind.STATIC_LIBRARY else "CC"
    return "RC" if hasattr(target, "name") and is_resource(target) else None


def obstacle(env: Env, binding: Binding, variable: str | None) -> CondbuildError | None:
    """Why the program in a variable cannot do its work, if it cannot."""
    if variable is None:
        return None
    toolchain = binding.toolchain
    if variable != "RC" and not variables.is_toolchains(env, variable):
        return _missing_own(env, variable)
    if isinstance(toolchain, CondbuildError):
        return toolchain
    if isinstance(toolchain, Zig) and binding.variant.os == "darwin" and not os.environ.get("SDKROOT"):
        flags = env.subst("$LINKFLAGS")
        if (env.get("FRAMEWORKS") or "-framework" in flags) and not (
            env.get("FRAMEWORKPATH") or "-F" in flags
        ):
            return MissingToolchainError(
                "macOS frameworks need Apple's SDK, which zig does not carry",
                hint="set the environment variable SDKROOT to a MacOSX.sdk folder, or build on a Mac",
            )
    return tools.missing(toolchain, variable.lower(), binding.setup.project.root)


class Guards:
    """One failing node for each obstacle. With `-k`, whatever does not depend on one is still built."""

    def __init__(self) -> None:
        self._nodes: dict[str, Node] = {}

    def block(self, target: Node, error: CondbuildError) -> None:
        if str(error) not in self._nodes:
            env = SCons.Environment.Base(tools=[])
            name = f"condbuild obstacle {len(self._nodes) + 1}"
            guard = env.Alias(name, [], SCons.Action.Action(_failing(error), None))
            self._nodes[str(error)] = env.AlwaysBuild(guard)[0]
        target.add_dependency([self._nodes[str(error)]])


def _failing(error: CondbuildError) -> Callable[..., None]:
    message = str(error)

    def fail(target: Any, source: Any, env: Env) -> None:
        raise SCons.Errors.StopError(message)

    return fail


def _compiler_for(name: str) -> str | None:
    suffix = os.path.splitext(name)[1]
    return "CXX" if suffix in CXXSuffixes else "CC" if suffix in _C_SUFFIXES else None


def _missing_own(env: Env, variable: str) -> CondbuildError | None:
    """Only a bare name is judged: a path may be built first, and anything else is for the shell to read."""
    program = env.subst(f"${variable}")
    if not re.fullmatch(r"[\w+.-]+", program) or env.WhereIs(program):
        return None
    return MissingToolchainError(
        f"{variable} is {program!r}, which is not installed, or not on the environment's PATH",
        hint=f"install it, set {variable} to its full path, or build with toolchain=zig",
    )
