"""What a link reads and leaves behind, where SCons does not know it."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Sequence

import SCons.Script
from SCons.Scanner import FindPathDirs
from SCons.Util import flatten, is_String

from ...core.trace import suppress
from ...toolchains.base import windows_library_files
from ..environment import conventions, variables
from ..internals import Env, Node, calls, rewiring, targets
from ..internals.calls import Link
from ..internals.nodes import find_file
from ..state import Binding, bound
from .windows import link_through_import_libraries


def install() -> None:
    if os.name == "nt":
        calls.around_making_links(_links_or_copies)


def prepare_link(linked: Node, env: Env) -> None:
    """Tell SCons what a link reads and writes, once its environment has its final values."""
    binding = bound(env)
    # What it loads is looked for in its LIBPATH, once it is built.
    targets.keep_executor(linked)
    if variables.is_plain(binding):
        return
    libs = flatten(env.get("LIBS", []))
    replaced = link_through_import_libraries(libs)
    if any(a is not b for a, b in zip(libs, replaced, strict=True)):
        rewiring.override(linked, {"LIBS": replaced})
    _depend_on_libraries(linked, env, binding, [text for text in libs if is_String(text)])
    if binding.variant.os == "windows" and not conventions.is_msvc(env):
        _keep_name(linked, env, binding)
    if binding.found_toolchain and SCons.Script.GetOption("clean"):
        beside = binding.found_toolchain.files_beside(linked.abspath)
        env.Clean(linked, [path.replace("$", "$$") for path in beside])


def _depend_on_libraries(linked: Node, env: Env, binding: Binding, libs: Sequence[str]) -> None:
    """Add the files for names in LIBS that SCons's scanner would miss."""
    names = [name for text in libs for name in env.subst(text).split()]
    files = [file for name in names for file in _files_unknown_to_scons(name, env, binding)]
    if not files:
        return
    folders = FindPathDirs("LIBPATH")(env, targets.script_folder(linked))
    found = (find_file(file, folders) for file in files)
    linked.add_dependency([file for file in found if file and file not in targets.made_with(linked)])


def _keep_name(linked: Node, env: Env, binding: Binding) -> None:
    """With PROGSUFFIX="", the file must still get its target's name."""
    if "." not in linked.name and binding.found_toolchain and "-o $TARGET " in str(env.get("LINKCOM")):
        naming = binding.found_toolchain.exact_name_arguments("$TARGET")
        rewiring.override(linked, {"_CONDBUILD_LINKFLAGS": [*env["_CONDBUILD_LINKFLAGS"], *naming]})


def _files_unknown_to_scons(name: str, env: Env, binding: Binding) -> list[str]:
    """The files that a name in LIBS may stand for, and that SCons's scanner does not look for."""
    if binding.variant.os == "windows" and not conventions.is_msvc(env):
        # SCons passes "libx" as -lx.
        return windows_library_files(name.removeprefix(env.subst("$LIBPREFIX")))
    if "." in name:  # SCons takes the end of "foo.bar" for a suffix
        return [env.subst(f"${{LIBPREFIX}}{name}{suffix}") for suffix in flatten(env.get("LIBSUFFIXES", []))]
    return []


def _links_or_copies(original: Callable[[Env, Sequence[Link]], int], env: Env, links: Sequence[Link]) -> int:
    """Windows lets few users make symbolic links, and `libx.so.1` serves as a copy too."""
    for link, library in links:
        with suppress(FileNotFoundError):
            os.unlink(link.abspath)
        with suppress(OSError):
            original(env, [(link, library)])
        if not os.path.exists(link.abspath):
            shutil.copyfile(library.abspath, link.abspath)
    return 0
