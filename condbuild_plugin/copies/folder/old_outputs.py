"""Keeps a copy's old outputs out of a build's sight, as if it were a clean checkout.

They are back in their places afterwards. One script often builds several things, as with `-- debug=1` and
without, and its user wants to keep both.
"""

from __future__ import annotations

import os
from collections.abc import Iterable

from ...core.trace import suppress, trace
from ...project.build_folders import OURS
from ...project.writing import remove
from .record import CopyRecord

_HIDING_PLACE = OURS + "old"


class OldOutputs:
    """A name is a path from the variant's folder."""

    def __init__(self, record: CopyRecord) -> None:
        self._record, self._ownership = record, record.ownership
        self._place = self._ownership.path(_HIDING_PLACE)

    def hide(self, names: Iterable[str]) -> None:
        projects = set(self._record.folders)
        for name in names:
            path = self._ownership.path(name)
            if os.path.islink(path) or os.path.isfile(path):
                trace("%s is skipped: it is an old output", path)
                _move(path, self._hidden(name))
                self._remove_if_empty(os.path.dirname(name), projects)
            elif os.path.isdir(path):  # its files are side files
                self._remove_if_empty(name, projects)
            elif not self.is_hidden(name):
                self._ownership.forget(name)

    def is_hidden(self, name: str) -> bool:
        return os.path.lexists(self._hidden(name))

    def show(self, names: Iterable[str]) -> None:
        for name in filter(self.is_hidden, names):
            path = self._ownership.path(name)
            if os.path.lexists(path):
                # Something has written it anew.
                self._ownership.old.discard(name)
                continue
            with suppress(FileExistsError, NotADirectoryError):  # a file now has its folder's name
                _move(self._hidden(name), path)

    def show_all(self) -> None:
        """Also after a build that was killed."""
        if not os.path.isdir(self._place):
            return
        for parent, folders, files in os.walk(self._place):
            links = [name for name in folders if os.path.islink(os.path.join(parent, name))]
            self.show(os.path.join(parent, name)[len(self._place) + 1 :] for name in (*files, *links))
        remove(self._place)

    def _hidden(self, name: str) -> str:
        return os.path.join(self._place, name)

    def _remove_if_empty(self, name: str, projects: set[str]) -> None:
        while name and name not in projects and not os.listdir(self._ownership.path(name)):
            os.rmdir(self._ownership.path(name))
            name = os.path.dirname(name)


def _move(old: str, new: str) -> None:
    os.makedirs(os.path.dirname(new), exist_ok=True)
    os.replace(old, new)
