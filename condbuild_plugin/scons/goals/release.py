"""The archives of `[release]`, and those of the script's `env.Release`."""

from __future__ import annotations

from ...core.errors import CondbuildError
from ...goals.release import Archives
from ..internals import script
from ..methods import release, release_files
from ..state import Build, Run, bound
from . import Plan, env_for, variant_builds


def plan(goal: Archives, run: Run) -> Plan:
    for build in variant_builds(run):
        if not build.abandoned:
            _declare(build)
    targets = list(run.archives)
    if targets and not run.home.has_rivals:  # otherwise each archive's action keeps the list
        targets.append(release.checksums_beside(targets[0]))
    paths = [archive.abspath for archive in run.archives]
    return Plan(targets, lambda: [None if script.failed_targets() else paths])


def _declare(build: Build) -> None:
    table = build.setup.project.settings.release
    if table is None:
        return
    env = env_for(build)
    if env is None:
        raise CondbuildError(
            f"the scripts build nothing for {build.variant.name}, so there is nothing to release",
            hint="leave that variant out",
        )
    with bound(env).entered():
        placed = list(release_files.listed(table, build, must_exist=True))
    parts = [table.name, *([table.version] if table.version else [])]
    release.declare(env, parts, placed, caller="[release]")
