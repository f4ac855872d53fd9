"""The last look at each target, once all the scripts are read and nothing more can change."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache

from SCons.Node.FS import Base, find_file
from SCons.Scanner import FindPathDirs
from SCons.Util import flatten, is_String

from ..core.errors import CondbuildError
from ..dialects import kinds
from ..toolchains.finder import HOST
from . import database, guards, internals, variables, windows
from .binding import LINKED, OBJECTS, Binding, Build, binding_of
from .compiles import Compiles
from .internals import Env, Node
from .placement import Placement, child, generated_below, is_generated, source_folder


def seal(builds: Sequence[Build]) -> None:
    blocked = guards.Guards()
    compiles = Compiles()
    for build in builds:
        checks = _Checks()
        includes = _IncludesBeside(build.placement) if build.placement else None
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
                if includes:
                    includes.add(target)
                objects.append(target)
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


class _IncludesBeside:
    """`#include "x.h"` looks beside the file, but a variant's folder parts sources from generated files."""

    def __init__(self, placement: Placement) -> None:
        self._placement = placement
        self._has_headers = cache(self._find_headers)

    def add(self, target: Node) -> None:
        source = target.sources[0]
        if not isinstance(source, Base):
            return
        twin = self._placement.twin_folder(source.dir)
        # The source may be a leftover of a build in place, whose generator was declared only afterwards.
        if is_generated(generated := child(twin, source.name)) and not source.is_derived():
            internals.replace_source(target, source := generated)
        if self._has_headers(twin) or (source.dir is twin and not _is_in_tree(source)):
            folders = flatten(target.get_build_env().get("CPPPATH", []))
            internals.override(target, {"CPPPATH": [*folders, twin]})

    def _find_headers(self, twin: Node) -> bool:
        if twin.duplicate:
            return False
        names = [node.name for node in generated_below(twin)]
        if os.path.isdir(twin.abspath):
            names += [
                n
                for n in os.listdir(twin.abspath)
                if _is_header(n) and not internals.was_built_earlier(twin, n)
            ]
        return any(map(_is_header, names))


def _is_header(name: str) -> bool:
    return kinds.extension(name) in kinds.C_HEADERS or name.endswith(".def")


def _is_in_tree(source: Node) -> bool:
    return not source.is_derived() and (
        source.dir.duplicate or os.path.exists(os.path.join(source_folder(source.dir).abspath, source.name))
    )


def _depend_on_dotted_libraries(target: Node, env: Env) -> None:
    """SCons takes the end of `LIBS=["foo.bar"]` for a suffix, and so misses the library."""
    for name in flatten(env.get("LIBS", [])):
        if is_String(name) and "." in name:
            folders = FindPathDirs("LIBPATH")(env, target.cwd)
            for suffix in flatten(env.get("LIBSUFFIXES", [])):
                if library := find_file(env.subst(f"${{LIBPREFIX}}{name}{suffix}"), folders):
                    target.add_dependency([library])
