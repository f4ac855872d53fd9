"""`condbuild build`, against plain `scons` run by hand in copies that are there already."""

from __future__ import annotations

import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from . import workloads
from .measure import JOBS, Row, best, measure, row, scons

_MODES = {"debug": "-O0 -g", "release": "-O2 -DNDEBUG"}
_SCRIPT = """\
env = Environment(CCFLAGS=ARGUMENTS.get("flags", ""), CPPPATH=["include"])
env.Library("work", Glob("src/*.c"))
"""
_OURS = ["condbuild", "build", "-Q", f"-j{JOBS}", f"mode={','.join(_MODES)}"]
_PEER = "scons by hand in copies"
_COPIED_FILES = 10_000
_UPDATE = str(Path(__file__).with_name("update_copy.py"))


def run() -> list[Row]:
    return [_clean(60), _noop(20), _noop(500), _update()]


def _prepare(root: Path, files: int, *, functions: int) -> list[list[str]]:
    """Write the project and its copies, and give both commands."""
    workloads.write_sources(root / "ours", files, functions=functions)
    (root / "ours/SConstruct").write_text(_SCRIPT)
    for mode in _MODES:
        shutil.copytree(root / "ours", root / mode)
    by_hand = (shlex.join([*scons(), "-C", f"../{mode}", f"flags={flags}"]) for mode, flags in _MODES.items())
    return [_OURS, ["sh", "-c", " && ".join(by_hand)]]


def _clean(files: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        commands = _prepare(Path(folder), files, functions=10)
        ours, theirs = (measure(command, Path(folder, "ours")) for command in commands)
    return row(f"`condbuild build`, clean, 2 variants of {files} files", _PEER, ours, theirs)


def _noop(files: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        commands = _prepare(Path(folder), files, functions=0)
        rounds = [[measure(command, Path(folder, "ours")) for command in commands] for _ in range(5)]
    ours, theirs = best(rounds[1:])
    return row(f"`condbuild build`, no-op, 2 variants of {files} files", _PEER, ours, theirs)


def _update() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        for index in range(_COPIED_FILES):
            file = Path(folder, f"part{index // 50}", f"f{index}.c")
            file.parent.mkdir(exist_ok=True)
            file.write_text(f"int data{index};\n")
        cost = measure([sys.executable, "-P", _UPDATE], Path(folder), repeat=5)
    work = f"Bring an unchanged copy of {_COPIED_FILES:,} files up to date"
    return work, "budget", cost.seconds, 0.5, cost.megabytes, 300.0
