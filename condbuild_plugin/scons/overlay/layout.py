"""Where a variant's folder has each folder of the project, and where its targets go."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

from SCons.Node.FS import Dir

from ...core.paths import shown
from ...project.mapping import PathMap
from ..internals import Node, nodes


class Layout:
    """One variant's folder, which SCons knows as a `VariantDir` of the whole project.

    What is built from sources outside the project goes below `_up1` for `..`, `_up2` for `../..` and so on.
    """

    def __init__(self, root: Node, names: Iterable[str]) -> None:
        """A target whose path has one of `names` in it is this variant's own already."""
        self.fs, self.top, self.root = root.fs, root.fs.Top, root
        whole = "|".join(map(re.escape, names))
        self._name = re.compile(rf"(?<![A-Za-z0-9])(?:{whole})(?![A-Za-z0-9+])") if whole else None
        #: The folder outside that each of our top folders stands for, the innermost last.
        self.mirrors = {root: self.top}
        self._paths = PathMap(root.abspath, self.top.abspath)
        self._own: dict[Node, Node] = {}
        #: The folders that scripts gave to their own `VariantDir`, and where they went.
        self.variant_dirs: dict[Node, Node] = {}

    def own_folder(self, folder: Node) -> Node:
        """The variant's folder for any folder."""
        if folder not in self._own:
            self._own[folder] = self._find_own(folder)
        return self._own[folder]

    def original(self, folder: Node) -> Node:
        """Where one of the variant's folders would be in a build in place."""
        if folder in self.mirrors or not folder.is_under(self.root):
            return self.mirrors.get(folder, folder)
        return nodes.node_in(self.original(folder.dir), folder.name, Dir)

    def in_place(self, path: str) -> str | None:
        """Where a build in place has an absolute path. None if that is not in the variant's folder."""
        return self._paths.to_project(path)

    def own_path(self, path: str) -> str | None:
        """Where the variant's folder has an absolute path. None outside all that it builds for."""
        return self._paths.to_variant(path)

    def script_source(self, folder: Node) -> Node | None:
        """The source of one of the variant's folders that lies in a script's own `VariantDir`."""
        if not self.variant_dirs or not any(map(folder.is_under, self.variant_dirs.values())):
            return None
        return nodes.variant_dir_sources(folder)[0]

    def move_variant_dir(self, folder: Node) -> Node:
        """A script's `variant_dir="#build/obj"` would be the same folder for every variant."""
        moved = folder
        if not folder.is_under(self.root):
            name = folder.get_path(self.top) if folder.is_under(self.top) else folder.name
            moved = self.root.Dir("./" + name)
        self._own.clear()
        return self.variant_dirs.setdefault(self.original(folder), moved)

    def in_variant_dir(self, folder: Node) -> Node | None:
        """Where a folder went, if it lies in a script's own `VariantDir`."""
        for named, moved in self.variant_dirs.items():
            if folder.is_under(named):
                return moved.Dir("./" + folder.get_path(named))
        return None

    def stays(self, folder: Node, name: str) -> bool:
        """Whether a target stays where it is: outside the project, or with the variant's name in its path."""
        if folder.is_under(self.root) or not nodes.source_folder(folder).is_under(self.top):
            return True
        return self.names_variant(os.path.join(folder.abspath, name))

    def names_variant(self, path: str) -> bool:
        """Whether an absolute path has the variant's name in it, below the project's folder."""
        return bool(self._name and self._name.search(shown(path, self.top.abspath)))

    def target(self, node: Node) -> Node:
        """Where a target goes."""
        if not nodes.is_path(node):
            return node
        if nodes.is_folder(node):
            return node if self.stays(node, "") else self.own_folder(node)
        if self.stays(node.dir, node.name):
            return node
        return nodes.node_in(self.own_folder(node.dir), node.name, type(node))

    def _find_own(self, folder: Node) -> Node:
        if folder.is_under(self.root):
            return folder
        if moved := self.in_variant_dir(folder):
            return moved
        source, base, levels = nodes.source_folder(folder), self.top, 0
        while not source.is_under(base) and (above := nodes.parent(base)):
            base, levels = above, levels + 1
        if not source.is_under(base):  # on another drive
            base, levels = self.fs.Dir(os.path.splitdrive(source.abspath)[0] + os.sep), ord(source.abspath[0])
        mirror = self.root.Dir(f"_up{levels}") if levels else self.root
        if mirror not in self.mirrors:
            self.mirrors[mirror] = base
            self._paths.add(mirror.abspath, base.abspath)
            nodes.make_variant_dir(mirror, base, is_built_along=False)
        return mirror.Dir("./" + os.path.relpath(source.abspath, base.abspath))
