"""The packages that condbuild imports, for a Python that does not have them on its own path."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from importlib.machinery import ModuleSpec, PathFinder

#: With those that they import themselves, and those of the extras.
PACKAGES = (
    *("condbuild_plugin", "pluggy", "filelock", "elftools", "pefile", "ordlookup", "macholib", "altgraph"),
    *("ziglang", "wasmtime", "rattler"),
)


def folders(names: Iterable[str] = PACKAGES) -> list[str]:
    """What `sys.path` needs for those that are installed."""
    from importlib.util import find_spec

    specs = (spec for spec in map(find_spec, names) if spec and spec.origin)
    paths = ((spec.submodule_search_locations or [str(spec.origin)])[0] for spec in specs)
    return list(dict.fromkeys(map(os.path.dirname, paths)))


def keep_importable() -> None:
    """SCons resets `sys.path` once it has loaded a tool, and most of these are imported later."""
    sys.meta_path.append(_LastResort(list(sys.path)))


class _LastResort:
    def __init__(self, path: list[str]) -> None:
        self._path = path

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, self._path) if name in PACKAGES else None
