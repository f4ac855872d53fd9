"""Sets an environment up for a variant, in a way that can be undone and that scripts cannot upset.

Flags go into variables of our own, which the command lines refer to. So a script may replace CCFLAGS or
CPPDEFINES whenever it likes, and on the host with nothing asked for the commands stay SCons's own.
"""

from __future__ import annotations

import os
import re
from typing import Any

from ...core.errors import CondbuildError
from ...core.toolchain import Toolchain
from ...core.variant import flags_on, platform_of
from ...toolchains import programs, tools
from ...toolchains.finder import HOST, HOST_COMPILERS
from ..internals import Env
from ..state import KEY, Binding, bound
from . import changes, conventions, launcher, literals
from .literals import Argument, Escape, SignatureOnly, literal
from .spawn import Spawn

#: The values of CC and its fellows that name the toolchain's programs.
_PROGRAMS = "_CONDBUILD_PROGRAMS"

_ROLES = {"CC": "cc", "CXX": "cxx", "AR": "ar", "RANLIB": "ranlib"}
_DRIVERS = {"SHCC": "$CC", "SHCXX": "$CXX", "LINK": "$SMARTLINK", "SHLINK": "$LINK"}
_MODE_FLAGS = {"debug": ("-O0", "-g"), "release": ("-O2", "-DNDEBUG")}
_MSVC_MODE_FLAGS = {"debug": ("/Od", "/Z7"), "release": ("/O2", "/DNDEBUG")}

_COMPILER = re.compile(r"\$(?:SH)?(?:CC|CXX)\b")
_LAUNCHED = r"$( $_CONDBUILD_LAUNCHER $) \g<0> $_CONDBUILD_CCFLAGS"
_END = re.compile(r"\Z")
#: Each command line, the place in it, and what stands there afterwards.
_ROUTES = {
    **dict.fromkeys(("CCCOM", "SHCCCOM", "CXXCOM", "SHCXXCOM"), (_COMPILER, _LAUNCHED)),
    "ASPPCOM": (_COMPILER, r"\g<0> $_CONDBUILD_CCFLAGS"),
    "_CPPDEFFLAGS": (_END, " $_CONDBUILD_DEFINES"),
    "LINKCOM": (_END, " $_CONDBUILD_LINKFLAGS"),
    "SHLINKCOM": (_END, " $_CONDBUILD_SHLINKFLAGS $_CONDBUILD_LINKFLAGS"),
    "LDMODULECOM": (_END, " $_CONDBUILD_LINKFLAGS"),
}


def has_own_compiler(env: Env) -> bool:
    """Whether the environment has a compiler, or at least one that the script chose and has to answer for."""
    compiler = env.subst("$CC")
    return bool(compiler) and (compiler not in HOST_COMPILERS or env.WhereIs(compiler) is not None)


def is_plain(binding: Binding) -> bool:
    """Whether files are named and linked just as SCons would without the tool."""
    return binding.toolchain is HOST and binding.build.checkout is None


def apply(env: Env, binding: Binding) -> None:
    """Set up an environment that has no variant."""
    env[KEY] = binding
    env[_PROGRAMS] = {}
    variant, toolchain = binding.variant, binding.toolchain
    if toolchain is not HOST:
        changes.assign(env, conventions.gnu_commands(env))
        changes.assign(env, conventions.for_target(variant))
        env[_PROGRAMS] = _programs(env, binding)
        changes.assign(env, env[_PROGRAMS])
    msvc = conventions.is_msvc(env)
    ccflags: list[Any] = literal((_MSVC_MODE_FLAGS if msvc else _MODE_FLAGS).get(variant.mode or "", ()))
    linkflags: list[Any] = literal(["/DEBUG"] if msvc and variant.mode == "debug" else [])
    if isinstance(toolchain, Toolchain) and toolchain is not HOST:
        finding, linking = conventions.frameworks(variant)
        root = binding.setup.project.root
        ccflags += [
            *literal(toolchain.ccflags),
            *finding,
            SignatureOnly(lambda: tools.identity(toolchain, root)),
        ]
        linkflags += [*linking, *literal(toolchain.linkflags)]
        changes.export(env, dict(toolchain.env))
    names_libraries = not is_plain(binding) and not (toolchain is HOST and variant.os == "windows")
    defines = binding.setup.project.defines(variant)
    prefix = "/D" if msvc else "-D"
    changes.assign(
        env,
        {
            "CONDBUILD": variant,
            "CONDBUILD_OS": variant.os,
            "CONDBUILD_ARCH": variant.arch,
            "CONDBUILD_VARIANT": variant.name,
            "CONDBUILD_FLAGS": flags_on(variant),
            "_CONDBUILD_DEFINES": literal(f"{prefix}{name}={value}" for name, value in defines.items()),
            "_CONDBUILD_CCFLAGS": ccflags,
            "_CONDBUILD_LINKFLAGS": linkflags,
            "_CONDBUILD_SHLINKFLAGS": conventions.shared_library_flags if names_libraries else [],
            "_CONDBUILD_LAUNCHER": literal(launcher.command(binding)),
        },
    )
    if env["_CONDBUILD_LAUNCHER"]:
        changes.export(env, launcher.environment())
    if checkout := binding.build.checkout:
        changes.assign(
            env, {"CONFIGUREDIR": checkout.path(".sconf_temp"), "CONFIGURELOG": checkout.path("config.log")}
        )
    _route(env)


def enforce(env: Env) -> None:
    """Make sure that the environment still builds for its variant, whatever the script has set since.

    `env["CC"] = "clang"` is meant for the host, so under another toolchain it holds only if that compiler
    builds for the variant.
    """
    _route(env)
    ours = changes.ours(env)
    changed = [name for name in (*_ROLES, *_DRIVERS) if name in ours and env.get(name) != ours[name]]
    kept = {name for name in changed if _suits(env, name, ours[name], bound(env))}
    if "CC" in kept:
        kept |= {"AR", "RANLIB"}
    changes.restore(env, [name for name in changed if name not in kept])


def is_toolchains(env: Env, name: str) -> bool:
    """Whether a variable such as CC names the toolchain's program, rather than a script's or a plugin's."""
    return bool(env.get(name) == env[_PROGRAMS].get(name, False))


def _suits(env: Env, name: str, ours: str, binding: Binding) -> bool:
    value = env.get(name, "")
    if ours in str(value).split() or value in ("$CC", "$CXX"):
        return True
    if name in ("AR", "RANLIB") or binding.setup.request.toolchain:
        return False
    command = literals.arguments(env.subst_list(f"${name}")[0])
    return bool(command) and programs.builds_for(
        [env.WhereIs(command[0]) or command[0], *command[1:]], binding.variant
    )


def _programs(env: Env, binding: Binding) -> dict[str, Any]:
    toolchain, root = binding.toolchain, binding.setup.project.root
    values: dict[str, Any] = dict(_DRIVERS)
    if env.get("AS", "as") in ("as", "gas"):
        values["AS"] = "$CC $_CONDBUILD_CCFLAGS -c -x assembler"
    if isinstance(toolchain, CondbuildError):
        # A custom command that says $CC must fail, rather than build for the host.
        return values | dict.fromkeys(_ROLES, f"no-toolchain-for-{platform_of(binding.variant).name}")
    for name, role in (*_ROLES.items(), ("_CONDBUILD_RC", "rc")):
        program, *arguments = tools.command(toolchain, role)
        if os.path.dirname(program) or not env.WhereIs(program):
            program = tools.locate(program, root) or program
        # The signature has no folder, so that checkouts share a CacheDir; the '@' keeps SCons from finding
        # and hashing the program, since the compiler's identity is in the signature already.
        values[f"_CONDBUILD_{role}"] = [
            Argument(program, os.path.basename(program) + "@"),
            *literal(arguments),
        ]
        # Scripts look at env["CC"], so it is the program's name wherever a name is enough.
        values[name] = (
            program if re.fullmatch(r"[\w+.-]+", program) and not arguments else f"$_CONDBUILD_{role}"
        )
    return values | {"RANLIBCOM": env.get("RANLIBCOM", "$RANLIB $TARGET")}


def _route(env: Env) -> None:
    """Make the command lines refer to our variables. This does not depend on the variant, and stays."""
    for name, (place, replacement) in _ROUTES.items():
        command = env.get(name)
        if isinstance(command, str) and "$_CONDBUILD_" not in command:
            env[name] = place.sub(replacement, command, count=1)
    for name in ("SPAWN", "PSPAWN"):
        if callable(spawn := env.get(name)) and not isinstance(spawn, Spawn) and not _is_configuring(spawn):
            env[name] = Spawn(spawn)
    if "ESCAPE" in env and not isinstance(env["ESCAPE"], Escape):
        env["ESCAPE"] = Escape(env["ESCAPE"], for_cmd=env.get("PLATFORM") == "win32")


def _is_configuring(spawn: object) -> bool:
    """During a check, SPAWN is a method of the configure context that hands over to PSPAWN."""
    return hasattr(getattr(spawn, "__self__", None), "pspawn")
