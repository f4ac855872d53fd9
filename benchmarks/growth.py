"""Builds with nothing to do, at ten times the files and at ten times the variants."""

from __future__ import annotations

import tempfile
from pathlib import Path
from statistics import fmean

from .edits import FILES, VARIANTS, build_by_hand, build_ours, describe
from .measure import Cost, Row, best, measure, row, scons

_FACTOR, _ROUNDS = 10, 3


def run() -> list[Row]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        small = build_ours(Path(folder, "small"))
        for variants, files in ((VARIANTS, _FACTOR * FILES), (_FACTOR * VARIANTS, FILES)):
            large = [
                build_ours(Path(folder, f"ours{variants}"), variants, files),
                build_by_hand(Path(folder, f"by-hand{variants}"), variants, files),
            ]
            rounds = [[_mean(small), *(measure(scons(), each) for each in large)] for _ in range(_ROUNDS)]
            tenth, ours, by_hand = best(rounds)
            work = describe(variants, files)
            rows += [row(work, "SCons by hand", ours, by_hand), row(work, "a tenth of it", ours, tenth)]
    return rows


def _mean(project: Path) -> Cost:
    """Ten small builds last as long as a large one, and so meet as much of a machine's noise."""
    costs = [measure(scons(), project) for _ in range(_FACTOR)]
    return Cost(fmean(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))
