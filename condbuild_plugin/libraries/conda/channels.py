"""The `channels` setting, and conda's names for platforms."""

from __future__ import annotations

import os
from typing import NamedTuple

from ...core.errors import CondbuildError
from ...core.variant import Variant
from ..source import LibraryOrder

_SUBDIRS = {
    ("linux", "amd64"): "linux-64",
    ("linux", "arm64"): "linux-aarch64",
    ("linux", "ppc64le"): "linux-ppc64le",
    ("linux", "riscv64"): "linux-riscv64",
    ("linux", "s390x"): "linux-s390x",
    ("darwin", "amd64"): "osx-64",
    ("darwin", "arm64"): "osx-arm64",
    ("windows", "amd64"): "win-64",
    ("windows", "arm64"): "win-arm64",
}


class Channel(NamedTuple):
    #: A name, an address, or the absolute path of a folder.
    place: str
    is_folder: bool


def subdir(variant: Variant) -> str | None:
    return _SUBDIRS.get((variant.os, variant.arch))


def by_name(order: LibraryOrder) -> dict[str, Channel]:
    """An address or a folder goes by its last part, so a mirror of a channel fits the same lock."""
    found: dict[str, Channel] = {}
    for text in order.settings.channels:
        folder = os.path.normpath(os.path.join(order.root, os.path.expanduser(text)))
        if "://" in text:
            name, channel = _last_part(text), Channel(text.rstrip("/"), is_folder=False)
        elif text.startswith((".", "~")) or os.path.isabs(text) or _has_packages(folder):
            name, channel = os.path.basename(folder), Channel(folder, is_folder=True)
        else:
            name, channel = text, Channel(text, is_folder=False)
        if found.setdefault(name, channel) != channel:
            raise CondbuildError(
                f"two of 'channels' go by the name {name!r}", hint="the last parts of their paths must differ"
            )
    return found


def _last_part(address: str) -> str:
    """Never the host, nor a password."""
    path = address.partition("://")[2].partition("?")[0].partition("/")[2]
    return path.rstrip("/").rpartition("/")[2] or "channel"


def _has_packages(folder: str) -> bool:
    return any(os.path.isdir(os.path.join(folder, name)) for name in ("noarch", *_SUBDIRS.values()))
