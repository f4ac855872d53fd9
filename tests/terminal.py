"""Runs a command on a pseudo-terminal, and tells what a person would then see."""

import os
import re
import subprocess
import sys
from contextlib import suppress

from tests.harness import environment

_CODE = re.compile(r"\x1b\[[0-9;]*m|\x1b\]8;;.*?(?:\x07|\x1b\\)")


class Screen:
    def __init__(self, raw, columns):
        #: All that was written, with its escape sequences.
        self.raw = raw
        #: The lines that stay. One that the terminal would wrap counts as one.
        self.lines = [line.rstrip() for line in _drawn(_CODE.sub("", raw), columns)]
        self.text = "\n".join(self.lines)


def _drawn(text, columns):
    """Follows the carriage returns, and the erasing of the rest of a row."""
    lines, line, column = [], "", 0
    for piece in re.split(r"(\r|\n|\x1b\[K)", text):
        if piece == "\n":
            lines.append(line)
            line, column = "", 0
        elif piece == "\r":
            start = max(column - 1, 0) // columns * columns
            if start and not line[start:].strip():
                lines.append(line[:start])
                line, start = line[start:], 0
            column = start
        elif piece == "\x1b[K":
            line = line[:column]
        else:
            line = line[:column] + piece + line[column + len(piece) :]
            column += len(piece)
    return [*lines, line]


def on_terminal(tree, *arguments, module="condbuild_plugin", status=0, columns=60, **variables):
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    command, output = [sys.executable, "-m", module, *arguments], b""
    environ = environment(**{"TERM": "xterm", "NO_COLOR": "", **variables})
    streams = {"stdin": subprocess.DEVNULL, "stdout": theirs, "stderr": theirs}
    with tree.guarded(), subprocess.Popen(command, cwd=tree.root, env=environ, **streams) as process:
        os.close(theirs)
        with suppress(OSError):  # Linux's way to say that the other end is closed
            while chunk := os.read(ours, 1 << 16):
                output += chunk
    os.close(ours)
    screen = Screen(output.decode(errors="replace"), columns)
    assert process.returncode == status and "Traceback" not in screen.text, screen.text
    return screen
