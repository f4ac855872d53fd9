"""What the commands of each variant have left in the project. A note in its folder tells later builds."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass

from ...core.trace import suppress
from ...project import paths
from ...project.build_folders import OURS
from ...project.stamps import Stamp

NOTE = OURS + "left"


@dataclass(frozen=True)
class Left:
    """A file of the project, as one variant's commands last left it."""

    stamp: Stamp
    digest: str | None
    #: The steps that were running when it was written: the digest of each one's commands, by its name.
    steps: dict[str, str]

    def differs_in_commands(self, steps: dict[str, str]) -> bool:
        """Whether another variant has all these steps too, with other commands."""
        return all(steps.get(name, commands) != commands for name, commands in self.steps.items())


class LeftFiles:
    """Those of all the variants in some build folders, also of the ones that this run does not build."""

    def __init__(self, build_dirs: set[str]) -> None:
        #: By the file's path, and then by the variant's folder.
        self.files: dict[str, dict[str, Left]] = {}
        self._changed_folders: set[str] = set()
        for build_dir in filter(os.path.isdir, build_dirs):
            for entry in paths.entries(build_dir):
                self._read(entry.path)

    def add(self, path: str, folder: str, left: Left) -> None:
        self.files.setdefault(path, {})[folder] = left
        self._changed_folders.add(folder)

    def of_others(self, path: str, folder: str, stamp: Stamp | None) -> dict[str, Left]:
        """The other variants whose commands may have written the file that now has a stamp."""
        versions = self.files.get(path, {})
        return {other: left for other, left in versions.items() if other != folder and left.stamp == stamp}

    def save(self) -> None:
        for folder in self._changed_folders:
            own = {
                path: (left.stamp, left.digest, left.steps)
                for path, versions in self.files.items()
                if (left := versions.get(folder)) and os.path.lexists(path)
            }
            # A disk that cannot take this has failed the build already.
            with suppress(OSError), open(os.path.join(folder, NOTE), "w", encoding="ascii") as file:
                json.dump(own, file)

    def _read(self, folder: str) -> None:
        with (
            suppress(OSError, ValueError, TypeError, AttributeError),
            open(os.path.join(folder, NOTE), encoding="ascii") as file,
        ):
            for path, (stamp, digest, steps) in json.load(file).items():
                self.files.setdefault(path, {})[folder] = Left(Stamp(*stamp), digest, dict(steps))
