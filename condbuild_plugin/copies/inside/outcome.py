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
from ...scons.internals import Node
from ...scons.state import Build, Kind
from ...scons.steps import report, results
from ..processes import hints
from ..processes.orders import Order, Outcome
from .session import CopySession


def fill(outcome: Outcome, order: Order, session: CopySession | None, *, has_failed: bool) -> None:
    variant = order.variant
    outcome.row = Row(variant.name, "-", "failed" if has_failed else "nothing to build")
    if session is None or (copy := session.run.copy) is None:
        return
    if builds := [build for build in session.run.builds.values() if not build.is_helper]:
        whole = replace(builds[0], targets={}, runs={}, toolchains={})
        for build in builds:
            whole.targets |= build.targets
            whole.runs |= build.runs
            whole.toolchains |= build.toolchains
        outcome.row = _row(whole, order, has_failed=has_failed, is_cut_short=session.is_cut_short)
        if not session.loads_tool and not outcome.is_silent:
            lost = _lost_to_names(whole).items()
            outcome.lost = {path: why for path, why in lost if copy.is_news(f"lost {path}") or has_failed}
        if (variant.os, variant.arch) != (Variant.host().os, Variant.host().arch):
            outcome.hints += [hints.of_running(path, variant) for path in _programs_that_were_run(whole)[:1]]
    if variant.os != Variant.host().os and not order.has_own_arguments and not session.loads_tool:
        hint = hints.of_hosts_branch(copy.scripts, variant, order.arguments)
        # A build that works may still be wrong, so it gets the hint too, but only once.
        if hint and ((has_failed and not outcome.hints) or (not outcome.is_silent and copy.is_news(hint))):
            outcome.hints.append(hint)


def _row(build: Build, order: Order, *, has_failed: bool, is_cut_short: bool) -> Row:
    def show(node: Node) -> str:
        return min(node.abspath, relative(node.abspath, order.launch_folder), key=len)

    failed = {node for failure in SCons.Script.GetBuildFailures() for node in flatten([failure.node])}
    result = "failed" if has_failed else results.result_of(build, failed, is_cut_short)
    return report.row(build, result or "nothing to build", failed, show)


def _lost_to_names(build: Build) -> dict[str, str]:
    """Not those that a rule or a header leaves out: the user wrote that on purpose."""
    selector, lost = build.setup.selector, {}
    for source in selector.sources.read(build.left_out):
        facts, reason = selector.facts(build.variant, source.dialect), build.left_out[source.path]
        if reason.startswith("replaced by") or not all(facts.satisfy(r.condition) for r in source.by_name):
            lost[source.path] = reason
    return lost


def _programs_that_were_run(build: Build) -> list[str]:
    """The variant's programs that a failed step has started, or has asked for under the host's name."""
    found = []
    programs = [node for node, kind in build.targets.items() if kind is Kind.PROGRAM]
    for failure in SCons.Script.GetBuildFailures():
        if any(build.targets.get(node) or node in build.runs for node in flatten([failure.node])):
            continue
        text = " ".join(map(str, flatten([failure.command or "", failure.errstr])))
        words = {os.path.basename(word) for word in re.findall(r"[\w./\\+-]+", text)}
        inputs = {child for node in flatten([failure.node]) if node for child in node.children()}
        found += [
            program.path
            for program in programs
            if not words.isdisjoint((program.name, os.path.splitext(program.name)[0]))
            or (program in inputs and not failure.command)
        ]
    return found
