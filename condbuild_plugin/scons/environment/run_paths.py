"""The run paths that condbuild adds to a link, for `[libraries]` and for `[release]`."""

from __future__ import annotations

from ...core.compiler_command import to_linker
from ...core.platform_names import system
from ..internals import Env, Operands
from ..state import bound
from .literals import Argument, literal

#: Set for one link: the run paths that it gets in place of its packages' folders.
CHOSEN = "_CONDBUILD_RUN_PATHS"
#: What each format calls the folder of the program or library itself.
_OWN_FOLDER = {"ELF": "$ORIGIN", "Mach-O": "@loader_path"}


def own_folder(os_: str) -> str | None:
    """None for a system that has no run paths."""
    return _OWN_FOLDER.get(system(os_).file_format or "")


def link_flags(target: Operands, source: Operands, env: Env, for_signature: bool) -> list[Argument]:
    """With these, a program starts where it was built, and so does that of a configure check."""
    build = bound(env).build
    os_, paths = build.variant.os, list(map(str, env.get(CHOSEN, build.package_folders)))
    if not paths or not own_folder(os_) or _is_static(env):
        return []
    words = []
    for path in paths:
        words += ["-Xlinker", "-rpath", "-Xlinker", path] if "," in path else [to_linker("-rpath", path)]
    # Only the older kind of run path also serves the libraries that the libraries load. Android lacks it.
    if system(os_).file_format == "ELF" and os_ != "android":
        words.append(to_linker("--disable-new-dtags"))
    return literal(words)


def _is_static(env: Env) -> bool:
    """glibc's start-up code refuses a static PIE that has a run path."""
    return not {"-static", "--static", "-static-pie"}.isdisjoint(env.subst("$LINKFLAGS").split())
