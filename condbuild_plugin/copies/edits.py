"""What the scripts change in a copy's files while they are read, as when they rewrite `version.h`.

Each build puts those files back first. But a script may patch a file only while it finds no stamp of its
own. So when it leaves alone a file that it changed before, it is read again without what it made then.
If it now makes the edit, that is one to keep.
"""

from __future__ import annotations

import os
import time

from ..project.build_folders import remove
from .mirror import TICK_NS, Mirror
from .record import Record


class ScriptEdits:
    def __init__(self, folder: str, record: Record, mirror: Mirror) -> None:
        self._folder, self._record, self._mirror = folder, record, mirror
        #: The copied files that the scripts of this run have changed.
        self.names: set[str] = set()
        #: When the scripts began, while they are being read.
        self._start_ns: int | None = None

    def begin(self) -> None:
        self._start_ns = time.time_ns() - TICK_NS

    def note(self) -> None:
        """Once the scripts have ended, in whatever way."""
        if self._start_ns is not None:
            self.names = self._mirror.changed()
            self._mirror.restore_times(self.names)
            self._record.rewritten |= self.names
            if self.names:
                self._record.traces |= set(self._mirror.made_since(self._start_ns))
            self._start_ns = None

    def settle(self) -> bool:
        """Once they are read to their end. False if they must be read again."""
        self.note()
        record = self._record
        kept = record.rewritten & record.remade
        lapsed = record.rewritten.intersection(record.files) - self.names - kept
        if lapsed and record.traces:
            for name in kept | record.traces.difference(record.files, record.folders):
                remove(os.path.join(self._folder, name))
            record.lapsed, record.rewritten, record.traces = lapsed | kept, set(), set()
            return False
        self._mirror.keep_as_remade(record.lapsed & self.names)
        record.lapsed, record.rewritten = set(), self.names | kept
        return True
