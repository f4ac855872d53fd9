"""The steps after SCons's build, in order: `collect`, the report, `condbuild_post_build`, late errors."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

import SCons.Script

from ...core.errors import CondbuildError
from ...goals import Goal
from ...project import collected
from ..internals import Node, script
from ..state import Build
from . import report
from .results import not_written, result_of, unwritten


def finish(
    builds: Sequence[Build], spoiled: Mapping[Node, CondbuildError], goal: Goal[object] | None
) -> None:
    """`spoiled` are targets that SCons takes for built, and that are wrong. Raises the first such error."""
    failed = script.failed_targets()
    report.hint_at_failed_links(builds, failed)
    errors = {**spoiled, **_unwritten(builds, failed)}
    failed.update(errors)
    cut_short = script.has_failed() and not SCons.Script.GetOption("keep_going")
    results = {build: result_of(build, failed, cut_short) for build in builds}
    not_collected = _collect(results)
    results.update(dict.fromkeys(not_collected, "failed"))
    if goal is None or goal.prints_table:
        report.print_table(results, failed)
        report.warn_of_programs_not_run(builds)
    report.tell_of_passed_over_folders(results)
    _call_post_build(results)
    if errors or not_collected:
        raise next(iter((*errors.values(), *not_collected.values())))
    if goal is None:
        _check_reached(results)


def after_cleaning(builds: Sequence[Build], *, is_dry_run: bool) -> None:
    if any(os.path.exists(os.path.join(build.place.project_root, collected.RECORD)) for build in builds):
        from . import collect

        collect.clean(builds, is_dry_run=is_dry_run)


def _collect(results: Mapping[Build, str | None]) -> dict[Build, CondbuildError]:
    if not any(build.setup.project.settings.collect for build in results):
        return {}
    from . import collect

    return collect.gather(results)


def _unwritten(builds: Sequence[Build], failed: set[Node]) -> dict[Node, CondbuildError]:
    missing = (node for build in builds if build.place.ownership for node in not_written(build))
    return {node: unwritten(node) for node in missing if node not in failed}


def _call_post_build(results: Mapping[Build, str | None]) -> None:
    for build, result in results.items():
        if build.started:
            ok = result not in ("failed", "not finished")
            build.setup.project.plugins.call("condbuild_post_build", variant=build.variant, ok=ok)


def _check_reached(results: Mapping[Build, str | None]) -> None:
    """To ask for variants and build none is a mistake, unless the command line has narrowed the targets."""
    if SCons.Script.COMMAND_LINE_TARGETS or any(map(SCons.Script.GetOption, ("climb_up", "interactive"))):
        return
    matrix = [build for build in results if build.is_of_matrix]
    asked = any(build.setup.request.axes or build.setup.request.variants for build in matrix)
    if asked and not any(results[build] for build in matrix):
        raise CondbuildError(
            f"{matrix[0].variant.name} was asked for, but Default() names nothing that it builds",
            hint="call Default() inside the matrix too, or name the variant as a target",
        )
