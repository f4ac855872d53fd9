"""Makes a program start where it was built: its DLLs are put beside it. In place, one line names them.

The same goes for the libraries of packages in a variant that is released, whose run path is `$ORIGIN`.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core import library_names
from ...core.errors import CondbuildError
from ...project.beside import LibrariesBeside
from ...project.ownership import Ownership
from ..compiling import runtime
from ..internals import Node, targets
from ..kinds import OBJECTS, Kind
from ..messages import say, warn
from ..state import Build, Run


@contextmanager
def libraries(run: Run) -> Iterator[None]:
    """Around a build or `scons -c`."""
    folders: dict[Ownership, list[Build]] = {}
    for build in run.builds.values():
        if (ownership := build.place.ownership) and (ownership.beside or _wants_libraries(build)):
            folders.setdefault(ownership, []).append(build)
    for ownership in folders:
        LibrariesBeside(ownership).hide()
    try:
        yield
    finally:
        for ownership, builds in folders.items():
            try:
                _supply(ownership, builds)
            except OSError as error:
                warn(f"cannot put a library beside its program: {error.strerror}: {error.filename}")
    for build in run.builds.values():
        if build.place.ownership is None and _wants_libraries(build):
            _name_libraries(build)


def _wants_libraries(build: Build) -> bool:
    return build.variant.os == "windows" or (build.is_released and bool(build.package_folders))


def _programs(build: Build) -> Iterator[Node]:
    """With the copies that `Install` has made of them."""
    for node, kind in build.targets.items():
        is_program = kind not in OBJECTS and build.targets.get(runtime.installed_from(node)) is Kind.PROGRAM
        if is_program and os.path.isfile(node.abspath):
            yield node


def _needed(program: Node, build: Build) -> tuple[dict[str, Path], list[str]]:
    """The libraries that the program will not find by itself, and the names of those that are nowhere."""
    needs = runtime.needs_of(program, build)
    found = {os.path.basename(name): path for name, path in needs.libraries.items()}
    if build.variant.os != "windows":
        found = {name: path for name, path in found.items() if path.parent in build.package_folders}
    own = Path(program.dir.abspath)
    return {name: path for name, path in found.items() if path.parent != own}, needs.missing


def _supply(ownership: Ownership, builds: list[Build]) -> None:
    beside = LibrariesBeside(ownership)
    for build in filter(_wants_libraries, builds):
        for program in _programs(build):
            name = ownership.name(program.abspath)
            if name in ownership.outputs and targets.is_done(program) and beside.known(name) is None:
                found, missing = _needed(program, build)
                folder = os.path.dirname(name)
                places = {os.path.join(folder, library): str(path) for library, path in found.items()}
                beside.remember(name, places, is_complete=not missing)
                _warn_of_missing(program, missing)
    wanted = _wanted(ownership, builds)
    if wanted or ownership.beside or ownership.loaded:
        beside.show({name: path for name, path in wanted.items() if _has_folder(ownership, name)})
    for name, origin in wanted.items():
        if beside.hides_output(name, origin):
            path, built = (os.path.relpath(each, ownership.top) for each in (ownership.path(name), origin))
            message = f"no build made {path}, so it is kept, and programs load it in place of {built}"
            warn(str(CondbuildError(message, hint="delete it")))


def _wanted(ownership: Ownership, builds: list[Build]) -> dict[str, str]:
    """The library for each place. Where programs disagree there is none, so that neither runs the other's."""
    beside = LibrariesBeside(ownership)
    of_old: dict[str, str] = {}
    wanted: dict[str, str] = {}
    disputed = set()

    def agree(program: str, own: str, other: str) -> bool:
        if own == other or not (os.path.isfile(own) and os.path.isfile(other)):
            return True
        if any(runtime.stands_for(Path(other), Path(own), build) for build in builds):
            return True
        clash = library_names.clash(program, own, other, where="from its folder", top=ownership.folder)
        warn(str(clash))
        return False

    for program in sorted(ownership.loaded):
        # A copy hides its old outputs for the time of a build.
        if program in ownership.old:
            of_old = beside.last(program) | of_old
        elif os.path.isfile(ownership.path(program)):
            for name, origin in beside.last(program).items():
                if name in ownership.outputs or name in ownership.copies:
                    agree(program, origin, ownership.path(name))
                    wanted[name] = origin
                elif not agree(program, origin, wanted.setdefault(name, origin)):
                    disputed.add(name)
        else:
            del ownership.loaded[program]
    return {name: origin for name, origin in (of_old | wanted).items() if name not in disputed}


def _has_folder(ownership: Ownership, name: str) -> bool:
    return os.path.isdir(os.path.dirname(ownership.path(name)))


def _warn_of_missing(program: Node, missing: list[str]) -> None:
    if missing and targets.state(program) is targets.State.BUILT:
        message = f"{program.path} loads {', '.join(missing)}, which is in none of its library folders"
        warn(str(CondbuildError(message, hint="add its folder to LIBPATH, or put it beside the program")))


def _name_libraries(build: Build) -> None:
    """For the programs that this run has linked."""
    on_path = set(map(Path, os.get_exec_path())) if os.name == "nt" else set()
    programs: list[str] = []
    files: dict[str, None] = {}
    for program in _programs(build):
        if targets.state(program) is targets.State.BUILT:
            found, missing = _needed(program, build)
            for clash in runtime.namesakes_beside(program, runtime.needs_of(program, build), build):
                warn(str(clash))
            lacking = [
                os.path.relpath(path) if path.is_relative_to(build.place.top.abspath) else str(path)
                for name, path in found.items()
                if path.parent not in on_path and not os.path.exists(os.path.join(program.dir.abspath, name))
            ]
            if lacking or missing:
                programs.append(program.path)
                files |= dict.fromkeys([*lacking, *missing])
    if programs:
        who = programs[0] if len(programs) == 1 else f"{programs[0]} and {len(programs) - 1} more"
        say(f"to start {who}, use `condbuild run`, or copy these beside it: {', '.join(files)}")
