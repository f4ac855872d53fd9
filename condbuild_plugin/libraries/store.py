"""The libraries' part of the user's cache. A folder in it is whole or not there, and never changes."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from ..core.errors import CondbuildError
from ..core.trace import trace
from ..project import caches, writing
from ..project.locks import briefly_locked

#: Raise it when packages are unpacked differently, so that they are unpacked again.
_LAYOUT = "1"


def top() -> str:
    folder = os.path.join(caches.of_condbuild(), "libraries")
    if not os.path.isabs(folder):
        raise CondbuildError("there is no home folder to keep libraries in", hint="set XDG_CACHE_HOME")
    return folder


def path_for(kind: str, contents: Iterable[str]) -> str:
    """A path that stands for what it holds."""
    digest = hashlib.sha256(ascii([_LAYOUT, *sorted(contents)]).encode()).hexdigest()
    return os.path.join(top(), f"{kind}-{digest[:16]}")


def filled(folder: str, fill: Callable[[str], None]) -> str:
    """Make a folder unless it is there. `fill` gets a draft of it, and may put scratch files beside that."""
    if os.path.isdir(folder):
        trace("%s is in the cache", folder)
        return folder
    try:
        _fill(folder, fill)
    except OSError as error:
        if not os.path.isdir(folder):
            raise CondbuildError(
                f"cannot fill {folder}: {error}", hint="XDG_CACHE_HOME chooses another place for the cache"
            ) from None
    return folder


def _fill(folder: str, fill: Callable[[str], None]) -> None:
    import tempfile

    drafts = f"{folder}.drafts"
    os.makedirs(top(), exist_ok=True)
    with briefly_locked(Path(drafts)):
        if os.path.isdir(folder):
            return
        os.makedirs(drafts, exist_ok=True)
        scratch = tempfile.mkdtemp(dir=drafts)
        try:
            draft = os.path.join(scratch, "draft")
            os.mkdir(draft)
            fill(draft)
            os.rename(draft, folder)
        finally:
            # With the folder in place, the drafts of builds that were killed can go too.
            writing.discard(drafts if os.path.isdir(folder) else scratch)
