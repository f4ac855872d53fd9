"""Files as SCons sees them: on disk, in repositories, behind variant folders, or not generated yet."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from itertools import repeat

from SCons.Node.FS import Dir

from ...core import patterns
from ...core.trace import trace
from ...project import paths
from ...project.project import Project
from ..internals import Node, nodes
from ..internals.nodes import child, source_folder
from .files import Files


class Folder:
    """One folder's files, from all its layers."""

    def __init__(self, node: Node, files: Files) -> None:
        self.node = node
        self._files = files
        self.generated: dict[str, Node] = {}
        self.subfolders: dict[str, Node] = {}
        self._on_disk: dict[str, list[Node]] = {}
        self._layers: dict[str, Node | None] = {}
        for layer in files.layers(node):
            self._add(layer)

    def names(self) -> list[str]:
        """Candidates: `has` tells which of them are real."""
        return list(self.generated.keys() | self._on_disk.keys())

    def has(self, name: str) -> bool:
        return self._layer(name) is not None

    def finds(self, name: str) -> bool:
        """As `has`, for a name that a glob has matched."""
        if self.has(name):
            return True
        if name in self._on_disk:
            layer = self._on_disk[name][-1]
            trace("a glob skips %s in %s: a clean checkout would not have it now", name, layer.path)
            self._files.passed_over(layer, name)
        return False

    def is_known(self, name: str) -> bool:
        """Whether SCons has a node for a file already."""
        return any(child(layer, name) for layer in self._files.layers(self.node))

    def matching(self, pattern: str) -> Iterator[str]:
        """The files that one part of a glob finds."""
        return filter(self.finds, _matching(pattern, self.names()))

    def matching_subfolders(self, pattern: str) -> Iterator[str]:
        return (name for name in _matching(pattern, self.subfolders) if name not in self.generated)

    def file(self, name: str) -> str | None:
        """Where a file's text is. A generated one has none yet, or only that of an earlier build."""
        layer = None if name in self.generated else self._layer(name)
        return os.path.join(layer.abspath, name) if layer else None

    def node_of(self, name: str) -> Node:
        """The node of a file or a subfolder that is here."""
        layer = self._layer(name)
        return self._files.node(self.node, layer, name) if layer else nodes.node_in(self.node, name, Dir)

    def _layer(self, name: str) -> Node | None:
        if name in self.generated:
            return self.generated[name].dir
        if name not in self._layers:
            counted = (layer for layer in self._on_disk.get(name, ()) if self._files.counts(layer, name))
            self._layers[name] = next(counted, None)
        return self._layers[name]

    def _add(self, layer: Node) -> None:
        for node in nodes.children(layer):
            if self._files.generates(node):
                self.generated.setdefault(node.name, node)
            elif isinstance(node, Dir):
                self.subfolders.setdefault(node.name, layer)
        # A `VariantDir` with copies has those of files that are gone too.
        if nodes.holds_duplicates(layer):
            return
        for entry in paths.entries(layer.abspath):
            if paths.is_folder(entry):
                self.subfolders[entry.name] = layer
            elif paths.is_file(entry):
                self._on_disk.setdefault(entry.name, []).append(layer)


class NodeTree:
    """The selector's view of SCons's files. Folders are listed once, so make a new one for each question."""

    def __init__(self, project: Project, files: Files) -> None:
        self._project = project
        self._files = files
        self._links = paths.LinkFollower()
        self._folders: dict[Node, Folder] = {}
        self._prefixes: dict[Node, str] = {}
        self._by_prefix: dict[str, Node] = {}

    def folder(self, node: Node) -> Folder:
        if node not in self._folders:
            self._folders[node] = Folder(node, self._files)
        return self._folders[node]

    def path(self, folder: Node, name: str) -> str:
        """A file's path as users know it: in the source tree, from the project's root."""
        if folder not in self._prefixes:
            relative = self._project.relative(source_folder(folder).abspath)
            self._prefixes[folder] = "" if relative == "." else relative + "/"
            self._by_prefix[self._prefixes[folder]] = folder
        return self._prefixes[folder] + name

    def names(self, folder: str) -> Iterable[str]:
        return self.folder(self._by_prefix[folder]).names()

    def has(self, path: str) -> bool:
        listing, name = self._split(path)
        return listing.has(name)

    def file(self, path: str) -> str | None:
        listing, name = self._split(path)
        return listing.file(name)

    def _split(self, path: str) -> tuple[Folder, str]:
        name = path.rpartition("/")[2]
        return self.folder(self._by_prefix[path.removesuffix(name)]), name

    def relative(self, path: str) -> str:
        return path

    def glob(self, start: Node, parts: list[str], trail: tuple[str, ...] = ()) -> Iterator[tuple[Node, str]]:
        """The folder and name of each file or subfolder that matches a pattern's parts."""
        part, *rest = parts
        if rest and not patterns.has_magic(part):
            if part in (".", "..") or part in self.folder(start).subfolders:
                yield from self.glob(start.Dir("./" + part), rest, trail)
            return
        listing = self.folder(start)
        trail = (*trail, source_folder(start).abspath)
        if part == "**":
            if rest:
                yield from self.glob(start, rest, trail)
            else:
                yield from zip(repeat(start), listing.matching("*"))
            yield from self._glob_below(listing, part, parts, trail)
        elif rest:
            yield from self._glob_below(listing, part, rest, trail)
        else:
            yield from zip(repeat(start), listing.matching(part))
            yield from zip(repeat(start), listing.matching_subfolders(part))

    def _glob_below(
        self, listing: Folder, pattern: str, parts: list[str], trail: tuple[str, ...]
    ) -> Iterator[tuple[Node, str]]:
        """Go on with `parts` in each subfolder that matches `pattern`."""
        for name in _matching(pattern, listing.subfolders):
            if self._is_walked(listing, name, trail):
                yield from self.glob(listing.node.Dir("./" + name), parts, trail)

    def _is_walked(self, listing: Folder, name: str, trail: tuple[str, ...]) -> bool:
        source = source_folder(listing.node)
        for layer in (listing.node, source):
            if (known := child(layer, name)) and nodes.variant_dir_source(known):
                return False
        path = os.path.join(source.abspath, name)
        return paths.is_walked(self._project, path) and self._links.leads_on(path, trail)


def _matching(pattern: str, names: Iterable[str]) -> Iterator[str]:
    match = patterns.name_matcher(os.path.normcase(pattern))
    return (n for n in names if match(os.path.normcase(n)) and (pattern[0] == "." or n[0] != "."))
