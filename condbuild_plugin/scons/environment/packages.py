"""Keeps `pkg-config`, and so `env.ParseConfig`, to the packages of a variant's target."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence

from ...core.variant import platform_of
from ...toolchains import pkg_config
from ..internals import Env, tools
from ..messages import StopError, calling_line, stop
from ..state import Binding, bound
from . import changes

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
    try:
        return parse()
    except OSError as error:
        command = arguments[0] if arguments else keywords["command"]
        if not given or "pkg" not in env.subst(str(command)):
            raise
        if binding.found_toolchain and (unusable := binding.found_toolchain.unusable()):
            raise stop(unusable) from None
        raise _NoPackageError(
            f"pkg-config has no answer for {platform_of(binding.variant).name}: {error}",
            hint="the host's packages do not count. Install the target's, give its toolchain a sysroot,\n"
            'or put the folder of its .pc file in env["ENV"]["PKG_CONFIG_PATH"]',
        ).at(*calling_line()) from None
