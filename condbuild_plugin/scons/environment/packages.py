"""Keeps `pkg-config`, and so `env.ParseConfig`, to the packages of a variant's target."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import SCons.Environment
from SCons.Util import flatten

from ...core.variant import platform_of
from ...toolchains import host_folders, pkg_config
from ...toolchains.diagnostics import Lack, Missing
from ..internals import Env, tools
from ..messages import StopError, calling_line, stop
from ..state import Binding, bound
from . import changes
from .spawn import environment_of

_SEARCH_PATH = "PKG_CONFIG_PATH"


class _NoPackageError(StopError, OSError):
    """One message for the user, and still the OSError that a script may catch for an optional package."""


def apply(env: Env, binding: Binding) -> None:
    if given := variables(binding):
        changes.export(env, given)
        if _SEARCH_PATH in os.environ and _has_whole_environment(env):
            changes.assign(env, {"ENV": {k: v for k, v in env["ENV"].items() if k != _SEARCH_PATH}})
        tools.around_methods(env, ["ParseConfig"], _parse_config)


def _has_whole_environment(env: Env) -> bool:
    """With `ENV=os.environ`, the search path is the one that the user's shell has for the host."""
    given = env["ENV"]
    return given.get(_SEARCH_PATH) == os.environ[_SEARCH_PATH] and all(name in given for name in os.environ)


def variables(binding: Binding) -> dict[str, str]:
    """What pkg-config needs in its environment."""
    sysroot = binding.found_toolchain.sysroot if binding.found_toolchain else None
    if not sysroot and platform_of(binding.variant) == binding.setup.host:
        return {}
    return pkg_config.environment(binding.variant, sysroot)


def _parse_config(
    parse: Callable[[], object], env: Env, arguments: Sequence[object], keywords: Mapping[str, object]
) -> object:
    binding = bound(env)
    given = variables(binding)
    # The script may have replaced ENV.
    changes.export(env, given)
    named = dict(zip(("command", "function", "unique"), arguments, strict=False), **keywords)
    command = named.get("command")
    if not given or "pkg" not in env.subst(str(command)):
        return parse()
    try:
        return SCons.Environment.Base.ParseConfig(
            env, **{**named, "function": partial(_take_answer, named.get("function"))}
        )
    except OSError as error:
        if binding.found_toolchain and (unusable := binding.found_toolchain.unusable()):
            raise stop(unusable) from None
        binding.findings.last_asked = _absent_packages(env, env.subst(" ".join(flatten([command]))))
        raise _NoPackageError(
            f"pkg-config has no answer for {platform_of(binding.variant).name}: {error}",
            hint="the host's packages do not count. Name the target's under [libraries], give its toolchain\n"
            'a sysroot, or put the folder of its .pc file in env["ENV"]["PKG_CONFIG_PATH"]',
        ).at(*calling_line()) from None


def _absent_packages(env: Env, command: str) -> list[Missing]:
    names = pkg_config.packages_in(command)
    if len(names) > 1 and (program := env.WhereIs("pkg-config")):
        ask = partial(subprocess.call, env=environment_of(env), stderr=subprocess.DEVNULL)
        names = [name for name in names if ask([program, "--exists", name])]
    return [Missing(Lack.PACKAGE, name) for name in names]


def _take_answer(function: object, env: Env, answer: str, unique: bool = True) -> object:
    """`function` is what the script gave `ParseConfig` to take the answer, if anything."""
    if sysroot := env["ENV"].get("PKG_CONFIG_SYSROOT_DIR"):
        answer = pkg_config.with_true_paths(answer, str(sysroot))
    bound(env).findings.named_by_pkg_config.update(host_folders.named_by(answer.split()))
    if callable(function):
        return function(env, answer, unique)
    return SCons.Environment.Base.MergeFlags(env, answer, unique)
