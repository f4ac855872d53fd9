"""`env.Release`: packs a variant's files into `dist/`, and lists the archive in `dist/SHA256SUMS`."""

from __future__ import annotations

import hashlib
import os
import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import SCons.Action
import SCons.Builder
import SCons.Defaults
import SCons.Environment
import SCons.Errors
import SCons.Scanner
from SCons.Node.FS import Base, Dir
from SCons.Util import flatten

from ...core.errors import CondbuildError, shown
from ...core.variant import folder_name
from ...releases import archives, dist
from ...releases.contents import ArchiveContents, attributes
from ..compiling import runtime
from ..internals import Env, Node, checks, nodes, notes_on, targets
from ..internals.protocols import NodeProxy
from ..messages import calling_line, stops_build, warn
from ..state import LINKED, Build, Run, bound

_EXAMPLE = 'env.Release("app", [program, "README.md"], version="1.0")'


@stops_build
def release(env: Env, name: object, files: object, version: object = None) -> list[Node]:
    binding = bound(env)
    variant = binding.variant
    try:
        parts = [_part(env, "name", name), *([] if version is None else [_part(env, "version", version)])]
        with binding.entered():
            placed = list(_placed(env, files))
        if not placed:
            raise CondbuildError("env.Release was given no files", hint=_EXAMPLE)
        if any(node in (binding.build.place.top, binding.build.place.outputs) for _, node in placed):
            raise CondbuildError(
                "env.Release cannot pack the whole project", hint="name its files and folders"
            )
        top = "-".join([*parts, folder_name(variant)])
        path = Path(binding.run.home.project_root, archives.FOLDER) / (
            top + (archives.ZIP if variant.os == "windows" else archives.TAR)
        )
        dist.check_usable(path)
    except CondbuildError as error:
        raise error.at(*calling_line()) from None
    archive = env.fs.Dir(str(path.parent)).File("./" + path.name)
    sources = list(dict.fromkeys(node for _, node in placed))
    layout = [(inside, sources.index(node)) for inside, node in placed]
    action = _Pack(binding.build, top, layout)
    builder = SCons.Builder.Builder(
        action=SCons.Action.Action(action, "Packing $TARGET", varlist=["_CONDBUILD_ATTRIBUTES"]),
        source_scanner=SCons.Defaults.DirScanner,
        target_scanner=SCons.Scanner.ScannerBase(lambda node, *_: _loaded_by(node.sources)),
    )
    with binding.entered():
        (archive,) = builder(env, [archive], sources, _CONDBUILD_ATTRIBUTES=_attributes)
    env.Depends(archive, env.Value(ascii([(inside, node.name) for inside, node in placed])))
    # An archive that came from a cache would not be among the checksums.
    env.NoCache(archive)
    # It is replaced only by a whole one, and not if it is checked in.
    env.Precious(archive)
    if env.GetOption("clean") and dist.is_checked_in(path):
        env.NoClean(archive)
    binding.run.archives.append(archive)
    return [archive, checksums_beside(archive)]


def _attributes(source: Iterable[NodeProxy], target: object, env: Env, for_signature: bool) -> str:
    """For the signature, which SCons takes once the sources are built. It knows only their bytes."""
    given = [each.get() for each in source]
    found = [list(attributes(_path_of(node), node.name)) for node in (*given, *_loaded_by(given))]
    return hashlib.sha256(ascii(found).encode()).hexdigest()


def _path_of(node: Node) -> str:
    return str((node if os.path.isdir(node.abspath) else node.rfile()).abspath)


@contextmanager
def cleaning(run: Run) -> Iterator[None]:
    """Around `scons -c`. The list loses the lines of the archives that go, and no others."""
    if not run.archives:
        yield
        return
    with dist.updating_checksums(Path(run.archives[0].dir.abspath)):
        yield


def checksums_beside(archive: Node) -> Node:
    return archive.dir.File(archives.CHECKSUMS)


def declare_checksums(run: Run) -> None:
    """Once the scripts are read. The list belongs to no variant, so it is declared outside them all."""
    if not run.archives:
        return
    checksums = checksums_beside(run.archives[0])
    folder = Path(checksums.dir.abspath)
    if checksums.has_builder():
        raise CondbuildError(
            f"env.Release writes {checksums}, and the script builds it too", hint="rename yours"
        )

    def write(target: list[Node], source: list[Node], env: Env) -> None:
        try:
            dist.update_checksums(folder)
        except CondbuildError as error:
            raise SCons.Errors.StopError(str(error)) from None

    env = SCons.Environment.Environment(tools=[])
    env.NoClean(checksums)
    if run.home.has_rivals:
        # No one process can own the list, so each archive's action keeps it.
        env.Depends([checksums, env.fs.Top], run.archives)
        if not dist.has_checksums(folder):
            env.AlwaysBuild(run.archives)
        return
    for archive in run.archives:
        checks.build_if_overwritten(archive)
    names = sorted({*dist.archives_in(folder), *(archive.name for archive in run.archives)})
    env.Command(checksums, run.archives, SCons.Action.Action(write, None))
    env.Depends(checksums, env.Value(ascii(names)))
    env.NoCache(checksums)
    env.Precious(checksums)


def _part(env: Env, what: str, value: object) -> str:
    text = env.subst(str(value)) if type(value) is int or isinstance(value, str) else ""
    if not re.fullmatch(r'[^\x00-\x1f/\\:*?"<>|$.-][^\x00-\x1f/\\:*?"<>|$]*', text):
        raise CondbuildError(f"the {what} {value!r} cannot be a part of an archive's name", hint=_EXAMPLE)
    return text


def _placed(env: Env, files: object) -> Iterator[tuple[str, Node]]:
    """Each file or folder, with the folder of the archive that it goes into."""
    for given, listed in files.items() if isinstance(files, Mapping) else [("", files)]:
        inside = posixpath.normpath(env.subst(str(given)).replace("\\", "/"))
        if inside.startswith("/") or inside.split("/")[0] == "..":
            raise CondbuildError(
                f"the folder {shown(str(given))} is outside the archive", hint='write one like "bin"'
            )
        for each in flatten([listed]):
            if not isinstance(each, str | os.PathLike | Base):
                raise CondbuildError(f"env.Release takes files and folders, not {each!r}", hint=_EXAMPLE)
            node = each if isinstance(each, Base) else env.Entry(os.fspath(each))
            yield inside, node
            # A link's other files: the .wasm of a .js, and the import library of a DLL.
            for other in targets.made_with(node):
                if notes_on(other).is_side_file:
                    yield inside, other


def _loaded_by(sources: Sequence[Node]) -> list[Node]:
    return [
        library
        for source in sources
        for file in _files_of(source)
        for library in runtime.shared_libraries(file)
    ]


def _files_of(source: Node) -> list[Node]:
    """A file, or what the build makes in a folder."""
    return list(nodes.generated_below(source)) if isinstance(source, Dir) else [source]


def _warn_of_loading_by_path(program: Node, libraries: Sequence[Node]) -> None:
    """Plain SCons gives a library no soname, and the linker then records the path that it was given."""
    in_folders = [library for library in libraries if library.path != library.name]
    if not in_folders or program.name.endswith(".a"):
        return
    data = Path(program.rfile().abspath).read_bytes()
    for library in in_folders:
        if b"\0%s\0" % os.fsencode(library.path) in data:
            message = f"{program.path} loads {library.path} by that path, so it will not start once unpacked"
            hint = "link the library by its name, with LIBS and LIBPATH, or build with env.Matrix"
            warn(str(CondbuildError(message, hint=hint)))


class _Pack:
    def __init__(self, build: Build, top: str, layout: Sequence[tuple[str, int]]) -> None:
        """`layout` gives sources by their place, since the variant may put its own files there."""
        self._build, self._top, self._layout = build, top, layout

    def __call__(self, target: list[Node], source: list[Node], env: Env) -> None:
        path = Path(target[0].abspath)
        try:
            untrue = dist.add(path, archives.packed(path.name, self._contents(path, source, env).members))
        except CondbuildError as error:
            raise SCons.Errors.StopError(str(error)) from None
        except OSError as error:
            raise SCons.Errors.StopError(f"cannot pack {error.filename}: {error.strerror}") from None
        for line in untrue:
            warn(f"{archives.CHECKSUMS} had another checksum for the new archive, which is replaced: {line}")

    def _contents(self, archive: Path, sources: Sequence[Node], env: Env) -> ArchiveContents:
        for_windows = self._build.variant.os == "windows"
        contents = ArchiveContents(
            for_windows=for_windows, has_pdb=any(n.name.endswith(".pdb") for n in sources)
        )
        loaded: list[tuple[str, Node]] = []
        for inside, index in self._layout:
            node, folder = sources[index], posixpath.normpath(f"{self._top}/{inside}")
            path = Path(_path_of(node))
            if not path.exists():
                raise CondbuildError(f"{node} is not there, and nothing has built it")
            if archive.is_relative_to(path):
                raise CondbuildError(f"{node} holds the archive itself", hint="name the files in it instead")
            if path.is_dir():
                contents.add_folder(f"{folder}/{node.name}", path)
            else:
                self._add(contents, folder, node)
            for file in () if for_windows else _files_of(node):
                beside = posixpath.normpath(
                    f"{folder}/{os.path.relpath(file.dir.abspath, node.dir.abspath)}".replace(os.sep, "/")
                )
                libraries = runtime.shared_libraries(file)
                loaded += ((beside, library) for library in libraries)
                _warn_of_loading_by_path(file, libraries)
        given = set(map(posixpath.basename, contents.members))
        for folder, library in loaded:
            if library.name not in given:
                self._add(contents, folder, library)
        if for_windows:
            self._add_dlls(contents, archive, env)
        return contents

    def _add(self, contents: ArchiveContents, folder: str, node: Node) -> None:
        is_linked = self._build.targets.get(node) in LINKED and not node.name.endswith(".a")
        path = Path(node.rfile().abspath)
        contents.add_file(f"{folder}/{node.name}", path, is_built=node.has_builder(), is_linked=is_linked)
        for link in targets.version_links(node):
            contents.add_link(f"{folder}/{link.name}", Path(link.abspath))

    def _add_dlls(self, contents: ArchiveContents, archive: Path, env: Env) -> None:
        built = {node.name.lower(): node for node, kind in self._build.targets.items() if kind in LINKED}
        installed = runtime.installed_dlls(self._build, env)

        def find(dll: str) -> tuple[Path, bool] | None:
            if (node := built.get(dll.lower())) and os.path.exists(node.abspath):
                return Path(node.abspath), True
            return (Path(installed[dll.lower()]), False) if dll.lower() in installed else None

        # The rest are Windows's own, and none of those is named like this.
        if missing := [dll for dll in contents.add_dlls(find) if dll.lower().startswith("lib")]:
            message = f"{archive.name} lacks {', '.join(missing)}, which its programs load"
            warn(str(CondbuildError(message, hint="list each among the files of env.Release")))
