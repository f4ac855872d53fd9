"""Many generated sources and many installed folders under `env.Matrix`, against the same script in place."""

from __future__ import annotations

import tempfile
from pathlib import Path

from .measure import Row, best, measure, row, scons

_COUNT, _ROUNDS = 1200, 3
# This compiler takes no time, so that only the build system's own is left.
_COMPILER = '#!/bin/sh\nwhile [ "$1" != -o ]; do shift; done; : > "$2"\n'
_GENERATING = 'env.Object(env.Textfile(f"gen/f{i}.c", ["int x;"]), CC="./cc.sh")'
_INSTALLING = 'env.Textfile(f"t/{i}.txt", ["x"]); env.Install("stage", env.Dir(f"d/{i}").srcnode())'
_ENDINGS = {"ours": 'env.Tool("condbuild")\nenv.Matrix(build)\n', "plain": "build(env)\n"}


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        fresh = [_projects(Path(folder, f"generating{turn}"), _GENERATING) for turn in range(_ROUNDS)]
        generating = best([[measure(scons(), each) for each in projects] for projects in fresh])
        projects = _projects(Path(folder, "installing"), _INSTALLING)
        installing = best([[measure(scons(), each) for each in projects] for _ in range(_ROUNDS + 1)][1:])
    return [
        row(f"Clean build of {_COUNT:,} generated sources", "plain `scons`", *generating),
        row(f"No-op build with {_COUNT:,} installed folders", "plain `scons`", *installing),
    ]


def _projects(root: Path, step: str) -> list[Path]:
    start = 'env = Environment(tools=["gcc", "textfile", "install"])\n'
    function = f"def build(env):\n    for i in range({_COUNT}):\n        {step}\n"
    for name, ending in _ENDINGS.items():
        for index in range(_COUNT):
            (root / name / f"d/{index}").mkdir(parents=True)
            (root / name / f"d/{index}/a").touch()
        (root / name / "SConstruct").write_text(start + function + ending)
        (root / name / "cc.sh").write_text(_COMPILER)
        (root / name / "cc.sh").chmod(0o755)
    return [root / name for name in _ENDINGS]
