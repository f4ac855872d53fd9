"""`env.Release`: packs a variant's files into `dist/`, and lists the archive in `dist/SHA256SUMS`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import SCons.Action
import SCons.Builder
import SCons.Defaults
import SCons.Environment
import SCons.Errors
import SCons.Scanner
from SCons.Node.FS import Base
from SCons.Util import flatten

from ...core.errors import CondbuildError, shown
from ...core.variant import folder_name
from ...project.settings.release import folder_inside, is_part_of_name
from ...releases import archives, dist
from ..compiling import runtime
from ..internals import Env, Node, checks
from ..messages import calling_line, stops_build
from ..state import Build, Run, bound
from .packing import Pack, loaded_by

_EXAMPLE = 'env.Release("app", [program, "README.md"], version="1.0")'


@stops_build
def release(env: Env, name: object, files: object, version: object = None) -> list[Node]:
    try:
        parts = [_part(env, "name", name), *([] if version is None else [_part(env, "version", version)])]
        with bound(env).entered():
            placed = list(_placed(env, files))
        if not placed:
            raise CondbuildError("env.Release was given no files", hint=_EXAMPLE)
        return declare(env, parts, placed, caller="env.Release")
    except CondbuildError as error:
        raise error.at(*calling_line()) from None


def declare(env: Env, parts: Sequence[str], placed: Sequence[tuple[str, Node]], *, caller: str) -> list[Node]:
    """`parts` start the archive's name. `placed` has each file or folder, with its folder in the archive."""
    binding = bound(env)
    variant = binding.variant
    if any(node in (binding.build.place.top, binding.build.place.outputs) for _, node in placed):
        raise CondbuildError(f"{caller} cannot pack the whole project", hint="name its files and folders")
    top = "-".join([*parts, folder_name(variant)])
    path = Path(binding.run.home.project_root, archives.FOLDER) / (
        top + (archives.ZIP if variant.os == "windows" else archives.TAR)
    )
    dist.check_usable(path)
    if caller != "env.Release" and any(each.name == path.name for each in binding.run.archives):
        raise CondbuildError(f"{caller} and env.Release both make {path.name}", hint="remove one of them")
    placed = _with_side_files(placed, binding.build)
    archive = env.fs.Dir(str(path.parent)).File("./" + path.name)
    sources = list(dict.fromkeys(node for _, node in placed))
    layout = [(inside, sources.index(node)) for inside, node in placed]
    action = Pack(binding.build, top, layout, lists_in=caller)
    builder = SCons.Builder.Builder(
        action=SCons.Action.Action(action, "Packing $TARGET", varlist=["_CONDBUILD_ATTRIBUTES"]),
        source_scanner=SCons.Defaults.DirScanner,
        target_scanner=SCons.Scanner.ScannerBase(lambda node, *_: loaded_by(node.sources)),
    )
    with binding.entered():
        (archive,) = builder(env, [archive], sources, _CONDBUILD_ATTRIBUTES=action.signature)
    env.Depends(archive, env.Value(ascii([(inside, node.name) for inside, node in placed])))
    # An archive that came from a cache would not be among the checksums.
    env.NoCache(archive)
    # It is replaced only by a whole one, and not if it is checked in.
    env.Precious(archive)
    if env.GetOption("clean") and dist.is_checked_in(path):
        env.NoClean(archive)
    binding.run.archives.append(archive)
    return [archive, checksums_beside(archive)]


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
    if not is_part_of_name(text):
        raise CondbuildError(f"the {what} {value!r} cannot be a part of an archive's name", hint=_EXAMPLE)
    return text


def _placed(env: Env, files: object) -> Iterator[tuple[str, Node]]:
    """Each file or folder, with the folder of the archive that it goes into."""
    for given, listed in files.items() if isinstance(files, Mapping) else [("", files)]:
        inside = folder_inside(env.subst(str(given)))
        if inside is None:
            raise CondbuildError(
                f"the folder {shown(str(given))} is outside the archive", hint='write one like "bin"'
            )
        for each in flatten([listed]):
            if not isinstance(each, str | os.PathLike | Base):
                raise CondbuildError(f"env.Release takes files and folders, not {each!r}", hint=_EXAMPLE)
            node = each if isinstance(each, Base) else env.Entry(os.fspath(each))
            yield inside, node


def _with_side_files(placed: Sequence[tuple[str, Node]], build: Build) -> list[tuple[str, Node]]:
    """A link's other files: the .wasm of a .js, also of an installed one, and the import library of a DLL."""
    taken = {(inside, node.name) for inside, node in placed}
    found = []
    for inside, node in placed:
        origin = runtime.installed_from(node) if build.variant.os == "js" else node
        others = [other for other in runtime.side_files(origin) if (inside, other.name) not in taken]
        found += [(inside, each) for each in (node, *others)]
    return found
