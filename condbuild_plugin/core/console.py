"""Prints a build's output, with a line of progress below it on a terminal."""

from __future__ import annotations

import os
import sys
import unicodedata

from . import terminal

_ERASE = b"\r\x1b[K"


class Console:
    """It writes to the descriptors, because a script may have replaced `sys.stdout`."""

    def __init__(self, *, has_labels: bool) -> None:
        """With `has_labels`, a variant's lines start with its name."""
        self.has_labels = has_labels
        self._is_terminal = terminal.is_terminal(2)
        self._shown = b""
        self._may_be_in_line = False
        sys.stdout.flush()
        sys.stderr.flush()

    def line(self, variant: str, text: bytes, *, is_error: bool) -> None:
        """`text` has no line end."""
        label = f"[{variant}] ".encode() if self.has_labels else b""
        self.progress("")
        _write(2 if is_error else 1, label + text + b"\n")

    def message(self, text: str) -> None:
        """Whole lines, for standard error."""
        self.progress("")
        self._start_line()
        _write(2, text.encode(errors="surrogateescape"))

    def progress(self, text: str) -> None:
        if not self._is_terminal:
            return
        line = _cut(text, terminal.width(2) - 1).encode()
        if line != self._shown:
            if line:
                self._start_line()
            _write(2, _ERASE + line)
            self._shown = line

    def give_way(self) -> None:
        """Something else is about to write to the terminal."""
        self.progress("")
        self._may_be_in_line = True

    def _start_line(self) -> None:
        """Spare an unfinished line, as zsh does: a row of spaces wraps only if the cursor is within one."""
        if self._may_be_in_line and self._is_terminal:
            _write(2, b" " * terminal.width(2) + _ERASE)
        self._may_be_in_line = False


def _cut(text: str, columns: int) -> str:
    """The start of a text that fits into a row. A line that wraps could not be erased."""
    kept = ""
    for character in text:
        columns -= 2 if unicodedata.east_asian_width(character) in "WF" else 1
        if columns < 0:
            break
        kept += character if character.isprintable() else "?"
    return kept


def _write(descriptor: int, data: bytes) -> None:
    while data:
        data = data[os.write(descriptor, data) :]
