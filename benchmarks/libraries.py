"""What `[libraries]` adds to a build with nothing to do. The first round downloads them."""

from __future__ import annotations

import tempfile
from pathlib import Path

from . import workloads
from .measure import JOBS, Row, best, measure, row

_FILES = 20
_ROUNDS = 16
_SCRIPT = 'Program("app", Glob("src/*.c"), CPPPATH=["include"])\n'
_SETTINGS = {"with": '[libraries]\nzlib = "*"\nlibsqlite = "*"\n', "without": "\n"}


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for name, settings in _SETTINGS.items():
            workloads.write_sources(Path(folder, name), _FILES, functions=0)
            Path(folder, name, "SConstruct").write_text(_SCRIPT)
            Path(folder, name, "condbuild.toml").write_text(settings)
        command = ["condbuild", "build", "-Q", f"-j{JOBS}", "mode=debug,release"]
        rounds = [[measure(command, Path(folder, name)) for name in _SETTINGS] for _ in range(_ROUNDS)]
    ours, theirs = best(rounds[1:])
    return [row(f"No-op build, 2 variants of {_FILES} files, with `[libraries]`", "without", ours, theirs)]
