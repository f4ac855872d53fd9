"""The variables that follow the target and not the host: command lines, file names and how libraries link.

They start from SCons's own tools for GCC on POSIX, whatever the host is. A variable gets the target's
value only as far as it still has what the host's tools gave it, so whatever the script has set stays.
"""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from functools import cache

from SCons.Util import CLVar

from ...core.compiler_command import to_linker
from ...core.errors import CondbuildError
from ...core.platform_names import system
from ...toolchains.base import GccLike
from ..internals import Env, Operands, notes_on, tools
from ..internals.values import is_list
from ..messages import stop
from ..state import Binding
from . import changes, commands
from .changes import UNSET, Marked
from .literals import Argument

_APPLE = ("darwin", "ios")
_NAMES = [f"{kind}{end}" for kind in ("PROG", "OBJ", "SHOBJ", "LIB", "SHLIB") for end in ("PREFIX", "SUFFIX")]
_NAMES += ["LDMODULEPREFIX", "LDMODULESUFFIX"]
# The toolchain's programs are set apart from these, and the rest are no variables of a command.
_NOT_CONVENTIONS = {"AR", "AS", "LINK", "SHLINK", "SHCC", "SHCXX", "BUILDERS", "SCANNERS", "TOOLS", "ENV"}
#: A command without any of these starts a program of the script's own, whose options we do not know.
_DRIVER = re.compile(r"\$\{?(SH)?(LINK|CC|CXX)\b")
_TOOLS_AT_LOADING = "_CONDBUILD_TOOLS"
_BUILDERS_FOLLOW = "_CONDBUILD_CROSS_BUILDERS"

_WINDOWS = {
    "SHLIBPREFIX": "",
    "SHLIBSUFFIX": ".dll",
    "LIBSUFFIXES": [".dll.a", "$LIBSUFFIX", "$SHLIBSUFFIX"],
    "_SHLIBSUFFIX": "$SHLIBSUFFIX",
    "_LDMODULESUFFIX": "$LDMODULESUFFIX",
    "SHLIBNOVERSIONSYMLINKS": True,
    "LDMODULENOVERSIONSYMLINKS": True,
    **dict.fromkeys(("__SHLIBVERSIONFLAGS", "__LDMODULEVERSIONFLAGS", "__RPATH"), ""),
    # So a DLL takes a .def file, an archive or an import library among its sources.
    "STATIC_AND_SHARED_OBJECTS_ARE_THE_SAME": 1,
    "WINDOWSDEFPREFIX": "",
    "WINDOWSDEFSUFFIX": ".def",
    "RCFLAGS": CLVar(""),
    "RCINCFLAGS": "$_CPPINCFLAGS",
    "RCINCPREFIX": "$INCPREFIX",
    "RCINCSUFFIX": "$INCSUFFIX",
    "RCCOM": "$RC $_CONDBUILD_RC_FOLDERS $_CPPINCFLAGS $_CPPDEFFLAGS $RCFLAGS $_CONDBUILD_RC_FILES",
}
#: SCons's tools for Windows set these, and GCC's do not. Each has the value that means nothing.
_OF_WINDOWS_HOSTS = {"PROGEMITTER": [], "SHLINKCOMSTR": "", "SHLIBNOVERSIONSYMLINKS": False}
_FROM_APPLELINK = (
    *("_SHLIBSUFFIX", "_SHLIBSONAME", "FRAMEWORKPATHPREFIX"),
    *("_SHLIBVERSIONFLAGS", "__SHLIBVERSIONFLAGS", "_LDMODULEVERSIONFLAGS", "__LDMODULEVERSIONFLAGS"),
)


class _AtLoading(Marked):
    """A prefix or suffix as the tool found it. An equal one that is set later is the script's."""


def is_msvc(env: Env) -> bool:
    return str(env.get("CPPDEFPREFIX", "")).startswith("/")


def note_loading(env: Env) -> None:
    env[_TOOLS_AT_LOADING] = tools.c_tools(env)
    for name in _NAMES:
        if type(value := env.get(name)) is str and value in ("", "lib"):
            env[name] = _AtLoading(value)


def apply(env: Env, binding: Binding) -> None:
    """Turn what SCons set for the host into what the variant needs."""
    hosts = tools.untouched_like(env)
    values = {}
    to_clear = {name: nothing for name, nothing in _OF_WINDOWS_HOSTS.items() if name in hosts}
    of_toolchain = {"SHOBJSUFFIX": (binding.found_toolchain or GccLike()).shared_object_suffix}
    for name, wanted in (to_clear | _for_system(binding.variant.os) | of_toolchain).items():
        now = env.get(name, UNSET)
        merged = _merged(env, name, now, commands.routed(name, hosts.get(name, UNSET)), wanted)
        if merged is not now and merged != now:
            values[name] = UNSET if name in to_clear and not merged else merged
    if is_msvc(hosts):
        values |= _without_msvcs_options(env, binding, values)
    changes.assign(env, values)
    if not env.get(_BUILDERS_FOLLOW):
        tools.convert_builders(env, hosts, tools.gnu())
        env[_BUILDERS_FOLLOW] = True


def back_to_host(env: Env) -> None:
    """`changes.undo` does this for the variables, but knows nothing of builders."""
    if env.get(_BUILDERS_FOLLOW):
        tools.convert_builders(env, tools.gnu(), tools.untouched_like(env))
        env[_BUILDERS_FOLLOW] = False


def frameworks(os_: str) -> tuple[list[str], list[str]]:
    """What FRAMEWORKPATH and FRAMEWORKS add to compiles and to links. SCons reads them only on a Mac."""
    if os_ not in _APPLE:
        return [], []
    path = "${_concat(FRAMEWORKPATHPREFIX, FRAMEWORKPATH, '', __env__, RDirs, TARGET, SOURCE)}"
    return [path], [path, "${_concat('-framework ', FRAMEWORKS, '', __env__)}", "$FRAMEWORKSFLAGS"]


def shared_library_flags(target: Operands, source: Operands, env: Env, for_signature: bool) -> list[object]:
    """Gives a library the name that programs look for, in place of its path in the build folder."""
    if not target or not _DRIVER.search(str(env.get("SHLINKCOM"))):
        return []
    library, os_ = target[0], env["CONDBUILD"].os
    if os_ == "windows":
        notes = notes_on(library)
        files = {"--out-implib": notes.import_library, "--output-def": notes.def_file}
        return [Argument(to_linker(option, file.path)) for option, file in files.items() if file]
    given = env.subst("$SHLINKFLAGS", target=target, source=source)
    versioned = env.get("SHLIBVERSION")
    if os_ in _APPLE:
        name = env.subst("$_SHLIBSONAME", target=target, source=source) if versioned else library.name
        return [] if "install_name" in given else [Argument(to_linker("-install_name", f"@rpath/{name}"))]
    # Emscripten has no such name, and warns of the option.
    if versioned or "soname" in given or os_ == "js":
        return []
    # SCons reads SONAME only with a version, and only then makes a link of that name.
    return [Argument(to_linker("-soname", library.name))]


@cache
def _for_system(os_: str) -> dict[str, object]:
    gnu, bare = tools.gnu().Dictionary(), tools.untouched("posix", ()).Dictionary()
    values = {name: value for name, value in gnu.items() if bare.get(name, UNSET) != value}
    values |= {name: gnu[name] for name in (*_NAMES, "LIBPREFIXES", "LIBSUFFIXES", "__RPATH")}
    values |= {
        "PROGSUFFIX": system(os_).program_suffix,
        "RPATHPREFIX": "-Wl,-rpath,",
        "SMARTLINK": _smart_link,
    }
    if os_ == "windows":
        values |= _WINDOWS
    if os_ in _APPLE:
        apple = tools.untouched("posix", ("applelink",))
        values |= {name: apple[name] for name in _FROM_APPLELINK} | {"SHLIBSUFFIX": ".dylib"}
        for name in ("APPLELINK_CURRENT_VERSION", "APPLELINK_COMPATIBILITY_VERSION"):
            values[f"_{name}"] = _apple_version(name, apple[f"_{name}"])
    return {
        name: commands.routed(name, value) for name, value in values.items() if name not in _NOT_CONVENTIONS
    }


def _apple_version(name: str, sconss: commands.Generator) -> commands.Generator:
    """A SHLIBVERSION that Apple's linker cannot take, such as 20240101, still names the file."""

    def flag(target: Operands, source: Operands, env: Env, for_signature: bool) -> object:
        try:
            return sconss(source, target, env, for_signature)
        except Exception as error:  # applelink's own, with no base class
            if env.get(name):
                raise stop(CondbuildError(f"bad {name}: {error}", hint="write it as in 4.2.0")) from None
            return ""

    return flag


def _merged(env: Env, name: str, now: object, hosts: object, wanted: object) -> object:
    """A variable's value for the target: `wanted`, with what the script has changed in `hosts`."""
    if now is UNSET:
        return wanted
    if name in _NAMES:
        return wanted if _is_default_of_scons(env, now, hosts) else now
    if hosts is wanted or hosts == wanted:
        return now
    if is_list(now) and is_list(wanted):
        return type(now)(_spliced(list(now), list(hosts) if is_list(hosts) else [], list(wanted)))
    if now == hosts:
        return wanted
    if isinstance(now, str) and isinstance(hosts, str) and isinstance(wanted, str) and "$" in hosts:
        return now.replace(hosts, wanted, 1)
    return now


def _is_default_of_scons(env: Env, now: object, hosts: object) -> bool:
    """A script that sets SHLIBSUFFIX to ".so" on Linux means it for macOS too, so equality is not enough."""
    if now != hosts:
        return False
    text = str(now)
    if text.startswith("."):
        return now is hosts
    # Python keeps one "" and one "lib" for all, so these can be told apart only from the tool's loading on.
    return "$" in text or isinstance(now, _AtLoading) or env[_TOOLS_AT_LOADING] != tools.c_tools(env)


def _spliced(now: list[object], hosts: list[object], wanted: list[object]) -> list[object]:
    for start in range(len(now) - len(hosts) + 1):
        if now[start : start + len(hosts)] == hosts:
            return [*now[:start], *wanted, *now[start + len(hosts) :]]
    return now


def _without_msvcs_options(env: Env, binding: Binding, values: Mapping[str, object]) -> dict[str, object]:
    """A script that asks PLATFORM adds options such as /W4 on Windows, which GCC would take for files."""
    cleaned = {}
    for name in (
        "CCFLAGS",
        "CFLAGS",
        "CXXFLAGS",
        "LINKFLAGS",
        "SHCCFLAGS",
        "SHLINKFLAGS",
        "ARFLAGS",
        "ASFLAGS",
    ):
        flags = CLVar(values.get(name, env.get(name, "")))
        foreign = [f for f in flags if isinstance(f, str) and f.rfind("/") == 0 and not os.path.exists(f)]
        if foreign:
            cleaned[name] = CLVar([flag for flag in flags if flag not in foreign])
            binding.run.once(f"only Visual Studio gets the script's {name} {' '.join(foreign)}")
    return cleaned


def _smart_link(source: Operands, target: Operands, env: Env, for_signature: bool) -> str:
    """SCons's own does not take `.C` for C++ on Windows."""
    from SCons.Tool.linkCommon import smart_link

    if any(made.sources and made.sources[0].name.endswith(".C") for made in source or ()):
        return "$CXX"
    return str(smart_link(source, target, env, for_signature))
