"""Builds the one program that `condbuild run` means, and tells how it is started."""

from __future__ import annotations

import os
from dataclasses import replace

from ...goals.run import Choice, RunGoal
from ..compiling.starting import CannotRun, launch_for, runner_for
from ..internals import targets
from ..state import Build, Run, bound
from . import Plan, by_variant, programs
from .programs import Program


def plan(goal: RunGoal, run: Run) -> Plan:
    choices, meant = [], []
    for variant, builds in by_variant(run).items():
        own = _meant(goal, builds)
        names = [each.name for each in programs.linked(builds)]
        choices.append(Choice(variant, names, [each.name for each in own]))
        meant += own
    if len(meant) != 1:
        return Plan([], lambda: choices)
    (program,), choice = meant, next(each for each in choices if each.meant)
    if isinstance(runner := runner_for(bound(program.env)), CannotRun):
        return Plan([], lambda: [replace(choice, obstacle=str(runner))])
    plugins = programs.plugins(by_variant(run)[choice.variant])
    return Plan([program.node, *plugins], lambda: [_built(choice, program, runner)])


def _meant(goal: RunGoal, builds: list[Build]) -> list[Program]:
    """A whole path comes before the end of one, and a link before any other target."""
    word, linked = goal.program, programs.linked(builds)
    if word is None:
        tests = [pattern for build in builds for pattern in build.setup.project.settings.tests.programs]
        return [each for each in linked if not any(map(each.answers_to, tests))] or linked
    others = programs.others(builds)
    return (
        [each for each in (*linked, *others) if each.is_exactly(word)][:1]
        or [each for each in linked if each.answers_to(word)]
        or [each for each in others if each.answers_to(word)]
        or [each for each in (*linked, *others) if os.path.realpath(each.node.abspath) == goal.path][:1]
    )


def _built(choice: Choice, program: Program, runner: list[str]) -> Choice:
    if not targets.is_done(program.node):
        return choice
    binding = bound(program.env)
    launch = launch_for(program.node, binding, runner)
    if isinstance(launch, CannotRun):
        return replace(choice, obstacle=str(launch))
    place = binding.build.place
    folders = dict.fromkeys([place.project_root, place.outputs.abspath])
    return replace(choice, launch=launch, source_folders=tuple(folders))
