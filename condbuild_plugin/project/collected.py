"""The files that `collect` has put into the project, and whether each is still as it was put there.

The record lies in the project and not in a build folder, so that it outlasts `rm -rf build` as the files do.
"""

from __future__ import annotations

import hashlib
import json
import os
from dataclasses import asdict, dataclass, field

from ..core.trace import suppress
from . import stamps
from .build_folders import OURS
from .writing import remove, write_atomically

RECORD = OURS + "collected"


@dataclass
class Entry:
    #: For each variant that has it, the file that it is a copy of. Variants whose bytes are equal share it.
    origins: dict[str, str] = field(default_factory=dict)
    #: From `content_of`. While the file is being replaced, there are two.
    contents: list[str] = field(default_factory=list)
    #: From `stamps.copy_stamp`. It spares a glob from reading the file.
    stamp: str = ""


class Collected:
    """A name is a path from the project's root that leads through no link."""

    def __init__(self, root: str) -> None:
        self.root = os.path.realpath(root)
        self._read()

    def _read(self) -> None:
        self.entries: dict[str, Entry] = {}
        #: Those that were made for the files.
        self.folders: list[str] = []
        # A record that is missing or damaged says of no file that it is ours.
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            with open(self.path(RECORD), encoding="ascii") as file:
                saved = json.load(file)
            entries = {
                str(name): Entry(dict(it["origins"]), list(it["contents"]), it["stamp"])
                for name, it in saved["files"].items()
            }
            self.folders = [name for name in saved["folders"] if self.name(self.path(name)) == name]
            self.entries = {name: it for name, it in entries.items() if self.name(self.path(name)) == name}
        self._file_names = set(map(os.path.basename, self.entries))
        self._saved = self._as_json()

    def name(self, path: str) -> str | None:
        """None for a path that leads out of the project."""
        folder, own = os.path.split(os.path.abspath(path))
        real, prefix = os.path.join(os.path.realpath(folder), own), os.path.join(self.root, "")
        return real[len(prefix) :].replace(os.sep, "/") if real.startswith(prefix) else None

    def path(self, name: str) -> str:
        return os.path.normpath(os.path.join(self.root, name))

    def has(self, path: str) -> bool:
        """Whether a file was collected, and is no file of the user's by now."""
        if os.path.basename(path) not in self._file_names or (name := self.name(path)) not in self.entries:
            return False
        assert name
        if stamps.copy_stamp(path) in ("", self.entries[name].stamp) or self.is_unchanged(name):
            return True
        # Another variant may have replaced it just now.
        return Collected(self.root).is_unchanged(name)

    def paths(self) -> list[str]:
        return [path for path in map(self.path, self.entries) if os.path.lexists(path) and self.has(path)]

    def is_unchanged(self, name: str) -> bool:
        """By its bytes."""
        return name in self.entries and content_of(self.path(name)) in self.entries[name].contents

    def save(self) -> None:
        if (now := self._as_json()) == self._saved:
            return
        if self.entries:
            write_atomically(self.path(RECORD), now.encode("ascii"))
        else:
            remove(self.path(RECORD))
        self._saved = now

    def _as_json(self) -> str:
        files = {name: asdict(entry) for name, entry in sorted(self.entries.items())}
        return json.dumps({"files": files, "folders": self.folders})


def content_of(path: str) -> str | None:
    """A digest of a file, or where a link leads. None for anything else, and for what cannot be read."""
    with suppress(OSError):
        if os.path.islink(path):
            return link_content(os.readlink(path))
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def link_content(to: str) -> str:
    return f"link to {to}"
