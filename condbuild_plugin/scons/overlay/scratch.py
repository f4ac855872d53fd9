"""Where a variant's tree and copies lie: in the user's cache, as Bazel keeps its execution root.

Among the outputs, links to every source would be followed by `zip -r`, `cp -L` and the tools that upload
artifacts. Nothing here is precious: a build makes again whatever it needs.
"""

from __future__ import annotations

import hashlib
import os
import shutil
from pathlib import Path

from ...core.trace import suppress, trace
from ...project import caches
from ...project.writing import discard

#: The folder in the build folder that serves if the user has no cache to write to.
FALLBACK = ".trees"
_OWNER = "owner"


class Scratch:
    """One variant's scratch folder."""

    def __init__(self, variant_folder: str) -> None:
        self._owner = variant_folder
        build_dir, name = os.path.split(variant_folder)
        cache = os.path.join(caches.of_condbuild(), "trees")
        #: The folder that holds those of all variants.
        self.base = os.path.realpath(cache if _is_writable(cache) else os.path.join(build_dir, FALLBACK))
        digest = hashlib.sha256(os.fsencode(variant_folder)).hexdigest()[:12]
        self.folder = os.path.join(self.base, f"{name[:40]}-{digest}")

    def make(self) -> None:
        """Make the folder. A new one is a good moment to remove those whose build folder is gone."""
        if os.path.exists(os.path.join(self.folder, _OWNER)):
            return
        os.makedirs(self.folder, exist_ok=True)
        Path(self.folder, _OWNER).write_bytes(os.fsencode(self._owner))
        for other in Path(self.base).iterdir():
            with suppress(OSError):
                owner = (other / _OWNER).read_bytes()
                if owner and not os.path.isdir(owner) and str(other) != self.folder:
                    trace("removing %s: its build folder is gone", other)
                    shutil.rmtree(other)

    def remove(self) -> None:
        discard(self.folder)
        if os.path.basename(self.base) == FALLBACK:
            with suppress(OSError):
                os.rmdir(self.base)


def _is_writable(folder: str) -> bool:
    if not os.path.isabs(folder):
        return False
    existing = next(path for path in (Path(folder), *Path(folder).parents) if os.path.lexists(path))
    # A home folder that does not exist, such as /nonexistent, is not ours to make.
    return existing.is_dir() and existing != existing.parent and os.access(existing, os.W_OK)
