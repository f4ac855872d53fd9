"""One variant's overlay, and the list of all those of a run."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from threading import Lock

from ...core.trace import trace
from ...project import build_folders
from ..internals import Env, FileSystem, Node, nodes, targets
from ..internals.lookups import Scanner
from ..messages import builds_nothing
from .contents import Contents, Item
from .files import VariantFiles
from .layout import Layout
from .leftovers import MatrixLeftovers
from .module_files import ModuleFiles
from .old_outputs import remove_those_that_hide
from .scratch import Scratch
from .tree import Tree

#: The overlay whose script is being read, and the one whose target is being scanned.
reading: ContextVar[Overlay | None] = ContextVar("reading", default=None)
scanning: ContextVar[Overlay | None] = ContextVar("scanning", default=None)


@contextmanager
def set_to(variable: ContextVar[Overlay | None], overlay: Overlay | None) -> Iterator[None]:
    token = variable.set(overlay)
    try:
        yield
    finally:
        variable.reset(token)


class Overlay:
    """All that one variant, or the host's tools, build in one folder, and the files that they see."""

    #: Known once the scripts are read.
    contents: Contents

    def __init__(self, files: VariantFiles, path_locks: Mapping[str, Lock], *, is_for_host: bool) -> None:
        #: By these, which all overlays share, variants take turns at a path of the project.
        self.path_locks = path_locks
        self.is_for_host = is_for_host
        self.files, self.layout, self.root = files, files.layout, files.layout.root
        #: Where compilers run. None if the project's own folders give them the right files.
        self.tree: Tree | None = None
        #: Whether all scripts are read, so that answers can be kept.
        self.is_closed = False
        self._found: dict[tuple[str, tuple[Node, ...]], Node | None] = {}
        self._scanners: dict[int, Scanner] = {}

    def path(self, name: str) -> str:
        """A file in the variant's folder, spelled for a construction variable."""
        return os.path.join(self.root.abspath, name).replace("$", "$$")

    @cached_property
    def scratch(self) -> Scratch:
        return Scratch(self.root.abspath)

    @contextmanager
    def entered(self, asker: Overlay | None = None) -> Iterator[None]:
        """Make names mean this overlay's files. Relative ones start in its folder for the current script.

        `asker` is the variant whose script is declaring a tool for the host.
        """
        fs, others = self.layout.fs, self.files.others
        before = fs.getcwd()
        fs.chdir(self.layout.own_folder(before))
        if asker and not others:
            self.files.others = [asker.files]
        try:
            with set_to(reading, self):
                yield
        finally:
            self.files.others = others
            fs.chdir(before)

    def search(self, name: str, folders: Sequence[Node]) -> Node | None:
        if not self.is_closed:
            return self.files.search(name, folders)
        key = name, tuple(folders)
        if key not in self._found:
            self._found[key] = self.files.search(name, folders)
        return self._found[key]

    def file_meant_by(self, node: Node) -> Node:
        """As `VariantFiles.file_meant_by`, and quick for the many sources that no variant has its own of."""
        is_plain = self.is_closed and nodes.is_path(node) and not nodes.variant_dir_sources(node.dir)
        if is_plain and node.name.lower() not in self.differing_names:
            return node
        return self.files.file_meant_by(node)

    def scanner(self, scanner: Scanner) -> Scanner:
        """A scanner that gives this overlay's files.

        SCons remembers results by scanner, so variants stay apart.
        """

        def scan(node: Node, env: Env, path: Sequence[Node]) -> list[Node]:
            return [self.file_meant_by(found) for found in scanner(node, env, path)]

        return self._scanners.setdefault(id(scanner), scan)

    @cached_property
    def differing_names(self) -> frozenset[str]:
        objects = (os.path.basename(path).lower() for each in self.contents.builds for path in each.objects)
        return self.contents.differing_names().union(objects)

    def after_command(self, made: Sequence[Node], *, is_own: bool) -> None:
        """`is_own` tells a script's command from a compile or a link."""
        if self.tree:
            self.tree.collect(made)
        if is_own and self.contents.take_back_rewritten():
            self._found.clear()
            if self.tree:
                self.tree.list_again()

    def finish(self, *, has_cleaned: bool) -> None:
        """After each build, and after `scons -c`."""
        self._found.clear()
        if self.tree:
            self.tree.finish()
        if has_cleaned and not any(map(os.path.isfile, self.contents.declared)):
            self.scratch.remove()
            self.files.outputs.forget_if_empty()

    def plan_tree(self, in_place: Sequence[Node], leftovers: Collection[str], *, needs_tree: bool) -> None:
        """Decide where compilers run. `in_place` are the targets in the project's own folders."""
        if self.tree:
            self.tree.finish()
        self.tree = None
        contents = self.contents
        own = [node for node in in_place if self.files.generates(node)]
        for node in own:
            contents.declare(node.abspath, Item(node.abspath, node.isdir()))
        contents.leftovers = leftovers
        contents.hidden = frozenset(
            (*leftovers, *(node.abspath for node in in_place if not self.files.generates(node)))
        )
        if needs_tree or contents.differs:
            watched = [*own, *(node for each in contents.builds for node in each.readable)]
            self.tree = Tree(contents, self.scratch, watched)
            trace("%s compiles in %s: its files are not all the project's", self.root.path, self.tree.root)


class Overlays:
    """The overlays of one run."""

    def __init__(self, fs: FileSystem, on_first: Callable[[Overlays], object]) -> None:
        self.fs = fs
        self._on_first = on_first
        self._path_locks: defaultdict[str, Lock] = defaultdict(Lock)
        self._by_root: dict[Node, Overlay] = {}
        self._owners: dict[Node, Overlay | None] = {}
        #: The variants that have declared each target which stays outside their folders.
        self.declarers: dict[Node, list[VariantFiles]] = {}
        self._leftovers = MatrixLeftovers(fs.Top, self._is_variants)

    def __iter__(self) -> Iterator[Overlay]:
        return iter(self._by_root.values())

    def get(self, folder: str, names: Collection[str], *, in_matrix: bool) -> Overlay:
        """`names` are the variant's; the host's tools have none. Outside a matrix, nothing is a leftover."""
        build_folders.check_usable(folder, self.fs.Top.abspath)
        root = self.fs.Dir(folder)
        if root not in self._by_root:
            if not self._by_root:
                self._on_first(self)
            leftovers = self._leftovers if in_matrix else None
            files = VariantFiles(Layout(root, names), leftovers, self._files_of, self.declarers)
            files.outputs.take_over()
            self._by_root[root] = Overlay(files, self._path_locks, is_for_host=not names)
            self._owners.clear()
            nodes.make_variant_dir(root, self.fs.Top, is_built_along=True)
        return self._by_root[root]

    def owner(self, folder: Node | None) -> Overlay | None:
        """The overlay whose folder this one lies in."""
        if folder is None:
            return None
        if folder not in self._owners:
            self._owners[folder] = self._by_root.get(folder) or self.owner(nodes.parent(folder))
        return self._owners[folder]

    def close(self, binaries: Collection[Node], objects: Iterable[Node]) -> None:
        """Take stock, once the scripts are read. See `Contents` for `binaries`."""
        if not self._by_root:
            return
        writes_beside = ModuleFiles().are_written_for
        # An object that depends on a program may hold it, through `.incbin`.
        embedding = {
            self.owner(target.dir)
            for target in objects
            if any(map(binaries.__contains__, targets.stated_dependencies(target))) or writes_beside(target)
        }
        for overlay in self:
            _take_stock(overlay, binaries)
        for overlay in self:
            others = [self._by_root[other.layout.root] for other in overlay.files.others]
            overlay.contents.others = [other.contents for other in others]
        leftovers = self._plan_trees(list(self), embedding)
        for overlay in self:
            overlay.is_closed = True
        self._leftovers.settle({path for path in leftovers if not self._has_target_at(path)})

    def preview(self, overlay: Overlay, binaries: Collection[Node]) -> None:
        """Take stock of what a variant has declared so far, for the configure checks that its script runs."""
        overlay.contents = Contents(overlay.files, binaries)
        overlay.contents.sort_undeclared()
        self._plan_trees([overlay], ())
        overlay.is_closed = False

    def _plan_trees(self, overlays: Sequence[Overlay], needing_tree: Collection[object]) -> list[str]:
        """Decide where each one's compilers run. Returns the leftovers that no target in place replaces."""
        top = self.fs.Top
        in_place = [node for node in self._in_place(top) if not targets.is_object(node)]
        leftovers = []
        if any(overlay.files.leftovers for overlay in overlays):
            found = self._leftovers.all()
            leftovers = [path for path in found if not nodes.is_generated(nodes.known_node(top, path))]
        for overlay in overlays:
            hidden = leftovers if overlay.files.leftovers else []
            overlay.plan_tree(in_place, hidden, needs_tree=overlay in needing_tree)
        return leftovers

    def _has_target_at(self, path: str) -> bool:
        return any(overlay.contents.target_at(path) for overlay in self)

    def _in_place(self, folder: Node) -> Iterator[Node]:
        for node in nodes.children(folder):
            if nodes.is_generated(node):
                yield node
            elif nodes.is_folder(node) and node not in self._by_root and not node.name.startswith(".sconf"):
                yield from self._in_place(node)

    def _files_of(self, folder: Node) -> VariantFiles | None:
        owner = self.owner(folder)
        return owner.files if owner else None

    def _is_variants(self, folder: str) -> bool:
        """By path, since the variant may be none of this run's."""
        return any(
            folder.startswith(root.dir.abspath + os.sep) and self._is_built_in(root.dir.abspath, folder)
            for root in self._by_root
        )

    def _is_built_in(self, build_dir: str, folder: str) -> bool:
        first = os.path.join(build_dir, os.path.relpath(folder, build_dir).split(os.sep)[0])
        return build_folders.has_signs_of_a_variant(first) or any(
            first == root.abspath for root in self._by_root
        )


def _take_stock(overlay: Overlay, binaries: Collection[Node]) -> None:
    """Record the variant's targets, and sort out the other files in its folder."""
    contents = overlay.contents = Contents(overlay.files, binaries)
    overlay.files.outputs.declare(contents.declared, contents.undeclared)
    contents.sort_undeclared()
    if not builds_nothing():
        contents.old -= remove_those_that_hide(overlay.files, contents.old)
