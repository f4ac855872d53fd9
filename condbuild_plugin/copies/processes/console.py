"""Prints the output of several processes in whole lines, with a line of progress below it on a terminal."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Collection

_ERASE = b"\r\x1b[K"


class Console:
    def __init__(self, variants: Collection[str]) -> None:
        self._has_labels = len(variants) > 1
        self._is_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._shown = b""
        sys.stdout.flush()
        sys.stderr.flush()

    def line(self, variant: str, text: bytes, *, is_error: bool) -> None:
        """`text` has no line end."""
        self.progress("")
        label = f"[{variant}] ".encode() if self._has_labels else b""
        _write(2 if is_error else 1, label + text + b"\n")

    def progress(self, text: str) -> None:
        if self._is_terminal:
            line = text[: shutil.get_terminal_size().columns - 1].encode()
            if line != self._shown:
                _write(2, _ERASE + line)
                self._shown = line


def _write(descriptor: int, data: bytes) -> None:
    """Not through `sys.stdout`, which a script may have replaced."""
    while data:
        data = data[os.write(descriptor, data) :]
