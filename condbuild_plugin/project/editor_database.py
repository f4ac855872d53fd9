"""`build/compile_commands.json`, where clangd looks unasked: a copy of one variant's."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..core.trace import suppress, trace
from ..core.variant import Variant, folder_name
from .build_folders import OURS
from .commands_record import DATABASE
from .project import Project
from .writing import remove, write_atomically

NOTE = OURS + "editor"


class _Note(NamedTuple):
    """What shows that the file is ours."""

    #: The folder that it is copied from.
    variant: str = ""
    #: Of its text, and of the text before, which is still there if a build was killed.
    digests: Sequence[str] = ()


def update(project: Project, built: Sequence[Variant], of_preset: Sequence[Variant]) -> None:
    """`of_preset` are the default preset's variants. A build does not fail for the editor's sake."""
    folder = Path(project.build_dir)
    with suppress(OSError):
        note, names = _read_note(folder), list(map(folder_name, built))
        preferred = list(map(folder_name, (*of_preset, project.with_defaults(Variant.host()))))
        candidates = [*preferred, *names, note.variant]
        present = [name for name in candidates if name and (folder / name / DATABASE).is_file()]
        if present:
            _copy(folder, choose(present, preferred, names, note.variant), note)


def remove_if_cleaned(project: Project) -> None:
    """After `scons -c`, it goes with its variant's."""
    folder = Path(project.build_dir)
    with suppress(OSError):
        note = _read_note(folder)
        if note.variant and not (folder / note.variant / DATABASE).exists():
            if _is_ours(folder / DATABASE, note):
                remove(folder / DATABASE)
            remove(folder / NOTE)


def choose(names: Sequence[str], preferred: Sequence[str], built: Sequence[str], current: str) -> str:
    """A preferred variant, or else one for this machine, or else any. Of equals, one that was just built."""
    host = Variant.host().name

    def rank(name: str) -> tuple[int, bool, bool, bool]:
        place = preferred.index(name) if name in preferred else len(preferred)
        is_native = name == host or name.startswith((host + "-", host + "+", host + "@"))
        return place, not is_native, name not in built, name != current

    return min(names, key=rank)


def _copy(folder: Path, variant: str, note: _Note) -> None:
    path, text = folder / DATABASE, (folder / variant / DATABASE).read_bytes()
    old = path.read_bytes() if path.is_file() else b""
    if old == text and note.variant == variant:
        return
    if (path.exists() or path.is_symlink()) and not _is_ours(path, note):
        trace("%s is left as it is: no build wrote it", path)
        return
    trace("%s is copied from %s", path, variant)
    write_atomically(folder / NOTE, json.dumps([variant, [_digest(text), _digest(old or text)]]).encode())
    write_atomically(path, text)


def _is_ours(path: Path, note: _Note) -> bool:
    return path.is_file() and not path.is_symlink() and _digest(path.read_bytes()) in note.digests


def _read_note(folder: Path) -> _Note:
    with suppress(OSError, ValueError, TypeError):
        variant, digests = json.loads((folder / NOTE).read_bytes())
        return _Note(str(variant), list(digests))
    return _Note()


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()
