"""The end of a build: the hint after a failed link, the table of variants, and `condbuild_post_build`."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from operator import attrgetter

import SCons.Script
from SCons.Node.FS import File
from SCons.Util import flatten

from ...core.columns import columns
from ...core.errors import CondbuildError
from ...core.summary import Row, table
from ...toolchains import runners
from ..internals import Node, script
from ..internals.targets import State, is_done, made_with, state
from ..state import LINKED, OBJECTS, Build

_DONE = (State.BUILT, State.UP_TO_DATE)
_SHOWN_OUTPUTS = 3
_SHOWN_LEFT_OUT = 20


def finish(builds: Sequence[Build]) -> None:
    failed = {node for failure in SCons.Script.GetBuildFailures() for node in flatten([failure.node])}
    missing = [
        node for build in builds if build.checkout for node in not_written(build) if node not in failed
    ]
    failed.update(missing)
    cut_short = bool(script.has_failed()) and not SCons.Script.GetOption("keep_going")
    results = {build: result_of(build, failed, cut_short) for build in builds}
    matrix = [build for build in builds if build.checkout and not build.is_helper]
    for build in builds:
        if any(build.targets.get(node) in LINKED for node in failed.difference(missing)):
            _hint_at_left_out(build)
    reached = any(
        build.abandoned or any(state(node) is not State.UNREACHED for node in build.targets)
        for build in builds
    )
    if (reached or not failed) and not SCons.Script.GetOption("silent"):
        rows = [row(b, result, failed, attrgetter("path")) for b in matrix if (result := results[b])]
        sys.stdout.write(table(rows))
    for build in builds:
        if _count_runs(build, runnable=False):
            sys.stderr.write(
                f"condbuild: warning: the programs of {build.variant.name} were not run:"
                f" nothing here runs them ({runners.how_to_get(build.variant)})\n"
            )
    for build, result in results.items():
        if build.started:
            ok = result not in ("failed", "not finished")
            build.setup.project.plugins.call("condbuild_post_build", variant=build.variant, ok=ok)
    if missing:
        raise unwritten(missing[0])
    asked = any(build.setup.request.axes or build.setup.request.variants for build in matrix)
    narrowed = (
        SCons.Script.COMMAND_LINE_TARGETS
        or SCons.Script.GetOption("climb_up")
        or SCons.Script.GetOption("interactive")
    )
    if asked and not narrowed and not any(results[build] for build in matrix):
        raise CondbuildError(
            f"{matrix[0].variant.name} was asked for, but Default() names nothing that it builds",
            hint="call Default() inside the matrix too, or name the variant as a target",
        )


def unwritten(target: Node) -> CondbuildError:
    return CondbuildError(
        f"the command for {target.path} succeeded, but did not write it", hint="make it write $TARGET"
    )


def result_of(build: Build, failed: set[Node], cut_short: bool) -> str | None:
    """None for a variant that the command line's targets did not reach."""
    states = {state(node) for node in build.targets}
    if build.abandoned or State.FAILED in states or not failed.isdisjoint(build.targets):
        return "failed"
    if cut_short and not states.issubset(_DONE):
        return "not finished"
    if not states:
        return "nothing to build"
    if State.BUILT in states:
        # A command may be run for its effect alone, as `env.Command("test", ...)` is.
        return "built" if any(map(_is_on_disk, build.targets)) else "ran"
    return "up to date" if State.UP_TO_DATE in states else None


def _is_on_disk(target: Node) -> bool:
    return is_done(target) and os.path.lexists(target.abspath)


def not_written(build: Build) -> list[Node]:
    """The programs and libraries whose command has succeeded, and made nothing."""
    return [
        node
        for node, kind in build.targets.items()
        if kind not in (None, *OBJECTS)
        and node is made_with(node)[0]
        and state(node) is State.BUILT
        and not os.path.lexists(node.abspath)
        and not hasattr(node.attributes, "condbuild_may_move")
    ]


def _hint_at_left_out(build: Build) -> None:
    if build.left_out:
        rows = list(build.left_out.items())
        more = f"  and {len(rows) - _SHOWN_LEFT_OUT} more: --condbuild-explain prints all\n"
        sys.stderr.write(
            f"condbuild: a link failed for {build.variant.name}, which leaves out these files:\n"
            + columns(rows[:_SHOWN_LEFT_OUT], "  ")
            + (more if len(rows) > _SHOWN_LEFT_OUT else "")
        )


def row(build: Build, result: str, failed: set[Node], show: Callable[[Node], str]) -> Row:
    """`show` spells the path of an output."""
    toolchains = ", ".join(build.toolchains) or "-"
    return Row(build.variant.name, toolchains, result, _runs(build, failed), _outputs(build, show))


def _count_runs(build: Build, *, runnable: bool) -> int:
    return sum(has_runner == runnable and is_done(log) for log, has_runner in build.runs.items())


def _runs(build: Build, failed: set[Node]) -> str:
    failed_logs = failed & build.runs.keys()
    # Under -i a failed run counts as executed.
    passed = _count_runs(build, runnable=True) - sum(is_done(log) for log in failed_logs)
    counts = {"passed": passed, "failed": len(failed_logs), "not run": _count_runs(build, runnable=False)}
    return ", ".join(f"{count} {word}" for word, count in counts.items() if count) or "-"


def _outputs(build: Build, show: Callable[[Node], str]) -> str:
    products = [node for node, kind in build.targets.items() if kind is not None and kind not in OBJECTS]
    wanted = [node for node in build.results or products or build.targets if node not in build.runs]
    made = [
        node
        for node in dict.fromkeys(wanted or products)
        if isinstance(node, File)
        and _is_on_disk(node)
        and not hasattr(node.attributes, "condbuild_side_file")
    ]
    more = f" and {len(made) - _SHOWN_OUTPUTS} more" if len(made) > _SHOWN_OUTPUTS else ""
    shown = made[:_SHOWN_OUTPUTS]
    root = build.checkout.root if build.checkout else shown and shown[0].fs.Top
    if root and len(shown) > 1 and all(node.is_under(root) for node in shown):
        return f"{show(root)}/{{{', '.join(node.get_path(root) for node in shown)}}}{more}"
    return (", ".join(map(show, shown)) or "-") + more
