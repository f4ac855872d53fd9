"""Times a command, and reads its peak memory."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

# A child's peak starts at its parent's size, so a small process in between does the starting.
_STARTER = """
import os, sys, time
start = time.perf_counter()
pid = os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ)
_, status, usage = os.wait4(pid, 0)
with open(sys.argv[1], "w") as report:
    print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status), file=report)
"""


class Cost(NamedTuple):
    seconds: float
    #: Of the largest process, not of all together.
    megabytes: float


#: The work, the peer, our seconds and the peer's, our peak megabytes and the peer's.
Row = tuple[str, str, float, float, float, float]
JOBS = os.cpu_count() or 1


def row(work: str, peer: str, ours: Cost, theirs: Cost) -> Row:
    return work, peer, ours.seconds, theirs.seconds, ours.megabytes, theirs.megabytes


def best(rounds: Sequence[Sequence[Cost]]) -> list[Cost]:
    """Each contender's quickest run, from rounds in which they took turns."""
    return [min(costs) for costs in zip(*rounds, strict=True)]


def scons() -> list[str]:
    return [sys.executable, "-m", "SCons", "-Q", f"-j{JOBS}"]


def environment(changes: Mapping[str, str] | None = None) -> dict[str, str]:
    """This process's environment, with the programs of its virtual environment first on the path."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # An installed package has its bytecode, so a checkout must be allowed to keep its own.
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return {**inherited, "PATH": path, "GOTOOLCHAIN": "local", **(changes or {})}


def measure(
    command: Sequence[str],
    cwd: Path,
    *,
    env: Mapping[str, str] | None = None,
    repeat: int = 1,
    statuses: Sequence[int] = (0,),
) -> Cost:
    """The cost of the quickest of `repeat` runs. A run with an exit status not in `statuses` is an error."""
    return min(_once(command, cwd, environment(env), statuses) for _ in range(repeat))


def _once(command: Sequence[str], cwd: Path, env: Mapping[str, str], statuses: Sequence[int]) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        report, output = Path(scratch, "report"), Path(scratch, "output")
        with output.open("wb") as sink:
            starter = [sys.executable, "-S", "-c", _STARTER, str(report), *command]
            subprocess.run(starter, cwd=cwd, env=env, stdout=sink, stderr=sink, check=False)
        seconds, peak, status = report.read_text().split() if report.exists() else ("0", "0", "127")
        if int(status) not in statuses:
            raise SystemExit(f"{command[0]} failed:\n{output.read_text(errors='replace')[-2000:]}")
    return Cost(float(seconds), int(peak) / (1 << 20 if sys.platform == "darwin" else 1 << 10))
