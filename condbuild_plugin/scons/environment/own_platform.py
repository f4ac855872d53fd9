"""Which platform an environment builds for as its script has set it up, whatever its variant is."""

from __future__ import annotations

import os
import re
from dataclasses import replace

from SCons.Util import flatten

from ...core.variant import Variant
from ...toolchains import output
from ..internals import Env
from . import changes, conventions, programs
from .spawn import environment_of

_NAMED_FOR_PLATFORM = re.compile(r"(.+)-(?:gcc|g\+\+|cc|c\+\+|clang|clang\+\+)(?:-[\w.]+)?(?:\.exe)?")


def other_than_host(env: Env, variant: Variant, host: Variant, *, may_ask: bool) -> output.Output | None:
    """None for this machine's, and where nothing tells. Without `may_ask`, only compilers' names are read."""
    if conventions.is_msvc(env):
        return None
    written = env.Override({name: _as_written(env, name) for name in ("CC", "CXX")})
    own = [name for name in ("CC", "CXX") if not programs.has_scons_default(written, name)]
    for name in own:
        made = _asked(written, name, host) if may_ask else output.Output()
        if _is_other(made := made if made != output.Output() else _by_name(written, name), host):
            return made
    if own or not may_ask or not output.may_leave_the_default(programs.choosing_options(env, "CC", "")):
        return None
    # Where `-m32` leads to the variant's platform, the script has followed the variant.
    made = _asked(written, "CC", host)
    return made if _is_other(made, host) and not made.is_for(variant) else None


def _as_written(env: Env, name: str) -> object:
    """A variant's compiler that the script has copied or wrapped is no choice of the script's."""
    value = changes.without_variant(env, name)
    if value is changes.UNSET or isinstance(value, changes.OfVariant) or programs.wraps_ours(env, value):
        return "cc" if name == "CC" else "c++"
    return value


def _asked(env: Env, name: str, host: Variant) -> output.Output:
    command = [*programs.command_in(env, name), *programs.choosing_options(env, name, "")]
    return output.of_compiler(command, host, environment_of(env), env.fs.Top.abspath)


def _by_name(env: Env, name: str) -> output.Output:
    """As `arm-none-eabi-gcc`. That also serves for a compiler that is not installed."""
    words = env.subst(" ".join(map(str, flatten([env[name]])))).split()
    matches = (_NAMED_FOR_PLATFORM.fullmatch(os.path.basename(word.strip('"'))) for word in words)
    match = next(filter(None, matches), None)
    return output.of_triple(match[1]) if match else output.Output()


def _is_other(made: output.Output, host: Variant) -> bool:
    return made.os == "none" or (replace(made, abi=None) if host.os == "windows" else made).contradicts(host)
