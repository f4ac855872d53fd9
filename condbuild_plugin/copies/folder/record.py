"""What a copy remembers from one build to the next, besides whose each file is."""

from __future__ import annotations

from typing import Any

from ...project.ownership import Ownership


class CopyRecord:
    """Its names are paths from the variant's folder."""

    def __init__(self, root: str, folder: str) -> None:
        self.ownership = Ownership(folder, root)
        #: Whether the folder has a record that `env.Matrix` wrote.
        self.is_of_matrix = self.ownership.has_record and self.ownership.of_copy is None
        self._load(self.ownership.of_copy or {})

    def _load(self, saved: dict[str, Any]) -> None:
        #: How many folders above the project the copy starts. None if there is no copy.
        self.depth: int | None = saved.get("depth")
        #: What builds have reached for outside the project, from its root.
        self.reached: list[str] = list(saved.get("reached", ()))
        self.folders: list[str] = list(saved.get("folders", ()))
        self.links: list[str] = list(saved.get("links", ()))
        #: The copied files that commands have changed since. Commands do not run again, so these stay.
        self.remade: set[str] = set(saved.get("remade", ()))
        #: The files that have been copied since the scripts were last read to their end.
        self.fresh: set[str] = set(saved.get("fresh", ()))
        #: The copied files that the scripts changed when they were last read.
        self.rewritten: set[str] = set(saved.get("rewritten", ()))
        #: The other files and folders that the scripts made while they did so, such as a stamp.
        self.traces: set[str] = set(saved.get("traces", ()))
        #: The files that they wrote once, and now leave alone. They are read again without these, to see
        #: whether they write them then.
        self.no_longer_written: set[str] = set(saved.get("lapsed", ()))
        #: The new files that the scripts have written with Python's own functions.
        self.script_files: set[str] = set(saved.get("script files", ()))
        #: Stands for the scripts and their arguments, as they were last read.
        self.recipe: str = saved.get("recipe", "")
        #: What has been said, and is not said again.
        self.told: list[str] = list(saved.get("told", ()))
        #: Which of the scripts' environments the variant applied to, when they were last read to their end.
        self.scope: str | None = saved.get("scope")

    def start_anew(self, depth: int) -> None:
        """For a folder that has been emptied."""
        self._load({"depth": depth, "reached": self.reached, "told": self.told})
        self.save()

    def save(self) -> None:
        if self.depth is None:
            return
        self.ownership.of_copy = {
            "depth": self.depth,
            "reached": list(self.reached),
            "folders": list(self.folders),
            "links": list(self.links),
            "remade": sorted(self.remade),
            "fresh": sorted(self.fresh),
            "rewritten": sorted(self.rewritten),
            "traces": sorted(self.traces),
            "lapsed": sorted(self.no_longer_written),
            "script files": sorted(self.script_files),
            "recipe": self.recipe,
            "told": list(self.told),
            "scope": self.scope,
        }
        self.ownership.save()
