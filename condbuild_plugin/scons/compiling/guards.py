"""Stops what cannot work, or would be for another platform, with one message and not one for each file."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Sequence

import SCons.Errors
import SCons.Script

from ...core.errors import CondbuildError
from ...core.variant import platform_of
from ...toolchains import output
from ...toolchains.base import MissingToolchainError
from ...toolchains.host import HOST
from ..environment import conventions, programs, spawn, variables
from ..internals import Env, Node, tools
from ..internals.asked_for import AskedFor
from ..internals.targets import env_of
from ..kinds import LINKED, OBJECTS, Kind
from ..messages import stop, warn
from ..state import Binding, Build, binding_of, bound
from . import machine_code
from .resources import is_resource

_COMPILERS = {
    **dict.fromkeys((".c", ".m", ".s", ".S", ".sx", ".spp", ".SPP"), "CC"),
    **dict.fromkeys((".cpp", ".cc", ".cxx", ".c++", ".C++", ".C", ".mm"), "CXX"),
}
_STARTS_WITH_PROGRAM = re.compile(r"^[\s@-]*\$\{?(?:SH)?(CC|CXX|AR|LINK)\b", re.MULTILINE)


def install() -> None:
    tools.around_commands(_run_command)


def before_check(env: Env, source: Sequence[object]) -> None:
    """Without this, every configure check would quietly answer no. Only for C++ is no the right answer."""
    build, variable = bound(env).build, _COMPILERS.get(os.path.splitext(str(source[0]))[1])
    variables.enforce(env)
    if variable == "CXX" and programs.is_toolchains(env, "CXX"):
        build.has_cxx = True
        variables.enforce(env)
    if variable and (error := _missing(env, variable)) and (variable == "CC" or _missing(env, "CC")):
        build.abandoned = True
        raise stop(error)


def settle_toolchain(build: Build) -> None:
    """Find out whether a variant has C++, before any of its targets is given a compiler."""
    for target, kind in build.targets.items():
        if build.has_cxx:
            return
        if (env := env_of(target)) is not None:
            links_as_cxx = kind in LINKED and env.get("LINK") == "$CXX"
            if links_as_cxx or _needed_program(target, kind) == "CXX":
                build.has_cxx = programs.is_toolchains(env, "CXX")


class Guards:
    """One failing node for each obstacle. With `-k`, whatever does not depend on one is still built."""

    def __init__(self, asked_for: AskedFor) -> None:
        self._asked_for = asked_for
        self._nodes: dict[str, Node] = {}
        # Each environment is asked once, however many targets it has.
        self._obstacles: dict[tuple[int, str | None, Kind | None], CondbuildError | None] = {}
        self._compilers: dict[tuple[int, str, Kind | None], CondbuildError | None] = {}
        self._warned: set[str] = set()
        #: For each variable and its value in the script: the platforms that took another, and whose.
        self._set_aside: dict[tuple[str, str], dict[str, None]] = {}

    def check(self, target: Node, kind: Kind | None, env: Env) -> CondbuildError | None:
        """Give a target's environment its final values, and block the target if it cannot be made."""
        variable = _needed_program(target, kind)
        key = id(env), variable, kind
        if key not in self._obstacles:
            variables.enforce(env)
            self._obstacles[key] = self._obstacle(target, kind, env, variable) if variable else None
        error = self._obstacles[key]
        if variable and kind in OBJECTS and not error:
            error = self._of_compiler(target, kind, env, variable)
        if error:
            self.block(target, error)
        return error

    def block(self, target: Node, error: CondbuildError) -> None:
        message = str(error)

        def fail(target: object, source: object, env: Env) -> None:
            raise SCons.Errors.StopError(message)

        if message not in self._nodes:
            self._nodes[message] = tools.step_before("condbuild", fail)
        target.add_dependency([self._nodes[message]])

    def say_what_was_set_aside(self) -> None:
        settings: dict[str, list[str]] = {}
        for (name, value), platforms in self._set_aside.items():
            settings.setdefault(", ".join(platforms), []).append(f"{name}={value}")
        for where, each in settings.items():
            verb = "is" if len(each) == 1 else "are"
            sys.stdout.write(f"condbuild: the script's {', '.join(each)} {verb} set aside for {where}\n")

    def _obstacle(self, target: Node, kind: Kind | None, env: Env, variable: str) -> CondbuildError | None:
        binding = bound(env)
        name = _toolchain_name(env, binding)
        binding.build.toolchains[name] = None
        for setting in programs.set_aside(env).items():
            where = f"{platform_of(binding.variant).name} (toolchain {name})"
            self._set_aside.setdefault(setting, {})[where] = None
        if kind is None and not is_resource(target) and binding.found_toolchain:
            return None  # a script's own command may do anything with its program
        return _missing(env, variable)

    def _of_compiler(self, target: Node, kind: Kind | None, env: Env, variable: str) -> CondbuildError | None:
        key, is_shared = (id(env), variable, kind), kind is Kind.SHARED_OBJECT
        if key not in self._compilers:
            # A compiler of the script's may be any program, and plain SCons runs it only for its targets.
            if not _is_our_choice(env, variable, is_shared=is_shared) and target not in self._asked_for:
                return None
            self._compilers[key] = self._check_platform(env, variable, is_shared=is_shared)
        return self._compilers[key]

    def _check_platform(self, env: Env, variable: str, *, is_shared: bool) -> CondbuildError | None:
        """A compiler for another platform is an error, or a warning where the script may mean it."""
        if conventions.is_msvc(env) or SCons.Script.GetOption("clean"):
            return None
        error = _wrong_compiler(env, variable, is_shared=is_shared)
        if error and not _must_be_for_variant(bound(env)):
            if error.message not in self._warned:
                self._warned.add(error.message)
                warn(str(error))
            return None
        return error


def _needed_program(target: Node, kind: Kind | None) -> str | None:
    """The variable that names the program which makes a target, where that is the toolchain's business."""
    if kind in OBJECTS:
        return _COMPILERS.get(os.path.splitext(target.sources[0].name)[1]) if target.sources else None
    if kind is not None:
        return "AR" if kind is Kind.STATIC_LIBRARY else "CC"
    if is_resource(target):
        return "RC"
    own = _STARTS_WITH_PROGRAM.search(tools.command_text(target))
    return own[1].replace("LINK", "CC") if own else None


def _toolchain_name(env: Env, binding: Binding) -> str:
    if binding.toolchain is HOST or not programs.is_toolchains(env, "CC"):
        return " ".join(map(os.path.basename, env.subst("$CC").split()[:2]))
    return binding.found_toolchain.name if binding.found_toolchain else "none"


def _missing(env: Env, variable: str) -> CondbuildError | None:
    """Why the program in a variable cannot do its work, if it cannot."""
    binding = bound(env)
    toolchain = binding.toolchain
    if not programs.is_toolchains(env, variable):
        # Only a bare name is judged: a path may be built first, and anything else is for the shell to read.
        program = env.subst(f"${variable}")
        if not re.fullmatch(r"[\w+.-]+", program) or env.WhereIs(program):
            return None
        return MissingToolchainError(
            f"{variable} is {program!r}, which is not installed, or not on the environment's PATH",
            hint=f"install it, set {variable} to its full path, or build with toolchain=zig",
        )
    if isinstance(toolchain, CondbuildError):
        return toolchain
    if (error := toolchain.missing_frameworks()) and _needs_frameworks_of_sdk(env):
        return error
    return toolchain.missing(variable.lower(), binding.setup.project.root)


def _needs_frameworks_of_sdk(env: Env) -> bool:
    """Whether a script links frameworks, and does not say where they are."""
    flags = env.subst("$LINKFLAGS")
    if env.get("FRAMEWORKPATH") or "-F" in flags:
        return False
    return bool(env.get("FRAMEWORKS")) or "-framework" in flags


def _must_be_for_variant(binding: Binding) -> bool:
    """Not so for a build tool, for the script's own compiler in place, or for `os=none`."""
    build = binding.build
    is_scripts_affair = build.is_helper or (binding.toolchain is HOST and not build.place.ownership)
    return not is_scripts_affair and binding.variant.os != "none"


def _is_our_choice(env: Env, variable: str, *, is_shared: bool) -> bool:
    """Whether the script has left a compiler as the toolchain, or SCons, has set it."""
    if is_shared and not programs.has_scons_default(env, f"SH{variable}"):
        return False
    if bound(env).found_toolchain is HOST:
        return programs.has_scons_default(env, variable)
    return programs.is_toolchains(env, variable)


def _wrong_compiler(env: Env, variable: str, *, is_shared: bool) -> CondbuildError | None:
    binding = bound(env)
    toolchain, variant = binding.found_toolchain, binding.variant
    name = f"SH{variable}" if is_shared else variable
    is_ours = _is_our_choice(env, variable, is_shared=is_shared)
    is_known = is_ours and toolchain is not None and toolchain.is_found
    made = programs.platform_of_compiler(env, name, is_known=is_known)
    if not made.contradicts(variant):
        return None
    if is_ours and toolchain and not toolchain.is_found:
        return output.wrong_compiler(f"the toolchain {toolchain.name!r}", made, variant)
    who = f"the script's {variable} ({env.subst('$' + name)})"
    if is_ours:
        who = f"with the script's flags, {_toolchain_name(env, binding)}"
    words = f"os={made.os or variant.os} arch={made.arch or variant.arch}"
    return CondbuildError(
        f"{who} builds {made.instead_of(variant)}, whose files were selected",
        hint=f"ask for that platform with {words}, or build this with an environment that has no condbuild",
    )


def _run_command(run: Callable[[Env], object], variable: str | None, target: Node | None, env: Env) -> object:
    binding = binding_of(env)
    if binding is None:
        return run(env)
    must_fit = target in binding.build.targets and _must_be_for_variant(binding)
    if target and must_fit:
        machine_code.check_inputs(target, binding)
    env = spawn.for_command(env, binding, variable)
    failure = run(env if binding.toolchain is HOST else spawn.with_objects_for_zig(env))
    if target and must_fit and not failure:
        machine_code.check_result(target, binding)
    return failure
