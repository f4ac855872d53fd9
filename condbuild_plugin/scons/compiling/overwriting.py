"""Whether a file that a link writes unasked would replace one of the user's."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ...core.trace import suppress
from ..internals import Node, nodes, sconsign


def is_projects(folder: Node, name: str) -> bool:
    """Whether a file is on disk, with no record that a build made it."""
    if not os.path.lexists(os.path.join(folder.abspath, name)) or nodes.holds_duplicates(folder):
        return False
    return name not in sconsign.history(folder.fs.Top).built_in(folder.abspath)


def would_be_lost(linked: Node, name: str, others: Sequence[str] = ()) -> bool:
    """Whether a file beside a link's target is the project's own. `others` are the link's further files."""
    if not is_projects(linked.dir, name):
        return False
    # Neither may be on record, as when .sconsign.dblite was deleted.
    return not (is_projects(linked.dir, linked.name) and belong_together(linked, name, others))


def belong_together(linked: Node, name: str, others: Sequence[str]) -> bool:
    """Whether a file on disk came from the same link as a target. Each names another, or is named by one."""
    texts = {}
    for each in dict.fromkeys([linked.name, name, *others]):
        with suppress(OSError):
            texts[each] = Path(linked.dir.abspath, each).read_bytes()
    if linked.name not in texts or name not in texts:
        return False
    is_named = any(os.fsencode(name) in text for each, text in texts.items() if each != name)
    return is_named or os.fsencode(linked.name) in texts[name]
