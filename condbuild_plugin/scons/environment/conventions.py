"""The construction variables that follow the target: file names, and how shared libraries are linked."""

from __future__ import annotations

from typing import Any

from SCons.Util import CLVar

from ...core.variant import Variant
from ..internals import Env, Node
from .literals import Argument

_APPLE = ("darwin", "ios")
_PROGRAM_SUFFIXES = {"windows": ".exe", "wasip1": ".wasm", "js": ".js"}
_FOREIGN_TOOLS = {"msvc", "mslink", "mslib", "mingw", "applelink"}


def is_msvc(env: Env) -> bool:
    return str(env.get("CPPDEFPREFIX", "")).startswith("/")


def gnu_commands(env: Env) -> dict[str, Any]:
    """GCC's command lines, for an environment that SCons set up for the tools of Windows or macOS."""
    if _FOREIGN_TOOLS.isdisjoint(env.get("TOOLS", ())):
        return {}
    compile_ = "-o $TARGET -c {} $_CCCOMCOM $SOURCES"
    link = "-o $TARGET {} $__RPATH $SOURCES $_LIBDIRFLAGS $_LIBFLAGS"
    flags = {
        name: CLVar([flag for flag in CLVar(env.get(name, "")) if not _is_foreign_flag(str(flag))])
        for name in ("CCFLAGS", "CFLAGS", "CXXFLAGS", "LINKFLAGS")
    }
    return flags | {
        "CCCOM": "$CC " + compile_.format("$CFLAGS $CCFLAGS"),
        "SHCCCOM": "$SHCC " + compile_.format("$SHCFLAGS $SHCCFLAGS"),
        "CXXCOM": "$CXX " + compile_.format("$CXXFLAGS $CCFLAGS"),
        "SHCXXCOM": "$SHCXX " + compile_.format("$SHCXXFLAGS $SHCCFLAGS"),
        "_CCCOMCOM": "$CPPFLAGS $_CPPDEFFLAGS $_CPPINCFLAGS",
        "ASCOM": "$AS $ASFLAGS -o $TARGET $SOURCES",
        "ASPPCOM": "$CC $ASPPFLAGS $CPPFLAGS $_CPPDEFFLAGS $_CPPINCFLAGS -c -o $TARGET $SOURCES",
        "ARCOM": "$AR $ARFLAGS $TARGET $SOURCES",
        "LINKCOM": "$LINK " + link.format("$LINKFLAGS"),
        "SHLINKCOM": "$SHLINK " + link.format("$SHLINKFLAGS $__SHLIBVERSIONFLAGS"),
        "LDMODULECOM": "$SHLINK " + link.format("$SHLINKFLAGS"),
        "AS": "as",
        "ASFLAGS": CLVar(""),
        "ARFLAGS": CLVar("rc"),
        "SHCCFLAGS": CLVar("$CCFLAGS -fPIC"),
        "SHLINKFLAGS": CLVar("$LINKFLAGS -shared"),
        "SMARTLINK": _smart_link,
        **dict.fromkeys(("PROGEMITTER", "SHLIBEMITTER", "LDMODULEEMITTER"), ()),
        "CPPDEFPREFIX": "-D",
        "INCPREFIX": "-I",
        "LIBDIRPREFIX": "-L",
        "LIBLINKPREFIX": "-l",
        "LIBLINKSUFFIX": "",
        "_LIBFLAGS": "${_stripixes(LIBLINKPREFIX, LIBS, LIBLINKSUFFIX, LIBPREFIXES, LIBSUFFIXES, __env__)}",
        "OBJSUFFIX": ".o",
        "STATIC_AND_SHARED_OBJECTS_ARE_THE_SAME": 0,
    }


def for_target(variant: Variant) -> dict[str, Any]:
    """How a variant's files are named, and found by the linker."""
    common = {
        "PROGSUFFIX": _PROGRAM_SUFFIXES.get(variant.os, ""),
        # zig goes by the extension, and does not know SCons's ".os".
        "SHOBJSUFFIX": ".pic.o",
        "LIBPREFIX": "lib",
        "LIBSUFFIX": ".a",
        "LIBPREFIXES": ["$LIBPREFIX"],
        "LIBSUFFIXES": ["$LIBSUFFIX", "$SHLIBSUFFIX"],
        "SHLIBPREFIX": "lib",
        "SHLIBSUFFIX": ".so",
        "RPATHPREFIX": "-Wl,-rpath,",
        "_RPATH": "${_concat(RPATHPREFIX, RPATH, '', __env__)}",
        "__RPATH": "$_RPATH",
    }
    if variant.os == "windows":
        return common | {
            "SHLIBPREFIX": "",
            "SHLIBSUFFIX": ".dll",
            "LIBSUFFIXES": [".dll.a", "$LIBSUFFIX", "$SHLIBSUFFIX"],
            "_SHLIBSUFFIX": "$SHLIBSUFFIX",
            "_LDMODULESUFFIX": "$LDMODULESUFFIX",
            "SHLIBNOVERSIONSYMLINKS": True,
            "LDMODULENOVERSIONSYMLINKS": True,
            **dict.fromkeys(("__SHLIBVERSIONFLAGS", "__LDMODULEVERSIONFLAGS", "__RPATH"), ""),
        }
    if variant.os in _APPLE:
        return common | {
            "SHLIBSUFFIX": ".dylib",
            "_SHLIBSUFFIX": "${_SHLIBVERSION}${SHLIBSUFFIX}",
            "_SHLIBSONAME": "${SHLIBPREFIX}${_get_shlib_stem}${_SHLIBSOVERSION}${SHLIBSUFFIX}",
            **dict.fromkeys(("__SHLIBVERSIONFLAGS", "__LDMODULEVERSIONFLAGS"), ""),
        }
    return common


def frameworks(variant: Variant) -> tuple[list[str], list[str]]:
    """What FRAMEWORKPATH and FRAMEWORKS add to compiles and to links. SCons reads them only on a Mac."""
    if variant.os not in _APPLE:
        return [], []
    path = "${_concat('-F', FRAMEWORKPATH, '', __env__, RDirs, TARGET, SOURCE)}"
    return [path], [path, "${_concat('-framework ', FRAMEWORKS, '', __env__)}"]


def import_library(dll: Node) -> Node:
    """The import library of a DLL, named so that `-lNAME` finds it and no static library collides with it."""
    return dll.dir.File(f"./lib{dll.name.removesuffix('.dll')}.dll.a")


def shared_library_flags(target: Any, source: Any, env: Env, for_signature: bool) -> list[Any]:
    """Gives a library the name that programs look for, in place of its path in the build folder."""
    if not target:
        return []
    library, system = target[0], env["CONDBUILD"].os
    if system == "windows":
        return [Argument(f"-Wl,--out-implib,{import_library(library).path}")]
    given = env.subst("$SHLINKFLAGS", target=target, source=source)
    versioned = env.get("SHLIBVERSION")
    if system in _APPLE:
        name = env.subst("$_SHLIBSONAME", target=target, source=source) if versioned else library.name
        return [] if "install_name" in given else [Argument(f"-Wl,-install_name,@rpath/{name}")]
    if versioned or "soname" in given:
        return []
    return [Argument(f"-Wl,-soname,{env.subst('$SONAME') or library.name}")]


def _is_foreign_flag(flag: str) -> bool:
    return flag in ("$(", "$)") or (flag.startswith("/") and "/" not in flag[1:])


def _smart_link(source: Any, target: Any, env: Env, for_signature: bool) -> str:
    from SCons.Tool.cxx import iscplusplus

    return "$CXX" if iscplusplus(source) else "$CC"
