"""What the names in `[release]` mean to a variant, and the run paths that follow from an archive's layout."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Iterator

from SCons.Node.FS import Dir

from ...core.errors import CondbuildError, shown
from ...core.spelling import suggestion
from ...project.settings import FILE_NAME
from ...project.settings.release import Release
from ..compiling import runtime
from ..internals import Node, nodes, notes_on, targets
from ..kinds import LINKED, OBJECTS, Kind
from ..state import Build

#: For each kind of target: the variables with its prefix and suffix, and those that it has on Linux.
_AFFIXES = {
    Kind.PROGRAM: ("$PROGPREFIX", "$PROGSUFFIX", "", ""),
    Kind.SHARED_LIBRARY: ("$SHLIBPREFIX", "$SHLIBSUFFIX", "lib", ".so"),
    Kind.MODULE: ("$LDMODULEPREFIX", "$LDMODULESUFFIX", "lib", ".so"),
    Kind.STATIC_LIBRARY: ("$LIBPREFIX", "$LIBSUFFIX", "lib", ".a"),
}
_SHARED_LIBRARY = re.compile(r".+\.(so(\.\d+)*|dylib)")


def listed(table: Release, build: Build, *, must_exist: bool) -> Iterator[tuple[str, Node]]:
    """Each file or folder, with the folder of the archive that it goes into."""
    made = _targets_by_name(build)
    for inside, names in table.files.items():
        for name in names:
            found = _meant(posixpath.normpath(name.replace("\\", "/")), made, build)
            if len(found) == 1:
                yield inside, found[0]
            elif must_exist:
                raise _unclear(name, found, made, build)


def _in_project(node: Node, build: Build) -> str:
    return os.path.relpath(node.abspath, build.place.outputs.abspath).replace(os.sep, "/")


def _targets_by_name(build: Build) -> dict[str, Node]:
    """By their paths, and by those that are the same for all variants: as in the script, and as on Linux."""
    made = [n for n, kind in build.targets.items() if kind not in OBJECTS and n.is_under(build.place.outputs)]
    paths = {_in_project(node, build): node for node in made}
    others = {
        posixpath.join(posixpath.dirname(path), name): node
        for path, node in paths.items()
        for name in _other_names(node, build)
    }
    return others | paths


def _other_names(node: Node, build: Build) -> list[str]:
    origin = runtime.origin_of(node, build)
    kind, env = build.targets.get(origin), targets.env_of(origin)
    if kind not in _AFFIXES or env is None or notes_on(node).is_side_file:
        return []
    prefix, suffix, linux_prefix, linux_suffix = map(env.subst, _AFFIXES[kind])
    version = r"(?:\.\d+)*" if kind is not Kind.PROGRAM else ""
    pattern = f"(?:{re.escape(prefix)})?(.+?){version}{re.escape(suffix)}{version}"
    match = re.fullmatch(pattern, node.name)
    if match is None:
        return []
    return [linux_prefix + match[1].removeprefix(linux_prefix) + linux_suffix]


def _meant(name: str, made: dict[str, Node], build: Build) -> list[Node]:
    if name in made:
        return [made[name]]
    top = build.place.top
    # A copy has only those of the project's neighbours that the scripts use.
    start = build.place.project_root if name.startswith("../") else top.abspath
    path = os.path.normpath(os.path.join(start, name))
    programs = [
        node
        for path_, node in made.items()
        if posixpath.basename(path_) == name and build.targets[node] is Kind.PROGRAM
    ]
    # The folder app/ often holds the sources of the program app.
    if programs and not os.path.isfile(path):
        return list(dict.fromkeys(programs))
    if os.path.isdir(path) or any(each.startswith(f"{name}/") for each in made):
        return [top.fs.Dir(path)]
    return [top.fs.File(path)] if os.path.isfile(path) else []


def _unclear(name: str, found: list[Node], made: dict[str, Node], build: Build) -> CondbuildError:
    if found:
        paths = ", ".join(_in_project(node, build) for node in found)
        error = CondbuildError(f"[release] lists {shown(name)}, which may be {paths}", hint="write its path")
    elif "*" in name:
        error = CondbuildError(
            f"[release] takes no pattern such as {shown(name)}", hint="list the files, or their folder"
        )
    else:
        known = [path for path, node in made.items() if build.targets[node] is not None]
        error = CondbuildError(
            f"[release] lists {shown(name)}, which is no file of the project,"
            f" and which the scripts do not build for {build.variant.name}",
            hint=suggestion(name, known) if known else None,
        )
    return error.at(FILE_NAME)


def packed_links(build: Build) -> dict[Node, list[str]]:
    """Each link that is packed. For `[release]`, with the paths from its folder to the listed libraries."""
    archives = [archive for archive in build.setup.run.archives if archive in build.targets]
    packed = [each for archive in archives for node in archive.sources for each in _files("", node, build)]
    ways: dict[Node, list[str]] = {link: [] for _, _, node in packed for link in _links_in(node, build)}
    entries = listed(build.release_table, build, must_exist=False) if build.release_table else ()
    files = [each for inside, node in entries for each in _files(inside, node, build)]
    folders = sorted({folder for folder, name, _ in files if _SHARED_LIBRARY.fullmatch(name)})
    for folder, _, node in sorted(files, key=lambda file: file[0]):
        for link in _links_in(node, build):
            ways.setdefault(link, []).extend(posixpath.relpath(other, folder) for other in folders)
    return ways


def _links_in(node: Node | None, build: Build) -> list[Node]:
    origin = runtime.origin_of(node, build) if node else None
    return [origin] if origin and build.targets.get(origin) in LINKED else []


def _files(inside: str, node: Node, build: Build) -> Iterator[tuple[str, str, Node | None]]:
    """The folder in the archive and the name of each file that an entry stands for, and its node if built."""
    if not isinstance(node, Dir):
        yield inside, node.name, node
        return

    def in_archive(folder: str, start: Node) -> str:
        way = os.path.relpath(folder, start.abspath).replace(os.sep, "/")
        return posixpath.normpath(posixpath.join(inside, node.name, way))

    own = build.place.files.own_folder(node)
    for file in nodes.generated_below(own):
        yield in_archive(file.dir.abspath, own), file.name, file
    for folder, _, names in os.walk(node.abspath):
        yield from ((in_archive(folder, node), name, None) for name in names)
