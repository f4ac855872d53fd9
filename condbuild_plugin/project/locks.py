"""Makes a second build of a variant wait for the first. Together, each would link the other's objects.

The system lifts the locks of a build that is killed. Where it refuses a lock, nobody waits.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..core.paths import shown
from ..core.trace import suppress
from .ancestors import ancestors
from .build_folders import HOLDER, OURS


@contextmanager
def locked(folders: Iterable[str], top: str) -> Iterator[None]:
    """For the variants' folders, during a build. A folder that is made for this goes again if it is empty."""
    with ExitStack() as stack:
        # All builds take them in one order, so no two wait for each other.
        for folder in sorted(set(folders)):
            with suppress(OSError):
                _lock_for_build(Path(folder), top, stack)
        yield


@contextmanager
def briefly_locked(folder: Path) -> Iterator[None]:
    """For a step that starts no command. Other threads and processes wait in silence."""
    with ExitStack() as stack:
        with suppress(OSError):
            _lock(folder, stack, should_wait=lambda: True)
        yield


def _lock_for_build(folder: Path, top: str, stack: ExitStack) -> None:
    holder = folder / HOLDER

    def should_wait() -> bool:
        with suppress(OSError, ValueError):
            if int(holder.read_bytes()) in ancestors():
                return False  # a command of that build has started this one
        sys.stderr.write(f"condbuild: waiting for another build in {shown(str(folder), top)}\n")
        sys.stderr.flush()
        return True

    if _lock(folder, stack, should_wait):
        stack.callback(_remove, holder)
        holder.write_text(str(os.getpid()), encoding="ascii")


def _make(folder: Path, stack: ExitStack) -> None:
    for each in (*reversed(folder.parents), folder):
        if not os.path.lexists(each):
            each.mkdir(exist_ok=True)
            stack.callback(_remove_if_empty, each)


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


if sys.platform == "win32":

    def _lock(folder: Path, stack: ExitStack, should_wait: Callable[[], bool]) -> bool:
        """Windows cannot lock a folder, nor remove one with an open file. So a file beside it is locked."""
        import filelock

        _make(folder.parent, stack)
        file = folder.with_name(f"{OURS}{folder.name}.lock")
        # filelock would take a read-only folder for a lock that is held, and wait for ever.
        if not file.exists():
            file.touch()
        stack.callback(_remove, file)  # this fails while another has it open
        lock = filelock.FileLock(file)
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            if not should_wait():
                return False
            lock.acquire()
        stack.callback(lock.release)
        _make(folder, stack)
        return True

else:

    def _lock(folder: Path, stack: ExitStack, should_wait: Callable[[], bool]) -> bool:
        """The folder itself is locked: a script's `git clean` would delete a lock file."""
        import fcntl

        _make(folder, stack)
        descriptor = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if not should_wait():
                return False
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        if folder.is_dir() and os.path.samestat(os.fstat(descriptor), folder.stat()):
            return True
        return _lock(folder, stack, should_wait)  # the other was `scons -c`, and has removed the folder
