"""Starts a built program in the same way under every runner: with its libraries, variables and files."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from ..core import library_names
from ..core.errors import CondbuildError
from ..core.variant import Variant
from . import runners, timeouts
from .runners import Kind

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
_NODE_PRELOAD = os.path.join(os.path.dirname(__file__), "node_preload.js")
_wine_setup = threading.Lock()


@dataclass(frozen=True)
class Command:
    """A process that is ready to start."""

    words: list[str]
    environ: dict[str, str]
    folder: str | None = None

    def run(self, output: IO[bytes], errors: IO[bytes] | int, timeout: float | None = None) -> int | None:
        """The exit status, or None if the time ran out. Output goes to files: wine would hold a pipe open."""
        options: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": errors}
        with self.starting():
            if timeout is not None:
                return timeouts.call(self.words, timeout, env=self.environ, cwd=self.folder, **options)
            return subprocess.call(self.words, env=self.environ, cwd=self.folder, **options)

    @contextmanager
    def starting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise CondbuildError(f"cannot start {self.words[0]}: {error.strerror}") from None


@dataclass(frozen=True, kw_only=True)
class Launch:
    """How one built program is started on this machine. Paths are absolute."""

    variant: Variant
    runner: Sequence[str]
    program: str
    #: The libraries that it loads, by the names that it asks for.
    libraries: Mapping[str, Path] = field(default_factory=dict)
    #: Those that were found nowhere.
    missing: Sequence[str] = ()
    #: For what it loads or starts later, of which its file says nothing.
    more_folders: Sequence[str] = ()
    #: Those that the user wants searched before all others.
    first_folders: Sequence[str] = ()

    @property
    def kind(self) -> Kind:
        return runners.kind_of(self.runner, self.variant)

    @property
    def library_variable(self) -> str:
        if self.kind is Kind.WINE:
            return "WINEPATH"
        return {"windows": "PATH", "darwin": "DYLD_LIBRARY_PATH"}.get(self.variant.os, "LD_LIBRARY_PATH")

    @property
    def misnamed(self) -> dict[str, Path]:
        """The libraries that their folders do not lead to.

        A vendor may ship only libv.so, and the folder of one library may have a namesake of another.
        """
        is_windows = self.variant.os == "windows"  # where the case of a name does not count
        named = {
            path.name if is_windows else os.path.basename(name): path for name, path in self.libraries.items()
        }
        folders = dict.fromkeys(path.parent for path in self.libraries.values())

        def is_found(name: str, path: Path) -> bool:
            first = next((folder / name for folder in folders if (folder / name).exists()), None)
            return first is not None and library_names.have_same_bytes(first, path)

        return {name: path for name, path in named.items() if not is_found(name, path)}

    def unattended(self, environ: Mapping[str, str]) -> dict[str, str]:
        """Where wine has a display, its debugger meets a crash with a dialog, and waits for a click."""
        if self.kind is not Kind.WINE or not any(map(environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))):
            return dict(environ)
        own = environ.get("WINEDLLOVERRIDES", os.environ.get("WINEDLLOVERRIDES"))
        return {**environ, "WINEDLLOVERRIDES": ";".join(filter(None, ("winedbg.exe=d", own)))}

    @contextmanager
    def command(
        self,
        arguments: Sequence[str],
        environ: Mapping[str, str],
        folder: str | None = None,
        files: Sequence[str] = (),
    ) -> Iterator[Command]:
        """`folder` is where it runs, by default the current one. `files` are the arguments that are paths."""
        self._check_paths(folder or os.curdir)
        with _linked(self.misnamed) as links:
            whole = self._environment(environ, links)
            command = Command([*self._runner(environ, files), self._name(folder), *arguments], whole, folder)
            if self.kind is Kind.WINE:
                with command.starting():
                    self._set_up_wine(whole)
            yield command

    def _check_paths(self, folder: str) -> None:
        """ELF's loader takes a relative path from the current folder, and no variable changes that."""
        if self.variant.os == "darwin" or self.kind not in (Kind.NATIVE, Kind.QEMU):
            return
        for asked, library in self.libraries.items():
            is_relative = "/" in asked and not asked.startswith(("/", "$"))
            if is_relative and not library_names.have_same_bytes(path := Path(folder, asked), library):
                raise CondbuildError(
                    f"{os.path.basename(self.program)} loads {asked} by that path, and from the folder that"
                    f" it runs in, that leads to {'another file' if path.exists() else 'nothing'}",
                    hint=library_names.how_to_link_by_name(asked),
                )

    def _name(self, folder: str | None) -> str:
        """Windows looks for a relative path in our folder, not in that of the new process."""
        if os.name == "nt":
            return self.program
        real = os.path.join(os.path.realpath(os.path.dirname(self.program)), os.path.basename(self.program))
        return os.path.join(os.curdir, os.path.relpath(real, os.path.realpath(folder or os.curdir)))

    def _runner(self, environ: Mapping[str, str], files: Sequence[str]) -> list[str]:
        """A WebAssembly program gets only the variables and folders that it is handed."""
        words = list(self.runner)
        if self.kind is Kind.NODE:
            words[1:1] = ["--require", _NODE_PRELOAD]
        elif self.kind is Kind.WASMTIME:
            outside = (os.path.dirname(file) for file in files if file.startswith((os.pardir, os.sep)))
            words += [f"--dir={each or os.pardir}" for each in dict.fromkeys(outside)]
            # WASI has no variables but those in UTF-8.
            words += [f"--env={name}" for name, value in environ.items() if _is_text(name + value)]
        return words

    def _environment(self, given: Mapping[str, str], links: Sequence[str]) -> dict[str, str]:
        environ = dict(given)
        if self.runner:
            environ = {k: v for k, v in os.environ.items() if k.startswith(_EMULATORS_NEED)} | environ
        if self.kind is Kind.WINE:
            environ.setdefault("WINEDEBUG", "-all")
            # wine reads arguments and file names in the locale's encoding.
            if not any(map(environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))):
                environ["LC_ALL"] = "C.UTF-8"
        folders = [*links, *(str(path.parent) for path in self.libraries.values()), *self.more_folders]
        if folders:
            variable = self.library_variable
            ordered = dict.fromkeys([*self.first_folders, *folders, environ.get(variable)])
            environ[variable] = separator_of(variable).join(filter(None, ordered))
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


def separator_of(variable: str) -> str:
    """What stands between the folders of a search path."""
    return ";" if variable == "WINEPATH" else os.pathsep


def _is_text(value: str) -> bool:
    return value.encode(errors="replace").decode() == value


@contextmanager
def _linked(files: Mapping[str, Path]) -> Iterator[list[str]]:
    """A scratch folder that has files under other names. With no files, there is none."""
    if not files:
        yield []
        return
    with tempfile.TemporaryDirectory(prefix="condbuild-") as folder:
        for name, path in files.items():
            if os.name == "nt":  # a link takes a privilege there
                shutil.copyfile(path, Path(folder, name))
            else:
                Path(folder, name).symlink_to(path)
        yield [folder]
