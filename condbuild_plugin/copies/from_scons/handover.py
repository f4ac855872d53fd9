"""`scons os=linux,windows` for a script without `env.Matrix`: each variant is built in a copy."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import chdir
from functools import partial
from typing import NoReturn

import SCons.Script

from ...core.errors import CondbuildError
from ...core.variant import Variant, value_on
from ...project import request
from ...scons.methods import matrix
from ...scons.state import Setup
from ...scons.steps import arguments
from ..processes import matrix as in_copies
from . import first_read
from .first_read import FirstRead

Variables = list[tuple[str, str]]


class Handover:
    """A run of SCons in the project that is likely to end as a build in copies."""

    def __init__(self, variables: Variables) -> None:
        """`variables` are those of the command line."""
        self._variables = variables
        self._first_read: FirstRead | None = None

    def begin(self, setup: Setup, warn_of_command_line: Callable[[], None]) -> None:
        """As the tool is loaded. Ends the run, unless only the scripts can tell the variants."""
        root = setup.run.home.top.abspath
        if not setup.has_matrix and first_read.can_be_skipped(setup, self._variables):
            changed = first_read.changed_before(time.time_ns(), root)
            warn_of_command_line()
            with chdir(root):
                status = self._build_unread(setup)
            if status is not None:
                first_read.warn_of_changes(changed, root)
                raise SystemExit(status)
        self._first_read = FirstRead(root, setup.project.build_dir, setup.run.watchers)

    def call_off(self) -> None:
        """The script calls `env.Matrix`, so what it has written stays."""
        if self._first_read:
            self._first_read.stop()

    def finish(self, setup: Setup) -> NoReturn:
        """Once the scripts are read: build in copies, and end the run."""
        if self._first_read:
            self._first_read.undo()
        try:
            raise SystemExit(_build(setup, _plan(setup), self._variables, may_call_matrix=False))
        except in_copies.ScriptHasMatrixError:
            raise CondbuildError(
                "the script calls env.Matrix for some variants and not for others",
                hint="always call it, or never",
            ) from None

    def _build_unread(self, setup: Setup) -> int | None:
        """The exit status. None if the scripts must be read first."""
        try:
            variants = _plan(setup)
        except CondbuildError:  # a matrix that is yet to come may have what was asked for
            return None
        try:
            return _build(setup, variants, self._variables, may_call_matrix=True)
        except in_copies.ScriptHasMatrixError:
            return None


def _plan(setup: Setup) -> list[Variant]:
    return matrix.plan(setup, setup.selector, setup.project.settings.matrix)


def _build(setup: Setup, variants: Sequence[Variant], variables: Variables, *, may_call_matrix: bool) -> int:
    spellings = request.spellings(setup.project.settings)
    words = arguments.without_dash_d([*os.environ.get("SCONSFLAGS", "").split(), *sys.argv[1:]])
    return in_copies.build(
        setup.selector,
        variants,
        setup.request,
        [word for word in words if "=" not in word or word.partition("=")[0] not in spellings],
        jobs=SCons.Script.GetOption("num_jobs"),
        launch_folder=SCons.Script.GetLaunchDir(),
        may_call_matrix=may_call_matrix,
        variables=partial(_for_one, setup, variables),
        mailbox=setup.run.mailbox,
    )


def _for_one(setup: Setup, variables: Variables, variant: Variant) -> Variables:
    """Our variables as they would be for one variant alone."""
    if request.is_from_build_command(setup.project):
        return []
    spellings, pairs = request.spellings(setup.project.settings), []
    for name, given in variables:
        word = spellings.get(name)
        if word is None or word == "shard":
            continue
        if (value := _value(setup, variant, word, given)) or word == "launcher":
            pairs.append((name, value))
    return list(dict.fromkeys(pairs))


def _value(setup: Setup, variant: Variant, word: str, given: str) -> str:
    if word == "variant":
        return variant.name
    if word in setup.request.axes or (word == "toolchain" and variant.toolchain):
        return value_on(variant, word) or ""
    return given
