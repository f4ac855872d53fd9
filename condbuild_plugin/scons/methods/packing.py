"""The action that makes one archive of a release, and what decides whether it runs again."""

from __future__ import annotations

import hashlib
import os
import posixpath
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import SCons.Errors
from SCons.Node.FS import Dir

from ...binaries.reading import read
from ...core import kinds
from ...core.errors import CondbuildError
from ...project import stamps
from ...releases import archives, dist, libraries
from ...releases.contents import ArchiveContents, attributes
from ...toolchains import emscripten
from ..compiling import runtime
from ..internals import Env, Node, nodes, notes_on, targets
from ..internals.protocols import NodeProxy
from ..kinds import LINKED
from ..messages import warn
from ..state import Build


def loaded_by(sources: Sequence[Node]) -> list[Node]:
    return [
        library
        for source in sources
        for file in _files_of(source)
        for library in runtime.shared_libraries(file)
    ]


def _files_of(source: Node) -> list[Node]:
    """A file, or what the build makes in a folder."""
    return list(nodes.generated_below(source)) if isinstance(source, Dir) else [source]


def _path_of(node: Node) -> Path:
    return Path((node if os.path.isdir(node.abspath) else node.rfile()).abspath)


@cache
def _checksum(path: str, _: stamps.Stamp | None) -> int:
    """SCons asks for a signature several times, and all of an archive's programs load the same runtime."""
    return stamps.checksum(path)


def _time_of_members(env: Env) -> int | None:
    name = archives.TIME_VARIABLE
    return archives.time_in(str(env["ENV"].get(name, os.environ.get(name, ""))))


class Pack:
    def __init__(self, build: Build, top: str, layout: Sequence[tuple[str, int]], *, lists_in: str) -> None:
        """`layout` gives sources by their place, since the variant may put its own files there.

        `lists_in` is where the user names the files.
        """
        self._build, self._top, self._layout, self._lists_in = build, top, layout, lists_in

    def __call__(self, target: list[Node], source: list[Node], env: Env) -> None:
        path = Path(target[0].abspath)
        try:
            members = self._contents(target[0], source).finished()
            untrue = dist.add(path, archives.packed(path.name, members, _time_of_members(env)))
        except CondbuildError as error:
            raise SCons.Errors.StopError(str(error)) from None
        except OSError as error:
            raise SCons.Errors.StopError(f"cannot pack {error.filename}: {error.strerror}") from None
        for line in untrue:
            warn(f"{archives.CHECKSUMS} had another checksum for the new archive, which is replaced: {line}")

    def signature(self, source: Iterable[NodeProxy], target: object, env: Env, for_signature: bool) -> str:
        """What SCons does not know of the members. It asks once the sources are built."""
        given = [each.get() for each in source]
        facts: list[object] = [list(attributes(str(_path_of(node)), node.name)) for node in given]
        for file in (file for node in given for file in _files_of(node)):
            for name, path in runtime.needs_of(file, self._build).libraries.items():
                real = str(path.resolve())
                facts.append(
                    (name, _checksum(real, stamps.stamp_at(real)), *attributes(real, os.path.basename(real)))
                )
        name = archives.TIME_VARIABLE
        facts.append(env["ENV"].get(name, os.environ.get(name)))
        return hashlib.sha256(ascii(facts).encode()).hexdigest()

    def _nodes_by_path(self, archive: Node) -> dict[Path, Node]:
        found = {Path(node.abspath): node for node in self._build.targets}
        # A library is packed from where its links lead.
        found |= {p.resolve(): n for p, n in found.items() if self._build.targets.get(n) in LINKED}
        if (step := notes_on(archive).step) and step.staging:
            found |= {Path(step.staging.path(node.abspath)): node for node in self._build.targets}
        return found

    def _contents(self, archive: Node, sources: Sequence[Node]) -> ArchiveContents:
        by_path = self._nodes_by_path(archive)

        def is_linked(path: Path) -> bool:
            return path in by_path and self._is_linked(by_path[path])

        contents = ArchiveContents(for_windows=self._build.variant.os == "windows", is_linked=is_linked)
        placed = [(posixpath.normpath(f"{self._top}/{inside}"), sources[at]) for inside, at in self._layout]
        for folder, node in placed:
            _add(contents, folder, node, Path(archive.abspath))
        for folder, node in placed:
            if self._build.variant.os == "js" and self._is_linked(node):
                _add_named_files(contents, folder, runtime.installed_from(node))
        built = libraries.Built(
            needs_of=lambda path: runtime.needs_of(by_path.get(path, path), self._build),
            stands_for=lambda path, library: runtime.stands_for(
                by_path.get(path, path), library, self._build
            ),
            top=self._build.place.outputs.abspath,
        )
        added = libraries.add(contents, built)
        for library in added.libraries:
            for name, licence in self._build.licences_of(library).items():
                contents.add_file(f"{self._top}/{name}", licence)
        if added.missing:
            message = f"{archive.name} lacks {', '.join(added.missing)}, which its programs load"
            warn(str(CondbuildError(message, hint=f"list each among the files of {self._lists_in}")))
        for error in libraries.unreachable(contents):
            warn(f"{archive.name}: {error}")
        return contents

    def _is_linked(self, node: Node) -> bool:
        """By one of SCons's builders, or by a command that has got objects or code. An SDK's file is not."""
        made, node = self._build.targets, runtime.installed_from(node)
        if made.get(node) in LINKED:
            return not node.name.endswith(".a")
        is_of_code = any(
            targets.is_object(each) or kinds.extension(each.name) in kinds.C for each in node.sources
        )
        is_from_link = made.get(runtime.origin_of(node, self._build)) in LINKED
        return (is_of_code or is_from_link) and read(Path(node.abspath)) is not None


def _add(contents: ArchiveContents, folder: str, node: Node, archive: Path) -> None:
    path, name = _path_of(node), f"{folder}/{node.name}"
    if not path.exists():
        raise CondbuildError(f"{node} is not there, and nothing has built it")
    if archive.is_relative_to(path):
        raise CondbuildError(f"{node} holds the archive itself", hint="name the files in it instead")
    if path.is_dir():
        contents.add_folder(name, path)
        return
    contents.add_file(name, path)
    # InstallVersionedLib declares its links only as side effects.
    installed = (each for each in targets.side_effects(node) if os.path.islink(each.abspath))
    for link in (*targets.version_links(node), *(e for e in installed if _path_of(e).samefile(path))):
        contents.add_link(f"{folder}/{link.name}", name)


def _add_named_files(contents: ArchiveContents, folder: str, program: Node) -> None:
    """Those of a web program's files that were not known before it was linked."""
    for path in map(Path, emscripten.named_beside(program.abspath)):
        if f"{folder}/{path.name}" not in contents:
            contents.add_file(f"{folder}/{path.name}", path)
