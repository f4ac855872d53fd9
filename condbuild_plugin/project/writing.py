"""Replaces and removes files: nobody ever finds half a file, and no link is followed to remove one."""

from __future__ import annotations

import os
import shutil
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ..core.trace import IS_ON, suppress, trace
from . import own_writes

AnyPath = str | os.PathLike[str]


def write_atomically(path: AnyPath, data: bytes) -> None:
    """Replace a file in one step. After an OSError the old file is as it was, and no draft is left."""
    with replacing(path) as draft, open(draft, "wb") as file:
        file.write(data)


@contextmanager
def replacing(path: AnyPath, draft_name: str | None = None) -> Iterator[str]:
    """Give the path of a draft, which takes a file's place if the block ends without an error.

    Where only one writer can be at work, give a `draft_name`: the draft of a killed build is then used again.
    """
    folder, name = os.path.split(os.fspath(path))
    unique_name = f".condbuild-draft-{os.getpid()}-{threading.get_ident()}-{name[:40]}"
    draft = os.path.join(folder, draft_name or unique_name)
    own_writes.note(path)
    try:
        yield draft
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise


def remove(path: AnyPath, *, read_only_too: bool = True) -> None:
    """Remove a file, a link or a whole folder, if there is one. What a link leads to is never touched.

    Windows removes a read-only file only once it is made writable, and that changes its other hard links too.
    Without `read_only_too`, such a file is an OSError there.
    """
    if os.path.isdir(path) and not os.path.islink(path):
        shutil.rmtree(path, onerror=_unlink_again if read_only_too and os.name == "nt" else None)
    elif os.path.lexists(path):
        unlink = remove_file if read_only_too else os.unlink
        with suppress(FileNotFoundError):  # another build was quicker
            unlink(path)


def remove_file(path: AnyPath) -> None:
    """Remove a file or a link, even a read-only one. Anything else is an OSError."""
    if os.name == "nt" and not os.path.islink(path):
        os.chmod(path, stat.S_IREAD | stat.S_IWRITE)
    os.unlink(path)


def discard(folder: str) -> None:
    """Remove what can be removed of a folder whose remains would do no harm."""
    shutil.rmtree(folder, ignore_errors=True)
    if IS_ON and os.path.lexists(folder):
        trace("went on although some of %s cannot be removed", folder)


def _unlink_again(failed: object, path: str, error: tuple[object, BaseException, object]) -> None:
    if failed is not os.unlink:
        raise error[1]
    remove_file(path)
