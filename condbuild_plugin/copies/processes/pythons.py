"""Starts the Python in which a variant builds. It imports SCons, and then waits for its order.

So one can be started before the order is known, and does its imports meanwhile. This module imports little,
since the `condbuild` command asks for such a one before it loads anything else.
"""

from __future__ import annotations

import atexit
import os
import subprocess
import sys

from ...core import dependencies
from ...core.trace import suppress

# With pipx, scons-local or a distribution's SCons, a new Python does not find all that this one has.
_START = """\
import sys
scons, *others = sys.argv[1:]
if scons not in sys.path:
    sys.path.insert(0, scons)
sys.path += [each for each in others if each not in sys.path]
from condbuild_plugin.copies.inside.start import start
start()
"""

_waiting: list[subprocess.Popen[bytes]] = []
_taken = 0


def start_ahead(count: int = 1) -> None:
    """Have that many ready for the next calls of `take`."""
    while len(_waiting) < count:
        _waiting.append(_start())


def start_as_many_as_were_taken() -> None:
    """For a build like the one that has just ended."""
    global _taken
    start_ahead(min(_taken, os.cpu_count() or 1))
    _taken = 0


def take(order_file: str) -> subprocess.Popen[bytes]:
    """A Python that is carrying out the order in a file."""
    global _taken
    _taken += 1
    while _waiting and _waiting[0].poll() is not None:
        _end(_waiting.pop(0))
    python = _waiting.pop(0) if _waiting else _start()
    assert python.stdin
    with suppress(OSError):  # it has crashed, which its output and its status will show
        os.write(python.stdin.fileno(), os.fsencode(order_file) + b"\0")
    return python


@atexit.register
def end_waiting() -> None:
    while _waiting:
        _end(_waiting.pop())


def _end(python: subprocess.Popen[bytes]) -> None:
    python.kill()
    python.wait()
    for stream in filter(None, (python.stdin, python.stdout, python.stderr)):
        stream.close()


def _start() -> subprocess.Popen[bytes]:
    folders = dependencies.folders(("SCons", *dependencies.PACKAGES))
    # In a group of its own, so that one signal reaches its compilers, whoever has sent ours.
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START, *folders],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env={name: value for name, value in os.environ.items() if name != "SCONSFLAGS"},
        process_group=None if os.name == "nt" else 0,
    )
