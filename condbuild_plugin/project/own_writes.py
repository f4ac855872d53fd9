"""Tells `--watch` which files a build has written itself, so that they start no further build.

All processes of the build append to one list. Outside `--watch` there is none.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ..core.trace import suppress

_LIST = "CONDBUILD_OWN_WRITES"


def are_wanted() -> bool:
    return _LIST in os.environ


def note(path: str | os.PathLike[str]) -> None:
    if are_wanted():
        folder, name = os.path.split(os.path.abspath(path))
        with suppress(OSError), open(os.environ[_LIST], "ab", buffering=0) as file:
            file.write(os.fsencode(os.path.join(os.path.realpath(folder), name)) + b"\0")


class OwnWrites:
    def __init__(self, file: str) -> None:
        self._file = file

    def paths(self) -> set[str]:
        """Those since the last `forget`, with no link among their folders."""
        with open(self._file, "rb") as file:
            return set(map(os.fsdecode, file.read().split(b"\0")))

    def forget(self) -> None:
        with open(self._file, "wb"):
            pass


@contextmanager
def listed() -> Iterator[OwnWrites]:
    """For the builds that are started in this."""
    import tempfile

    with tempfile.TemporaryDirectory(prefix="condbuild-") as folder:
        file = os.environ[_LIST] = os.path.join(folder, "written")
        writes = OwnWrites(file)
        writes.forget()
        try:
            yield writes
        finally:
            del os.environ[_LIST]
