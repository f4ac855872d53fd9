"""Build and run the tests of each variant.

The tests are the script's calls of env.Run, and the programs that [tests] names in condbuild.toml. All are
run again each time. With no variable, the variants are those of the matrix. What follows -- goes to scons:

  condbuild test "test_parse*" os=linux,windows --junit results.xml

The exit status is 1 if a test has failed, and 2 if a build has.
"""

from __future__ import annotations

import argparse
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ...core.errors import CondbuildError, shown
from ...core.spelling import suggestion
from ...core.verdicts import Verdict
from .. import driver, invocation

if TYPE_CHECKING:
    from ...goals.test import Case, Suite

#: `main` puts what follows `--` into `options.passed_on`.
PASSES_ON = True


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser, takes_paths=False, named=("PATTERN", "the tests to run, such as 'test_*'"))
    driver.add_options(parser)
    driver.add_watch_option(parser)
    parser.add_argument("--junit", metavar="FILE", help="write the results as JUnit XML too")
    parser.add_argument(
        "--require-runner", action="store_true", help="fail a test that nothing on this machine can run"
    )


def run(options: argparse.Namespace) -> int:
    if options.watch:
        return driver.Driver(options, options.passed_on).watch(lambda _: _once(options))
    return _once(options)


def _once(options: argparse.Namespace) -> int:
    from ...goals.test import TestGoal
    from .. import junit, test_report

    if options.junit is not None:
        junit.clear(options.junit)
    if options.jobs is None and not _has_jobs(
        [*os.environ.get("SCONSFLAGS", "").split(), *options.passed_on]
    ):
        options.jobs = os.cpu_count()
    patterns = tuple(word for word in options.arguments if "=" not in word)
    reached = driver.Driver(options, ["-Q", "-k", *options.passed_on]).reach(TestGoal(patterns))
    suites = sorted(reached.results, key=lambda suite: suite.variant)
    cases = [case for suite in suites for case in suite.cases]
    if options.require_runner:
        cases = list(map(_requiring_runner, cases))
    broken = _broken(reached)
    for name, reason in sorted({item for suite in suites for item in suite.passed_over.items()}):
        invocation.warn(f"{shown(name)} matches [tests] but is not run, since {reason}; give it an env.Run")
    if not (cases or broken):
        raise _no_tests(suites, patterns)
    test_report.show(cases, broken)
    if options.junit is not None:
        junit.write(options.junit, cases, broken)
    if broken:
        return 2
    _check_patterns(suites)
    return int(any(case.ending.verdict in (Verdict.FAILED, Verdict.NOT_BUILT) for case in cases))


def _broken(reached: driver.Reached[Suite]) -> list[str]:
    """What has failed to build. A failed test fails its SCons too, and is not that."""
    cases = (case for suite in reached.results for case in suite.cases)
    with_failed_tests = {case.variant for case in cases if case.ending.verdict is Verdict.FAILED}
    broken = {suite.variant for suite in reached.results if suite.is_broken}
    broken |= set(reached.failed_variants) - with_failed_tests
    if reached.status and not (broken or with_failed_tests):
        return ["the project"]
    return sorted(broken)


def _has_jobs(words: Sequence[str]) -> bool:
    return any(word.startswith(("-j", "--jobs")) for word in words)


def _requiring_runner(case: Case) -> Case:
    if case.ending.verdict is not Verdict.NOT_RUN:
        return case
    ending = replace(case.ending, verdict=Verdict.FAILED, reason=f"was not run: {case.ending.reason}")
    return replace(case, ending=ending, log=None)


def _no_tests(suites: Sequence[Suite], patterns: Sequence[str]) -> CondbuildError:
    if not suites:
        return CondbuildError(
            "scons has ended without running any test", hint="see what `condbuild build` says"
        )
    if patterns and any(suite.tests for suite in suites):
        return _no_match(patterns[0], suites)
    programs = {name for suite in suites for name in suite.programs}
    if unused := _unused([suite.configured for suite in suites]):
        hint = suggestion(unused[0], programs) if programs else "the scripts declare no program"
        return CondbuildError(
            f"there are no tests: no program matches {shown(unused[0])} of [tests]", hint=hint
        )
    example = min(programs, key=lambda name: ("test" not in name.lower(), name), default="tests/test_*")
    return CondbuildError(
        "there are no tests",
        hint="call env.Run in a script, or name programs in condbuild.toml:"
        f'\n[tests]\nprograms = ["{example}"]',
    )


def _no_match(pattern: str, suites: Sequence[Suite]) -> CondbuildError:
    names = {name for suite in suites for name in suite.tests}
    return CondbuildError(f"no test matches {shown(pattern)}", hint=suggestion(pattern, names))


def _check_patterns(suites: Sequence[Suite]) -> None:
    """A slip in one of several patterns must not pass for success."""
    for pattern in _unused([suite.configured for suite in suites]):
        invocation.warn(f"no program of these variants matches {shown(pattern)} of [tests]")
    if unused := _unused([suite.asked for suite in suites]):
        raise _no_match(unused[0], suites)


def _unused(matched: Sequence[Mapping[str, bool]]) -> list[str]:
    """The patterns that have matched in no variant."""
    patterns = dict.fromkeys(pattern for each in matched for pattern in each)
    return [pattern for pattern in patterns if not any(each.get(pattern) for each in matched)]
