"""Takes over a variant's folder, or empties it, and loses no file that may be the user's."""

from __future__ import annotations

import os
from collections.abc import Callable

from ..core.errors import CondbuildError
from ..core.paths import is_below, shown
from ..core.trace import trace
from . import build_folders, git
from .build_folders import HOLDER, RECORD
from .ownership import Owner, Ownership
from .writing import remove


def adopt(ownership: Ownership, was_built: Callable[[str], bool]) -> list[str]:
    """Take over a folder that has no record. The result is the files that must be the user's.

    Version 0.1.0 kept no record at first. `was_built` tells its outputs, from SCons's own.
    """
    folder = ownership.folder
    files = sorted(build_folders.files_in(folder))
    if not files:
        return []
    built = set(filter(was_built, files))
    if checked_in := sorted(set(files).intersection(git.checked_in(folder) or ()) - built):
        raise build_folders.refusal(folder, ownership.top, checked_in[0])
    if not built and not build_folders.has_signs_of_a_variant(folder):
        return files
    ownership.outputs, ownership.is_outdated = ownership.names(built), True
    return []


def remove_recorded(ownership: Ownership) -> None:
    """Remove the outputs, the copies that nobody has edited, and the bookkeeping."""
    links = (ownership.of_copy or {}).get("links", ())
    copies = [name for name in ownership.copies if not ownership.is_edited_copy(name)]
    outputs = ownership.outputs | (ownership.old - ownership.side_files.keys())
    real = os.path.realpath(ownership.folder)
    for path in map(ownership.path, (*links, *outputs, *copies)):
        if is_below(os.path.realpath(os.path.dirname(path)), real):
            trace("removing %s: the record names it", path)
            remove(path)
    for parent, folders, files in os.walk(ownership.folder, topdown=False):
        for name in (*folders, *files):
            path = os.path.join(parent, name)
            if name not in (RECORD, HOLDER) and ownership.owner(path) is Owner.BOOKKEEPING:
                remove(path)
        if parent != ownership.folder and not os.listdir(parent):
            os.rmdir(parent)


def vacate(ownership: Ownership) -> str | None:
    """Empty a folder for another kind of build.

    Files that no record names would get into that build, so they are moved. The result says where to.
    """
    import tempfile

    folder, top = ownership.folder, ownership.top
    aside = None
    try:
        remove_recorded(ownership)
        if others := [name for name in os.listdir(folder) if name not in (RECORD, HOLDER)]:
            aside = tempfile.mkdtemp(prefix=f".{os.path.basename(folder)}-", dir=os.path.dirname(folder))
            build_folders.write_record(aside, top, {"outputs": []})
            for name in others:
                os.rename(os.path.join(folder, name), os.path.join(aside, name))
    except OSError as error:
        raise CondbuildError(
            f"cannot empty {shown(folder, top)}: {error.strerror}", hint="delete it"
        ) from None
    ownership.start_anew()
    ownership.save()
    if aside is None:
        return None
    return f"moved what an earlier build left in {shown(folder, top)} to {shown(aside, top)}"
