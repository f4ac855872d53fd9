"""Runs a program for a limited time, and then ends it with the processes that it has started."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

# In a process group of its own, a program hears neither Ctrl-C nor the end of SCons. This shell stays in
# ours and passes both on: its input closes when we are gone.
_WATCH = "end() { kill -s KILL -- -$0; exit; }; trap end INT TERM HUP; read -r line; end"


def call(command: Sequence[str], seconds: float, **options: Any) -> int | None:
    """As `subprocess.call`. None means that the time ran out."""
    if sys.platform == "win32":
        with subprocess.Popen(command, **options) as process:
            with suppress(subprocess.TimeoutExpired):
                return process.wait(seconds)
            subprocess.run(
                ["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True, check=False
            )
            process.kill()
            return None
    with (
        subprocess.Popen(command, start_new_session=True, **options) as process,
        subprocess.Popen(
            ["/bin/sh", "-c", _WATCH, str(process.pid)], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as watcher,
    ):
        with suppress(subprocess.TimeoutExpired):
            status = process.wait(seconds)
            watcher.kill()
            return status
        # A child may have left the group.
        for pid in [*_descendants(process.pid), -process.pid]:
            with suppress(ProcessLookupError, PermissionError):
                os.kill(pid, signal.SIGKILL)
        return None


def _descendants(pid: int) -> Iterator[int]:
    """As far as the system tells: Linux does."""
    with suppress(OSError):
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in map(int, listing.read_text().split()):
                yield child
                yield from _descendants(child)
