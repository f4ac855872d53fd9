"""The outputs that copies write into the project itself, such as the archives in `dist/`.

No copy is to take those for the project's files. Each variant's folder has a list of its own, apart from its
record, since every other variant reads it.
"""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Iterable

from ...core.paths import is_below
from ...core.trace import suppress
from ...project.build_folders import OURS
from ...project.writing import write_atomically

_NAME = OURS + "shared-outputs"


def read(variant_folders: Iterable[str], root: str) -> set[str]:
    """The absolute paths that any variant beside these has listed."""
    found: set[str] = set()
    for build_dir in filter(os.path.isdir, set(map(os.path.dirname, variant_folders))):
        with suppress(OSError):
            for name in os.listdir(build_dir):
                found.update(os.path.join(root, each) for each in _listed(os.path.join(build_dir, name)))
    return found


def write(folder: str, root: str, targets: Collection[str]) -> None:
    """Add the targets that lie in the project. One that is no longer declared stays while it is there."""
    before = _listed(folder)
    names = {name for name in before if os.path.lexists(os.path.join(root, name))}
    names.update(os.path.relpath(path, root) for path in targets if _is_shared(path, folder, root))
    if names != before:
        write_atomically(os.path.join(folder, _NAME), json.dumps(sorted(names)).encode())


def _is_shared(path: str, folder: str, root: str) -> bool:
    return not is_below(path, folder) and is_below(path, root)


def _listed(folder: str) -> set[str]:
    path = os.path.join(folder, _NAME)
    if os.path.isfile(path):
        with suppress(OSError, ValueError, TypeError), open(path, "rb") as file:
            return set(map(str, json.load(file)))
    return set()
