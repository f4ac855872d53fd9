"""The targets of the goals in `condbuild_plugin/goals/`. Each module has `plan(goal, run) -> Plan`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module

from ...goals import Goal
from ..internals import Env, Node, targets
from ..state import Build, Run, binding_of


@dataclass(frozen=True)
class Plan:
    #: Built in place of the default targets. There may be none.
    targets: Sequence[Node]
    #: Called after the build, also after a failed one, but not under `-n` or `-c`.
    results: Callable[[], Sequence[object]] = list


def plan(goal: Goal[object], run: Run) -> Plan:
    """Once the scripts are read, while builders can still be called."""
    made: Plan = import_module(f"{__name__}.{goal.name}").plan(goal, run)
    return made


def variant_builds(run: Run) -> list[Build]:
    """The builds that the command is about: those of the matrix, or else those of a copy."""
    return run.matrix_builds() or [build for build in run.builds.values() if not build.is_helper]


def by_variant(run: Run) -> dict[str, list[Build]]:
    """A script may load the tool several times, and a variant then has several builds."""
    found: dict[str, list[Build]] = {}
    for build in variant_builds(run):
        found.setdefault(build.variant.name, []).append(build)
    return found


def env_for(build: Build) -> Env | None:
    """An environment whose builders declare targets for a build. None if it has no targets."""
    for target in build.targets:
        env = targets.env_of(target)
        if env is not None and (binding := binding_of(env)) and binding.build is build:
            return env
    return None
