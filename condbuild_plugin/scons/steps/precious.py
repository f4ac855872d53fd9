"""A `Precious` target is updated, and not made from nothing. So a variant starts from the project's file."""

from __future__ import annotations

import os
import shutil

import SCons.Action

from ..internals import Env, Node, checks, nodes, targets
from ..state import Run


def start_from_checked_in(run: Run) -> None:
    """Once the scripts are read."""
    for place in run.places():
        for target, original in place.precious_targets():
            env = targets.env_of(target)
            if env is not None:
                target.add_dependency([env.Value(f"updated from {checks.digest(original)}")])
                targets.add_pre_action(target, SCons.Action.Action(_Start(target, original), None))


class _Start:
    """The paths are no part of its signature, so another checkout's is the same."""

    def __init__(self, target: Node, original: str) -> None:
        self._target, self._original = target, original

    def __call__(self, target: list[Node], source: list[Node], env: Env) -> None:
        if os.path.lexists(self._target.abspath):
            os.unlink(self._target.abspath)
        shutil.copy(self._original, self._target.abspath)
        nodes.forget_disk(self._target)
