"""A script that was written on Linux says `Default("app")`, and one command line serves all variants."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TypeVar

import SCons.Script

from ...scons.internals import FileSystem, Node, nodes, targets
from ...scons.state import Build, Kind

_Named = TypeVar("_Named")


def add_suffixes(fs: FileSystem, builds: Iterable[Build]) -> None:
    """Where the targets or an alias name `app`, and there is only `app.exe`, take that."""
    programs = {
        node.abspath.removesuffix(suffix): node
        for build in builds
        for node, kind in build.targets.items()
        if kind is Kind.PROGRAM and (env := targets.env_of(node)) and (suffix := env.subst("$PROGSUFFIX"))
    }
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
        if program is None or os.path.lexists(path):
            return target
        known: Node | None = nodes.child(program.dir, os.path.basename(path))
        return target if known and known.is_derived() else program

    for named in (SCons.Script.BUILD_TARGETS, SCons.Script.DEFAULT_TARGETS):
        named[:] = list(map(meant, named))
    for alias in aliases:
        if any(meant(source) is not source for source in alias.sources):
            targets.replace_inputs(alias, lambda source: [meant(source)], lambda other: [other])
