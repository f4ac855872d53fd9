"""What a copy remembers from one build to the next."""

from __future__ import annotations

from typing import Any

from ..project import build_folders


class Record:
    """Its names are paths from the variant's folder."""

    def __init__(self, root: str, folder: str) -> None:
        self._root, self._folder = root, folder
        self._saved = build_folders.read_record(folder)
        #: Whether the folder has a record that `env.Matrix` wrote.
        self.is_of_matrix = self._saved is not None and "copy" not in self._saved
        self._load(self._saved or {})

    def _load(self, saved: dict[str, Any]) -> None:
        own = saved.get("copy", {})
        #: How many folders above the project the copy starts. None if there is no copy.
        self.depth: int | None = own.get("depth")
        #: What builds have reached for outside the project, from its root.
        self.reached: list[str] = list(own.get("reached", ()))
        #: For each copied file, the stamps of the original and of the copy. A pair is replaced as a whole.
        self.files: dict[str, list[str]] = dict(own.get("files", ()))
        self.folders: list[str] = list(own.get("folders", ()))
        self.links: list[str] = list(own.get("links", ()))
        #: The copied files that commands have changed since. Commands do not run again, so these stay.
        self.remade: set[str] = set(own.get("remade", ()))
        #: The files that have been copied since the scripts were last read to their end.
        self.fresh: set[str] = set(own.get("fresh", ()))
        #: The copied files that the scripts changed when they were last read.
        self.rewritten: set[str] = set(own.get("rewritten", ()))
        #: The other files and folders that the scripts made while they did so, such as a stamp.
        self.traces: set[str] = set(own.get("traces", ()))
        #: The files that they have since left alone, while they are tried without those traces.
        self.lapsed: set[str] = set(own.get("lapsed", ()))
        #: What has been said, and is not said again.
        self.told: list[str] = list(own.get("told", ()))
        self.outputs: set[str] = set(saved.get("outputs", ()))

    def start_anew(self, depth: int) -> None:
        """For a folder that has been emptied."""
        self._load({"copy": {"depth": depth, "reached": self.reached, "told": self.told}})
        self.save()

    def as_json(self) -> dict[str, Any]:
        own = {
            "depth": self.depth,
            "reached": list(self.reached),
            "files": dict(self.files),
            "folders": list(self.folders),
            "links": list(self.links),
            "remade": sorted(self.remade),
            "fresh": sorted(self.fresh),
            "rewritten": sorted(self.rewritten),
            "traces": sorted(self.traces),
            "lapsed": sorted(self.lapsed),
            "told": list(self.told),
        }
        return {"outputs": sorted(self.outputs), "copy": own}

    def save(self) -> None:
        if self.depth is not None and (now := self.as_json()) != self._saved:
            build_folders.write_record(self._folder, self._root, now)
            self._saved = now
