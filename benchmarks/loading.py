"""What loading the tool adds to a build."""

from __future__ import annotations

import tempfile
from pathlib import Path

from .measure import Row, best, measure, row, scons

_ROUNDS = 15


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "without").write_text("env = Environment()\n")
        (root / "with").write_text('env = Environment()\nenv.Tool("condbuild")\n')
        costs = [
            [measure([*scons(), "-f", name], root) for name in ("with", "without")] for _ in range(_ROUNDS)
        ]
    loaded, plain = best(costs)
    return [row("An empty build that loads the tool", "SCons without it", loaded, plain)]
