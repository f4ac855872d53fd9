"""What it takes to run SCons in a copy of the project, and to give every environment the variant."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager

import SCons.Node.FS
import SCons.Script

from .patches import Function, Layer, Patch
from .protocols import Env, FileSystem, Node, Options
from .raw import (
    Parser,
    Task,
    Tool,
)


def before_reading(function: Callable[[Options, list[str]], None]) -> None:
    """Call a function with the options and the other words of the command line. It may change both."""

    def main(original: Function, parser: Parser) -> object:
        function(parser.values, parser.largs)
        return original(parser)

    Patch.MAIN.wrap(main)


def file_system() -> FileSystem:
    """The first call makes the current folder the project's top."""
    fs: FileSystem = SCons.Node.FS.get_default_fs()
    return fs


def set_launch_folder(folder: str) -> None:
    """What `GetLaunchDir` gives."""
    sys.modules["SCons.Script.SConscript"].launch_dir = folder  # type: ignore[attr-defined]


def around_tasks(
    wrapper: Callable[[list[Node], Callable[[], None]], AbstractContextManager[None]], layer: Layer
) -> None:
    """Each step of the build is run within `wrapper(targets, stop)`. After `stop()`, no other is started."""

    def execute(original: Function, task: Task) -> None:
        with wrapper(task.targets, task.tm.stop):
            original(task)

    Patch.TASK.wrap(execute, layer)


def after_environments(function: Callable[[Env], None]) -> None:
    """Call a function for each environment that is made, but for those that condbuild makes for itself."""

    def make(original: Function, env: Env, *args: object, **keywords: object) -> None:
        original(env, *args, **keywords)
        if not sys._getframe(2).f_globals.get("__name__", "").startswith("condbuild_plugin."):
            function(env)

    Patch.ENVIRONMENT.wrap(make)


def around_own_tools(wrapper: Callable[[Env], AbstractContextManager[None]]) -> None:
    """Each tool that comes with SCons is applied within `wrapper(env)`."""

    def apply(original: Function, tool: Tool, env: Env, *args: object, **keywords: object) -> object:
        if not getattr(tool.generate, "__module__", "").startswith("SCons.Tool."):
            return original(tool, env, *args, **keywords)
        with wrapper(env):
            return original(tool, env, *args, **keywords)

    Patch.TOOL.wrap(apply)
