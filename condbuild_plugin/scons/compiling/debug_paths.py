"""Keeps the project's folder out of the debug information of a variant that is released."""

from __future__ import annotations

import os
from collections.abc import Iterable

from ..environment import conventions
from ..environment.commands import words_of
from ..environment.literals import Argument
from ..internals import Env, Node, targets
from ..state import Build

_FLAGS = "$_CONDBUILD_CCFLAGS $CCFLAGS $CFLAGS $CXXFLAGS $SHCCFLAGS"


def make_relative(build: Build, objects: Iterable[Node]) -> None:
    """Once the environments have their final values. A command without `-g` stays as it is."""
    tree = build.checkout and build.checkout.tree
    names = dict.fromkeys([build.setup.project.root, *([tree.root] if tree else [])], ".")
    if (copy := build.setup.run.copy) and copy.top != copy.folder:
        # Of two that match, the later one counts.
        names |= {copy.folder: os.path.relpath(copy.folder, copy.top), copy.top: "."}
    options = [
        Argument(f"-fdebug-prefix-map={old}={new}", "relative-debug-paths") for old, new in names.items()
    ]
    seen: set[int] = set()
    for target in objects:
        env = targets.env_of(target)
        if env is not None and id(env) not in seen:
            seen.add(id(env))
            if _debugs(env, target) and options[0] not in env["_CONDBUILD_CCFLAGS"]:
                env["_CONDBUILD_CCFLAGS"] = [*options, *env["_CONDBUILD_CCFLAGS"]]


def _debugs(env: Env, target: Node) -> bool:
    flags = [] if conventions.is_msvc(env) else words_of(env, _FLAGS, [target], target.sources)
    return any(flag.startswith("-g") and flag != "-g0" for flag in flags)
