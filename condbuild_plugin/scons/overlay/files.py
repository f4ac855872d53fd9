"""Which file a name means, to a build in place and to a variant."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from SCons.Node.FS import Base, Dir, Entry

from ...core.trace import IS_ON, trace
from ...project import bookkeeping
from ...project.ownership import Owner, Ownership
from ..internals import FileSystem, Node, nodes, sconsign
from . import outputs
from .layout import Layout
from .leftovers import MatrixLeftovers


class Files:
    """A build in place. A folder's files come from its layers: itself, repositories and `VariantDir` sources.

    A file that is generated in any layer wins. Then comes the first that is on disk.
    """

    def own_folder(self, folder: Node) -> Node:
        """The folder that this build's targets go to."""
        return folder

    def layers(self, folder: Node) -> list[Node]:
        return list(dict.fromkeys(_layers(folder)))

    def generates(self, node: Node | None) -> bool:
        return nodes.is_generated(node)

    def counts(self, layer: Node, name: str) -> bool:
        """Whether a file on disk is a source. What an earlier build made in a `VariantDir` is none."""
        if not nodes.variant_dir_sources(layer):
            return True
        built = sconsign.history(layer.fs.Top).built_in(layer.abspath)
        return not nodes.holds_duplicates(layer) and name not in built

    def is_collected(self, node: Node) -> bool:
        """For a build in place. Other places never show their scripts such a file."""
        return False

    def passed_over(self, layer: Node, name: str) -> None:
        """A search has met a file on disk that does not count."""

    def node(self, folder: Node, layer: Node, name: str) -> Node:
        """The node by which a folder has a file of one of its layers."""
        known = nodes.child(layer, name)
        if known and self.generates(known) and not nodes.holds_duplicates(folder):
            return known
        return nodes.node_in(folder, name)


class VariantFiles(Files):
    """A variant. Its own folder is the first layer, and the project's the last."""

    def __init__(
        self,
        layout: Layout,
        leftovers: MatrixLeftovers | None,
        owner: Callable[[Node], VariantFiles | None],
        declarers: Mapping[Node, Collection[VariantFiles]],
    ) -> None:
        """`owner` gives the build in whose folder a folder lies.

        `declarers` has, for each target that lies in no build's folder, the builds that have declared it.
        """
        self._owner = owner
        self.layout = layout
        self.outputs = outputs.Outputs(layout.root.abspath, layout.top)
        self.ownership = self.outputs.ownership
        self.leftovers = leftovers
        self._declarers = declarers
        #: For the host's tools: the builds whose generated files they see as well.
        self.others: Sequence[VariantFiles] = ()
        #: Whether a `condbuild_pre_build` hook may have written into the folder.
        self.has_hook = False
        #: What scripts have given to `ParseDepends`, by its absolute path in a build in place.
        self.dependency_files: set[str] = set()

    def own_folder(self, folder: Node) -> Node:
        return self.layout.own_folder(folder)

    def layers(self, folder: Node) -> list[Node]:
        if not self.is_seen(folder):
            return super().layers(folder)
        own = self.own_folder(folder)
        if source := self.layout.script_source(own):
            return [own, *self.layers(source)]
        original = self.layout.original(own)
        # A `VariantDir` from outside the matrix has the same folder here as its source.
        named = [] if folder in (own, original) or self._holder(folder) else _layers(folder)
        others = (other.own_folder(original) for other in self.others)
        return list(dict.fromkeys([own, *others, *named, *_layers(original)]))

    def generates(self, node: Node | None) -> bool:
        if node is None or not nodes.is_generated(node):
            return False
        declarers = self._declarers.get(node)
        return declarers is None or any(each in declarers for each in (self, *self.others))

    def counts(self, layer: Node, name: str) -> bool:
        if holder := self._holder(layer):
            return not nodes.holds_duplicates(layer) and holder.is_written(os.path.join(layer.abspath, name))
        if nodes.is_generated(nodes.child(layer, name)):  # by another variant
            return False
        if bookkeeping.is_of_check(name):  # of a build in place, even if SCons has forgotten that
            return False
        return super().counts(layer, name) and not self._is_leftover(layer, name)

    def passed_over(self, layer: Node, name: str) -> None:
        if self.leftovers and not self._holder(layer) and self._is_leftover(layer, name):
            self.leftovers.passed_over(os.path.join(layer.abspath, name))

    def is_written(self, path: str) -> bool:
        """Whether a file in the variant's folder that is no target belongs to this build.

        It does if a command that is still declared wrote it besides its targets, or a hook or a script did.
        """
        if self.outputs.is_from_this_run(path):
            return True
        ownership = self.ownership
        origin = ownership.side_files.get(ownership.name(path))
        has_writer = origin is not None and bool(origin.writers)
        if has_writer and not ownership.has_all_targets:
            return not awaits_writer(ownership, ownership.name(path), self.layout.fs)
        owner = ownership.owner(path)
        if owner not in (Owner.SIDE_FILE, Owner.BY_PRODUCT, Owner.UNKNOWN):
            return False
        if has_writer or owner is Owner.BY_PRODUCT:
            return True
        # Nothing tells whether its writer still means it, so a file of the project goes first.
        return self.has_hook or not os.path.lexists(self.layout.in_place(path) or path)

    def node(self, folder: Node, layer: Node, name: str) -> Node:
        """A source has one node for all variants, but for one in a script's own `VariantDir`, as in place."""
        if not self.is_seen(folder):
            return super().node(folder, layer, name)
        own = self.own_folder(folder)
        if self.layout.script_source(own):
            return super().node(own, layer, name)
        if self._holder(layer):
            if IS_ON:
                trace("%s means the file in %s: this build makes it", name, layer.path)
            return nodes.child(layer, name) or nodes.node_in(layer, name)
        return super().node(self.layout.original(own) if self._holder(folder) else folder, layer, name)

    def locate(self, folder: Node, name: str, *, is_search: bool = False) -> Node | None:
        """The layer that has a folder's file, if one has."""
        layers = self.layers(folder)
        for layer in layers:
            if self.generates(nodes.child(layer, name)):
                return layer
        for layer in layers:
            if os.path.isfile(os.path.join(layer.abspath, name)):
                if self.counts(layer, name):
                    return layer
                if is_search:
                    self.passed_over(layer, name)
        return None

    def read(self, folder: Node, layer: Node, name: str) -> Node:
        """The node that commands read: a `VariantDir` has none of its own unless it holds copies."""
        own = self.own_folder(folder)
        while source := self.layout.script_source(own):
            if layer is own or nodes.holds_duplicates(own):
                break
            folder = own = source
        return self.node(folder, layer, name)

    def search(self, name: str, folders: Sequence[Node]) -> Node | None:
        """What an `#include` or a `-l` finds."""
        found = self._search(name, folders)
        if IS_ON:
            searched = ", ".join(folder.path for folder in folders)
            trace("%s in %s means %s", name, searched, found.path if found else "no file")
        return found

    def _search(self, name: str, folders: Sequence[Node]) -> Node | None:
        above, base = os.path.split(name)
        places = [place for folder in folders if (place := self._below(folder, above))]
        for place in places:
            if not self.is_seen(place):
                if found := nodes.plain_find_file(base, place):
                    return found
            elif linked := self._linked(place, base):
                return linked
            elif layer := self.locate(place, base, is_search=True):
                return self.read(place, layer, base)
        return None

    def generated_for(self, node: Node) -> Node:
        """The variant's target for a node of the project, if it has declared one; else that node."""
        if not self._may_stand_for_another(node):
            return node
        own = nodes.child(self.own_folder(node.dir), node.name)
        return own if own and nodes.is_generated(own) else node

    def has_subfolder(self, folder: Node, name: str) -> bool:
        layers = self.layers(folder)
        return not self.generates(nodes.child(layers[0], name)) and any(
            isinstance(nodes.child(layer, name), Dir) or os.path.isdir(os.path.join(layer.abspath, name))
            for layer in layers
        )

    def file_meant_by(self, node: Node) -> Node:
        """The file that a node stands for now. A script may have named it before it called its builder."""
        if not self._may_stand_for_another(node):
            return node
        meant = self._find_again(node)
        if IS_ON and meant is not node:
            why = "the variant generates it" if meant.is_derived() else "the file is there"
            trace("%s means %s: %s", node.path, meant.path, why)
        return meant

    def _find_again(self, node: Node) -> Node:
        if layer := self.locate(node.dir, node.name):
            return self.read(node.dir, layer, node.name)
        # A file that is named is used, even if a build in place left it.
        original = self.layout.original(self.own_folder(node.dir))
        if os.path.isfile(os.path.join(original.abspath, node.name)):
            return nodes.node_in(original, node.name)
        return node

    def is_seen(self, folder: Node) -> bool:
        """Whether this build may have files of its own for a folder. It has none for another build's."""
        if self._owner(folder):
            return self._holder(folder) is not None
        is_inside = folder.is_under(self.layout.top) or self.layout.in_variant_dir(folder)
        if not (is_inside or self.layout.own_path(folder.abspath)):
            return False
        try:
            own = self.own_folder(folder)
        except TypeError:  # a target has the folder's name, as the program `app` beside app/
            return False
        return bool(is_inside or os.path.isdir(own.abspath) or nodes.children(own))

    def _is_leftover(self, layer: Node, name: str) -> bool:
        return self.leftovers is not None and self.leftovers.has(layer.abspath, name)

    def _may_stand_for_another(self, node: Node) -> bool:
        is_file = isinstance(node, Base) and not isinstance(node, Dir)
        return is_file and not node.is_derived() and self.is_seen(node.dir)

    def _linked(self, folder: Node, name: str) -> Node | None:
        """The generated file that a name leads to through a symbolic link of the project."""
        path = os.path.join(self.layout.in_place(folder.abspath) or folder.abspath, name)
        if not (os.path.lexists(path) or os.path.islink(os.path.dirname(path))):
            return None
        real = os.path.realpath(path)
        if real == path or not (own := self.layout.own_path(real)):
            return None
        node = nodes.known_node(self.layout.root, own)
        return node if self.generates(node) else None

    def _holder(self, folder: Node) -> VariantFiles | None:
        """The build in whose folder a folder lies, if this one sees its files."""
        owner = self._owner(folder)
        return owner if owner is self or owner in self.others else None

    def _below(self, folder: Node, path: str) -> Node | None:
        """The folder that a path leads to. No node is made for one that is only tried."""
        if os.path.isabs(path):
            return self.layout.fs.Dir(path) if os.path.isdir(path) else None
        for part in filter(None, path.replace(os.sep, "/").split("/")):
            if part == "..":
                folder = self._above(folder)
            elif part != ".":
                if not self._can_enter(folder, part):
                    return None
                folder = nodes.node_in(folder, part, Dir)
        return folder

    def _above(self, folder: Node) -> Node:
        """From the top of a variant's folder, `..` leads to what is above the project."""
        if holder := self._holder(folder):
            folder = holder.layout.mirrors.get(folder, folder)
        return nodes.parent(folder) or folder

    def _can_enter(self, folder: Node, name: str) -> bool:
        if not self.has_subfolder(folder, name) or os.path.isfile(os.path.join(folder.abspath, name)):
            return False
        return isinstance(nodes.child(folder, name), Dir | Entry | None)


def _layers(folder: Node) -> Iterator[Node]:
    yield from nodes.repositories(folder)
    for source in nodes.variant_dir_sources(folder)[:1]:
        yield from _layers(source)


def awaits_writer(ownership: Ownership, name: str, fs: FileSystem) -> bool:
    """Whether a file is the side file of a command that the scripts have not declared so far."""
    origin = ownership.side_files.get(name)
    if origin is None or not origin.writers:
        return False
    writers = (nodes.node_at(fs, ownership.path(writer)) for writer in origin.writers)
    return not any(writer and nodes.is_declared(writer) for writer in writers)
