"""The last look at each target, once all the scripts are read and nothing more can change."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ...core.errors import CondbuildError
from ..compiling import database, debug_paths, guards, libraries, run_paths, steering
from ..compiling.compiles import Compiles
from ..compiling.named_files import NamedFiles
from ..compiling.recipe import Recipe
from ..internals import Node, checks, notes_on, rewiring, targets
from ..internals.asked_for import AskedFor
from ..kinds import LINKED, OBJECTS
from ..messages import builds_nothing
from ..methods.release import declare_checksums
from ..methods.release_files import packed_links
from ..state import Build, Run, binding_of
from . import header_guards, overlays, precious


def prepare(run: Run, conflicts: Iterable[tuple[Node, CondbuildError]], *, builds_once: bool) -> None:
    builds = list(run.builds.values())
    blocked = guards.Guards(AskedFor(run.home.top.fs))
    for target, error in conflicts:
        blocked.block(target, error)
    declare_checksums(run)
    packed = {build: packed_links(build) for build in builds if build.is_released}
    overlays.close(run)
    header_guards.name_as_in_place(run)
    precious.start_from_checked_in(run)
    _keep_apart_in_caches(run)
    compiles, named_files = Compiles(builds_once=builds_once), NamedFiles(builds_once=builds_once)
    for build in builds:
        ready = list(_check_toolchains(build, blocked))
        if build in packed:
            debug_paths.make_relative(build, ready)
            run_paths.make_relative(build, packed[build])
        objects = compiles.add(build, ready)
        steering.add_to_signatures(build)
        named_files.add_compiles(build, objects)
        named_files.add_links(build)
        database.provide(build, objects)
        if build.place.moves_targets:
            _keep_databases_apart(build, objects)
        _note_post_actions(build)
    if not builds_nothing():
        database.offer_to_editors(run)
    blocked.say_what_was_set_aside()


def _keep_apart_in_caches(run: Run) -> None:
    builds = [build for build in run.builds.values() if not build.setup.has_matrix]
    if keys := {build.place.cache_key(build.variant, build.setup.host) for build in builds} - {""}:
        checks.add_to_cache_keys(" ".join(sorted(keys)))


def _keep_databases_apart(build: Build, objects: Sequence[tuple[Node, Recipe]]) -> None:
    for target, kind in build.targets.items():
        if kind is None and overlays.is_made_by(target, "CompilationDatabase"):
            database.keep_to_variant(target, build, objects)


def _note_post_actions(build: Build) -> None:
    """Such an action may move a program away. SCons forgets it once the target is built."""
    for target, kind in build.targets.items():
        if kind not in (None, *OBJECTS) and targets.has_post_action(target):
            notes_on(target).may_move = True


def _check_toolchains(build: Build, blocked: guards.Guards) -> Iterator[Node]:
    """Block what cannot be compiled, and give the objects that can."""
    guards.settle_toolchain(build)
    for target, kind in build.targets.items():
        env = targets.env_of(target)
        if env is None or binding_of(env) is None:
            continue
        error = blocked.check(target, kind, env)
        if kind in LINKED:
            with build.place.scanning():
                libraries.prepare_link(target, env)
            rewiring.choose_linker_by_samples(target, env)
        if kind in OBJECTS and not error and len(target.sources) == 1:
            yield target
