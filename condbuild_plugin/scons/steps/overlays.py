"""Once the scripts are read: takes stock of each overlay, and points its targets at the variant's files."""

from __future__ import annotations

from collections.abc import Sequence

from ..compiling.resources import is_resource
from ..internals import Node, builders, targets
from ..kinds import OBJECTS, Kind
from ..overlay.executor import VariantExecutor
from ..overlay.inputs import Inputs, settle_aliases
from ..overlay.overlay import Overlay
from ..places import InOverlay
from ..state import Build, Run


def close(run: Run) -> None:
    overlaid = {b: b.place.overlay for b in run.builds.values() if isinstance(b.place, InOverlay)}
    if not overlaid:
        return
    objects = [target for build in overlaid for target, kind in build.targets.items() if kind in OBJECTS]
    run.overlays.close(_binaries(list(overlaid)), objects)
    done: set[Node] = set()
    for build, overlay in overlaid.items():
        _settle_inputs(build, overlay, done)
    settle_aliases(run.overlays)


def is_made_by(target: Node, *names: str) -> bool:
    """Whether a target's builder is one that its environment has under some names."""
    env, builder = targets.env_of(target), targets.builder_of(target)
    return env is not None and any(builders.is_named(builder, env, name) for name in names)


def _binaries(builds: Sequence[Build]) -> set[Node]:
    """The targets that no source includes: objects, libraries, programs, logs, archives, and their copies."""
    found: set[Node] = set()
    for build in builds:
        for target, kind in build.targets.items():
            if kind or _is_log_or_archive(target, build) or _installs(target, found):
                found.add(target)
    return found


def _is_log_or_archive(target: Node, build: Build) -> bool:
    if target in build.runs or target in build.setup.run.archives:
        return True
    return is_made_by(target, "Zip", "Tar", "CompilationDatabase")


def _installs(target: Node, files: set[Node]) -> bool:
    if not target.sources or targets.env_of(target) is None:
        return False
    return files.issuperset(target.sources) and builders.installs(targets.builder_of(target))


def _settle_inputs(build: Build, overlay: Overlay, done: set[Node]) -> None:
    """`done` has the targets that another variant has declared too, and gets this one's."""
    inputs, mark = Inputs(overlay), None
    for target, kind in build.targets.items():
        env = targets.env_of(target)
        if target in done or env is None:
            continue
        done.add(target)
        is_toolchains = kind not in (None, Kind.STATIC_LIBRARY) or is_resource(target)
        step = inputs.settle(target, is_toolchains=is_toolchains, is_c=kind is not None)
        VariantExecutor.carry_out(target, step)
        if overlay.tree and is_toolchains:
            # An object from before the variant had a tree may hold other headers, which no scanner saw.
            mark = mark or env.Value("compiled in the variant's tree")
            target.add_dependency([mark])
