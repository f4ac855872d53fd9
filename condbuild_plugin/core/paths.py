"""Arithmetic on absolute, normal paths. None of it reads the disk."""

from __future__ import annotations

import os


def is_below(path: str, folder: str) -> bool:
    """Whether a path is a folder or lies in it."""
    return path.startswith(folder) and path[len(folder.rstrip(os.sep)) :][:1] in ("", os.sep)


def shown(path: str, top: str) -> str:
    """A path for a message: from the project's folder, if it lies there."""
    return os.path.relpath(path, top) if is_below(path, top) else path


def relative(path: str, start: str) -> str:
    """The way from a folder to a path, which may go up. On another drive of Windows, the path itself."""
    try:
        return os.path.relpath(path, start)
    except ValueError:
        return path
