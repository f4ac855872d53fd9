"""What SCons knows of a target that has been declared, and does not document."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from typing import Any, cast

import SCons.Node

from .protocols import Builder, Env, Node


class State(Enum):
    """How far the build has come with a target."""

    UNREACHED = "unreached"
    WAITING = "waiting"
    UP_TO_DATE = "up to date"
    BUILT = "built"
    FAILED = "failed"


_STATES = {
    SCons.Node.no_state: State.UNREACHED,
    SCons.Node.up_to_date: State.UP_TO_DATE,
    SCons.Node.executed: State.BUILT,
    SCons.Node.failed: State.FAILED,
}


def state(target: Node) -> State:
    return _STATES.get(cast(Any, target).get_state(), State.WAITING)


def env_of(target: Node) -> Env | None:
    """The environment that the target's builder was called with."""
    env: Env | None = cast(Any, target).env
    return env


def builder_of(target: Node) -> Builder:
    builder: Builder = cast(Any, target).builder
    return builder


def script_folder(target: Node) -> Node:
    """The folder of the script that declared a target, where its CPPPATH starts."""
    folder: Node = cast(Any, target).cwd
    return folder


def made_with(target: Node) -> list[Node]:
    """All the targets of the builder call that makes this one."""
    return list(getattr(target, "target_peers", None) or [target])


def override(target: Node, variables: Mapping[str, Any]) -> None:
    """Change construction variables for one target that is already declared."""
    executor = cast(Any, target).get_executor()
    executor.overridelist = [*executor.overridelist, variables]
    executor.cleanup()
