"""What git knows of the project's files. It is asked only where nothing else can tell."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Sequence


def checked_in(folder: str) -> frozenset[str] | None:
    """The absolute paths of the files below a folder that git tracks. None if it is in no repository."""
    return _list(folder, "--cached")


def not_ignored(folder: str) -> frozenset[str] | None:
    """The same, with the files that `git add` would take."""
    return _list(folder, "--cached", "--others", "--exclude-standard")


def unchanged(top: str, names: Sequence[str]) -> list[str]:
    """The tracked files in some of a repository's files and folders that have no edits, from its top."""
    tracked, edited = (
        _list(top, option, "--", *names) or frozenset() for option in ("--cached", "--modified")
    )
    return [os.path.relpath(path, top) for path in tracked - edited]


def overlook(repository: str, names: Sequence[str]) -> None:
    """Have git take files for unchanged, whatever is on disk. This writes the index in `repository`."""
    arguments = [
        f"--git-dir={repository}",
        "--work-tree=.",
        "update-index",
        "-z",
        "--skip-worktree",
        "--stdin",
    ]
    _run(os.path.dirname(repository), arguments, "".join(f"{name}\0" for name in names))


def _list(folder: str, *options: str) -> frozenset[str] | None:
    text = _run(folder, ["--literal-pathspecs", "ls-files", "-z", *options])
    if text is None:
        return None
    return frozenset(os.path.normpath(os.path.join(folder, name)) for name in text.split("\0")[:-1])


def _run(folder: str, arguments: Sequence[str], given: str = "") -> str | None:
    try:
        process = subprocess.run(
            ["git", *arguments], cwd=folder, input=os.fsencode(given), capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    return os.fsdecode(process.stdout)
