"""`scons os=linux,windows` reads the script once in place, for this machine, before it builds in copies."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import Any

from ...project.build_folders import is_below

_OF_SCONS = (".sconsign", ".sconf_temp", "config.log")


class FirstRead:
    """Notes the files that the script creates meanwhile. A variant must not find the host's `config.h`."""

    def __init__(self, root: str) -> None:
        self._root = root
        self._created: list[str] = []
        self.is_watching = True
        sys.addaudithook(self._audit)

    def undo(self) -> None:
        self.is_watching = False
        for path in self._created:
            with suppress(OSError):
                os.unlink(path)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and self.is_watching and isinstance(arguments[0], str | os.PathLike):
            path = os.path.abspath(os.fsdecode(arguments[0]))
            if arguments[2] & os.O_CREAT and self._is_projects(path) and not os.path.lexists(path):
                self._created.append(path)

    def _is_projects(self, path: str) -> bool:
        names = path[len(self._root) :].split(os.sep)
        return is_below(path, self._root) and not any(name.startswith(_OF_SCONS) for name in names)
