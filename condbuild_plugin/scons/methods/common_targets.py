"""Targets that several variants declare: the host's tools, and files outside the variants' folders.

SCons builds each once, as the first variant declared it. That is right only where the others mean the same.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from SCons.Node.FS import Base
from SCons.Scanner import FindPathDirs

from ...core.errors import CondbuildError
from ..compiling.includes import first_generated
from ..internals import Builder, Env, Node, builders
from ..kinds import LINKED, OBJECTS, Kind
from ..places import InOverlay
from ..state import Build


@dataclass(frozen=True, eq=False)
class Call:
    """One builder call."""

    #: The variant whose script made it, or the build in place.
    asker: Build
    builder: Builder
    env: Env
    kind: Kind | None
    made: list[Node]
    sources: list[Node]
    #: The script's folder in the asker's.
    folder: Node

    def recipe(self) -> object:
        """All that decides what the call makes, but for the contents of files."""
        env, files = self.env, (self.made, self.sources)
        sources = [node if isinstance(node, Base) else str(node) for node in self.sources]
        # Actions in Python expand variables as they run, as `Textfile` does those in its lines.
        texts = [
            *map(str, sources),
            *(str(env.get(name)) for name in builders.listed_variables(self.builder)),
        ]
        names = builders.names_in_functions(self.builder).union(re.findall(r"\$\{?(\w+)", " ".join(texts)))
        read = {name: _value(env, name) for name in names if name in env}
        searched = []
        if self.kind:
            searched = [env.subst(f"${name}", 0, *files) for name in ("_CPPINCFLAGS", "_LIBDIRFLAGS")]
        return sources, builders.signature(self.builder, env, *files), read, searched, env["ENV"]

    def own_input(self) -> Node | None:
        """A file that the call reads, and that its variant generates for itself."""
        if not isinstance(self.asker.place, InOverlay) or self.asker.is_helper:
            return None
        overlay = self.asker.place.overlay
        sources = [overlay.files.file_meant_by(node) for node in self.sources if isinstance(node, Base)]
        for node in sources:
            if node.is_under(overlay.root) and node.rfile() is node:
                return node
        if self.kind not in OBJECTS or not sources:
            return None
        folders = FindPathDirs("CPPPATH")(self.env, self.folder, self.made, self.sources)
        return first_generated(overlay, sources[0], folders)


class CommonTargets:
    """The calls for each such target, by its first node."""

    def __init__(self) -> None:
        self._calls: dict[Node, list[Call]] = {}

    def first_asker(self, call: Call) -> Build | None:
        calls = self._calls.get(call.made[0])
        return calls[0].asker if calls else None

    def is_repeated(self, call: Call) -> bool:
        """Whether an earlier call makes the same in the same way."""
        earlier = self._calls.get(call.made[0], ())
        return bool(earlier) and call.recipe() in [other.recipe() for other in earlier]

    def add(self, call: Call) -> None:
        self._calls.setdefault(call.made[0], []).append(call)

    def conflicts(self, *, are_tools: bool) -> Iterator[tuple[Node, CondbuildError]]:
        """The targets that variants would build differently, with the error for each.

        Ask once the scripts are read: after a call, they may change its environment or generate a header.
        """
        for target, calls in self._calls.items():
            if not are_tools and len({call.asker for call in calls}) == 1:
                continue
            error = _tool_with_own_input(target, calls) if are_tools else _own_input(target, calls)
            if error := error or _other_recipe(target, calls, are_tools=are_tools):
                yield target, error


def _tool_with_own_input(tool: Node, calls: list[Call]) -> CondbuildError | None:
    for call in calls:
        if needed := call.own_input() or _later_library(call):
            return _too_late(tool, needed)
    return None


def _own_input(target: Node, calls: list[Call]) -> CondbuildError | None:
    """Several variants declare a target, and one makes it from a file of its own."""
    for call in calls:
        if call.own_input():
            other = next(each.asker for each in calls if each.asker is not call.asker)
            return conflict(target, *_in_order(calls, other, call.asker))
    return None


def _other_recipe(target: Node, calls: list[Call], *, are_tools: bool) -> CondbuildError | None:
    recipes: dict[Build, list[object]] = {}
    for call in calls:
        if (recipe := call.recipe()) not in recipes.setdefault(call.asker, []):
            recipes[call.asker].append(recipe)
    first, *others = recipes
    for other in others:
        if recipes[other] != recipes[first]:
            return conflict(target, first, other, are_tools=are_tools)
    return None


def conflict(target: Node, one: Build, other: Build, *, are_tools: bool = False) -> CondbuildError:
    hint = "ask for one variant, or put $CONDBUILD_VARIANT in the path"
    if are_tools:
        hint = "set up the environment of env.ForHost() before its builders are called"
    names = f"{one.variant.name} and {other.variant.name}"
    return CondbuildError(f"several variants would build {target.path}, and differently: {names}", hint=hint)


def _value(env: Env, name: str) -> str:
    return env.subst(env[name]) if isinstance(env[name], str) else str(env[name])


def _in_order(calls: list[Call], *builds: Build) -> list[Build]:
    return sorted(builds, key=[call.asker for call in calls].index)


def _later_library(call: Call) -> Node | None:
    """A library that a shared tool may link, and that its variant has had to build for itself."""
    tools = call.asker.own_tools
    if tools is None or call.kind not in LINKED:
        return None
    libs = call.env.subst("$LIBS").split()
    built = (
        node for node, kind in tools.targets.items() if kind in (Kind.STATIC_LIBRARY, Kind.SHARED_LIBRARY)
    )
    return next((node for node in built if any(name in node.name for name in libs)), None)


def _too_late(tool: Node, needed: Node) -> CondbuildError:
    return CondbuildError(
        f"{tool.path} is built once for all variants, but needs {needed.path}, which is one variant's",
        hint=f"call the builder of {needed.name} first: then each variant gets a tool of its own",
    )
