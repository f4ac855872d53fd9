"""A script that was written on Linux says `Default("app")`, and one command line serves all variants."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import TypeVar

import SCons.Script

from ...core import program_names
from ...core.paths import is_below
from ...core.trace import trace
from ..environment import changes
from ..internals import FileSystem, Node, nodes, targets
from ..state import Build, Kind

_Named = TypeVar("_Named")
_AFFIXES = {
    Kind.SHARED_LIBRARY: ("SHLIBPREFIX", "SHLIBSUFFIX"),
    Kind.MODULE: ("LDMODULEPREFIX", "LDMODULESUFFIX"),
}
_ALL_AFFIXES = [name for names in _AFFIXES.values() for name in names]


def resolve(fs: FileSystem, builds: Sequence[Build]) -> None:
    """Where the targets or an alias have a name that nothing builds, take the files that it means."""
    programs = {
        node: env.subst("$PROGSUFFIX")
        for build in builds
        for node, kind in build.targets.items()
        if kind is Kind.PROGRAM and (env := targets.env_of(node))
    }
    renamed = {node.abspath.removesuffix(end): node for node, end in programs.items() if end}
    _rename(fs, renamed | dict(_libraries_by_hosts_names(builds)))
    # With -u, SCons drops each target that is not below the current folder.
    if SCons.Script.COMMAND_LINE_TARGETS and not SCons.Script.GetOption("climb_up"):
        named = SCons.Script.BUILD_TARGETS
        named[:] = [each for word in named for each in _meant_by(word, fs, builds, programs) or [word]]


def _libraries_by_hosts_names(builds: Sequence[Build]) -> Iterator[tuple[str, Node]]:
    """Each shared library that SCons would name otherwise for this machine, with the path under that name."""
    for build in builds:
        for node, kind in build.targets.items():
            if kind not in _AFFIXES or (env := targets.env_of(node)) is None:
                continue
            prefix, suffix = (env.subst(f"${name}") for name in _AFFIXES[kind])
            if not node.name.endswith(suffix):
                continue
            hosts = env.Override(
                {name: changes.without_variant(env, name) for name in _ALL_AFFIXES if name in env}
            )
            before, after = (hosts.subst(f"${name}") for name in _AFFIXES[kind])
            stem = (
                node.name.removeprefix(prefix).removesuffix(suffix).removeprefix(before).removesuffix(after)
            )
            if (name := before + stem + after) != node.name:
                yield os.path.join(node.dir.abspath, name), node


def _rename(fs: FileSystem, programs: dict[str, Node]) -> None:
    """Take `app.exe` for `app`, and `x.dll` for `libx.so`. `programs` has each by the path that means it."""
    if not programs:
        return
    aliases = targets.aliases()

    def meant(target: _Named) -> _Named | Node:
        if nodes.is_path(target):
            path = target.abspath
        elif isinstance(target, str) and target not in map(str, aliases):
            path = os.path.normpath(os.path.join(fs.Top.abspath, target))
        else:
            return target
        program = programs.get(path)
        return target if program is None or os.path.lexists(path) or _is_built(fs, path) else program

    for named in (SCons.Script.BUILD_TARGETS, SCons.Script.DEFAULT_TARGETS):
        named[:] = list(map(meant, named))
    for alias in aliases:
        if any(meant(source) is not source for source in alias.sources):
            targets.replace_inputs(alias, lambda source: [meant(source)], lambda other: [other])


def _meant_by(word: object, fs: FileSystem, builds: Sequence[Build], programs: dict[Node, str]) -> list[Node]:
    """Each variant's target at a path of the project, or else the programs of that name in any folder.

    Nothing where SCons knows the word. A file on disk may be left from a build in place, and does not count.
    """
    if not isinstance(word, str) or word in map(str, targets.aliases()):
        return []
    top = fs.Top.abspath
    path = os.path.normpath(os.path.join(top, word.removeprefix("#/").removeprefix("#")))
    if not is_below(path, top) or os.path.isdir(path) or _is_built(fs, path):
        return []
    name, made = os.path.relpath(path, top), list(_by_name_in_project(builds))
    found = [node for its, node in made if name in (its, its.removesuffix(programs.get(node, "")))]
    if not found:
        libraries = {node: os.path.basename(its) for its, node in _libraries_by_hosts_names(builds)}
        found = [
            n
            for its, n in made
            if n in libraries and name == os.path.join(os.path.dirname(its), libraries[n])
        ]
    if not found and not nodes.node_at(fs, path):
        found = [n for its, n in made if n in programs and program_names.matches(name, its, programs[n])]
    trace("the target %s means %s", word, [node.path for node in found])
    return found


def _by_name_in_project(builds: Sequence[Build]) -> Iterator[tuple[str, Node]]:
    """The targets of the variants. The host's tools are built when one of those needs them."""
    for build in builds:
        if not build.is_helper:
            root = build.place.outputs
            for node in filter(nodes.is_path, build.targets):
                if node.is_under(root):
                    yield node.get_path(root), node


def _is_built(fs: FileSystem, path: str) -> bool:
    node = nodes.node_at(fs, path)
    return node is not None and node.is_derived()
