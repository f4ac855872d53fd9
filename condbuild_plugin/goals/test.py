"""`condbuild test`: the script's `env.Run`s and the programs of `[tests]`."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.verdicts import Ending
from . import Goal


@dataclass(frozen=True)
class Case:
    variant: str
    name: str
    ending: Ending
    #: The absolute path of its output. None if it was not started.
    log: str | None


@dataclass(frozen=True)
class Suite:
    """One variant's tests."""

    variant: str
    #: Those that were asked for.
    cases: list[Case]
    #: Whether anything failed to build, as against a test that failed.
    is_broken: bool
    #: For the messages: the names of all its tests, and of all its programs.
    tests: list[str]
    programs: list[str]
    #: Whether each pattern has matched something: those of the command line, and those of `[tests]`.
    asked: dict[str, bool]
    configured: dict[str, bool]
    #: The programs that `[tests]` matches and that are not run, each with the reason.
    passed_over: dict[str, str]


@dataclass(frozen=True)
class TestGoal(Goal[Suite]):
    name = "test"
    prints_table = False

    #: With none, all tests are run.
    patterns: tuple[str, ...]
