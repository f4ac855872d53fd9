"""The last look at each target, once all the scripts are read and nothing more can change."""

from __future__ import annotations

import os
from collections.abc import Sequence

from SCons.Node.FS import find_file
from SCons.Scanner import FindPathDirs
from SCons.Util import flatten, is_String

from ...core.errors import CondbuildError
from ...toolchains.finder import HOST
from ..checkout import leftovers
from ..checkout.beside import Beside
from ..compiling import database, guards, windows
from ..compiling.compiles import Compiles
from ..environment import variables
from ..internals.patches import Env, Node
from ..internals.targets import env_of
from ..messages import builds_nothing
from ..state import LINKED, OBJECTS, Binding, Build, binding_of


def prepare(builds: Sequence[Build], *, builds_once: bool) -> None:
    blocked = guards.Guards()
    compiles = Compiles(builds_once=builds_once)
    for build in builds:
        if build.placement and not build.abandoned and not builds_nothing():
            leftovers.remove_those_that_hide_sources(build.placement.root)
        checks = _Checks()
        beside = Beside(build.placement) if build.placement else None
        objects = []
        for target, kind in build.targets.items():
            env = env_of(target)
            if env is None or (binding := binding_of(env)) is None:
                continue
            variable = guards.needed_program(target, kind)
            if error := checks.obstacle(env, binding, variable):
                blocked.block(target, error)
            if variable:
                build.toolchains[checks.toolchain_name(env, binding)] = None
            if kind in LINKED and not variables.is_plain(binding):
                windows.use_import_libraries_in_libs(target, env)
                _depend_on_dotted_libraries(target, env)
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
            variables.enforce(env)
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
