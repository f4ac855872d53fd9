"""The `collect` setting: which files of a variant go into the project, with the libraries that they load."""

from __future__ import annotations

import os
import posixpath
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import SCons.Script

from ...binaries import needs, reading
from ...core import library_names
from ...core.errors import CondbuildError
from ...core.paths import is_below
from ...core.trace import suppress
from ...project import collecting, godot, matrix
from ...project.collected import Collected
from ...project.collecting import Wanted
from ...project.ownership import Owner
from ...project.request import Request
from ..compiling import runtime
from ..internals import Node, targets
from ..messages import say, warn
from ..state import Build


def gather(results: Mapping[Build, str | None]) -> dict[Build, CondbuildError]:
    """For the variants whose build has succeeded. Gives the error of each that cannot be collected."""
    errors = {}
    grouped = _by_variant(results)
    turns = _Turns([builds[0] for builds in grouped])
    for builds in grouped:
        ends = {results[build] for build in builds}
        if ends.isdisjoint(("failed", "not finished")) and any(ends):
            try:
                _Outputs(builds).collect(turns)
            except CondbuildError as error:
                errors[builds[0]] = error
    return errors


def clean(builds: Iterable[Build], *, is_dry_run: bool) -> None:
    """After `scons -c`. With targets on the command line, only the copies of those go."""
    is_whole = not SCons.Script.COMMAND_LINE_TARGETS
    for build, *_ in _by_variant(builds):
        root, variant = build.place.project_root, build.variant.name
        if is_dry_run:
            if names := collecting.Collection(Collected(root), variant).removable():
                say(f"would remove what was collected{f': {_summary(names)}' if is_whole else ' of these'}")
            continue
        with collecting.opened(root, variant) as collection:
            removed = collection.take_out(lambda name, origin: is_whole or not os.path.lexists(origin))
        if removed:
            say(f"removed what was collected: {_summary(removed)}")
        _mention_given_up(collection)


def _mention_given_up(collection: collecting.Collection) -> None:
    if collection.given_up:
        say(f"kept what has changed since it was collected, or is in git: {_summary(collection.given_up)}")


def _by_variant(builds: Iterable[Build]) -> list[list[Build]]:
    """A script may load the tool several times. The build in place beside a matrix is no variant."""
    grouped: dict[tuple[object, str], list[Build]] = {}
    for build in builds:
        if not build.is_helper and (build.is_of_matrix or not build.setup.has_matrix):
            grouped.setdefault((build.place, build.variant.name), []).append(build)
    return list(grouped.values())


class _Turns:
    """Which variants this build has, and which it has collected. Use it only while the record is locked."""

    def __init__(self, builds: list[Build]) -> None:
        self._names = {name for build in builds for name in (build.variant.name, *build.place.fellows)}
        self._done: set[str] = set()
        scratch = builds[0].place.shared_scratch if builds else None
        #: Through this, the processes of copies tell each other.
        self._file = Path(scratch, "collected") if scratch else None

    def others(self, build: Build) -> collecting.Others:
        if self._file and self._file.exists():
            self._done.update(self._file.read_text(encoding="utf-8").splitlines())
        return collecting.Others(self._done, self._names, lambda name: _matrix_has(build, name))

    def end(self, name: str) -> None:
        self._done.add(name)
        if self._file:
            self._file.write_text("\n".join(self._done), encoding="utf-8")


def _matrix_has(build: Build, other: str) -> bool:
    """Whether `[matrix]` has both a build's variant and another."""
    setup = build.setup
    with suppress(CondbuildError):
        axes = setup.project.settings.matrix
        planned = matrix.plan(setup.selector, axes, Request(), setup.host, is_asked_for=False)
        return {build.variant.name, other} <= {variant.name for variant in planned}
    return False


class _Outputs:
    """Those of one variant. Paths are absolute."""

    def __init__(self, builds: list[Build]) -> None:
        self._builds, self._name, self._place = builds, builds[0].variant.name, builds[0].place
        self._root = os.path.realpath(self._place.project_root)
        self._nodes: dict[str, tuple[Node, Build]] = {}
        for build in builds:
            for node in build.targets:
                self._nodes[node.abspath] = node, build
                self._nodes.update({link.abspath: (node, build) for link in targets.version_links(node)})

    def collect(self, turns: _Turns) -> None:
        if not any(build.setup.project.settings.collect for build in self._builds):
            return
        ownership = self._place.ownership
        side_files = map(ownership.path, ownership.side_files.keys() - ownership.old) if ownership else ()
        matching = sorted(filter(self._matches, {*self._nodes, *side_files}))
        if not matching:
            warn(f"no pattern of collect matches an output of {self._name}")
        unreached = {path for path in matching if not self._is_reached(path)}
        made = [path for path in matching if path not in unreached and os.path.isfile(path)]
        files = [Wanted(self._in_project(path), path, link=_link_among(path, made)) for path in made]
        binaries = [file for file in files if not file.link]
        loads = [(file, *each) for file in binaries for each in self._libraries(file)]
        files += [library for _, library, _ in loads]
        self._refuse_namesakes(files, loads)
        # A build in place has its outputs there already.
        at_home = {os.path.realpath(file.origin) for file in files}
        with collecting.opened(self._root, self._name) as collection:
            away = [file for file in files if os.path.realpath(file.path) not in at_home]
            written = collection.put(away, turns.others(self._builds[0]))
            turns.end(self._name)
            is_whole = unreached.isdisjoint(collection.origins().values())
            removed = collection.keep_only(files) if is_whole else []
        if written:
            say(f"collected {_summary(written)}")
            if unnamed := godot.warning_of_unnamed(self._root, [file.path for file in files]):
                warn(unnamed)
        for variant, names in collection.replaced.items():
            say(f"{self._name} replaces what was collected from {variant}: {_summary(names)}")
        if removed:
            say(f"removed what is no longer collected: {_summary(removed)}")
        _mention_given_up(collection)

    def _matches(self, path: str) -> bool:
        if not is_below(path, self._place.outputs.abspath):
            return False
        name = os.path.relpath(path, self._place.outputs.abspath).replace(os.sep, "/")
        projects = (build.setup.project for build in self._builds)
        return any(it.matches(pattern, name) for it in projects for pattern in it.settings.collect)

    def _is_reached(self, path: str) -> bool:
        """What this run has not looked at may be out of date."""
        if path in self._nodes:
            return targets.is_done(self._nodes[path][0])
        ownership = self._place.ownership
        assert ownership
        writers = map(ownership.path, ownership.side_files[ownership.name(path)].writers)
        nodes = [self._nodes[writer][0] for writer in writers if writer in self._nodes]
        return not nodes or any(map(targets.is_done, nodes))

    def _in_project(self, path: str) -> str:
        return os.path.normpath(os.path.join(self._root, os.path.relpath(path, self._place.outputs.abspath)))

    def _refuse_namesakes(self, files: list[Wanted], loads: list[tuple[Wanted, Wanted, list[str]]]) -> None:
        """Each binary must find the library that it is linked with."""
        origins = {file.path: file.origin for file in reversed(files)}
        for binary, library, earlier in loads:
            other = next(origins[path] for path in (*earlier, library.path) if path in origins)
            if not any(runtime.stands_for(Path(other), Path(library.origin), it) for it in self._builds):
                name, top = os.path.relpath(binary.path, self._root), self._place.outputs.abspath
                raise library_names.clash(name, library.origin, other, where="once collected", top=top)

    def _libraries(self, file: Wanted) -> Iterator[tuple[Wanted, list[str]]]:
        """Each with the paths that the loader tries before its own."""
        binary = reading.read(Path(file.origin))
        if binary is None:
            return
        node, build = self._nodes.get(file.origin, (Path(file.origin), self._builds[0]))
        found = runtime.needs_of(node, build)
        if found.missing:
            name = os.path.relpath(file.path, self._root)
            warn(f"{name} is collected without {', '.join(found.missing)}, which cannot be found")
        own = Path(file.path).parent.as_posix()
        # The loader looks where the run path leads, and on Windows beside the binary.
        named = [each for each in needs.run_folders(own, binary) if self._is_projects(each)]
        folder = named[0] if named and own not in named else own
        tried = named[: named.index(folder) + 1] if named else [own]
        for asked, library in found.libraries.items():
            *earlier, path = (os.path.normpath(os.path.join(it, posixpath.basename(asked))) for it in tried)
            yield Wanted(path, self._original(str(library)), is_library=True), earlier

    def _is_projects(self, folder: str) -> bool:
        path, ownership = os.path.normpath(folder), self._place.ownership
        build_dir = os.path.dirname(ownership.folder) if ownership else None
        return is_below(path, self._root) and not (build_dir and is_below(path, build_dir))

    def _original(self, path: str) -> str:
        """Each copy of the project has a library that is checked in, and all of those are one file."""
        ownership = self._place.ownership
        return self._in_project(path) if ownership and ownership.owner(path) is Owner.COPY else path


def _link_among(path: str, others: list[str]) -> str | None:
    """A link stays one if what it leads to is collected too, as for `libx.so.1`."""
    if not os.path.islink(path) or os.path.isabs(to := os.readlink(path)):
        return None
    return to if os.path.normpath(os.path.join(os.path.dirname(path), to)) in others else None


def _summary(names: list[str]) -> str:
    if len(names) <= 3:
        return ", ".join(names)
    return f"{len(names)} files in {posixpath.commonpath(names) or 'the project'}"
