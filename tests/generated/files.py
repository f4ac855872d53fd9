"""Writes a project's files, and reads back what is on the disk."""

import os
from pathlib import Path

_LONG_AGO = 1_500_000_000


class Link(str):
    """In place of a file's text: where a symbolic link leads."""


class Old(str):
    """The text of a file with an old date. SCons does not read such a file again while its date stays."""


def write(top, files, by_rename=False):
    for name, text in files.items():
        path = Path(os.path.normpath(top / name))
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(text, Link):
            path.unlink(missing_ok=True)
            path.symlink_to(text)
        elif by_rename:
            saved = path.with_name(path.name + "~")
            saved.write_text(text)
            saved.replace(path)
        else:
            path.write_text(text)
        if isinstance(text, Old):
            os.utime(path, (_LONG_AGO, _LONG_AGO))


def files_below(folder, skip=()):
    """The files and links below `folder`, without hidden entries, and without its own that are in `skip`."""
    return {
        os.path.relpath(path, folder)
        for path in _walk(folder, lambda e: e.name.startswith(".") or os.path.relpath(e, folder) in skip)
    }


def snapshot(folder, is_skipped):
    """`{path: bytes, or where a link leads}` for all below `folder`. `is_skipped` takes an `os.DirEntry`."""
    return {
        path: os.readlink(path) if os.path.islink(path) else Path(path).read_bytes()
        for path in _walk(folder, is_skipped)
    }


def _walk(folder, is_skipped):
    with os.scandir(folder) as found:
        entries = [entry for entry in found if not is_skipped(entry)]
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(entry.path, is_skipped)
        else:
            yield entry.path
