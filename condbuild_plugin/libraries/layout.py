"""Where the headers, libraries and `*-config` programs are in a folder of libraries."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from ..core.trace import suppress
from ..core.variant import Variant
from ..project.stamps import stamp_at
from ..toolchains import gcc
from .source import LibraryFolder

_CONFIG_PROGRAM = re.compile(r"(?!(.*-)?pkg-config$).+[-_]config(-[\d.]+)?")


@dataclass(frozen=True)
class Layout:
    folder: LibraryFolder
    variant: Variant

    @cached_property
    def headers(self) -> list[str]:
        return self._existing([*(f"include/{name}" for name in multiarch(self.variant)), "include"])

    @cached_property
    def libraries(self) -> list[str]:
        """Where a link looks."""
        return self._existing([*(f"lib/{name}" for name in multiarch(self.variant)), "lib", "lib64"])

    @property
    def pkg_config(self) -> list[str]:
        return self._existing(os.path.join(folder, "pkgconfig") for folder in (*self.libraries, "share"))

    def config_scripts(self) -> list[str]:
        """Such as `curl-config`. One that is compiled may be for another machine."""
        programs = _listed(os.path.join(self.folder.path, "bin"))
        return [path for path in programs if is_config_name(os.path.basename(path)) and _is_script(path)]

    @cached_property
    def headers_identity(self) -> str:
        """A word that changes with the headers."""
        return _identity(_files_below(self.headers[-1:], set()))

    @cached_property
    def libraries_identity(self) -> str:
        dlls = self._existing(["bin"] if self.variant.os == "windows" else [])
        return _identity(path for folder in (*self.libraries, *dlls) for path in _listed(folder))

    def _existing(self, names: Iterable[str]) -> list[str]:
        paths = (os.path.normpath(os.path.join(self.folder.path, name)) for name in names)
        return list(filter(os.path.isdir, paths))


def multiarch(variant: Variant) -> list[str]:
    """Debian's folder for an architecture, if there is one. It says i386 where its compilers say i686."""
    triple = gcc.triple(Variant(variant.os, variant.arch)) if variant.os == "linux" else None
    return [triple.replace("i686-", "i386-")] if triple and variant.abi != "musl" else []


def is_config_name(name: str) -> bool:
    return bool(_CONFIG_PROGRAM.fullmatch(name))


def _listed(folder: str) -> list[str]:
    with suppress(OSError):
        return [os.path.join(folder, name) for name in sorted(os.listdir(folder))]
    return []


def _is_script(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        return file.read(2) == b"#!"
    return False


def _files_below(paths: Iterable[str], seen: set[str]) -> Iterator[str]:
    """Links are followed: Homebrew's `include/` has nothing else."""
    for path in paths:
        if not os.path.isdir(path):
            yield path
        elif (real := os.path.realpath(path)) not in seen:
            seen.add(real)
            yield from _files_below(_listed(path), seen)


def _identity(paths: Iterable[str]) -> str:
    stamps = [(path, stamp_at(path, follow_links=True)) for path in paths]
    return hashlib.sha256(ascii(stamps).encode()).hexdigest()[:16]
