"""What `.sconsign` remembers of earlier builds.

This reads the file apart from SCons. Once SCons has opened it, a later `SConsignFile` has no effect.
"""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable
from dataclasses import dataclass

import SCons.SConsign
import SCons.Util

from ...core import kinds
from ...core.trace import suppress
from .notes import notes_on
from .patches import Patch
from .protocols import Node
from .raw import (
    FileInfo,
    RawNode,
    StoredInfo,
)

_LONGEST_SOURCE = 1 << 20


@dataclass(frozen=True)
class Built:
    """A file as a command of an earlier run left it."""

    size: int
    time: int
    digest: str | None

    def is_unchanged(self, path: str) -> bool:
        """What may be a source goes by its contents: times are in whole seconds, and `cp -r` renews them."""
        try:
            now = os.stat(path)
            if (
                self.size == now.st_size
                and self.digest
                and self.size < _LONGEST_SOURCE
                and os.path.isfile(path)
            ):
                return bool(self.digest == SCons.Util.hash_file_signature(path))
        except OSError:
            return False
        return (self.size, self.time) == (now.st_size, int(now.st_mtime))


class History:
    """The files that commands have made, by their folders' absolute paths."""

    def __init__(self, top: str, name: str) -> None:
        self._pickles: dict[str, bytes] = {}
        self._folders: dict[str, dict[str, Built]] = {}
        # A database that is missing or damaged remembers nothing, and SCons says so where it matters.
        with suppress(Exception):
            database = SCons.SConsign.DB_Module.open(os.path.join(top, name), "r")
            for folder in database.keys():  # noqa: SIM118 (it is no dict)
                self._pickles[os.path.normpath(os.path.join(top, os.fsdecode(folder)))] = database[folder]

    def folders(self) -> list[str]:
        return list(self._pickles)

    def was_built(self, path: str) -> bool:
        """Whether a file is as a command left it."""
        folder, _, name = path.rpartition(os.sep)
        built = self.built_in(folder).get(name)
        return built is not None and built.is_unchanged(path)

    def has_ever_built(self, path: str) -> bool:
        folder, _, name = path.rpartition(os.sep)
        return name in self.built_in(folder)

    def has_seen(self, path: str) -> bool:
        """Whether a build has used or made a file."""
        folder, _, name = path.rpartition(os.sep)
        return name in self._entries(folder)

    def _entries(self, folder: str) -> dict[str, StoredInfo]:
        with suppress(Exception):
            pickled = self._pickles.get(folder) or self._pickles.get(os.path.normcase(folder))
            return dict(pickle.loads(pickled)) if pickled else {}
        return {}

    def built_in(self, folder: str) -> dict[str, Built]:
        if folder not in self._folders:
            built = self._folders[folder] = {}
            with suppress(Exception):
                for name, entry in self._entries(folder).items():
                    if getattr(entry.binfo, "bactsig", None) and (file := _built(name, entry.ninfo)):
                        built[name] = file
        return self._folders[folder]


def forget_builds_of_sources() -> None:
    """SCons goes on saying that a command made a file, even after it has become a source and been edited."""

    def store(original: Callable[..., None], records: object, name: str, node: RawNode) -> None:
        original(records, name, node)
        entry = node.get_stored_info()
        if getattr(entry.binfo, "bactsig", None) and not node.has_builder() and node.exists():
            built = _built(name, entry.ninfo)
            if not (built and built.is_unchanged(node.abspath)):
                entry.binfo.bactsig = None

    Patch.RECORD.wrap(store)


def _built(name: str, record: FileInfo) -> Built | None:
    if getattr(record, "size", None) is None or getattr(record, "timestamp", None) is None:
        return None
    digest = None if name.endswith(kinds.OBJECTS) else getattr(record, "csig", None)
    return Built(record.size, int(record.timestamp), digest)


def history(top: Node) -> History:
    """That of the project's `.sconsign`, which is read once in a run."""
    name, notes = SCons.SConsign.DB_Name or SCons.SConsign.current_sconsign_filename(), notes_on(top)
    if notes.histories is None:
        notes.histories = {}
    if name not in notes.histories:
        notes.histories[name] = History(top.abspath, name)
    return notes.histories[name]
