"""The digests and the #include lines of files, kept for as long as a file shows no sign of a change."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...project.stamps import HAS_CHANGE_TIME, Stamp
from ..internals import checks


class Known(NamedTuple):
    stamp: Stamp
    digest: str
    #: Each with its opening bracket or quote. None if nobody has asked.
    includes: list[str] | None = None


class Index:
    """What is known of files, by their absolute paths."""

    def __init__(self) -> None:
        self._known: dict[str, Known] = {}
        self._earlier: dict[str, Stamp] = {}
        #: Each file that this run has looked at, as it was the first time.
        self.first_seen: dict[str, Known] = {}

    def add(self, known: Mapping[str, Known]) -> None:
        """Take in what an earlier run knew. Of two entries for one file, the later one counts."""
        for path, new in known.items():
            old = self._known.get(path)
            if old is None or (old.stamp.changed_ns, old.includes is not None) < (new.stamp.changed_ns, True):
                self._known[path], self._earlier[path] = new, new.stamp

    def stored(self, path: str) -> Known | None:
        """What may be kept of a file for the next run."""
        return self._known.get(path)

    def look(self, path: str, read_includes: Callable[[], list[str]] | None = None) -> Known | None:
        """A file as it is now. None if it is no regular file, or cannot be read."""
        try:
            status = os.stat(path)
            stamp = Stamp.of(status)
            known = self._known.get(path)
            if known is None or known.stamp != stamp or (read_includes and known.includes is None):
                if not stat.S_ISREG(status.st_mode):
                    return None
                may_keep = HAS_CHANGE_TIME and not stamp.is_too_new()
                known = Known(stamp, checks.digest(path), read_includes() if read_includes else None)
                if may_keep:
                    self._known[path] = known
        except OSError:
            return None
        self.first_seen.setdefault(path, known)
        return known

    def look_anew(self, path: str) -> Known | None:
        """As `look`. What has happened to the file so far will not count as an edit."""
        self.first_seen.pop(path, None)
        return self.look(path)

    def unchanged(self, path: str) -> Known | None:
        """A file that an earlier run knew, if it is still the same."""
        earlier = self._earlier.get(path)
        if earlier is None:
            return None
        now = self.look(path)
        return now if now and now.stamp == earlier else None

    def was_edited(self, path: str) -> bool:
        """Whether a file was written since this run first saw it. A new hard link changes only the ctime."""
        first, now = self.first_seen.get(path), self.look(path)
        if first is None or now is None:
            return True
        first_stamp = first.stamp._replace(changed_ns=now.stamp.changed_ns)
        return (first_stamp, first.digest) != (now.stamp, now.digest)
