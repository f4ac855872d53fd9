"""What the go command makes of a module's folders, so that `check` looks where `go vet` does."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import cache

from ...core import kinds

_BESIDE_GO = kinds.C | kinds.C_HEADERS | kinds.ASSEMBLY


class GoModules:
    def __init__(self) -> None:
        self._in_module = cache(self._find_module)
        self._is_package = cache(self._find_package)

    def owns(self, path: str) -> bool:
        """Whether this is one of a Go package's C or assembly files, which follow Go's rules."""
        return kinds.extension(path) in _BESIDE_GO and self._is_package(os.path.dirname(path))

    def visited(self, paths: Iterable[str], arguments: Iterable[str]) -> list[str]:
        """Leave out a module's `testdata` and `_name` folders, unless an argument names them."""
        named = {part for argument in arguments for part in argument.replace(os.sep, "/").split("/")}

        @cache
        def skipped(folder: str) -> bool:
            parent, name = os.path.split(folder)
            if (name == "testdata" or name.startswith("_")) and name not in named:
                return self._in_module(os.path.abspath(parent)) or skipped(parent)
            return bool(name) and skipped(parent)

        return [path for path in paths if not skipped(os.path.dirname(path))]

    def _find_module(self, folder: str) -> bool:
        parent = os.path.dirname(folder)
        return os.path.isfile(os.path.join(folder, "go.mod")) or (
            parent != folder and self._in_module(parent)
        )

    def _find_package(self, folder: str) -> bool:
        folder = os.path.abspath(folder)
        return self._in_module(folder) and any(name.endswith(".go") for name in os.listdir(folder))
