"""The last look at each target, once all the scripts are read and nothing more can change."""

from __future__ import annotations

import os
from collections.abc import Sequence

from SCons.Node.FS import find_file
from SCons.Scanner import FindPathDirs
from SCons.Util import flatten, is_String

from ..core.errors import CondbuildError
from ..toolchains.finder import HOST
from . import database, guards, leftovers, variables, windows
from .beside import Beside
from .binding import LINKED, OBJECTS, Binding, Build, binding_of
from .compiles import Compiles
from .internals import Env, Node
from .messages import only_looking


def seal(builds: Sequence[Build], *, builds_once: bool) -> None:
    blocked = guards.Guards()
    compiles = Compiles(builds_once=builds_once)
    for build in builds:
        if build.placement and not build.abandoned and not only_looking():
            leftovers.remove_those_that_hide_sources(build.placement.root)
        checks = _Checks()
        beside = Beside(build.placement) if build.placement else None
        objects = []
        for target, kind in build.targets.items():
            binding = binding_of(target.env) if target.env is not None else None
            if binding is None:
                continue
            variable = guards.needed_program(target, kind)
            if error := checks.obstacle(target.env, binding, variable):
                blocked.block(target, error)
            if variable:
                build.toolchains[checks.toolchain_name(target.env, binding)] = None
            if kind in LINKED and not variables.is_plain(binding):
                windows.mend_libs(target, target.env)
                _depend_on_dotted_libraries(target, target.env)
            if kind in OBJECTS and not error and len(target.sources) == 1:
                objects.append((target, beside and beside.join(target)))
        for target, conflict in build.conflicts.items():
            blocked.block(target, conflict)
        database.provide(build, compiles.add(build, objects))


class _Checks:
    """Asks each environment once, however many targets it has."""

    def __init__(self) -> None:
        self._obstacles: dict[tuple[int, str | None], CondbuildError | None] = {}
        self._names: dict[int, str] = {}

    def obstacle(self, env: Env, binding: Binding, variable: str | None) -> CondbuildError | None:
        if (id(env), variable) not in self._obstacles:
            variables.mend(env)
            self._obstacles[id(env), variable] = guards.obstacle(env, binding, variable)
        return self._obstacles[id(env), variable]

    def toolchain_name(self, env: Env, binding: Binding) -> str:
        if id(env) not in self._names:
            toolchain = binding.found_toolchain
            if toolchain is HOST or not variables.is_toolchains(env, "CC"):
                self._names[id(env)] = " ".join(map(os.path.basename, env.subst("$CC").split()[:2]))
            else:
                self._names[id(env)] = toolchain.name if toolchain else "none"
        return self._names[id(env)]


def _depend_on_dotted_libraries(target: Node, env: Env) -> None:
    """SCons takes the end of `LIBS=["foo.bar"]` for a suffix, and so misses the library."""
    for name in flatten(env.get("LIBS", [])):
        if is_String(name) and "." in name:
            folders = FindPathDirs("LIBPATH")(env, target.cwd)
            for suffix in flatten(env.get("LIBSUFFIXES", [])):
                if library := find_file(env.subst(f"${{LIBPREFIX}}{name}{suffix}"), folders):
                    target.add_dependency([library])
