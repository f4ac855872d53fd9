"""What passes between the build and the process of one variant."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from enum import Enum

from ...core.summary import Row
from ...core.variant import Variant
from ...goals import Mailbox
from ...project.request import Request
from ...toolchains.diagnostics import Missing

#: Starts a message in a process's standard output. The message runs to the end of the line.
MARK = b"\0condbuild\0"


class Message(Enum):
    """One line each. Those of a process may have a value after a space."""

    # From a process:

    #: It has a command ready, besides those that are running, and waits for GRANT.
    WANT = b"want"
    #: It gives a job back.
    FREE = b"free"
    #: Its command line or its script asks for this many jobs.
    JOBS = b"jobs"
    #: Its copy stands for this folder, which is the project or lies above it.
    BASE = b"base"
    #: It has started a command.
    STEP = b"step"
    #: Its file of events has a new one at this offset. A long line could be torn by what commands print.
    EVENT = b"event"
    #: It is about to write this file outside its copy, and waits for OWNER.
    CLAIM = b"claim"

    # To a process:

    GRANT = b"grant"
    #: The variant that claimed the file first.
    OWNER = b"owner"
    #: Another variant has failed.
    STOP = b"stop"


@dataclass(frozen=True)
class Order:
    """One variant to build. Paths are absolute."""

    root: str
    variant: Variant
    request: Request
    folder: str
    #: The folder of each variant of this build, by its name.
    folders: dict[str, str]
    #: The command line for `scons`.
    arguments: list[str]
    #: Those of its variables that are condbuild's.
    variables: list[tuple[str, str]]
    #: Whether `[arguments]` gave any.
    has_own_arguments: bool
    #: False if the script has been read already, and did not.
    may_call_matrix: bool
    #: Where the user typed the command.
    launch_folder: str
    #: Removed at the end of the build.
    scratch: str
    #: The goal of the command, if it has one.
    mailbox: Mailbox[object] | None = None
    #: Whether it sends events in the place of printing commands, and whether those may have colour.
    is_brief: bool = False
    has_colour: bool = False

    @property
    def events(self) -> str:
        return os.path.join(self.scratch, "events")


@dataclass
class Outcome:
    """What a process has to report besides its exit status."""

    #: None if there is nothing to say, as after `-c`.
    row: Row | None = None
    #: The copy has had to change after the scripts had seen it.
    must_start_again: bool = False
    #: The script calls `env.Matrix`, or gives `env.Tool` settings, so only `scons` can plan the variants.
    calls_matrix: bool = False
    #: The message and hint if SCons lacks something. That is so for all variants, and is said once.
    unfit_scons: tuple[str, str | None] | None = None
    has_read_scripts: bool = False
    has_cleaned: bool = False
    keeps_going: bool = False
    is_silent: bool = False
    #: The files that a glob lost to their names, with the reason. After a success, only the new ones.
    lost: dict[str, str] = field(default_factory=dict)
    hints: list[str] = field(default_factory=list)
    #: The headers and libraries that its failure may be for want of.
    missing: list[Missing] = field(default_factory=list)
    #: A hint for a failure that nothing else explains.
    guess: str | None = None
