"""Copies of sources and generated files in one folder, for commands that pack or install them."""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence

from SCons.Node.FS import Dir, Entry, File

from ...core.trace import trace
from ...project.writing import discard
from ..internals import Node, nodes
from .contents import Contents


class Staging:
    """One target's sources as real files, each at its path in the overlay."""

    def __init__(self, contents: Contents, folder: str, sources: Sequence[Node]) -> None:
        self._contents, self.folder = contents, folder
        #: The copy of each source, and what it is made from.
        self._copies = {self.node(source): source for source in sources}

    def path(self, real: str) -> str:
        """Where a real path has its copy."""
        inside = os.path.relpath(self._contents.in_place(real), self._contents.top)
        return os.path.normpath(os.path.join(self.folder, inside))

    def has(self, node: Node) -> bool:
        return node in self._copies

    def node(self, source: Node) -> Node:
        above, name = os.path.split(self.path(source.abspath))
        return nodes.node_in(source.fs.Dir(above), name, _kind(source))

    def remove(self) -> None:
        discard(self.folder)

    def make(self) -> None:
        self.remove()
        os.makedirs(self.folder, exist_ok=True)
        for copy, source in self._copies.items():
            trace("copying %s to %s, for a step that packs or installs it", source.path, copy.abspath)
            os.makedirs(copy.dir.abspath, exist_ok=True)
            if _kind(source) is Dir:
                self._copy_folder(self._contents.in_place(source.abspath), copy.abspath)
            elif not os.path.lexists(copy.abspath):
                self._copy_file(source.rfile().abspath, copy.abspath)
            nodes.forget_disk(copy)

    def _copy_folder(self, folder: str, copy: str) -> None:
        os.makedirs(copy, exist_ok=True)
        for name, item in self._contents.listing(folder).items():
            path = os.path.join(copy, name)
            if not item.is_folder or os.path.islink(item.path):
                if os.path.lexists(item.path) and not os.path.lexists(path):
                    self._copy_file(item.path, path)
            elif not self._contents.is_build_folder(item.path):
                self._copy_folder(os.path.join(folder, name), path)
                # A folder that only old outputs kept would not be in a clean checkout.
                if not os.listdir(path) and os.path.isdir(item.path) and os.listdir(item.path):
                    os.rmdir(path)

    def _copy_file(self, path: str, copy: str) -> None:
        """A link stays a link, as in place. What it leads to is copied too, for the tools that follow it."""
        shutil.copy2(path, copy, follow_symlinks=False)
        if os.path.islink(path) and not os.path.exists(copy) and os.path.isfile(path):
            end = os.path.normpath(os.path.join(os.path.dirname(copy), os.readlink(copy)))
            if end.startswith(self.folder + os.sep) and not os.path.lexists(end):
                os.makedirs(os.path.dirname(end), exist_ok=True)
                self._copy_file(os.path.join(os.path.dirname(path), os.readlink(path)), end)


def _kind(source: Node) -> type:
    """SCons learns only from the disk that a target of `Install` is a folder."""
    kind: type = File
    if isinstance(source, Dir) or os.path.isdir(source.abspath):
        kind = Dir
    elif type(source) is Entry and source.is_derived():
        kind = Entry
    return kind
