"""Builds with nothing to do, at ten times the files and at ten times the variants."""

from __future__ import annotations

import tempfile
from pathlib import Path

from .measure import Row, row
from .noop import FILES, VARIANTS, describe, side_by_side

_ROUNDS = 2


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        small, _ = side_by_side(Path(folder, "small"), VARIANTS, FILES, _ROUNDS)
        rows = []
        for variants, files in ((VARIANTS, 10 * FILES), (10 * VARIANTS, FILES)):
            ours, by_hand = side_by_side(Path(folder, str(variants)), variants, files, _ROUNDS)
            work = describe(variants, files)
            rows += [row(work, "SCons by hand", ours, by_hand), row(work, "a tenth of it", ours, small)]
    return rows
