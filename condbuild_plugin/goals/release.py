"""`condbuild release`."""

from __future__ import annotations

from . import Goal


class Archives(Goal[list[str]]):
    """Each process that builds gives the absolute paths of its archives."""

    name = "release"
