"""What a variant's process reports: its row of the table, the files that it lost, and hints."""

from __future__ import annotations

import os
import re
from dataclasses import replace

import SCons.Script
from SCons.Util import flatten

from ...core.paths import relative
from ...core.summary import Row
from ...core.variant import Variant
from ...project import lost_files
from ...scons.internals import Node, script
from ...scons.kinds import OBJECTS, Kind
from ...scons.state import Build
from ...scons.steps import lacking, report, results
from ..folder.copy import Copy
from ..processes import hints
from ..processes.orders import Order, Outcome
from . import host_branch
from .session import CopySession


def fill(outcome: Outcome, order: Order, session: CopySession | None, *, has_failed: bool) -> None:
    outcome.row = Row(order.variant.name, "-", "failed" if has_failed else "nothing to build")
    if session is None:
        return
    missing = lacking.missing(session.run, has_read_scripts=outcome.has_read_scripts)
    outcome.missing = [each for found in missing.values() for each in found]
    if builds := [build for build in session.run.builds.values() if not build.is_helper]:
        whole = _as_one(builds)
        outcome.row = _row(whole, order, has_failed=has_failed, is_cut_short=session.is_cut_short)
        if not session.loads_tool and not outcome.is_silent:
            has_failed_building = has_failed and outcome.has_read_scripts
            outcome.lost = _losses_to_report(whole, session.copy, has_failed_building=has_failed_building)
        outcome.hints += _hints_of_running(whole)


def _as_one(builds: list[Build]) -> Build:
    """A script may load the tool several times, with other settings."""
    whole = replace(builds[0], targets={}, runs={}, toolchains={})
    for build in builds:
        whole.targets |= build.targets
        whole.runs |= build.runs
        whole.toolchains |= build.toolchains
    return whole


def _losses_to_report(build: Build, copy: Copy, *, has_failed_building: bool) -> dict[str, str]:
    """Each is told once, and again when a step fails that may lack it. A compile does not."""
    failed = script.failed_targets().intersection(build.targets)
    may_be_cause = any(build.targets[node] not in OBJECTS and node not in build.runs for node in failed)
    if has_failed_building and not may_be_cause:
        return {}
    lost = lost_files.doubtful(build.setup.selector, build.variant, build.left_out).items()
    return {path: why for path, why in lost if copy.mark_reported(f"lost {path}") or may_be_cause}


def _hints_of_running(build: Build) -> list[str]:
    variant, host = build.variant, Variant.host()
    if (variant.os, variant.arch) == (host.os, host.arch):
        return []
    return [hints.of_running(path, variant) for path in _programs_that_were_run(build)[:1]]


def hint_at_hosts_branch(
    outcome: Outcome, order: Order, session: CopySession, *, has_failed: bool, is_dry_run: bool
) -> None:
    """A build that works may still be wrong, so it gets the hint too. What fails later has another cause."""
    if session.loads_tool or (outcome.is_silent and not has_failed):
        return
    if has_failed and (outcome.hints or session.is_cut_short or session.lacks_means()):
        return
    doubt = host_branch.doubt(order, session.copy, session.declared)
    if doubt is None or session.copy.has_reported(doubt.hint):
        return
    if not (has_failed or is_dry_run):
        session.copy.mark_reported(doubt.hint)
    if has_failed and not doubt.is_certain:
        outcome.guess = doubt.hint
    else:
        outcome.hints.append(doubt.hint)


def _row(build: Build, order: Order, *, has_failed: bool, is_cut_short: bool) -> Row:
    def show(node: Node) -> str:
        return min(node.abspath, relative(node.abspath, order.launch_folder), key=len)

    failed = script.failed_targets()
    result = "failed" if has_failed else results.result_of(build, failed, is_cut_short)
    return report.row(build, result or "nothing to build", failed, show)


def _programs_that_were_run(build: Build) -> list[str]:
    """The variant's programs that a failed step has started, or has asked for under the host's name."""
    found = []
    programs = [node for node, kind in build.targets.items() if kind is Kind.PROGRAM]
    for failure in SCons.Script.GetBuildFailures():
        failed = list(filter(None, flatten([failure.node])))
        if not any(build.targets.get(node) or node in build.runs for node in failed):
            found += _meant_by(programs, failed, failure.command, failure.errstr)
    return found


def _meant_by(programs: list[Node], failed: list[Node], command: object, error: str) -> list[str]:
    """A Python action has no command, so there a program among the inputs counts."""
    text = " ".join(map(str, flatten([command or "", error])))
    words = {os.path.basename(word) for word in re.findall(r"[\w./\\+-]+", text)}
    inputs = set() if command else {child for node in failed for child in node.children()}
    return [
        program.path
        for program in programs
        if program in inputs or not words.isdisjoint((program.name, os.path.splitext(program.name)[0]))
    ]
