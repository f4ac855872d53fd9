"""Runs a program for a limited time, and then ends it with the processes that it has started."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..core.trace import suppress

_SECONDS_BETWEEN_LOOKS = 0.1


def call(command: Sequence[str], seconds: float, **options: Any) -> int | None:
    """As `subprocess.call`. None means that the time ran out."""
    if sys.platform == "win32":
        with subprocess.Popen(command, **options) as process:
            with suppress(subprocess.TimeoutExpired):
                return process.wait(seconds)
            ending = ["taskkill", "/T", "/F", "/PID", str(process.pid)]
            subprocess.run(ending, capture_output=True, check=False)
            process.kill()
            return None
    # In a process group of its own, a program does not hear Ctrl-C, and SCons would wait for it. This idle
    # shell stays in ours, and tells of the signal by dying.
    with (
        subprocess.Popen(["/bin/sh", "-c", "read -r line"], stdin=subprocess.PIPE) as listener,
        subprocess.Popen(command, start_new_session=True, **options) as process,
    ):
        deadline = time.monotonic() + seconds
        try:
            while listener.poll() is None and time.monotonic() < deadline:
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(_SECONDS_BETWEEN_LOOKS)
            return listener.poll()
        finally:
            if process.poll() is None:
                _end(process.pid)


def _end(leader: int) -> None:
    """End a process group, and the children that have left it."""
    for pid in [*_descendants(leader), -leader]:
        with suppress(ProcessLookupError, PermissionError):
            os.kill(pid, signal.SIGKILL)


def _descendants(pid: int) -> Iterator[int]:
    """As far as the system tells: Linux does."""
    with suppress(OSError):
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in map(int, listing.read_text().split()):
                yield child
                yield from _descendants(child)
