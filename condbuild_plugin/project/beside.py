"""The copies of libraries that lie beside the programs in a variant's folder, so that those start.

They are out of sight during a build: no script or command may take one for an input, and none is out of date
when a test runs. Names are paths from the variant's folder.
"""

from __future__ import annotations

import filecmp
import os
import shutil
from collections.abc import Mapping

from ..core.paths import is_below
from ..core.trace import suppress, trace
from .build_folders import OURS
from .ownership import Beside, Owner, Ownership
from .stamps import checksum, copy_stamp
from .writing import remove, replacing

_HIDING_PLACE = OURS + "beside"


class LibrariesBeside:
    def __init__(self, ownership: Ownership) -> None:
        self._ownership = ownership
        self._place = ownership.path(_HIDING_PLACE)

    def hide(self) -> None:
        for name in filter(self._ownership.is_beside, list(self._ownership.beside)):
            with suppress(OSError):  # Windows may refuse while the program runs
                os.makedirs(os.path.dirname(self._hidden(name)), exist_ok=True)
                os.replace(self._ownership.path(name), self._hidden(name))

    def known(self, program: str) -> dict[str, str] | None:
        """What `show` was given for a program, if neither that nor its libraries have changed since."""
        stamp, libraries = self._ownership.loaded.get(program, ("", {}))
        if stamp != copy_stamp(self._ownership.path(program)):
            return None
        found = self.last(program)
        is_same = all(_origin_stamp(found[name]) == then for name, (_, then) in libraries.items())
        return found if is_same else None

    def last(self, program: str) -> dict[str, str]:
        """The same, whatever has changed."""
        libraries = self._ownership.loaded.get(program, ("", {}))[1]
        folder = self._ownership.folder
        return {name: os.path.normpath(os.path.join(folder, path)) for name, (path, _) in libraries.items()}

    def remember(self, program: str, libraries: Mapping[str, str], *, is_complete: bool) -> None:
        stamp = copy_stamp(self._ownership.path(program)) if is_complete else "incomplete"
        origins = {name: (self._portable(path), _origin_stamp(path)) for name, path in libraries.items()}
        self._ownership.loaded[program] = stamp, origins

    def show(self, wanted: Mapping[str, str]) -> None:
        """Put each library at its name, unless another file is there. All other copies go."""
        ownership = self._ownership
        for name in list(ownership.beside):
            is_current = name in wanted and ownership.beside[name].origin_stamp == _origin_stamp(wanted[name])
            if not (is_current and self._bring_back(name)):
                self._drop(name)
        for name, origin in wanted.items():
            is_taken = name in ownership.outputs or name in ownership.copies
            if not is_taken and not os.path.lexists(ownership.path(name)) and os.path.isfile(origin):
                self._copy(name, origin)
        remove(self._place)
        ownership.save()

    def hides_output(self, name: str, origin: str) -> bool:
        """Whether a file that is not ours lies where a library of the build belongs, and differs from it."""
        ownership, path = self._ownership, self._ownership.path(name)
        if ownership.owner(path) is not Owner.UNKNOWN or ownership.owner(origin) is not Owner.OUTPUT:
            return False
        return (
            os.path.isfile(path) and os.path.isfile(origin) and not filecmp.cmp(path, origin, shallow=False)
        )

    def _bring_back(self, name: str) -> bool:
        path = self._ownership.path(name)
        if name not in self._ownership.outputs and not os.path.lexists(path):
            with suppress(OSError):
                os.replace(self._hidden(name), path)
        return self._ownership.is_beside(name)

    def _drop(self, name: str) -> None:
        if self._ownership.is_beside(name):
            remove(self._ownership.path(name))
        del self._ownership.beside[name]

    def _copy(self, name: str, origin: str) -> None:
        path = self._ownership.path(name)
        trace("copying %s to %s: a program there loads it", origin, path)
        with replacing(path) as draft:
            shutil.copyfile(origin, draft)
            os.chmod(draft, 0o755)
            # The record names a file before it is there.
            self._ownership.beside[name] = Beside(_origin_stamp(origin), copy_stamp(draft), checksum(draft))
            self._ownership.save()

    def _hidden(self, name: str) -> str:
        return os.path.join(self._place, name)

    def _portable(self, path: str) -> str:
        """The project may be moved or copied, with its build folder."""
        ownership = self._ownership
        is_near = is_below(ownership.folder, ownership.top) and is_below(path, ownership.top)
        return os.path.relpath(path, ownership.folder) if is_near else ownership.name(path)


def _origin_stamp(path: str) -> str:
    return copy_stamp(os.path.realpath(path))
