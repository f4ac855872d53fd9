"""The programs that `[tests]` matches, and that `condbuild test` does not run."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...binaries import reading
from ..internals import Node, nodes, targets
from ..kinds import OBJECTS, Kind
from ..state import Build, Run
from . import programs, variant_builds
from .programs import Program

_SOURCES = (".c", ".cc", ".cpp", ".cxx", ".s", ".S")


def find(run: Run, tested: set[Node], asked: Sequence[str]) -> dict[str, str]:
    """Their names, each with the reason. `asked` are the patterns of the command line."""
    found = {}
    own = variant_builds(run)
    names = {each.name for each in programs.linked(own) if each.node in tested}

    def is_meant(program: Program, build: Build) -> bool:
        return (
            any(map(program.answers_to, build.setup.project.settings.tests.programs))
            and (not asked or any(map(program.answers_to, asked)))
            and programs.original(program.node) not in tested
        )

    for build in run.builds.values():
        for each in (*programs.linked([build]), *programs.others([build])):
            if (
                is_meant(each, build)
                and not (build.is_helper and each.name in names)
                and _seems_a_program(each, build)
            ):
                found[each.name] = _reason(build, own)
    for each in _without_tool(run, own[0]) if own else ():
        if is_meant(each, own[0]):
            found[each.name] = "its environment lacks the condbuild tool"
    return found


def _without_tool(run: Run, build: Build) -> Iterator[Program]:
    """No build knows these, so their builder has to tell what they are."""
    known = {node for each in run.builds.values() for node in each.targets}
    for node in nodes.generated_below(build.place.top):
        env = None if node in known else targets.env_of(node)
        if env is not None and targets.is_program(node, env):
            yield programs.program(node, env, build)


def _reason(build: Build, own: Sequence[Build]) -> str:
    if build in own:
        return "Program does not make it"
    return "it is built with env.ForHost()" if build.is_helper else "it is declared outside env.Matrix"


def _seems_a_program(program: Program, build: Build) -> bool:
    """Of a command's target, the file tells. Until there is one, its name and its sources do."""
    node = program.node
    if kind := build.targets.get(programs.original(node)):
        return kind is Kind.PROGRAM
    if node in build.runs:
        return False
    path, suffixes = Path(node.abspath), Path(program.name).suffixes
    if path.is_file():
        return not {".so", ".dll", ".dylib"}.intersection(suffixes) and reading.read(path) is not None
    return not suffixes and any(
        build.targets.get(source) in (Kind.PROGRAM, *OBJECTS) or os.path.splitext(str(source))[1] in _SOURCES
        for source in node.sources
    )
