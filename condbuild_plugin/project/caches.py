"""Where the user's caches are. On a CI server that is often inside the project."""

from __future__ import annotations

import os
import sys
from functools import cache


def of_user() -> str:
    """It is not absolute if the user has no home."""
    return _of_user(os.environ.get("XDG_CACHE_HOME", ""))


def of_condbuild() -> str:
    return os.path.join(of_user(), "condbuild")


def folders() -> tuple[str, str]:
    """Neither holds files of a project."""
    return of_user(), of_condbuild()


@cache
def _of_user(chosen: str) -> str:
    usual = {"win32": os.environ.get("LOCALAPPDATA", ""), "darwin": "~/Library/Caches"}
    folder = os.path.expanduser(chosen or usual.get(sys.platform, "~/.cache"))
    return os.path.realpath(folder) if os.path.isabs(folder) else folder
