"""`scons os=linux,windows` reads the script once in place, for this machine, before it builds in copies."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...core.errors import CondbuildError
from ...project.build_folders import is_below, shown
from ..messages import warn

_OF_SCONS = (".sconsign", ".sconf_temp", "config.log", "__pycache__")
_WRITES = os.O_WRONLY | os.O_RDWR


class FirstRead:
    """Notes the files that the script writes meanwhile. A variant must not find the host's `config.h`."""

    def __init__(self, root: str) -> None:
        self._root = root
        self._created: list[str] = []
        #: What the files that were there already held.
        self._overwritten: dict[str, tuple[bytes, os.stat_result]] = {}
        #: The project before the first write. Most scripts write nothing, and pay nothing.
        self._before: dict[str, tuple[int, int, int]] | None = None
        self._is_watching = True
        sys.addaudithook(self._audit)

    def stop(self) -> None:
        self._is_watching = False

    def undo(self) -> None:
        """All of it or nothing: a created file may be the backup of one that cannot be put back."""
        self.stop()
        created = list(filter(os.path.lexists, self._created))
        if self._before is None or not (created or self._overwritten):
            return
        now = self._stamps()
        unseen = {path for path, stamp in self._before.items() if now.get(path) != stamp}
        if self._overwritten:
            # A new file may tell the script that it has made its edit.
            unseen |= now.keys() - self._before.keys() - set(created)
        if unseen := unseen - self._overwritten.keys():
            example = shown(min([*created, *self._overwritten]), self._root)
            message = (
                f"the script has changed {shown(min(unseen), self._root)} in the project, so what it wrote"
                f" for this machine stays there, such as {example}"
            )
            hint = "condbuild build reads the script only in the variants' copies"
            warn(str(CondbuildError(message, hint=hint)))
            return
        for path in created:
            with suppress(OSError):
                os.unlink(path)
        for path, (text, status) in self._overwritten.items():
            with suppress(OSError):
                Path(path).write_bytes(text)
                os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        writes = event == "open" and arguments[2] & _WRITES
        if not (writes or event in ("os.rename", "os.remove")) or not self._is_watching:
            return
        if not isinstance(arguments[0], str | os.PathLike):
            return
        path = os.path.abspath(os.fsdecode(arguments[0]))
        if not self._is_projects(path):
            return
        if self._before is None:
            self._before = self._stamps()
        if writes and not os.path.lexists(path):
            self._created.append(path)
        elif writes and path in self._before and path not in self._overwritten and os.path.isfile(path):
            with suppress(OSError):
                self._overwritten[path] = Path(path).read_bytes(), os.stat(path)

    def _is_projects(self, path: str) -> bool:
        names = path[len(self._root) :].split(os.sep)
        return is_below(path, self._root) and not any(name.startswith(_OF_SCONS) for name in names)

    def _stamps(self) -> dict[str, tuple[int, int, int]]:
        from ...copies.originals import Originals

        originals = Originals(self._root, ())
        originals.add(os.path.join(self._root, ""))
        paths = ((os.path.join(self._root, name), status) for name, status in originals.files.items())
        return {
            path: (status.st_ino, status.st_size, status.st_mtime_ns)
            for path, status in paths
            if self._is_projects(path)
        }
