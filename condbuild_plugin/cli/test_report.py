"""What `condbuild test` prints: a line for each test, then the failures, then the counts."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Sequence

from ..core import paths, terminal, verdicts
from ..core.columns import columns
from ..core.terminal import Colour
from ..core.verdicts import Verdict
from ..goals.test import Case
from ..toolchains import logs

_COLOURS = {Verdict.PASSED: Colour.GREEN, Verdict.FAILED: Colour.RED, Verdict.NOT_BUILT: Colour.RED}
_VERDICT = re.compile("|".join(f"^{each.value}" for each in Verdict), re.MULTILINE)


def show(cases: Sequence[Case], broken: Sequence[str]) -> None:
    """`broken` names what has failed to build."""
    parts = [_table(cases)] if cases else []
    parts += [_failure(case) for case in cases if case.ending.verdict is Verdict.FAILED]
    not_run = (case.ending.reason for case in cases if case.ending.verdict is Verdict.NOT_RUN)
    parts.append("".join(f"not run: {reason}\n" for reason in dict.fromkeys(not_run)))
    counts = [verdicts.counted(case.ending.verdict for case in cases) or "no test was run"]
    if broken:
        counts.append(f"the build has failed for {', '.join(broken)}")
    parts.append("; ".join(counts) + "\n")
    sys.stdout.write("\n".join(filter(None, parts)))
    sys.stdout.flush()


def output_of(case: Case) -> str:
    """What a test has printed, cut if it is long."""
    if case.log is None or not os.path.isfile(case.log):
        return ""
    return logs.excerpt(case.log, paths.shown(case.log, os.getcwd()))


def _table(cases: Sequence[Case]) -> str:
    text = columns(list(map(_row, cases)))
    if not terminal.has_colour(1):
        return text
    return _VERDICT.sub(
        lambda word: terminal.painted(word[0], _COLOURS.get(Verdict(word[0]), Colour.YELLOW)), text
    )


def _row(case: Case) -> tuple[str, ...]:
    ending = case.ending
    return ending.verdict.value, case.variant, case.name, f"{ending.seconds:.2f} s" if ending.seconds else ""


def _failure(case: Case) -> str:
    return f"--- {case.variant}: {case.name} {case.ending.reason}\n{output_of(case)}"
