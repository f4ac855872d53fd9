"""Gives the compiles of a copy and of a release the options that `toolchains.debug_paths` decides."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ...core import compiler_command
from ...toolchains import debug_paths
from ..environment import conventions
from ..environment.commands import words_of
from ..environment.literals import Argument
from ..internals import CommandWord, Env, Node, nodes, targets, tools
from ..internals.executors import command_word
from ..state import Build

if TYPE_CHECKING:
    from ...copies.folder.copy import Copy

_FLAGS = "$_CONDBUILD_CCFLAGS $CCFLAGS $CFLAGS $CXXFLAGS $SHCCFLAGS"


def name_originals(copy: Copy) -> None:
    """Make debug information name the project's source. A generated one is in the copy alone."""

    def change(line: list[CommandWord], sources: Sequence[Node]) -> list[CommandWord]:
        if (
            len(sources) != 1
            or not nodes.is_path(sources[0])
            or not copy.is_copied(sources[0].rfile().abspath)
        ):
            return line
        given = {str(word): word for word in line}
        words = debug_paths.in_copy(list(map(str, line)), copy.top, copy.folder, copy.base)
        return [given[word] if word in given else command_word(word, is_literal=True) for word in words]

    tools.change_command_lines(change)


def make_relative(build: Build, objects: Iterable[Node]) -> None:
    """Once the environments have their final values. A command without `-g` stays as it is."""
    tree = build.overlay and build.overlay.tree
    copy = build.setup.run.copy
    maps = debug_paths.for_release(
        build.setup.project.root, tree.root if tree else None, (copy.folder, copy.top) if copy else None
    )
    options = [Argument(option, "relative-debug-paths") for option in maps]
    seen: set[int] = set()
    for target in objects:
        env = targets.env_of(target)
        if env is not None and id(env) not in seen:
            seen.add(id(env))
            if _debugs(env, target) and options[0] not in env["_CONDBUILD_CCFLAGS"]:
                env["_CONDBUILD_CCFLAGS"] = [*options, *env["_CONDBUILD_CCFLAGS"]]


def _debugs(env: Env, target: Node) -> bool:
    flags = [] if conventions.is_msvc(env) else words_of(env, _FLAGS, [target], target.sources)
    return compiler_command.debugs(flags)
