"""Starts a built program, so that it finds its shared libraries."""

from __future__ import annotations

import os
import subprocess
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import IO, Any

from ..core.errors import CondbuildError
from ..core.variant import Variant
from . import timeouts
from .base import GccLike

_EMULATORS_NEED = (
    "HOME",
    "USER",
    "TMPDIR",
    "XDG_RUNTIME_DIR",
    "XDG_CACHE_HOME",
    "WINE",
    "QEMU_",
    "WASMTIME_",
)
_wine_setup = threading.Lock()


@dataclass(frozen=True)
class Launch:
    """How one variant's programs are started."""

    variant: Variant
    runner: Sequence[str]
    toolchain: GccLike | None

    def run(
        self,
        argv: Sequence[str],
        environ: Mapping[str, str],
        library_folders: Sequence[str],
        output: IO[bytes],
        errors: IO[bytes] | int,
        timeout: float | None = None,
    ) -> int | None:
        """Run a program, and give its exit status, or None if its time ran out.

        The output goes to files: wine's server would hold a pipe open.
        """
        environ = self._environment(environ, library_folders)
        command = [*self.runner, *argv]
        try:
            if self._is_wine:
                self._set_up_wine(environ)
            options: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": errors}
            if timeout is not None:
                return timeouts.call(command, timeout, env=environ, **options)
            return subprocess.call(command, env=environ, **options)
        except OSError as error:
            raise CondbuildError(f"cannot start {command[0]}: {error.strerror}") from None

    @property
    def _is_wine(self) -> bool:
        return bool(self.runner) and os.path.basename(self.runner[0]).startswith("wine")

    def _environment(self, given: Mapping[str, str], library_folders: Sequence[str]) -> dict[str, str]:
        environ = dict(given)
        if self.runner:
            environ = {k: v for k, v in os.environ.items() if k.startswith(_EMULATORS_NEED)} | environ
        folders = [
            *library_folders,
            *(self.toolchain.runtime_folders(self.variant) if self.toolchain else ()),
        ]
        if self._is_wine:
            environ.setdefault("WINEDEBUG", "-all")
            # wine reads arguments and file names in the locale's encoding.
            environ.setdefault("LC_ALL", "C.UTF-8")
            variable, separator = "WINEPATH", ";"
        else:
            by_os = {"windows": "PATH", "darwin": "DYLD_LIBRARY_PATH"}
            variable, separator = by_os.get(self.variant.os, "LD_LIBRARY_PATH"), os.pathsep
        if folders:
            environ[variable] = separator.join(filter(None, (*folders, environ.get(variable))))
        return environ

    def _set_up_wine(self, environ: Mapping[str, str]) -> None:
        """Make wine's folder first: parallel first starts trip over each other, and chatter into the logs."""
        prefix = environ.get("WINEPREFIX") or os.path.expanduser("~/.wine")
        with _wine_setup:
            if not os.path.exists(os.path.join(prefix, "drive_c")):
                quiet = subprocess.DEVNULL
                subprocess.call(
                    [*self.runner, "wineboot"], env=environ, stdin=quiet, stdout=quiet, stderr=quiet
                )
