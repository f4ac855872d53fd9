"""Libraries from the packages of this machine's Debian, for any of its architectures.

With a warm cache, a build needs only this module: the others are imported late.
"""

from __future__ import annotations

import json
import os
import shutil
from functools import cache
from pathlib import Path

from ...core.platform_names import architecture
from ...core.trace import suppress
from ...core.variant import Variant
from ...hookspecs import hookimpl
from ...project import writing
from ...project.locks import briefly_locked
from .. import glibc, store
from ..source import LibraryFolder, LibraryOrder, LibrarySource


class Debian(LibrarySource):
    key = "debian"

    def lacks(self, variant: Variant) -> str | None:
        if variant.os != "linux" or variant.abi == "musl":
            return "Debian's packages are for Linux with glibc"
        if not architecture(variant.arch).debian:
            return f"Debian has no packages for {variant.arch}"
        if not _has_apt():
            return "this machine has no apt, which gets Debian's packages"
        wanted, own = glibc.of_variant(variant), glibc.of_host()
        if wanted and own and _numbers(wanted) < _numbers(own):
            return f"this Debian's packages need glibc {own}, and the variant has {wanted}"
        return None

    def get(self, order: LibraryOrder) -> list[LibraryFolder]:
        arch = architecture(order.variant.arch).debian
        state = store.path_for(f"apt-{arch}", [_release(), os.environ.get("APT_CONFIG", "")])
        # Debian drops a package's file once it has a newer one, so no lock could bring an old one back.
        note = store.path_for(f"chosen-{arch}", [state, *order.wanted.values()]) + ".json"
        if not order.update and (known := _noted(note, order)):
            return [known]
        from .installing import install

        os.makedirs(state, exist_ok=True)
        with briefly_locked(Path(state)):
            if not order.update and (known := _noted(note, order)):
                return [known]
            folder, versions = install(order, arch, state)
            writing.write_atomically(note, json.dumps([os.path.basename(folder), versions]).encode())
        return [_folder(folder, versions, order)]


@hookimpl
def condbuild_library_sources() -> list[LibrarySource]:
    return [Debian()]


def _noted(note: str, order: LibraryOrder) -> LibraryFolder | None:
    """What an earlier build got for these packages, if it is still there."""
    with suppress(OSError, ValueError, KeyError):
        name, versions = json.loads(Path(note).read_bytes())
        if os.path.isdir(folder := os.path.join(store.top(), name)):
            return _folder(folder, versions, order)
    return None


def _folder(folder: str, versions: dict[str, str], order: LibraryOrder) -> LibraryFolder:
    own = {name: versions[packages] for name, packages in order.wanted.items()}
    return LibraryFolder(path=os.path.join(folder, "usr"), versions=own, is_fixed=True)


@cache
def _has_apt() -> bool:
    return all(map(shutil.which, ("apt-get", "apt-cache", "dpkg-deb")))


def _release() -> str:
    with suppress(OSError):
        return Path("/etc/os-release").read_text("utf-8", "replace")
    return ""


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")[:2]]
