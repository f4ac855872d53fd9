"""The last look at each target, once all the scripts are read and nothing more can change."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence

from SCons.Scanner import FindPathDirs
from SCons.Util import flatten, is_String

from ...core.errors import CondbuildError
from ...toolchains.finder import HOST
from ..checkout.checkout import scanning, set_to
from ..checkout.executor import VariantExecutor
from ..checkout.inputs import Inputs, settle_aliases
from ..compiling import database, guards, windows
from ..compiling.compiles import Compiles
from ..compiling.resources import is_resource
from ..environment import variables
from ..internals import Env, Node, builders, targets
from ..internals.nodes import find_file
from ..state import LINKED, OBJECTS, Binding, Build, Kind, Run, binding_of


def prepare(run: Run, conflicts: Iterable[tuple[Node, CondbuildError]], *, builds_once: bool) -> None:
    builds = list(run.builds.values())
    blocked = guards.Guards()
    for target, error in conflicts:
        blocked.block(target, error)
    declared = {target: kind for build in builds if build.checkout for target, kind in build.targets.items()}
    run.checkouts.close(_binaries(builds), [target for target, kind in declared.items() if kind in OBJECTS])
    _settle_inputs(run)
    compiles = Compiles(builds_once=builds_once)
    for build in builds:
        objects = compiles.add(build, list(_check_toolchains(build, blocked)))
        database.provide(build, objects)
        for target, kind in build.targets.items() if build.checkout else ():
            if kind is None and _is_made_by(target, "CompilationDatabase"):
                database.keep_to_variant(target, build, objects)


def _binaries(builds: Sequence[Build]) -> set[Node]:
    """The targets that no source includes: objects, libraries, programs, logs, archives, and their copies."""
    found: set[Node] = set()
    for build in builds:
        for target, kind in build.targets.items() if build.checkout else ():
            is_copy = bool(target.sources) and found.issuperset(target.sources) and _is_made_by(target, None)
            if (
                kind
                or is_copy
                or target in build.runs
                or _is_made_by(target, "Zip", "Tar", "CompilationDatabase")
            ):
                found.add(target)
    return found


def _is_made_by(target: Node, *names: str | None) -> bool:
    """Whether a target's builder has one of some names. None stands for `Install` and its fellows."""
    env, builder = targets.env_of(target), targets.builder_of(target)
    return env is not None and any(
        builders.is_named(builder, env, name) if name else builders.installs(builder) for name in names
    )


def _settle_inputs(run: Run) -> None:
    settled: set[Node] = set()
    mark = None
    for build in run.builds.values():
        if build.checkout is None:
            continue
        inputs, tree = Inputs(build.checkout), build.checkout.tree
        for target, kind in build.targets.items():
            env = targets.env_of(target)
            if target in settled or env is None:
                continue
            settled.add(target)
            is_toolchains = kind not in (None, Kind.STATIC_LIBRARY) or is_resource(target)
            VariantExecutor.carry_out(
                target, inputs.settle(target, is_toolchains=is_toolchains, is_c=kind is not None)
            )
            if kind not in (None, *OBJECTS) and targets.has_post_action(target):
                target.attributes.condbuild_may_move = True
            if tree and is_toolchains:
                # An object from before the variant had a tree may hold other headers, which no scanner saw.
                target.add_dependency([mark := mark or env.Value("compiled in the variant's tree")])
    if any(run.checkouts):
        settle_aliases(run.checkouts)


def _check_toolchains(build: Build, blocked: guards.Guards) -> Iterator[Node]:
    """Block what cannot be compiled, and give the objects that can."""
    checks = _Checks()
    for target, kind in build.targets.items():
        env = targets.env_of(target)
        if env is None or (binding := binding_of(env)) is None:
            continue
        variable = guards.needed_program(target, kind)
        if error := checks.obstacle(env, binding, variable):
            blocked.block(target, error)
        if variable:
            build.toolchains[checks.toolchain_name(env, binding)] = None
        if kind in LINKED and not variables.is_plain(binding):
            windows.use_import_libraries_in_libs(target, env)
            with set_to(scanning, build.checkout):
                _depend_on_dotted_libraries(target, env)
        if kind in OBJECTS and not error and len(target.sources) == 1:
            yield target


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
            folders = FindPathDirs("LIBPATH")(env, targets.script_folder(target))
            for suffix in flatten(env.get("LIBSUFFIXES", [])):
                if library := find_file(env.subst(f"${{LIBPREFIX}}{name}{suffix}"), folders):
                    target.add_dependency([library])
