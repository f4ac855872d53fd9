"""A variant's programs, by the names that they have in the project."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass

from SCons.Node.FS import File

from ...core import patterns
from ..internals import Env, Node, targets
from ..kinds import Kind
from ..state import Build, binding_of


@dataclass(frozen=True)
class Program:
    node: Node
    env: Env
    #: Such as `out/app` for `build/windows-amd64/out/app.exe`.
    name: str
    #: The same with the suffix.
    path: str

    def is_exactly(self, word: str) -> bool:
        return _plain(word) in (self.name, self.path)

    def answers_to(self, pattern: str) -> bool:
        return matches(pattern, self.name) or matches(pattern, self.path)


def linked(builds: Iterable[Build]) -> list[Program]:
    """What `Program` makes."""
    return [each for build in builds for each in _of(build, Kind.PROGRAM) if _is_first(each.node)]


def others(builds: Iterable[Build]) -> list[Program]:
    """What may be a program too: a copy of one, or what a command of the script makes."""
    return [each for build in builds for each in _of(build, None)]


def copies(build: Build) -> list[Program]:
    """What `Install` makes of the build's programs."""
    return [each for each in others([build]) if _kind(each.node, build) is Kind.PROGRAM]


def _kind(node: Node, build: Build) -> Kind | None:
    """A copy has its original's, unless it is outside the project: nobody has asked for an installation."""
    is_ours = node.is_under(build.place.outputs) or node.is_under(build.place.top)
    return build.targets.get(original(node) if is_ours else node)


def original(node: Node) -> Node:
    """What `Install` has copied to a node, or else the node itself."""
    seen = set()
    while node not in seen and targets.is_installed(node):
        seen.add(node)
        node = node.sources[0]
    return node


def plugins(builds: Iterable[Build]) -> list[Node]:
    """The shared libraries and modules on disk. A program may load one that it is not linked with."""
    return [
        node
        for build in builds
        for node in build.targets
        if _kind(node, build) in (Kind.SHARED_LIBRARY, Kind.MODULE) and os.path.isfile(node.abspath)
    ]


def _of(build: Build, wanted: Kind | None) -> list[Program]:
    found = []
    for node, kind in build.targets.items():
        env = targets.env_of(node) if kind is wanted and isinstance(node.disambiguate(), File) else None
        if env is not None and binding_of(env):
            found.append(program(node, env, build))
    return found


def _is_first(node: Node) -> bool:
    return targets.made_with(node)[0] is node


def program(node: Node, env: Env, build: Build) -> Program:
    path = path_in_project(node, build)
    return Program(node, env, path.removesuffix(env.subst("$PROGSUFFIX")), path)


def path_in_project(node: Node, build: Build) -> str:
    outputs = build.place.outputs
    return (node.get_path(outputs) if node.is_under(outputs) else node.path).replace(os.sep, "/")


def matches(pattern: str, path: str) -> bool:
    """Any folders may come before the pattern, so `tests/*` means `out/debug/tests/a` too."""
    plain = _plain(pattern)
    if f"/{path}".endswith(f"/{plain}"):  # a file's name may have brackets
        return True
    if plain.startswith("#"):
        return patterns.matches(plain, path)
    return patterns.matches(f"**/{plain}", path)


def _plain(word: str) -> str:
    return word.replace(os.sep, "/").removeprefix("./")
