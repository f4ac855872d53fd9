"""`condbuild run`: one program of one variant."""

from __future__ import annotations

from dataclasses import dataclass

from ..toolchains.launch import Launch
from . import Goal


@dataclass(frozen=True)
class Choice:
    """What one variant has for the name that was asked for."""

    variant: str
    #: The names of all its programs, and of those that are meant.
    programs: list[str]
    meant: list[str]
    #: Once the one that is meant is built: how it is started, or else why it cannot be.
    launch: Launch | None = None
    obstacle: str = ""
    #: Where a debugger finds sources that are named by relative paths.
    source_folders: tuple[str, ...] = ()


@dataclass(frozen=True)
class RunGoal(Goal[Choice]):
    name = "run"
    has_one_variant = True
    prints_table = False

    #: None for the only one.
    program: str | None
    #: The same word as a path from the user's folder, for a program that is named by its place in `build/`.
    path: str | None
