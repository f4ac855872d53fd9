"""A real tree for compilers to run in: links to the project's files, with the variant's own among them.

`#include "config.h"` looks beside the file first, whatever the options say. So a compiler finds what it would
find in place only where sources and generated files lie together. The tree is brought up to date when a
command first needs it, so a build with nothing to do never touches it.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import threading
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...core.errors import CondbuildError
from ...core.paths import is_below, shown
from ...core.trace import suppress
from ...project import paths
from ...project.build_folders import disk_error, is_variant_folder
from ...project.mapping import PathMap
from ...project.stamps import stamp_at
from ...project.writing import remove
from ..internals import Node, targets
from .contents import Contents, Item
from .neighbours import DEPTH, Neighbours, Reach
from .scratch import Scratch

#: The name of each folder between the tree's top and the project's.
_LEVEL = "_"


class _Listed(NamedTuple):
    """A folder of the project as the tree has last taken it."""

    folder: str
    stamps: object
    #: Each with its spot.
    subfolders: list[tuple[str, str]]


class Tree:
    """One variant's tree. Paths are absolute, and those of a build in place unless they are called `spot`."""

    def __init__(self, contents: Contents, scratch: Scratch, watched: Sequence[Node]) -> None:
        """`watched` are the targets whose commands may write more files than they declare."""
        self._contents, self._top, self._watched = contents, contents.top, watched
        self._scratch = scratch
        self._outermost = os.path.join(scratch.folder, "tree")
        #: The project's top folder in the tree.
        self.root = os.path.join(self._outermost, *[_LEVEL] * DEPTH)
        self._spots = PathMap(self.root, self._top)
        self.neighbours = Neighbours(contents)
        holders = (self.neighbours.holding(contents.in_place(node.abspath)) for node in contents.readable)
        #: The neighbours in which the variant generates files.
        self.filled = frozenset(filter(None, holders))
        self._reach = Reach(returning=self.filled)
        self._lock = threading.Lock()
        self._listed: dict[str, _Listed] = {}
        #: Without symbolic links: the inode of each file that stands for another.
        self._made: dict[str, int] = {}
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

    def prepare(self, words: Sequence[str], inputs: Sequence[str]) -> frozenset[str]:
        """Bring the tree up to date for one command, given its words and the real paths of its inputs.

        Returns the neighbours whose files the command must name through the tree.
        """
        with self._lock:
            reach = self.neighbours.reached(words, inputs)
            try:
                self._prepare(reach, inputs)
            except OSError as error:
                raise CondbuildError(
                    f"cannot make {error.filename2 or error.filename}: {error.strerror}"
                ) from None
        return self.filled | reach.returning

    def collect(self, made: Sequence[Node]) -> None:
        """Give the variant's folder the targets that a compiler has written here, as Fortran's `.mod`."""
        with self._lock:
            for node in made[1:]:
                path = self._contents.in_place(node.abspath)
                spot = self._spots.to_variant(path)
                if spot and path != node.abspath and self._is_written(spot):
                    self._move_out(spot, node.abspath)
                    self._put(spot, Item(node.abspath, False))

    def list_again(self) -> None:
        """For a change that no folder's time shows."""
        with self._lock:
            self._listed = {spot: listed._replace(stamps=None) for spot, listed in self._listed.items()}

    def finish(self) -> None:
        """Move what commands have written here, as with `-Wl,-Map=app.map`, into the variant's folder."""
        if self._pending is not None:
            for spot, listed in self._listed.items():
                self._collect_folder(listed.folder, spot)
        self._pending = None
        self._listed.clear()
        self._made.clear()
        self.neighbours.forget()

    def _collect_folder(self, folder: str, spot: str) -> None:
        for entry in paths.entries(spot):
            path = os.path.join(folder, entry.name)
            if entry.is_dir(follow_symlinks=False):
                if entry.path not in self._listed:
                    self._collect_folder(path, entry.path)
            elif self._is_written(entry.path) and (own := self._contents.files.layout.own_path(path)):
                self._move_out(entry.path, own)

    def _is_written(self, spot: str) -> bool:
        """Whether a command has made a file, and not the tree."""
        if os.path.islink(spot) or not os.path.isfile(spot):
            return False
        return self._made.get(spot) != os.stat(spot).st_ino

    def _move_out(self, spot: str, own: str) -> None:
        """The tree may be on another disk."""
        try:
            os.makedirs(os.path.dirname(own), exist_ok=True)
            shutil.move(spot, own)
        except OSError as error:
            raise disk_error(f"cannot write {shown(own, self._top)}", error) from None

    def _prepare(self, reach: Reach, inputs: Sequence[str]) -> None:
        before, self._reach = self._reach, self._reach | reach
        pending = self._watched if self._pending is None else self._pending
        waiting = [node for node in pending if targets.state(node) is not targets.State.BUILT]
        if self._pending is None or len(waiting) < len(pending) or self._reach != before:
            self._update_above()
            self._update(self._top, self.root)
        self._pending = waiting
        for path in inputs:
            self._add(path)

    def _update_above(self) -> None:
        self._scratch.make()
        os.makedirs(self.root, exist_ok=True)
        spot, inner = self.root, self._top
        for above in self.neighbours.above:
            spot = os.path.dirname(spot)
            names = {
                os.path.basename(p)
                for p in self._reach.named | self._reach.returning
                if os.path.dirname(p) == above
            }
            for name in names.union(os.listdir(spot), [os.path.basename(inner)] * self.has_links) - {_LEVEL}:
                path, link = os.path.join(above, name), os.path.join(spot, name)
                if path == inner and self.has_links:
                    self._link(link, _LEVEL, is_folder=True)
                elif path in self._reach.returning or (os.path.isdir(path) and not self.has_links):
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
        if spot not in self._listed or self._listed[spot].stamps != stamp:
            subfolders = self._fill(folder, spot, is_first=spot not in self._listed)
            self._listed[spot] = _Listed(folder, stamp, subfolders)
        for pair in self._listed[spot].subfolders:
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
            if path == self._scratch.base or self._contents.is_object(item.path):
                continue
            end = self._inner_end(path, item)
            if item.is_folder and self._is_mirrored(path, item):
                if self.has_links and os.path.islink(path):
                    link = self._stand_in(path, link)
                subfolders.append((path if self.has_links else end or path, link))
            elif self.has_links and end:
                self._link(link, os.path.relpath(end, folder), is_folder=item.is_folder)
            elif self.has_links or not item.is_folder:
                self._put(link, Item(own, False) if end and (own := self._contents.target_at(end)) else item)
        return subfolders

    def _stand_in(self, linked: str, link: str) -> str:
        """The spot for a linked folder that the variant adds files to.

        From there, `..` must lead to what lies around the real folder, and not around the link.
        """
        real = Path(os.path.realpath(linked))
        levels = list(real.parents[:DEPTH])
        digest = hashlib.sha256(os.fsencode(linked)).hexdigest()[:12]
        spot = os.path.join(self._scratch.folder, "linked", digest)
        for above, inner in reversed(list(zip(levels, [real, *levels], strict=False))):
            os.makedirs(spot, exist_ok=True)
            around = paths.entries(str(above)) if os.access(above, os.R_OK) else []
            for entry in around:
                if entry.name != inner.name:
                    end = self._spots.to_variant(entry.path) or entry.path
                    self._link(os.path.join(spot, entry.name), end, is_folder=paths.is_folder(entry))
            spot = os.path.join(spot, inner.name)
            if os.path.islink(spot):
                _remove(spot)
        self._link(link, spot, is_folder=True)
        return spot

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

    def _inner_end(self, path: str, item: Item) -> str | None:
        """Where a link leads, if that is in the project. In the tree it leads to the variant's file."""
        if item.path != path or not os.path.islink(path):
            return None
        end = os.path.normpath(os.path.join(os.path.dirname(path), os.readlink(path)))
        return end if is_below(end, self._top) else None

    def _add(self, real: str) -> None:
        """Make sure of one input. It may be a copy that SCons has just made, or newly built."""
        path = self._contents.in_place(real)
        is_covered = is_below(path, self._top) or self.neighbours.holding(path) in self._reach.returning
        if is_covered and not self._contents.is_object(real) and os.path.isfile(real):
            spot = os.path.normpath(os.path.join(self.root, os.path.relpath(path, self._top)))
            if not os.path.exists(spot) or not (self.has_links or _is_copy(spot, real)):
                os.makedirs(os.path.dirname(spot), exist_ok=True)
                if is_below(os.path.realpath(os.path.dirname(spot)), os.path.realpath(self._scratch.folder)):
                    self._put(spot, Item(real, False))

    def _put(self, spot: str, item: Item) -> None:
        if self.has_links:
            self._link(spot, item.path, is_folder=item.is_folder)
            return
        if not _is_copy(spot, item.path):
            _remove(spot)
            if os.path.isfile(item.path):
                try:
                    os.link(os.path.realpath(item.path), spot)
                except OSError:
                    shutil.copy2(item.path, spot)
        self._made[spot] = os.stat(spot).st_ino if os.path.isfile(spot) else 0

    def _link(self, spot: str, text: str, *, is_folder: bool) -> None:
        with suppress(OSError):
            if os.readlink(spot).removeprefix("\\\\?\\") == text:
                return
        _remove(spot)
        with suppress(FileExistsError):  # another build of this variant was quicker
            os.symlink(text, spot, target_is_directory=is_folder)


def _stamp(folder: str) -> object:
    """What changes when a folder gets or loses a file. One that has just changed may do so again unseen."""
    stamp = stamp_at(folder, follow_links=True)
    return object() if stamp and stamp.is_too_new() else stamp


def _is_copy(spot: str, path: str) -> bool:
    try:
        copy, real = os.lstat(spot), os.stat(path)
    except OSError:
        return False
    is_alike = (copy.st_size, copy.st_mtime_ns) == (real.st_size, real.st_mtime_ns)
    return os.path.samestat(copy, real) or (is_alike and copy.st_ctime_ns > real.st_ctime_ns)


def _remove(spot: str) -> None:
    """A hard link in the tree shares its mode with the user's file, which must stay read-only."""
    remove(spot, read_only_too=False)
