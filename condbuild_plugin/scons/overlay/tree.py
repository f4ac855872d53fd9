"""A real tree for compilers to run in: links to the project's files, with the variant's own among them.

`#include "config.h"` looks beside the file first, whatever the options say. So a compiler finds what it would
find in place only where sources and generated files lie together. The tree is brought up to date when a
command first needs it, so a build with nothing to do never touches it.
"""

from __future__ import annotations

import os
import shutil
import threading
from collections.abc import Sequence

from ...core.errors import CondbuildError
from ...core.paths import is_below, shown
from ...core.trace import trace
from ...project import paths
from ...project.build_folders import disk_error
from ..internals import Node, nodes, targets
from .contents import Contents, Item
from .neighbours import Neighbours, ReachedNeighbours
from .scratch import Scratch
from .tree_folders import TreeFolders
from .tree_links import TreeLinks


class Tree:
    """One variant's tree: when it is updated, and what becomes of the files that commands write into it.

    Paths are absolute. A `spot` is one in the tree, and the others are those of a build in place.
    """

    def __init__(self, contents: Contents, scratch: Scratch, watched: Sequence[Node]) -> None:
        """`watched` are the targets whose commands may write more files than they declare."""
        self._contents, self._top, self._watched = contents, contents.top, frozenset(watched)
        self._scratch = scratch
        self._links = TreeLinks(scratch)
        self._folders = TreeFolders(contents, scratch, self._links)
        #: The project's top folder in the tree.
        self.root = self._folders.root
        self.neighbours = Neighbours(contents)
        holders = (self.neighbours.holding(contents.in_place(node.abspath)) for node in contents.readable)
        #: The neighbours in which the variant generates files.
        self.neighbours_with_targets = frozenset(filter(None, holders))
        self._reach = ReachedNeighbours(returning=self.neighbours_with_targets)
        self._lock = threading.Lock()
        #: The watched targets that are not built yet. None until a command needs the tree.
        self._pending: frozenset[Node] | None = None

    @property
    def has_links(self) -> bool:
        """Whether the tree has symbolic links. If not, it has hard links, or else copies."""
        return self._links.are_symbolic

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
        return self.neighbours_with_targets | reach.returning

    def collect(self, made: Sequence[Node]) -> None:
        """Give the variant's folder the targets that a compiler has written here, as Fortran's `.mod`."""
        with self._lock:
            for node in made[1:]:
                path = self._contents.in_place(node.abspath)
                spot = self._folders.spot_of(path)
                if spot and path != node.abspath and self._links.is_from_command(spot):
                    self._move_out(spot, node.abspath)
                    self._links.put(spot, Item(node.abspath, False))

    def list_again(self) -> None:
        """For a change that no folder's time shows."""
        with self._lock:
            self._folders.list_again()

    def finish(self) -> None:
        """Move what commands have written here, as with `-Wl,-Map=app.map`, into the variant's folder."""
        if self._pending is not None:
            for spot, listed in self._folders.listed.items():
                self._collect_folder(listed.folder, spot)
        self._pending = None
        self._folders.listed.clear()
        self._links.forget()
        self.neighbours.forget()

    def _collect_folder(self, folder: str, spot: str) -> None:
        for entry in paths.entries(spot):
            path = os.path.join(folder, entry.name)
            if entry.is_dir(follow_symlinks=False):
                if entry.path not in self._folders.listed:
                    self._collect_folder(path, entry.path)
            elif self._links.is_from_command(entry.path) and (
                own := self._contents.files.layout.own_path(path)
            ):
                self._move_out(entry.path, own)

    def _move_out(self, spot: str, own: str) -> None:
        """The tree may be on another disk."""
        trace("moving %s to %s: a command has written it into the tree", spot, own)
        try:
            os.makedirs(os.path.dirname(own), exist_ok=True)
            shutil.move(spot, own)
        except OSError as error:
            raise disk_error(f"cannot write {shown(own, self._top)}", error) from None

    def _prepare(self, reach: ReachedNeighbours, inputs: Sequence[str]) -> None:
        before, self._reach = self._reach, self._reach | reach
        pending = self._pending
        if pending is None:
            pending = frozenset(node for node in self._watched if not (self.has_links and _is_text(node)))
        built = targets.built_among(pending)
        if self._pending is None or self._reach != before or any(map(self._may_add_files, built)):
            self._folders.update(self.neighbours.above, self._reach)
        self._pending = pending.difference(built)
        for path in inputs:
            self._add(path)

    def _may_add_files(self, built: Node) -> bool:
        """A file that is declared has its symbolic link before it is built."""
        is_quiet = targets.writes_only_targets(built) and not targets.has_added_actions(built)
        return not (self.has_links and is_quiet and os.path.isfile(built.abspath))

    def _add(self, real: str) -> None:
        """Make sure of one input. It may be a copy that SCons has just made, or newly built."""
        path = self._contents.in_place(real)
        is_covered = is_below(path, self._top) or self.neighbours.holding(path) in self._reach.returning
        if not is_covered or self._contents.is_object(real) or not os.path.isfile(real):
            return
        spot = os.path.normpath(os.path.join(self.root, os.path.relpath(path, self._top)))
        if self._links.is_current(spot, real):
            return
        os.makedirs(os.path.dirname(spot), exist_ok=True)
        # Through a folder that is a link, the spot would be among the user's files.
        if is_below(os.path.realpath(os.path.dirname(spot)), os.path.realpath(self._scratch.folder)):
            self._links.put(spot, Item(real, False))


def _is_text(target: Node) -> bool:
    """Whether SCons itself writes a target from values, as for `Textfile`."""
    has_only_values = bool(target.sources) and not any(map(nodes.is_path, target.sources))
    return has_only_values and targets.writes_only_targets(target) and not targets.has_added_actions(target)
