"""Makes a second build of a variant wait for the first. Together, each would link the other's objects."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from .build_folders import HOLDER, shown


@contextmanager
def locked(folders: Iterable[str], top: str) -> Iterator[None]:
    """The system lifts the locks of a build that is killed. Where it has none for folders, nobody waits."""
    with ExitStack() as stack:
        # All builds take them in one order, so no two wait for each other.
        for folder in sorted(set(folders)):
            with suppress(OSError):
                _lock(folder, top, stack)
        yield


def _lock(folder: str, top: str, stack: ExitStack) -> None:
    if sys.platform == "win32":
        return
    import fcntl

    for each in (*reversed(Path(folder).parents), Path(folder)):
        if not os.path.lexists(each):
            each.mkdir(exist_ok=True)
            stack.callback(_remove_if_empty, each)
    descriptor, holder = os.open(folder, os.O_RDONLY), Path(folder, HOLDER)
    stack.callback(os.close, descriptor)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        with suppress(OSError):
            if holder.read_text(encoding="ascii", errors="replace") in _ancestors():
                return  # a command of that build has started this one
        sys.stderr.write(f"condbuild: waiting for another build in {shown(folder, top)}\n")
        sys.stderr.flush()
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    if not os.path.isdir(folder) or not os.path.samestat(os.fstat(descriptor), os.stat(folder)):
        _lock(folder, top, stack)  # the other was `scons -c`, and has removed the folder
        return
    holder.write_text(str(os.getpid()), encoding="ascii")
    stack.callback(holder.unlink, missing_ok=True)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _ancestors() -> Iterator[str]:
    process = str(os.getppid())
    while process.isdigit() and process != "0":
        yield process
        if os.path.exists(status := f"/proc/{process}/stat"):
            process = Path(status).read_bytes().rpartition(b")")[2].split()[1].decode()
        else:
            asked = subprocess.run(["ps", "-o", "ppid=", "-p", process], capture_output=True, check=False)
            process = asked.stdout.decode().strip()
