"""A real tree for compilers to run in: links to the project's files, with the variant's own among them.

`#include "config.h"` looks beside the file first, whatever the options say. So a compiler finds what it would
find in place only where sources and generated files lie together. The tree is brought up to date when a
command first needs it, so a build with nothing to do never touches it.
"""

from __future__ import annotations

import os
import re
import shutil
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from ...core.errors import CondbuildError
from ...project import paths
from ...project.build_folders import is_below, is_variant_folder
from ..internals import Node, targets
from .contents import Contents, Item, is_object
from .scratch import Scratch

#: How many folders lie above the project's in the tree, so that `../common` can be there too.
_DEPTH = 4
_LEVEL = "_"
_WAY_UP = re.compile(rb"((?:\.\.[/\\]+)+)([^/\\\0\"'<>\r\n]+)")
_LONGEST_TEXT = 1 << 22


class Tree:
    """One variant's tree. Paths are absolute, and those of a build in place unless they are called `spot`."""

    def __init__(self, contents: Contents, scratch: Scratch, watched: Sequence[Node]) -> None:
        """`watched` are the targets whose commands may write more files than they declare."""
        self._contents, self._top, self._watched = contents, contents.top, watched
        self._scratch = scratch
        self._outermost = os.path.join(scratch.folder, "tree")
        #: The project's top folder in the tree.
        self.root = os.path.join(self._outermost, *[_LEVEL] * _DEPTH)
        self._above = [str(above) for above in Path(self._top).parents][:_DEPTH]
        #: The folders beside the project, or beside one above it, that get more than one link.
        self._neighbours = {
            n for node in contents.readable if (n := self._neighbour(contents.in_place(node.abspath)))
        }
        self._lock = threading.Lock()
        self._wanted: set[str] = set()
        self._read: set[str] = set()
        self._listed: dict[str, tuple[object, list[tuple[str, str]]]] = {}
        self._made: set[str] = set()
        self._pending: list[Node] | None = None

    @cached_property
    def has_links(self) -> bool:
        """Windows lets few users make symbolic links.

        Without them the tree holds hard links, or else copies.
        """
        probe = os.path.join(self._scratch.folder, f"link-{os.getpid()}")
        try:
            self._scratch.make()
            os.symlink(_LEVEL, probe, target_is_directory=True)
            is_link = os.path.islink(probe)
            os.unlink(probe)
        except (OSError, NotImplementedError):
            return False
        return is_link

    def covers(self, path: str) -> bool:
        """Whether the tree has folders of its own for a path, in which generated files can lie."""
        return is_below(path, self._top) or self._neighbour(path) in self._neighbours

    def reaches(self, relative: str) -> bool:
        """Whether a relative path stays inside the tree."""
        return os.path.normpath(relative).split(os.sep).count("..") <= _DEPTH

    def is_above(self, folder: str) -> bool:
        return folder in self._above

    def prepare(self, words: Sequence[str], inputs: Iterable[str]) -> None:
        """Bring the tree up to date for one command, given its words and the real paths of its inputs."""
        with self._lock:
            try:
                self._prepare(words, list(inputs))
            except OSError as error:
                raise CondbuildError(
                    f"cannot make {error.filename2 or error.filename}: {error.strerror}"
                ) from None

    def finish(self) -> None:
        """Move what commands have written here, as with `-Wl,-Map=app.map`, into the variant's folder."""
        for spot in self._listed if self._pending is not None else ():
            for entry in paths.entries(spot):
                if entry.is_file(follow_symlinks=False) and entry.path not in self._made:
                    path = os.path.normpath(os.path.join(self._top, os.path.relpath(entry.path, self.root)))
                    if own := self._contents.files.layout.own_path(path):
                        os.makedirs(os.path.dirname(own), exist_ok=True)
                        os.replace(entry.path, own)
        self._pending = None
        for known in (self._listed, self._made, self._read):
            known.clear()

    def _prepare(self, words: Sequence[str], inputs: list[str]) -> None:
        before = len(self._wanted), len(self._neighbours)
        self._look_up(os.fsencode("\n".join(words)), None)
        named = (os.path.join(self._top, re.sub(r"^-T|^-.*[=,]", "", word)) for word in words[1:])
        for path in (*inputs, *named):
            self._look_up_in(path)
        pending = self._watched if self._pending is None else self._pending
        waiting = [node for node in pending if targets.state(node) is not targets.State.BUILT]
        if (
            self._pending is None
            or len(waiting) < len(pending)
            or before != (len(self._wanted), len(self._neighbours))
        ):
            self._update_above()
            self._update(self._top, self.root)
        self._pending = waiting
        for path in inputs:
            self._add(path)

    def _look_up_in(self, path: str) -> None:
        """A file may name `../common/x` where no scanner looks: in a macro, `.incbin` or a linker script."""
        if path not in self._read:
            self._read.add(path)
            if is_object(path) or not os.path.isfile(path):
                return
            with suppress(OSError), open(path, "rb") as file:
                if b"\0" not in (start := file.read(512)):
                    self._look_up(start + file.read(_LONGEST_TEXT), self._contents.in_place(path))

    def _look_up(self, text: bytes, path: str | None) -> None:
        """Link only those neighbours that are named: a tool that follows links must not walk a whole disk."""
        for ups, name in _WAY_UP.findall(text):
            for above in self._above[: ups.count(b"..")]:
                if os.path.exists(named := os.path.join(above, os.fsdecode(name).rstrip(" ),;"))):
                    self._wanted.add(named)
                    if path and is_below(self._top, named) and (neighbour := self._neighbour(path)):
                        self._neighbours.add(neighbour)

    def _neighbour(self, path: str) -> str | None:
        """What lies beside the project, or beside a folder above it, and holds a path."""
        for above in () if is_below(path, self._top) or path in self._above else self._above:
            if is_below(path, above):
                return os.path.join(above, os.path.relpath(path, above).split(os.sep)[0])
        return None

    def _update_above(self) -> None:
        self._scratch.make()
        os.makedirs(self.root, exist_ok=True)
        spot, inner = self.root, self._top
        for above in self._above:
            spot = os.path.dirname(spot)
            names = {
                os.path.basename(p) for p in (*self._wanted, *self._neighbours) if os.path.dirname(p) == above
            }
            for name in names.union(os.listdir(spot), [os.path.basename(inner)] * self.has_links) - {_LEVEL}:
                path, link = os.path.join(above, name), os.path.join(spot, name)
                if path == inner and self.has_links:
                    self._link(link, _LEVEL, is_folder=True)
                elif path in self._neighbours or (os.path.isdir(path) and not self.has_links):
                    if os.path.isdir(path) or self._contents.has_declared_in(path):
                        self._update(path, link)
                    elif item := self._contents.listing(above).get(name):
                        self._put(link, item)
                elif os.path.exists(path):
                    self._put(link, Item(path, os.path.isdir(path)))
                else:
                    _remove(link)
            inner = above

    def _update(self, folder: str, spot: str) -> None:
        """Make a folder of the tree, and all below it, match the checkout.

        Unchanged ones are not listed again.
        """
        stamp = [_stamp(real) for real in self._contents.real_folders(folder)]
        if spot not in self._listed or self._listed[spot][0] != stamp:
            self._listed[spot] = stamp, self._fill(folder, spot, is_first=spot not in self._listed)
        for pair in self._listed[spot][1]:
            self._update(*pair)

    def _fill(self, folder: str, spot: str, *, is_first: bool) -> list[tuple[str, str]]:
        if os.path.islink(spot) or os.path.isfile(spot):
            _remove(spot)
        os.makedirs(spot, exist_ok=True)
        items = self._contents.listing(folder)
        for name in os.listdir(spot) if is_first else ():
            if name not in items:
                _remove(os.path.join(spot, name))
        subfolders = []
        for name, item in items.items():
            path, link = os.path.join(folder, name), os.path.join(spot, name)
            if path == self._scratch.base or (item.path != path and is_object(name)):
                continue
            if item.is_folder and self._is_mirrored(path, item):
                subfolders.append((path, link))
            elif self.has_links and (text := self._inner_link(path, item)):
                self._link(link, text, is_folder=item.is_folder)
            elif self.has_links or not item.is_folder:
                self._put(link, item)
        return subfolders

    def _is_mirrored(self, folder: str, item: Item) -> bool:
        """Whether a folder gets links of its own.

        In one that is itself a link, `..` leads out of the tree.
        """
        if is_below(self._scratch.base, folder):
            return True
        if is_variant_folder(item.path):
            return False
        if self._contents.has_declared_in(folder) or item.path != folder:
            return not os.path.islink(item.path) or self._contents.has_declared_in(folder)
        if os.path.islink(folder):
            return not self.has_links and not paths.loops(
                folder, (os.path.dirname(folder), self._scratch.base)
            )
        return os.path.basename(folder) not in (".git", ".hg", ".svn", "node_modules") and not os.path.exists(
            os.path.join(folder, "pyvenv.cfg")
        )

    def _inner_link(self, path: str, item: Item) -> str | None:
        """A link of the project to one of its own files leads to the variant's file here."""
        if item.path != path or not os.path.islink(path):
            return None
        end = os.path.normpath(os.path.join(os.path.dirname(path), os.readlink(path)))
        return os.path.relpath(end, os.path.dirname(path)) if is_below(end, self._top) else None

    def _add(self, real: str) -> None:
        """Make sure of one input. It may be a copy that SCons has just made, or newly built."""
        path = self._contents.in_place(real)
        if self.covers(path) and not is_object(path) and os.path.isfile(real):
            spot = os.path.normpath(os.path.join(self.root, os.path.relpath(path, self._top)))
            if not os.path.exists(spot) or not (self.has_links or _is_copy(spot, real)):
                os.makedirs(os.path.dirname(spot), exist_ok=True)
                if is_below(os.path.realpath(os.path.dirname(spot)), os.path.realpath(self._outermost)):
                    self._put(spot, Item(real, False))

    def _put(self, spot: str, item: Item) -> None:
        if self.has_links:
            self._link(spot, item.path, is_folder=item.is_folder)
            return
        self._made.add(spot)
        if not _is_copy(spot, item.path):
            _remove(spot)
            if os.path.isfile(item.path):
                try:
                    os.link(os.path.realpath(item.path), spot)
                except OSError:
                    shutil.copy2(item.path, spot)

    def _link(self, spot: str, text: str, *, is_folder: bool) -> None:
        with suppress(OSError):
            if os.readlink(spot).removeprefix("\\\\?\\") == text:
                return
        _remove(spot)
        with suppress(FileExistsError):  # another build of this variant was quicker
            os.symlink(text, spot, target_is_directory=is_folder)


def _stamp(folder: str) -> object:
    """What changes when a folder gets or loses a file. One that has just changed may do so again unseen."""
    try:
        changed = os.stat(folder).st_mtime
    except OSError:
        return None
    return changed if time.time() - changed > 2 else object()


def _is_copy(spot: str, path: str) -> bool:
    try:
        copy, real = os.lstat(spot), os.stat(path)
    except OSError:
        return False
    is_alike = (copy.st_size, copy.st_mtime_ns) == (real.st_size, real.st_mtime_ns)
    return os.path.samestat(copy, real) or (is_alike and copy.st_ctime_ns > real.st_ctime_ns)


def _remove(spot: str) -> None:
    """Remove a file, a link or a folder of the tree. What a link leads to is never touched."""
    if os.path.isdir(spot) and not os.path.islink(spot):
        shutil.rmtree(spot)
    else:
        with suppress(FileNotFoundError):
            os.unlink(spot)
