"""`condbuild release`."""

from __future__ import annotations

from . import Goal


class Archives(Goal[list[str] | None]):
    """Each process that builds gives the absolute paths of its archives, or None if a target failed."""

    name = "release"
