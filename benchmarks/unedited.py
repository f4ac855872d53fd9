"""An unedited project: `condbuild build` against plain `scons`, and `--watch` against Ninja."""

from __future__ import annotations

import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from . import workloads
from .edits import build_with_ninja, edited
from .measure import JOBS, Cost, Row, best, environment, measure, row, scons

_FILES, _ROUNDS = 1000, 5
_SCRIPT = 'Environment(CPPPATH=["include"]).Program("work", Glob("src/*.c"))\n'
_OURS = ["condbuild", "build", "-Q", f"-j{JOBS}"]
#: Nobody saves again the moment that a build ends.
_SECONDS_OF_THOUGHT = 1


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        runs = [(_OURS, Path(folder, "ours")), (scons(), Path(folder, "plain"))]
        for command, project in runs:
            workloads.write_sources(project, _FILES, functions=0)
            (project / "SConstruct").write_text(_SCRIPT)
            measure(command, project)
        steps: dict[str, Callable[[list[str], Path], Cost]] = {
            f"`condbuild build`, no-op, {_FILES:,} files": measure,
            "The same, one file edited": edited,
        }
        rows = [
            row(work, "plain `scons`", *best([[step(*each) for each in runs] for _ in range(_ROUNDS)]))
            for work, step in steps.items()
        ]
        return [*rows, _watch(Path(folder, "ours"), build_with_ninja(Path(folder, "ninja"), 1, _FILES))]


def _watch(ours: Path, theirs: Path) -> Row:
    ninja = ["ninja", "-Cbuild", f"-j{JOBS}"]
    with _watching(ours) as output:
        costs = best([[_saved(ours, output), edited(ninja, theirs)] for _ in range(_ROUNDS)])
    return row("The same under `--watch`, from the save to the linked program", "Ninja", *costs)


@contextmanager
def _watching(project: Path) -> Iterator[IO[bytes]]:
    command = [*_OURS, "--watch"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=project, env=environment(), **pipes) as process:  # type: ignore[call-overload]
        try:
            _until_idle(process.stdout)
            yield process.stdout
        finally:
            process.send_signal(signal.SIGTERM)


def _saved(project: Path, output: IO[bytes]) -> Cost:
    """Its memory is not measured."""
    time.sleep(_SECONDS_OF_THOUGHT)
    start = time.time()
    workloads.edit(project)
    _until_idle(output)
    (program,) = project.glob("build/*/work")
    if program.stat().st_mtime < start:
        raise SystemExit("--watch has not linked the program again")
    return Cost(program.stat().st_mtime - start, 0)


def _until_idle(output: IO[bytes]) -> None:
    if not any(b"watching for changes" in line for line in output):
        raise SystemExit("--watch has ended")
