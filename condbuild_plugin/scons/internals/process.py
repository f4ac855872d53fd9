"""What it takes to run SCons in a copy of the project, and to give every environment the variant."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import SCons.Node.FS
import SCons.Script

from .patches import Patch, Wrapper
from .protocols import Env, FileSystem, Node


def before_reading(function: Callable[[Any, list[str]], None]) -> None:
    """Call a function with the options and the other words of the command line. It may change both."""

    def main(original: Wrapper, parser: Any) -> Any:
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


def around_tasks(wrapper: Callable[[list[Node], Callable[[], None]], AbstractContextManager[None]]) -> None:
    """Each step of the build is run within `wrapper(targets, stop)`. After `stop()`, no other is started."""

    def execute(original: Wrapper, task: Any) -> None:
        with wrapper(task.targets, task.tm.stop):
            original(task)

    Patch.TASK.wrap(execute)


def after_environments(function: Callable[[Env], None]) -> None:
    """Call a function for each environment that is made, but for those that condbuild makes for itself."""

    def make(original: Wrapper, env: Env, *args: Any, **keywords: Any) -> None:
        original(env, *args, **keywords)
        if not sys._getframe(2).f_globals.get("__name__", "").startswith("condbuild_plugin."):
            function(env)

    Patch.ENVIRONMENT.wrap(make)


def around_own_tools(wrapper: Callable[[Env], AbstractContextManager[None]]) -> None:
    """Each tool that comes with SCons is applied within `wrapper(env)`."""

    def apply(original: Wrapper, tool: Any, env: Env, *args: Any, **keywords: Any) -> Any:
        if not getattr(tool.generate, "__module__", "").startswith("SCons.Tool."):
            return original(tool, env, *args, **keywords)
        with wrapper(env):
            return original(tool, env, *args, **keywords)

    Patch.TOOL.wrap(apply)
