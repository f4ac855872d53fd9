"""The record of what builds have declared in a variant's folder, which tells old outputs from other files.

It lies in the folder, and is written before anything is built. So it holds after the folder is copied, after
`.sconsign` is lost, and for a command that failed. It also marks the folder as condbuild's.
"""

from __future__ import annotations

import os
import time
from collections.abc import Collection, Iterator
from contextlib import suppress

from ...project import build_folders
from ..internals import sconsign
from ..messages import builds_nothing, say


class Outputs:
    """One variant's record. Paths are absolute."""

    def __init__(self, folder: str, top: str) -> None:
        self._folder, self._top = folder, top
        self._prefix = os.path.join(folder, "")
        # File times come from a clock that may be a tick behind.
        self._started = time.time() - 0.015
        self._recorded = self._read()
        #: What was in the folder already, if nothing shows that a build made it.
        self._strangers: list[str] = []
        self._earlier = self._recorded if self._recorded is not None else self._without_record()
        if self._recorded is None and not self._strangers:
            self._write(self._earlier)

    def was_declared(self, path: str) -> bool:
        """Whether a file is what an earlier run declared, and no hook or script has written it since."""
        return path in self._earlier and not self.is_from_this_run(path)

    def is_from_this_run(self, path: str) -> bool:
        try:
            status = os.stat(path)
        except OSError:
            return False
        # On Windows, ctime is when the file was first made.
        changed = max(status.st_ctime, status.st_mtime) if os.name == "nt" else status.st_ctime
        return self._started <= changed <= time.time() + 1

    def files(self) -> Iterator[str]:
        return build_folders.files_in(self._folder)

    def record(self, declared: Collection[str], old: Collection[str]) -> None:
        """Keep what this run declares, and the old outputs that are still there."""
        if strangers := [p for p in self._strangers if p not in declared and not self.is_from_this_run(p)]:
            raise build_folders.refusal(self._folder, self._top, strangers[0])
        self._earlier = frozenset((*declared, *old))
        if self._earlier != self._recorded:
            self._write(self._earlier)

    def forget_if_empty(self) -> None:
        """After `scons -c`."""
        with suppress(OSError):
            os.unlink(self._prefix + build_folders.LAST_BUILD)
        if not any(self.files()):
            with suppress(OSError):
                os.unlink(self._prefix + build_folders.RECORD)

    def _read(self) -> frozenset[str] | None:
        record = build_folders.read_record(self._folder)
        if record is None:
            return None
        if "copy" in record and not builds_nothing():
            if moved := build_folders.vacate(self._folder, self._top):
                say(moved)
            return frozenset()
        names = (*record["outputs"], *record.get("copy", {}).get("files", ()))
        return frozenset(self._prefix + name.replace("/", os.sep) for name in names)

    def _without_record(self) -> frozenset[str]:
        files = sorted(self.files())
        if not files:
            return frozenset()
        history = sconsign.history(self._top)
        built = frozenset(
            path for path in files if os.path.basename(path) in history.built_in(os.path.dirname(path))
        )
        self._strangers = build_folders.strangers(self._folder, self._top, files, built)
        return built

    def _write(self, paths: frozenset[str]) -> None:
        if builds_nothing():
            return
        names = sorted(path.removeprefix(self._prefix).replace(os.sep, "/") for path in paths)
        build_folders.write_record(self._folder, self._top, {"outputs": names})
        self._recorded = paths
