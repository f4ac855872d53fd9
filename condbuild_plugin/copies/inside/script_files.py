"""Which files of a copy the scripts' own code writes, and which it asks for, as they are read."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence

from ...project import paths
from ...project.ownership import Owner, Ownership
from ...scons.watching import Watcher, is_started_by_script


class ScriptFiles(Watcher):
    """What SCons does by itself, as when it globs, says nothing of what a script needs."""

    def __init__(self, ownership: Ownership) -> None:
        self._ownership = ownership
        self._changed: set[str] = set()
        self._asked_for: set[str] = set()

    def made(self) -> set[str]:
        """The names of the files that they have written, and that are neither the project's nor targets."""
        ownership = self._ownership
        new = (
            path for path in self._changed if ownership.owner(path) not in (Owner.OUTPUT, Owner.BOOKKEEPING)
        )
        files = (path for path in new if os.path.isfile(path) or os.path.islink(path))
        return ownership.names(files) - ownership.copies.keys()

    def asked_for(self) -> set[str]:
        return self._ownership.names(self._asked_for)

    def will_change(self, name: str) -> None:
        if _caller() == "script":
            self._changed.add(_absolute(name))

    def will_read(self, name: str) -> None:
        caller, path = _caller(), _absolute(name)
        if caller == "script" and os.path.isdir(path):
            self._asked_for.update((path, *(entry.path for entry in _entries(path))))
        elif caller != "condbuild_plugin" and os.path.isfile(path):
            # SCons reads a file of `Variables` or an SConscript for the script.
            self._asked_for.add(path)

    def will_start(self, words: Sequence[str], folder: str, environ: Mapping[str, str]) -> None:
        """A program may look at whatever its command names."""
        if is_started_by_script():
            names = (name.strip("\"';") for word in words for name in word.split())
            self._asked_for.update(os.path.normpath(os.path.join(folder, name)) for name in names)

    def will_ask(self, name: str) -> None:
        if _caller() == "script":
            self._asked_for.add(_absolute(name))


def _entries(folder: str) -> list[os.DirEntry[str]]:
    return paths.entries(folder) if os.access(folder, os.R_OK) else []


def _absolute(name: str) -> str:
    return os.path.normpath(os.path.join(os.getcwd(), name))


def _caller() -> str:
    """Whose code has called the standard library: "SCons", "condbuild_plugin" or "script"."""
    frame = sys._getframe().f_back
    while frame:
        module = frame.f_globals.get("__name__", "")
        package = module.partition(".")[0]
        is_watching = module == Watcher.__module__ or module.startswith(str(__package__))
        if not is_watching and package not in sys.stdlib_module_names:
            # Scripts run with the globals of SCons.Script, and `Execute(Copy(...))` runs in SCons.Defaults.
            is_action = module == "SCons.Defaults" and frame.f_code.co_name.endswith("_func")
            is_script = is_action or module == "SCons.Script" or package not in ("SCons", "condbuild_plugin")
            return "script" if is_script else package
        frame = frame.f_back
    return "condbuild_plugin"
