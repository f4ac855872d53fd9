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
from ..internals import FileSystem, Node, nodes, rewiring, targets
from ..kinds import Kind
from ..state import Build

_Named = TypeVar("_Named")
_AFFIXES = {
    Kind.SHARED_OBJECT: ("SHOBJPREFIX", "SHOBJSUFFIX"),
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
    hosts_names = {node: name for build in builds for node, name in _by_hosts_names(build).items()}
    _rename(fs, renamed | {os.path.join(node.dir.abspath, name): node for node, name in hosts_names.items()})
    for build in builds:
        _rename_objects_among_inputs(fs, build, hosts_names)
    # With -u, SCons drops each target that is not below the current folder.
    if SCons.Script.COMMAND_LINE_TARGETS and not SCons.Script.GetOption("climb_up"):
        named = SCons.Script.BUILD_TARGETS
        named[:] = [
            each for word in named for each in _meant_by(word, fs, builds, programs, hosts_names) or [word]
        ]


def _by_hosts_names(build: Build) -> dict[Node, str]:
    """Each shared library or object that SCons would name otherwise for this machine, with that name."""
    known: dict[tuple[int, Kind], list[str]] = {}
    found = {}
    for node, kind in build.targets.items():
        if kind not in _AFFIXES or (env := targets.env_of(node)) is None:
            continue
        if (id(env), kind) not in known:
            hosts = env.Override(
                {each: changes.without_variant(env, each) for each in _ALL_AFFIXES if each in env}
            )
            known[id(env), kind] = [
                each.subst(f"${name}") for each in (env, hosts) for name in _AFFIXES[kind]
            ]
        prefix, suffix, before, after = known[id(env), kind]
        if (prefix, suffix) != (before, after) and node.name.endswith(suffix):
            stem = node.name.removeprefix(prefix).removesuffix(suffix)
            found[node] = before + stem.removeprefix(before).removesuffix(after) + after
    return found


def _rename_objects_among_inputs(fs: FileSystem, build: Build, hosts_names: dict[Node, str]) -> None:
    """For `SharedLibrary("x", "x.os")`."""
    meant: dict[Node, list[Node]] = {}
    for node, name in hosts_names.items():
        if build.targets.get(node) is Kind.SHARED_OBJECT:
            in_project = os.path.join(fs.Top.abspath, node.dir.get_path(build.place.outputs))
            for folder in (node.dir.abspath, in_project):
                named = nodes.node_at(fs, os.path.normpath(os.path.join(folder, name)))
                if named is not None and not named.is_derived():
                    meant[named] = [node]
    if meant:
        for target in build.targets:
            rewiring.replace_inputs(target, lambda n: meant.get(n, [n]), lambda n: meant.get(n, [n]))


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
            rewiring.replace_inputs(alias, lambda source: [meant(source)], lambda other: [other])


def _meant_by(
    word: object,
    fs: FileSystem,
    builds: Sequence[Build],
    programs: dict[Node, str],
    hosts_names: dict[Node, str],
) -> list[Node]:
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
        found = [n for its, n in made if name == os.path.join(os.path.dirname(its), hosts_names.get(n, ""))]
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
