"""What git knows of the project's files. It is asked only where nothing else can tell."""

from __future__ import annotations

import os
import subprocess


def checked_in(folder: str) -> frozenset[str] | None:
    """The absolute paths of the files below a folder that git tracks. None if it is in no repository."""
    return _list(folder, "--cached")


def not_ignored(folder: str) -> frozenset[str] | None:
    """The same, with the files that `git add` would take."""
    return _list(folder, "--cached", "--others", "--exclude-standard")


def _list(folder: str, *options: str) -> frozenset[str] | None:
    try:
        process = subprocess.run(
            ["git", "ls-files", "-z", *options],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    names = os.fsdecode(process.stdout).split("\0")[:-1]
    return frozenset(os.path.normpath(os.path.join(folder, name)) for name in names)
