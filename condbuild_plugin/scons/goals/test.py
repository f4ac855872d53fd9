"""Declares a run for each program of `[tests]`, has all runs made again, and tells how they have ended."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass

from ...core.verdicts import Ending, Verdict
from ...goals.test import Case, Suite, TestGoal
from ...project.build_folders import OURS
from ..environment.spawn import environment_of
from ..internals import Node, script, targets
from ..methods import run as running
from ..state import Build, Run, bound
from . import Plan, by_variant, passed_over, programs, variant_builds
from .programs import Program

#: The folder in a variant's that has the logs of `[tests]`.
_LOGS = OURS + "tests"
#: As in Automake and Meson.
_SKIP_STATUS = 77


@dataclass(frozen=True)
class _Test:
    name: str
    program: Program
    log: Node
    build: Build

    def answers_to(self, pattern: str) -> bool:
        log = programs.path_in_project(self.log, self.build)
        by_name = programs.matches(pattern, self.name) or pattern == log
        return by_name or self.program.answers_to(pattern)


def plan(goal: TestGoal, run: Run) -> Plan:
    own, others = by_variant(run), _others_with_runs(run)
    variants = [
        _Variant(name, own.get(name, []), others.get(name, []), goal.patterns) for name in own | others
    ]
    logs = [test.log for variant in variants for test in variant.chosen]
    tested = {programs.original(test.program.node) for variant in variants for test in variant.tests}

    def results() -> list[Suite]:
        not_run = passed_over.find(run, tested, goal.patterns)
        return [variant.suite(set(logs), not_run) for variant in variants]

    return Plan(logs, results)


def _others_with_runs(run: Run) -> dict[str, list[Build]]:
    """Those outside the matrix, and of `env.ForHost`. A copy counts them as its variant's."""
    found: dict[str, list[Build]] = {}
    own = variant_builds(run)
    for build in run.builds.values():
        if build.runs and build not in own:
            variant = own[0].variant if own and not run.matrix_builds() else build.variant
            found.setdefault(variant.name, []).append(build)
    return found


class _Variant:
    def __init__(
        self, name: str, builds: Sequence[Build], others: Sequence[Build], patterns: Sequence[str]
    ) -> None:
        """Of the `others`, only the script's runs are tests."""
        self._name, self._builds, self._patterns = name, [*builds, *others], patterns
        self._programs = [*programs.linked(builds), *(p for build in builds for p in programs.copies(build))]
        self.tests = [test for build in self._builds for test in _runs_of(build)]
        # A program that the script runs is not run again without its arguments.
        are_run = {test.program.name for test in self.tests if test.build in builds}
        self.tests += [test for build in builds for test in _configured(build, are_run)]
        self.chosen = [test for test in self.tests if not patterns or any(map(test.answers_to, patterns))]
        for test in self.chosen:
            test.program.env.AlwaysBuild(test.log)
            test.build.runs[test.log].is_reported_by_command = True
        self._run_after(programs.plugins(builds))

    def _run_after(self, plugins: list[Node]) -> None:
        """A run whose output the build goes on to use cannot wait: a plugin may be made from it."""
        if not plugins:
            return
        used = {
            node
            for build in self._builds
            for target in build.targets
            for node in (*target.sources, *targets.stated_dependencies(target))
        }
        for test in self.chosen:
            if test.log.name.endswith(".log") and test.log not in used:
                test.program.env.Requires(test.log, plugins)

    def suite(self, all_logs: set[Node], not_run: dict[str, str]) -> Suite:
        cases = [self._case(test) for test in self.chosen]
        failed = script.failed_targets() - all_logs
        configured = (
            pattern for build in self._builds for pattern in build.setup.project.settings.tests.programs
        )
        return Suite(
            self._name,
            cases,
            is_broken=any(build.abandoned or not failed.isdisjoint(build.targets) for build in self._builds),
            tests=[test.name for test in self.tests],
            programs=[program.name for program in self._programs],
            asked={each: any(test.answers_to(each) for test in self.chosen) for each in self._patterns},
            configured={each: any(p.answers_to(each) for p in self._programs) for each in configured},
            passed_over=not_run,
        )

    def _case(self, test: _Test) -> Case:
        ending = test.build.runs[test.log].ending
        if ending is None or not (ending.verdict is Verdict.FAILED or targets.is_done(test.log)):
            return Case(self._name, test.name, Ending(Verdict.NOT_BUILT), None)
        return Case(self._name, test.name, ending, test.log.abspath)


def _runs_of(build: Build) -> list[_Test]:
    tests = []
    for log in build.runs:
        if env := targets.env_of(log):
            name = programs.path_in_project(log, build).removesuffix(".log")
            tests.append(_Test(name, programs.program(log.sources[0], env, build), log, build))
    return tests


def _configured(build: Build, are_run: set[str]) -> list[_Test]:
    tests = []
    linked = programs.linked([build])
    patterns = build.setup.project.settings.tests.programs
    # One run is enough for a program and its copy.
    taken = {each.node for each in linked if each.name in are_run or any(map(each.answers_to, patterns))}
    copies = [each for each in programs.copies(build) if programs.original(each.node) not in taken]
    for program in (*linked, *copies):
        if program.name not in are_run and any(map(program.answers_to, patterns)):
            tests.append(_Test(program.name, program, _declare(program, build), build))
    return tests


def _declare(program: Program, build: Build) -> Node:
    options = running.Options(
        timeout=build.setup.project.settings.tests.timeout,
        skip_status=_SKIP_STATUS,
        variables=_users_variables(program),
    )
    parts = [
        "_up" if part == os.pardir else part for part in program.name.replace(":", "").split("/") if part
    ]
    log = build.place.outputs.Dir(_LOGS).File("./" + "/".join(parts) + ".log")
    with bound(program.env).entered():
        return running.declare(program.env, log, program.node, [], options)[0]


def _users_variables(program: Program) -> dict[str, str]:
    """A script that does not know of these runs cannot hand them HOME or ASAN_OPTIONS. Its own ENV wins."""
    own = environment_of(program.env)
    path = os.pathsep.join(filter(None, (own.get("PATH"), os.environ.get("PATH"))))
    return {**os.environ, **own, "PATH": path}
