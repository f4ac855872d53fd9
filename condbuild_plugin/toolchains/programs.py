"""Finds programs on this machine, and asks compilers about themselves."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
from functools import cache

from ..core.trace import suppress

_SMALL_PROGRAM = 16 << 20
_OWN_PATH = re.compile(rb"\$\{?0|BASH_SOURCE|__file__")


@cache
def which(program: str) -> str | None:
    """A program on `PATH`, or beside this Python, where a virtual environment keeps those from wheels."""
    return shutil.which(program) or shutil.which(program, path=os.path.dirname(sys.executable))


def locate(program: str, root: str) -> str | None:
    """Where a toolchain's program is. A relative path starts at the project's root."""
    return which(os.path.join(root, program) if os.path.dirname(program) else program)


@cache
def output(command: tuple[str, ...]) -> str:
    """What a quick command prints, on both streams; empty if it cannot be run or fails."""
    try:
        process = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return ""
    return os.fsdecode(process.stdout).strip()


@cache
def looks_beside_itself(path: str) -> bool:
    """Whether a program is a script that asks where it is. Two SDKs may have the same, and other headers."""
    with suppress(OSError), open(path, "rb") as file:
        return file.read(2) == b"#!" and bool(_OWN_PATH.search(file.read(_SMALL_PROGRAM)))
    return False


@cache
def fingerprint(path: str, arguments: tuple[str, ...]) -> str:
    """A word that changes when a program is upgraded, and not when it only moves."""
    # The version sees through a wrapper script; the content catches a rebuild of the same version.
    digest = hashlib.sha256(os.fsencode(output((path, *arguments, "--version")).partition("\n")[0]))
    if os.path.getsize(path) < _SMALL_PROGRAM and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            digest.update(file.read())
    return digest.hexdigest()[:16]
