"""Writes a file so that nobody ever finds half of it."""

from __future__ import annotations

import os
import threading

from ..core.trace import suppress


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace a file in one step. After an OSError the old file is as it was, and no draft is left."""
    folder, name = os.path.split(os.fspath(path))
    draft = os.path.join(folder, f".condbuild-draft-{os.getpid()}-{threading.get_ident()}-{name[:40]}")
    try:
        with open(draft, "wb") as file:
            file.write(data)
        os.replace(draft, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(draft)
        raise
