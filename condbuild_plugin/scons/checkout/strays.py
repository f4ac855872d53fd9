"""Files that scripts and their Python actions write into the project by name, past SCons's nodes."""

from __future__ import annotations

import builtins
import io
import os
import shutil
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from SCons.Node.FS import Dir

from ...core import kinds
from ...project.build_folders import is_variant_folder
from ..internals import Node
from .contents import Contents

_INPUTS = kinds.C_HEADERS | kinds.COMPILED | {".ld", ".lds", ".def", ".rsp"}
#: Where each link that a script has made leads.
_links: dict[str, str] = {}
#: Variants take turns at a path of the project.
_locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)


@contextmanager
def caught(contents: Contents, targets: Sequence[Node]) -> Iterator[None]:
    """An action that opens its target by name writes the project's file.

    Give that to the variant, and undo it.
    """
    with ExitStack() as stack:
        for target in sorted(targets, key=lambda node: node.abspath):
            original = contents.in_place(target.abspath)
            if original != target.abspath and not isinstance(target, Dir) and not os.path.isdir(original):
                stack.enter_context(_locks[original])
                stack.enter_context(_restored(Path(original), target.abspath))
        yield


@contextmanager
def _restored(original: Path, target: str) -> Iterator[None]:
    before = original.stat() if original.is_file() else None
    text = original.read_bytes() if before else b""
    try:
        yield
    finally:
        now = original.stat() if original.is_file() else None
        is_written = now and (
            not before or (now.st_mtime_ns, now.st_ctime_ns) != (before.st_mtime_ns, before.st_ctime_ns)
        )
        # An action that writes both means to update the project.
        if is_written and not os.path.lexists(target):
            shutil.copy(original, target)
            if before:
                original.write_bytes(text)
                os.utime(original, ns=(before.st_atime_ns, before.st_mtime_ns))
            else:
                original.unlink()


@contextmanager
def sources_rewritten(changed: list[str]) -> Iterator[None]:
    """Collect the sources and headers that get another text while a script is read, and links to them."""
    real_open, real_symlink, before = io.open, os.symlink, dict[str, bytes]()

    def note(file: Any) -> None:
        path = os.path.abspath(os.fsdecode(file)) if isinstance(file, str | os.PathLike) else ""
        if kinds.extension(path) in _INPUTS and path not in before and os.path.isfile(path):
            with real_open(path, "rb") as old:
                before[path] = old.read()

    def opening(file: Any, mode: str = "r", *args: Any, **keywords: Any) -> Any:
        if "r" not in mode:
            note(file)
        return real_open(file, mode, *args, **keywords)

    def moving(move: Callable[..., None], src: Any, dst: Any, **keywords: Any) -> None:
        note(dst)
        move(src, dst, **keywords)

    def linking(src: Any, dst: Any, *args: Any, **keywords: Any) -> None:
        real_symlink(src, dst, *args, **keywords)
        path = os.path.abspath(os.fsdecode(dst))
        end = os.path.realpath(path)
        if _links.setdefault(path, end) != end and _holds_inputs(end):
            changed.append(path)

    watchers = [
        (builtins, "open", opening),
        (io, "open", opening),
        (os, "symlink", linking),
        (os, "rename", partial(moving, os.rename)),
        (os, "replace", partial(moving, os.replace)),
    ]
    with ExitStack() as stack:
        for module, name, watcher in watchers:
            stack.callback(setattr, module, name, getattr(module, name))
            setattr(module, name, watcher)
        yield
    changed += [
        path for path, text in before.items() if os.path.isfile(path) and Path(path).read_bytes() != text
    ]


def _holds_inputs(path: str) -> bool:
    """Not a variant's folder, to which a link such as `latest` may lead."""
    names = os.listdir(path) if os.path.isdir(path) and not is_variant_folder(path) else [path]
    return any(kinds.extension(name) in _INPUTS for name in names)
