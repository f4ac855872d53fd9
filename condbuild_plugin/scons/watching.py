"""Tells what scripts and their Python actions are about to do to files, and which programs they start.

Python's audit hook reports all of that, whichever function is used. It sees nothing inside another program,
and nothing of `os.stat`.
"""

from __future__ import annotations

import os
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import dropwhile
from typing import Any

_WRITING_FLAGS = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC
#: For each event, the places of its arguments that name a file which it reads.
_READS = {"os.listdir": (0,), "os.scandir": (0,), "os.chdir": (0,), "os.link": (0,)}
#: The same for a file which it changes, each with the place of its `dir_fd` argument.
_CHANGES: dict[str, tuple[tuple[int, int | None], ...]] = {
    "os.mkdir": ((0, 2),),
    "os.rmdir": ((0, 1),),
    "os.remove": ((0, 1),),
    "os.rename": ((0, 2), (1, 3)),
    "os.link": ((1, 3),),
    "os.symlink": ((1, 2),),
    "os.truncate": ((0, None),),
    "os.chmod": ((0, 2),),
    "sqlite3.connect": ((0, None),),
    "shutil.rmtree": ((0, 1),),
    "_winapi.CopyFile2": ((1, None),),
}
#: For each event that starts a program, the place of its command.
_STARTS = {"subprocess.Popen": 1, "os.system": 0, "os.posix_spawn": 1, "os.spawn": 2, "os.exec": 1}
_EVENTS = frozenset(("open", *_READS, *_CHANGES, *_STARTS))


class Watcher:
    """Override what is of interest. A method is called before the deed, in the thread that does it.

    A `name` is spelled as the script gave it. What a method itself does is not reported.
    """

    def will_read(self, name: str) -> None:
        """A file is opened for reading, or a folder is listed or entered."""

    def will_change(self, name: str) -> None:
        """A file, link or folder is made, written, moved, replaced or removed."""

    def will_make_folder(self, name: str) -> None:
        """It may be there already."""
        self.will_change(name)

    def will_start(self, words: Sequence[str], folder: str, environ: Mapping[str, str]) -> None:
        """A program is started in a folder. A command for the shell is one word."""


class Watchers:
    """Those of one run."""

    def __init__(self) -> None:
        self._watchers: list[Watcher] = []
        self._reporting = threading.local()
        self._has_hook = False

    @contextmanager
    def told(self, watcher: Watcher) -> Iterator[None]:
        """While in this, the watcher hears of all that happens."""
        self.always_tell(watcher)
        try:
            yield
        finally:
            self._watchers.remove(watcher)

    def always_tell(self, watcher: Watcher) -> None:
        # Python cannot take a hook out again, and each one slows every event.
        if not self._has_hook:
            self._has_hook = True
            sys.addaudithook(self._hook())
        self._watchers.append(watcher)

    @contextmanager
    def unheard(self) -> Iterator[None]:
        """While in this, nobody hears of what this thread does."""
        was_on = getattr(self._reporting, "is_on", False)
        self._reporting.is_on = True
        try:
            yield
        finally:
            self._reporting.is_on = was_on

    def _hook(self) -> Callable[[str, tuple[object, ...]], None]:
        """A plain function. With a method, Python raises and drops an AttributeError for each event."""

        def hook(event: str, arguments: tuple[object, ...]) -> None:
            if event in _EVENTS and self._watchers:
                self._tell(event, arguments)

        return hook

    def _tell(self, event: str, arguments: tuple[object, ...]) -> None:
        if getattr(self._reporting, "is_on", False):
            return
        self._reporting.is_on = True
        try:
            for watcher in list(self._watchers):
                _report(watcher, event, arguments)
        finally:
            self._reporting.is_on = False


def _report(watcher: Watcher, event: str, arguments: tuple[Any, ...]) -> None:
    if event in _STARTS:
        _report_start(watcher, event, arguments)
        return
    if event == "open":
        report = watcher.will_change if arguments[2] & _WRITING_FLAGS else watcher.will_read
        if name := _name(arguments[0]):
            report(name)
    for place in _READS.get(event, ()):
        if name := _name(arguments[place]):
            watcher.will_read(name)
    _report_changes(watcher, event, arguments)


def _report_changes(watcher: Watcher, event: str, arguments: tuple[object, ...]) -> None:
    change = watcher.will_make_folder if event == "os.mkdir" else watcher.will_change
    for place, descriptor in _CHANGES.get(event, ()):
        # `rmtree` names each file from a descriptor, and has reported the whole folder.
        starts_here = descriptor is None or arguments[descriptor] in (None, -1)
        if starts_here and (name := _name(arguments[place])):
            change(name)


def _report_start(watcher: Watcher, event: str, arguments: tuple[Any, ...]) -> None:
    command = arguments[_STARTS[event]]
    words = command if isinstance(command, list | tuple) else [command]
    folder, environ = arguments[2:4] if event == "subprocess.Popen" else (None, None)
    watcher.will_start(
        [name for word in words if (name := _name(word))],
        os.path.abspath(_name(folder) or os.curdir),
        os.environ if environ is None else environ,
    )


def _name(argument: object) -> str | None:
    """None for a descriptor."""
    return os.fsdecode(argument) if isinstance(argument, str | bytes | os.PathLike) else None


def is_started_by_script() -> bool:
    """For `will_start`: False if it is the tool, one of SCons's tools or a configure check that does so."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    # The first two are `_tell` and the hook.
    callers = dropwhile(lambda frame: frame.f_code is not Watchers._tell.__code__, frames)
    modules = [str(frame.f_globals.get("__name__")) for frame in callers][2:]
    outside_python = (name for name in modules if name.partition(".")[0] not in sys.stdlib_module_names)
    if next(outside_python, "").startswith("condbuild_plugin."):
        return False
    return not any(name.startswith(("SCons.SConf", "SCons.Tool.")) for name in modules)
