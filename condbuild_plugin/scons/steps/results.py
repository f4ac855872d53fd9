"""How a variant's build has ended."""

from __future__ import annotations

import os

from ...core.errors import CondbuildError
from ...core.verdicts import Ending, Verdict
from ..internals import Node, notes_on
from ..internals.targets import State, is_done, made_with, state
from ..kinds import OBJECTS
from ..state import Build

_DONE = (State.BUILT, State.UP_TO_DATE)


def endings_of_runs(build: Build) -> list[Ending]:
    """Of the runs that the build has come to. One that is up to date has passed before."""
    endings = []
    for log, run in build.runs.items():
        if is_done(log) or (run.ending and run.ending.verdict is Verdict.FAILED):
            endings.append(run.ending or Ending(Verdict.PASSED))
    return endings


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
        return "built" if any(map(is_on_disk, build.targets)) else "ran"
    return "up to date" if State.UP_TO_DATE in states else None


def is_on_disk(target: Node) -> bool:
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
        and not notes_on(node).may_move
    ]
