"""The shared libraries that a program loads when it starts: the build's own, and installed DLLs."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from SCons.Node.FS import File
from SCons.Scanner import FindPathDirs

from ...core import kinds
from ...toolchains import programs
from ..environment import conventions
from ..environment.commands import words_of
from ..internals import Env, Node, targets
from ..state import LINKED, Build, bound

_LINKED = (".so", ".dylib", ".dll")


def shared_libraries(program: Node) -> list[Node]:
    """The shared libraries that a program loads. A change to one may leave the program itself as it was."""
    found: dict[Node, None] = {}
    # A copy made by `Install` loads what its source does.
    pending = [program, *(program.sources if len(program.sources) == 1 else ())]
    while pending:
        for library in _linked_to(pending.pop()):
            if library not in found:
                found[library] = None
                pending.append(library)
    return list(found)


def _linked_to(node: Node) -> Iterator[Node]:
    if not node.has_builder():
        return
    for dependency in node.children():
        if isinstance(dependency, File) and dependency.suffix not in kinds.OBJECTS:
            # On Windows the dependency is the import library, which is made together with the DLL.
            # For a library with a version, it is a link to the library.
            real = [node for node in dependency.sources if dependency in targets.version_links(node)]
            for file in real or targets.made_with(dependency):
                if file.name.endswith(_LINKED) or ".so." in file.name:
                    yield file.rfile()


def installed_dlls(build: Build, env: Env) -> dict[str, str]:
    """The DLLs that come with the compiler and with the libraries that are linked, by lower-case names."""
    toolchain = bound(env).found_toolchain
    folders = toolchain.runtime_folders(build.variant) if toolchain else []
    for target, kind in build.targets.items():
        if kind in LINKED and (linking := targets.env_of(target)):
            found = FindPathDirs("LIBPATH")(linking, targets.script_folder(target))
            folders += [folder.srcnode().abspath for folder in found]
    if not conventions.is_msvc(env):
        folders += _compilers_folders(env)
    dlls: dict[str, str] = {}
    for folder in dict.fromkeys(folders):
        # An import library in lib/ has its DLL in bin/.
        beside = [os.path.join(os.path.dirname(folder), "bin")] * (os.path.basename(folder) == "lib")
        for each in filter(os.path.isdir, [folder, *beside]):
            for name in sorted(os.listdir(each)):
                if name.lower().endswith(".dll"):
                    dlls.setdefault(name.lower(), os.path.join(each, name))
    return dlls


def _compilers_folders(env: Env) -> list[str]:
    program, *arguments = words_of(env, "$CC") or [""]
    sysroots = [word for word in words_of(env, "$_CONDBUILD_CCFLAGS") if word.startswith("--sysroot=")]
    said = programs.output((env.WhereIs(program) or program, *arguments, *sysroots, "-print-search-dirs"))
    listed = re.search(r"^libraries: =?(.*)", said, re.MULTILINE)
    folders = listed[1].strip().split(os.pathsep) if listed else []
    folders += [os.path.join(word.partition("=")[2], "lib") for word in sysroots]
    return [os.path.normpath(folder) for folder in folders if folder]
