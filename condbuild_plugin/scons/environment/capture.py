"""Runs a command and keeps what it prints, with the colours that it would have on a terminal."""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from ...core.trace import suppress

_END = b"\0the command has ended\0"
# On a terminal, zig draws its progress in frames, and clears it.
_FRAME = re.compile(rb"\x1b\[\?2026h.*?\x1b\[\?2026l|\x1b\[J|\x1b\]9;4;[\d;]*\x07", re.DOTALL)

Keep = Callable[[bytes], None]


def run(argv: Sequence[str], environ: Mapping[str, str], keep: Keep, *, has_colour: bool) -> int:
    """`argv` starts a shell. `keep` gets both streams in one, also after Ctrl-C."""
    if has_colour:
        # SCons's ENV has no TERM, and without one no compiler uses colour.
        wishes = {name: os.environ[name] for name in ("TERM", "GCC_COLORS") if name in os.environ}
        environ = {"TERM": "xterm", **wishes, **environ}
    # For cmd.exe, SCons has quoted the words already.
    command = " ".join(argv) if sys.platform == "win32" else argv
    ends = _open_terminal() if has_colour else None
    with _into_terminal(*ends, keep) if ends else _into_file(keep) as output:
        return subprocess.Popen(command, env=environ, stdout=output, stderr=output).wait()


def _open_terminal() -> tuple[int, int] | None:
    if sys.platform != "win32":
        import tty

        with suppress(OSError):  # a container may have none
            ours, theirs = os.openpty()
            tty.setraw(theirs)
            return ours, theirs
    return None


@contextmanager
def _into_file(keep: Keep) -> Iterator[int]:
    with tempfile.TemporaryFile() as file:
        try:
            yield file.fileno()
        finally:
            file.seek(0)
            keep(file.read())


@contextmanager
def _into_terminal(ours: int, theirs: int, keep: Keep) -> Iterator[int]:
    """A mark ends the reading, because a server that the command starts may hold the terminal open."""
    text = bytearray()

    def read() -> None:
        with suppress(OSError):
            while chunk := os.read(ours, 1 << 16):
                text.extend(chunk)
                if _END in text[-len(chunk) - len(_END) :]:
                    return

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    try:
        yield theirs
    finally:
        os.write(theirs, _END)
        reader.join()
        os.close(theirs)
        os.close(ours)
        keep(_FRAME.sub(b"", text.replace(_END, b"")))
