"""The record of what builds have declared in a variant's folder, which tells old outputs from other files.

It lies in the folder, and is written before anything is built. So it holds after the folder is copied, after
`.sconsign` is lost, and for a command that failed. It also marks the folder as condbuild's.
"""

from __future__ import annotations

import json
import os
import time
from collections.abc import Collection, Iterator
from contextlib import suppress

from ...core.errors import CondbuildError
from ..internals import sconsign
from ..messages import builds_nothing
from . import git
from .layout import is_below

RECORD = ".condbuild-outputs"
#: By these we know a folder that version 0.1.0 made, which kept no record.
_SIGNS = (".compile_commands.stamp", ".sconf_temp")
_HINT = 'move it away, or build elsewhere: put build_dir = "out" in condbuild.toml'


def is_variant_folder(path: str) -> bool:
    return os.path.isfile(os.path.join(path, RECORD))


def has_signs_of_a_variant(folder: str) -> bool:
    return any(os.path.exists(os.path.join(folder, name)) for name in (RECORD, *_SIGNS))


def check_usable(folder: str, top: str) -> None:
    """Refuse a path where no folder can be made, or where the project itself is."""
    if is_below(top, folder):
        raise CondbuildError(f"the project lies in {folder}, where build_dir has a variant built", hint=_HINT)
    above = folder
    while not os.path.lexists(above):
        above = os.path.dirname(above)
    if not os.path.isdir(above):
        raise CondbuildError(
            f"{_shown(above, top)} is not a folder, but build_dir has variants built there", hint=_HINT
        )


class Outputs:
    """One variant's record. Paths are absolute."""

    def __init__(self, folder: str, top: str) -> None:
        self._folder, self._top = folder, top
        self._prefix = os.path.join(folder, "")
        # File times come from a clock that may be a tick behind.
        self._started = time.time() - 0.015
        self._recorded = self._read()
        #: What was in the folder already, if nothing shows that a build made it.
        self._strangers: list[str] = []
        self._earlier = self._recorded if self._recorded is not None else self._without_record()
        if self._recorded is None and not self._strangers:
            self._write(self._earlier)

    def was_declared(self, path: str) -> bool:
        """Whether a file is what an earlier run declared, and no hook or script has written it since."""
        return path in self._earlier and not self.is_from_this_run(path)

    def is_from_this_run(self, path: str) -> bool:
        try:
            status = os.stat(path)
        except OSError:
            return False
        # On Windows, ctime is when the file was first made.
        changed = max(status.st_ctime, status.st_mtime) if os.name == "nt" else status.st_ctime
        return self._started <= changed <= time.time() + 1

    def files(self) -> Iterator[str]:
        for folder, _, names in os.walk(self._folder):
            yield from (folder + os.sep + name for name in names if not name.startswith(RECORD))

    def record(self, declared: Collection[str], old: Collection[str]) -> None:
        """Keep what this run declares, and the old outputs that are still there."""
        if strangers := [p for p in self._strangers if p not in declared and not self.is_from_this_run(p)]:
            raise self._refusal(strangers[0])
        self._earlier = frozenset((*declared, *old))
        if self._earlier != self._recorded:
            self._write(self._earlier)

    def forget_if_empty(self) -> None:
        """After `scons -c`."""
        if not any(self.files()):
            with suppress(OSError):
                os.unlink(self._prefix + RECORD)

    def _read(self) -> frozenset[str] | None:
        try:
            with open(self._prefix + RECORD, encoding="ascii") as file:
                return frozenset(
                    self._prefix + name.replace("/", os.sep) for name in json.load(file)["outputs"]
                )
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return None

    def _without_record(self) -> frozenset[str]:
        files = sorted(self.files())
        if not files:
            return frozenset()
        history = sconsign.history(self._top)
        built = frozenset(
            path for path in files if os.path.basename(path) in history.built_in(os.path.dirname(path))
        )
        if checked_in := sorted(set(files).intersection(git.checked_in(self._folder) or ()) - built):
            raise self._refusal(checked_in[0])
        if not built and not has_signs_of_a_variant(self._folder):
            kept = git.not_ignored(self._folder)
            self._strangers = [path for path in files if kept is None or path in kept]
        return built

    def _write(self, paths: frozenset[str]) -> None:
        if builds_nothing():
            return
        names = sorted(path.removeprefix(self._prefix).replace(os.sep, "/") for path in paths)
        draft = f"{self._prefix}{RECORD}.{os.getpid()}"
        try:
            os.makedirs(self._folder, exist_ok=True)
            with open(draft, "w", encoding="ascii") as file:
                json.dump({"outputs": names}, file, indent=0)
            os.replace(draft, self._prefix + RECORD)
        except OSError as error:
            raise CondbuildError(
                f"cannot write into {_shown(self._folder, self._top)}: {error.strerror}",
                hint="set build_dir in condbuild.toml to a folder that you may write to",
            ) from None
        self._recorded = paths

    def _refusal(self, path: str) -> CondbuildError:
        return CondbuildError(
            f"build_dir has a variant built in {_shown(self._folder, self._top)}, which holds files that"
            f" no build made, such as {path.removeprefix(self._prefix)}",
            hint=_HINT,
        )


def _shown(path: str, top: str) -> str:
    return os.path.relpath(path, top) if is_below(path, top) else path
