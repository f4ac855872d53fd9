"""What a variant's program needs in order to start: where `binaries/needs.py` is to look, and side files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from SCons.Node.FS import File
from SCons.Scanner import FindPathDirs

from ...core import compiler_command, kinds, library_names
from ...core.errors import CondbuildError
from ...core.variant import platform_of
from ...toolchains import programs
from ..environment import conventions
from ..environment.commands import words_of
from ..environment.spawn import environment_of
from ..internals import Env, Node, builders, notes_on, targets
from ..kinds import LINKED
from ..state import Build, binding_of

if TYPE_CHECKING:
    from ...binaries.needs import Needs, Search

_LINKED = (".so", ".dylib", ".dll")


def needs_of(file: Node | Path, build: Build) -> Needs:
    """For a file that is on disk by now: a link's target, a copy of one, or any other."""
    from ...binaries import needs, reading

    path = file if isinstance(file, Path) else Path(file.rfile().abspath)
    if reading.read(path) is None:
        return needs.Needs()
    links = [] if isinstance(file, Path) else _links_behind(file, build)
    if links and not (found := needs.of_file(path, _search(links, build))).missing:
        return found
    # The script's own command has linked it, or SCons does not know that it loads a library.
    links += [node for node, kind in build.targets.items() if kind in LINKED]
    return needs.of_file(path, _search(links, build))


def stands_for(file: Node | Path, library: Path, build: Build) -> bool:
    """Whether a file has a library's bytes, or the script has made one from the other, as with `strip`."""
    path = file if isinstance(file, Path) else Path(file.rfile().abspath)
    is_same = library_names.have_same_bytes
    return (
        is_same(path, library)
        or any(is_same(each, library) for each in _earlier_forms(file, build))
        or any(is_same(each, path) for each in _earlier_forms(library, build))
    )


def _earlier_forms(file: Node | Path, build: Build) -> Iterator[str]:
    node = target_at(file, build) if isinstance(file, Path) else file
    for _ in build.targets:  # sources may go round in a circle
        if node is None or build.targets.get(node) is not None or len(node.sources) != 1:
            return
        node = node.sources[0]
        path = node.rfile().abspath
        yield path if os.path.exists(path) else node.srcnode().abspath


def target_at(path: Path, build: Build) -> Node | None:
    return next(
        (node for node in build.targets if node.name == path.name and Path(node.abspath) == path), None
    )


def namesakes_beside(program: Node, needs: Needs, build: Build) -> Iterator[CondbuildError]:
    """Windows takes a DLL beside the program, whichever it is linked with. These are the script's own."""
    if build.variant.os != "windows":
        return
    for asked, library in needs.libraries.items():
        beside = Path(program.dir.abspath, asked)
        if beside.is_file() and target_at(beside, build) and not stands_for(beside, library, build):
            top = build.place.outputs.abspath
            yield library_names.clash(program.name, library, beside, where="where it lies", top=top)


def side_files(node: Node) -> list[Node]:
    """The further files of a link: the `.wasm` of a `.js`, or the import library of a DLL."""
    return [other for other in targets.made_with(node) if other is not node and notes_on(other).is_side_file]


def installed_from(node: Node) -> Node:
    """The file that `Install` has copied, perhaps several times. For any other, the file itself."""
    seen = {node}
    while len(node.sources) == 1 and builders.installs(targets.builder_of(node)):
        if (node := node.sources[0]) in seen:
            break
        seen.add(node)
    return node


def origin_of(node: Node, build: Build) -> Node:
    """The link that a file was made from, as by `Install` or `strip`. For any other, the file itself."""
    origin = node
    for _ in build.targets:  # sources may go round in a circle
        if build.targets.get(origin) is not None or len(origin.sources) != 1:
            break
        origin = origin.sources[0]
    return origin if build.targets.get(origin) in LINKED else node


def shared_libraries(program: Node) -> list[Node]:
    """What must be built before a program can start, as far as SCons knows before either is built.

    A change to one of these may leave the program itself as it was.
    """
    found: dict[Node, None] = {}
    # A copy made by `Install` loads what its source does.
    pending = [program, *(program.sources if len(program.sources) == 1 else ())]
    while pending:
        for library in _linked_to(pending.pop()):
            if library not in found:
                found[library] = None
                pending.append(library)
    return list(found)


def _inputs(node: Node) -> list[Node]:
    children = node.children() if node.has_builder() else []
    return [each for each in children if isinstance(each, File) and each.suffix not in kinds.OBJECTS]


def _linked_to(node: Node) -> Iterator[Node]:
    for dependency in _inputs(node):
        # On Windows the dependency is the import library, which is made together with the DLL.
        # For a library with a version, it is a link to the library.
        real = [node for node in dependency.sources if dependency in targets.version_links(node)]
        for file in real or targets.made_with(dependency):
            if file.name.endswith(_LINKED) or ".so." in file.name:
                yield file.rfile()


def _links_behind(file: Node, build: Build) -> list[Node]:
    """The link that has made a file, and those of its libraries."""
    origin = origin_of(file, build)
    found = [origin, *(origin_of(library, build) for library in shared_libraries(origin))]
    return [node for node in found if build.targets.get(node) in LINKED]


def _search(links: Iterable[Node], build: Build) -> Search:
    from ...binaries.needs import Search

    files: list[Node] = []
    folders: list[str] = []
    compilers: list[str] = []
    for link in dict.fromkeys(links):
        files += [link, *_linked_to(link)]
        if env := targets.env_of(link):
            folders += _library_folders(link, env, build)
            compilers += _compilers_folders(env, build)
    folders += map(str, build.package_folders)
    if build.variant.os == "windows":
        folders, compilers = _with_bin(folders), _with_bin(compilers)
    elif platform_of(build.variant) == platform_of(build.setup.host):
        folders.append("/usr/local/lib")  # the linker looks there unasked
    return Search(
        files=[Path(file.abspath) for file in dict.fromkeys(files)],
        folders=list(map(Path, dict.fromkeys(folders))),
        compilers_folders=list(map(Path, dict.fromkeys(compilers))),
        top=Path(build.place.top.abspath),
    )


def _library_folders(link: Node, env: Env, build: Build) -> list[str]:
    """Those that a link names, and those of the libraries that it is given as files."""
    top = build.place.top
    words = words_of(env, "$LINKFLAGS $SHLINKFLAGS $_CONDBUILD_LINKFLAGS", [link], [])
    named = compiler_command.values(words, compiler_command.Role.LIBRARY_FOLDER)
    named += filter(None, environment_of(env).get("LIBRARY_PATH", "").split(os.pathsep))
    found = []
    with build.place.scanning():
        for folder in FindPathDirs("LIBPATH")(env, targets.script_folder(link)):
            found += [folder.abspath, folder.srcnode().abspath]
    found += [os.path.normpath(os.path.join(top.abspath, folder)) for folder in named]
    for node in _inputs(link):
        # The compiler itself is among the inputs.
        if node.suffix in (".a", ".lib", *_LINKED) or ".so." in node.name:
            found += [node.rfile().dir.abspath, node.srcnode().dir.abspath]
    return found


def _with_bin(folders: Iterable[str]) -> list[str]:
    """An import library in lib/ has its DLL in bin/."""
    found = []
    for folder in folders:
        above, name = os.path.split(folder)
        found += [folder, os.path.join(above, "bin")] if name == "lib" else [folder]
    return found


def _compilers_folders(env: Env, build: Build) -> list[str]:
    binding = binding_of(env)
    toolchain = binding.found_toolchain if binding else None
    folders = toolchain.runtime_folders(build.variant) if toolchain else []
    program, *arguments = words_of(env, "$CC") or [""]
    # zig would answer with this machine's folders, whatever its target.
    if conventions.is_msvc(env) or os.path.basename(program).startswith("zig"):
        return folders
    flags = words_of(env, "$_CONDBUILD_CCFLAGS")
    sysroots = [word for word in flags if word.startswith("--sysroot=")]
    said = programs.output((env.WhereIs(program) or program, *arguments, *sysroots, "-print-search-dirs"))
    listed = re.search(r"^libraries: =?(.*)", said, re.MULTILINE)
    folders += listed[1].strip().split(os.pathsep) if listed else []
    folders += [os.path.join(word.partition("=")[2], "lib") for word in sysroots]
    # The compiler adds the user's LIBRARY_PATH to its own.
    users = set(map(os.path.normpath, os.environ.get("LIBRARY_PATH", "").split(os.pathsep)))
    return [each for each in map(os.path.normpath, filter(None, folders)) if each not in users]
