"""What the scripts change in a copy's files while they are read, as when they rewrite `version.h`.

Each build puts those files back first. But a script may patch a file only while it finds no stamp of its
own. So when it leaves alone a file that it changed before, it is read again without what it made then.
If it now makes the edit, that is one to keep.

A new file that a script has written goes once the scripts have changed, no longer write it, and look at
nothing that they wrote before. Whatever they look at may be the stamp that stands for all the rest.
"""

from __future__ import annotations

import os
import time
from pathlib import PurePath

from ...core.trace import trace
from ...project.writing import remove
from .mirror import Mirror
from .record import CopyRecord


class ScriptEdits:
    def __init__(self, folder: str, record: CopyRecord, mirror: Mirror) -> None:
        self._folder, self._record, self._mirror = folder, record, mirror
        #: The copied files that the scripts of this run have changed.
        self.names: set[str] = set()
        #: When the scripts began, while they are being read.
        self._start_ns: int | None = None
        #: When they ended.
        self.end_ns = 0

    def begin(self) -> None:
        self._start_ns = time.time_ns()

    def note(self) -> None:
        """Record what the scripts have changed, once they have ended in whatever way."""
        if self._start_ns is not None:
            self.names = self._mirror.changed(self._start_ns)
            self._mirror.note_rewritten(self.names)
            self._record.rewritten |= self.names
            if self.names:
                self._record.traces |= set(self._mirror.made_since(self._start_ns))
            self._start_ns, self.end_ns = None, time.time_ns()

    def settle(self, made: set[str], asked_for: set[str], recipe: str) -> bool:
        """Decide which edits stay, once the scripts are read to their end. False if they must be read again.

        The scripts' own code has `made` some new files, and has read or looked for others. `recipe` is a
        digest of their text and their arguments.
        """
        self.note()
        record, copies = self._record, self._record.ownership.copies
        kept = record.rewritten & record.remade
        no_longer_written = record.rewritten.intersection(copies) - self.names - kept
        if no_longer_written and record.traces:
            for name in kept | record.traces.difference(copies, record.folders):
                path = os.path.join(self._folder, name)
                trace("removing %s: the scripts are read again without what they wrote before", path)
                remove(path)
            record.no_longer_written, record.rewritten, record.traces = no_longer_written | kept, set(), set()
            return False
        self._mirror.keep_as_remade(record.no_longer_written & self.names)
        is_guarded = not asked_for.isdisjoint(self._with_own_folders(record.script_files))
        has_changed, record.recipe = record.recipe != recipe, recipe
        # Those that are back at once are written only when they are missing, so they stay for good.
        record.script_files = (record.script_files | made) - record.no_longer_written
        for name in made:
            record.ownership.old.discard(name)
            record.ownership.side_files.pop(name, None)
        record.no_longer_written, record.rewritten = set(), self.names | kept
        left_alone = record.script_files - made
        if is_guarded or not has_changed or not left_alone:
            return True
        record.script_files -= left_alone
        record.no_longer_written = left_alone - record.ownership.outputs
        record.ownership.old |= record.no_longer_written
        return False

    def _with_own_folders(self, names: set[str]) -> set[str]:
        """Some files, and those of their folders that the project does not have."""
        folders = {str(folder) for name in names for folder in PurePath(name).parents[:-1]}
        return names | folders.difference(self._record.folders)
