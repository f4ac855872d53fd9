"""Keeps all that a variant builds inside its own folder.

The folder is a `VariantDir` of the whole project, so each path has a twin in it. That alone serves relative
names; `#lib/x.c`, `../x.c` and absolute paths escape it, and are brought back here.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from SCons.Node.FS import Base, Dir, File

from ..internals import patches
from ..internals.patches import Node


def source_folder(folder: Node) -> Node:
    """The folder of the source tree that a folder stands for, through any number of `VariantDir`s."""
    while (source := folder.srcnode()) is not folder:
        folder = source
    return folder


def child(folder: Node, name: str) -> Node | None:
    """The node of this name in a folder, if SCons has one already."""
    return folder.entries.get(os.path.normcase(name))


def is_generated(node: Node | None) -> bool:
    return node is not None and not isinstance(node, Dir) and node.is_derived()


def generated_below(folder: Node) -> Iterator[Node]:
    for name, node in list(folder.entries.items()):
        if isinstance(node, Dir):
            if name not in (".", ".."):
                yield from generated_below(node)
        elif node.is_derived():
            yield node


class Placement:
    """One variant's folder."""

    def __init__(self, root: Node, label: str) -> None:
        self.fs = root.fs
        self.root = root
        self._label = label
        self._twins: dict[Node, Node] = {}
        #: Targets and variant folders that a script named outside this folder, and where they went.
        self.moved: dict[Node, Node] = {}
        self.moved_folders: dict[Node, Node] = {}

    def path(self, name: str) -> str:
        """A file in the folder, spelled for a construction variable."""
        return os.path.join(self.root.abspath, name).replace("$", "$$")

    def twin_folder(self, folder: Node) -> Node:
        if folder not in self._twins:
            self._twins[folder] = self._find_twin(folder)
        return self._twins[folder]

    def twin(self, node: Node) -> Node:
        if isinstance(node, Dir):
            return self.twin_folder(node)
        folder = self.twin_folder(node.dir)
        return node if folder is node.dir else folder.Entry("./" + node.name)

    def source(self, node: Node, *, for_alias: bool = False) -> Node:
        """The node that the variant reads when a script names this one."""
        if not isinstance(node, Base) or is_generated(node):
            return node
        if isinstance(node, Dir) or (not isinstance(node, File) and os.path.isdir(node.srcnode().abspath)):
            return self._folder_as_source(self.fs.Dir(node), for_alias)
        folder = self.twin_folder(node.dir)
        for candidate in (child(folder, node.name), child(source_folder(folder), node.name)):
            if is_generated(candidate):
                return candidate
        if folder is node.dir:
            return node
        in_tree = os.path.exists(node.abspath) and not os.path.exists(os.path.join(folder.abspath, node.name))
        return node if in_tree else self.twin(node)

    def _folder_as_source(self, folder: Node, for_alias: bool) -> Node:
        """A folder of data is the tree's, and one that the build fills is the variant's."""
        twin, tree = self.twin_folder(folder), source_folder(folder)
        if folder is not twin and (folder is not tree or not tree.is_under(self.fs.Top)):
            return folder
        if any(generated_below(twin)):
            named = folder is twin or for_alias or any(moved.is_under(tree) for moved in self.moved)
            return twin if named else tree
        in_tree = os.path.isdir(tree.abspath) or any(generated_below(tree))
        return tree if in_tree and not (for_alias and folder is twin) else twin

    def built_twin(self, node: Node) -> Node:
        """What a script means by a path of the tree: the variant's target there, if it has declared one."""
        if isinstance(node, Dir) or not node.dir.is_under(self.fs.Top) or node.is_derived():
            return node
        twin = child(self.twin_folder(node.dir), node.name)
        return twin if is_generated(twin) else node

    def target(self, node: Node) -> Node:
        """Where a target goes. One outside the project, or with the variant's name in its path, stays."""
        if not isinstance(node, Base):
            return node
        folder = node if isinstance(node, Dir) else node.dir
        if self.twin_folder(folder) is folder or not source_folder(folder).is_under(self.fs.Top):
            return node
        if self._label in node.get_path(self.fs.Top):
            return node
        self.moved[node] = twin = self.twin(node)
        return twin

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Make relative names, which start at the current script's folder, start at its twin."""
        before = self.fs.getcwd()
        self.fs.chdir(self.twin_folder(before))
        try:
            yield
        finally:
            self.fs.chdir(before)

    def _find_twin(self, folder: Node) -> Node:
        if folder.is_under(self.root):
            return folder
        source, top = source_folder(folder), self.fs.Top
        base, levels = top, 0
        while not source.is_under(base) and base.up() is not None:
            base, levels = base.up(), levels + 1
        if not source.is_under(base):  # on another drive
            base, levels = source.root, ord(source.abspath[0])
        mirror = self.root.Dir(f"_up{levels}") if levels else self.root
        if mirror.srcdir is None:
            self.fs.VariantDir(mirror, base, duplicate=False)
            # Or building the project would also mean building its twin in here.
            base.variant_dirs.remove(mirror)
        return mirror.Dir("./" + os.path.relpath(source.abspath, base.abspath))


class Placements:
    """All the variants' folders of a run. It wraps SCons's look-ups only once there is one."""

    def __init__(self, fs: Any) -> None:
        self._fs = fs
        self._by_root: dict[Node, Placement] = {}
        self._owners: dict[Node, Placement | None] = {}
        self._search_paths: dict[tuple[Node, Any], list[Node]] = {}

    def get(self, folder: str, label: str) -> Placement:
        root = self._fs.Dir(folder)
        if not self._by_root:
            patches.around_lookups(self._fs, self._lookup)
            patches.around_chdir(self._fs, self._chdir)
            patches.around_variant_dirs(self._fs, self._variant_dir)
            patches.around_variant_targets(self._fs, self._quietly)
            patches.around_search_paths(self._search_path)
        if root not in self._by_root:
            self._by_root[root] = Placement(root, label)
            self._owners.clear()
            self._fs.VariantDir(root, self._fs.Top, duplicate=False)
        return self._by_root[root]

    def owner(self, folder: Node | None) -> Placement | None:
        if folder is None:
            return None
        if folder not in self._owners:
            self._owners[folder] = self._by_root.get(folder) or self.owner(folder.up())
        return self._owners[folder]

    def _lookup(
        self, original: Callable[..., Node], name: Any, directory: Any, *rest: Any, **kw: Any
    ) -> Node:
        if not isinstance(name, str) or not (".." in name or name[:1] == "#" or os.path.isabs(name)):
            return original(name, directory, *rest, **kw)
        folder = directory if isinstance(directory, Dir) else self._fs.Dir(directory or self._fs.getcwd())
        placement = self.owner(folder)
        if placement is None:
            return original(name, directory, *rest, **kw)
        if name[0] != "#" and not os.path.isabs(name):
            mirror = folder
            while mirror.srcdir is None:
                mirror = mirror.up()
            inside = os.path.join(os.path.normpath(os.path.join(folder.abspath, name)), "")
            if not inside.startswith(os.path.join(_outermost(mirror, placement).abspath, "")):
                directory = source_folder(folder)
        node = original(name, directory, *rest, **kw)
        if not self.owner(node if isinstance(node, Dir) else node.dir):
            for named, moved in placement.moved_folders.items():
                if node.is_under(named):
                    return original("./" + node.get_path(named), moved, *rest, **kw)
            return placement.moved.get(node) or placement.built_twin(node)
        return node

    def _variant_dir(self, original: Callable[..., None], folder: Any, *rest: Any, **keywords: Any) -> None:
        """A script's own `variant_dir="#build/obj"` would be the same folder for every variant."""
        placement = self.owner(self._fs.getcwd())
        folder = self._fs.Dir(folder)
        if placement and not self.owner(folder):
            inside = folder.get_path(self._fs.Top) if folder.is_under(self._fs.Top) else folder.name
            folder = placement.moved_folders.setdefault(folder, placement.root.Dir("./" + inside))
        original(folder, *rest, **keywords)

    def _quietly(self, original: Callable[..., Any], *args: Any) -> tuple[list[Node], str | None]:
        """SCons would list every variant's folder at the start of each build."""
        twins, message = original(*args)
        return twins, None if all(self.owner(t if isinstance(t, Dir) else t.dir) for t in twins) else message

    def _chdir(self, original: Callable[..., None], folder: Node, change_os_dir: bool = False) -> None:
        """Scripts always run in their source folder. SCons would use its twin, but only once that exists."""
        if change_os_dir and self.owner(folder):
            os.chdir(source_folder(folder).rdir().abspath)
            change_os_dir = False
        original(folder, change_os_dir)

    def _search_path(
        self, original: Callable[..., list[Node]], cwd: Node, paths: Sequence[Any]
    ) -> list[Node]:
        """Search each folder of the project in its twin first, however the script spelled it."""
        placement = self.owner(cwd) if isinstance(cwd, Dir) else None
        if placement is None:
            return original(cwd, paths)
        if (cwd, paths) in self._search_paths:
            return self._search_paths[cwd, paths]
        found: dict[Node, None] = {}
        for folder in original(cwd, paths):
            if isinstance(folder, Dir) and (self.owner(folder) or folder.is_under(self._fs.Top)):
                own = [folder] if self.owner(folder) not in (None, placement) else []
                found |= dict.fromkeys([*own, *placement.twin_folder(folder).get_all_rdirs()])
            found[folder] = None
        self._search_paths[cwd, paths] = list(found)
        return self._search_paths[cwd, paths]


def _outermost(mirror: Node, placement: Placement) -> Node:
    """The folder that `..` must not leave: a script's own `VariantDir` lies inside the project's mirror."""
    return (
        mirror if mirror.srcdir is not None and not mirror.srcdir.is_under(placement.root) else placement.root
    )
