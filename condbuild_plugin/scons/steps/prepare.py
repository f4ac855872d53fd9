"""The last look at each target, once all the scripts are read and nothing more can change."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ...core.errors import CondbuildError
from ..compiling import database, debug_paths, guards, libraries, steering
from ..compiling.compiles import Compiles
from ..compiling.named_files import NamedFiles
from ..compiling.resources import is_resource
from ..internals import Node, builders, checks, targets
from ..methods.release import declare_checksums
from ..overlay.executor import VariantExecutor
from ..overlay.inputs import Inputs, settle_aliases
from ..overlay.overlay import scanning, set_to
from ..state import LINKED, OBJECTS, Build, Kind, Run, binding_of
from . import precious


def prepare(run: Run, conflicts: Iterable[tuple[Node, CondbuildError]], *, builds_once: bool) -> None:
    builds = list(run.builds.values())
    blocked = guards.Guards()
    for target, error in conflicts:
        blocked.block(target, error)
    declared = {target: kind for build in builds if build.overlay for target, kind in build.targets.items()}
    declare_checksums(run)
    run.overlays.close(_binaries(builds), [target for target, kind in declared.items() if kind in OBJECTS])
    _settle_inputs(run)
    precious.start_from_checked_in(run)
    _keep_apart_in_caches(run)
    checks.add_to_include_path(steering.include_folders)
    compiles, named_files = Compiles(builds_once=builds_once), NamedFiles(builds_once=builds_once)
    for build in builds:
        ready = list(_check_toolchains(build, blocked))
        if any(archive in build.targets for archive in run.archives):
            debug_paths.make_relative(build, ready)
        objects = compiles.add(build, ready)
        steering.add_to_signatures(build)
        named_files.add_compiles(build, objects)
        named_files.add_links(build)
        database.provide(build, objects)
        for target, kind in build.targets.items() if build.overlay else ():
            if kind is None and _is_made_by(target, "CompilationDatabase"):
                database.keep_to_variant(target, build, objects)
    blocked.say_what_was_set_aside()


def _keep_apart_in_caches(run: Run) -> None:
    """In place and in copies, all variants have the same paths, and a command may differ only in its ENV."""
    names = {
        build.variant.name
        for build in run.builds.values()
        if not (build.overlay or build.setup.has_matrix) and (run.copy or build.variant != build.setup.host)
    }
    if names:
        checks.add_to_cache_keys(" ".join(sorted(names)))


def _binaries(builds: Sequence[Build]) -> set[Node]:
    """The targets that no source includes: objects, libraries, programs, logs, archives, and their copies."""
    found: set[Node] = set()
    for build in builds:
        for target, kind in build.targets.items() if build.overlay else ():
            is_copy = bool(target.sources) and found.issuperset(target.sources) and _is_made_by(target, None)
            if (
                kind
                or is_copy
                or target in build.runs
                or target in build.setup.run.archives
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
        if build.overlay is None:
            continue
        inputs, tree = Inputs(build.overlay), build.overlay.tree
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
    if any(run.overlays):
        settle_aliases(run.overlays)


def _check_toolchains(build: Build, blocked: guards.Guards) -> Iterator[Node]:
    """Block what cannot be compiled, and give the objects that can."""
    guards.settle_toolchain(build)
    for target, kind in build.targets.items():
        env = targets.env_of(target)
        if env is None or binding_of(env) is None:
            continue
        error = blocked.check(target, kind, env)
        if kind in LINKED:
            with set_to(scanning, build.overlay):
                libraries.prepare_link(target, env)
            targets.choose_linker_by_samples(target, env)
        if kind in OBJECTS and not error and len(target.sources) == 1:
            yield target
