"""Files as SCons sees them: on disk, in repositories, behind variant folders, or not generated yet."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from SCons.Node.FS import Dir

from ...core import patterns
from ...project import paths
from ...project.project import Project
from ..internals import patches
from ..internals.patches import Node
from .placement import child, is_generated, source_folder


class Folder:
    """One folder's files, from all the layers that SCons looks through."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.generated: dict[str, Node] = {}
        self.subfolders: dict[str, Node] = {}
        self._on_disk: dict[str, list[Node]] = {}
        for layer in dict.fromkeys(_layers(node)):
            self._add(layer)

    def names(self) -> list[str]:
        """Candidates: `has` tells which of them are real."""
        return list(self.generated.keys() | self._on_disk.keys())

    def has(self, name: str) -> bool:
        return name in self.generated or self.file(name) is not None

    def is_in(self, layer: Node, name: str) -> bool:
        return self._on_disk.get(name) == [layer]

    def file(self, name: str) -> str | None:
        """Where a file's text is. A generated one has none yet, or only that of an earlier build."""
        if name not in self.generated:
            for layer in self._on_disk.get(name, ()):
                # What an earlier build left in a variant folder, and this one does not make, is no source.
                if not (layer.srcdir_list() and patches.was_built_earlier(layer, name)):
                    return os.path.join(layer.abspath, name)
        return None

    def _add(self, layer: Node) -> None:
        for key, node in layer.entries.items():
            if is_generated(node):
                self.generated.setdefault(node.name, node)
            elif isinstance(node, Dir) and key not in (".", ".."):
                self.subfolders.setdefault(node.name, layer)
        # A duplicating variant folder holds copies, among them those of files that are gone.
        if layer.duplicate and layer.srcdir_list():
            return
        for entry in paths.entries(layer.abspath):
            if paths.is_folder(entry):
                self.subfolders[entry.name] = layer
            elif paths.is_file(entry):
                self._on_disk.setdefault(entry.name, []).append(layer)


def _layers(folder: Node) -> Iterator[Node]:
    yield from folder.get_all_rdirs()
    for source in folder.srcdir_list()[:1]:
        yield from _layers(source)


class NodeTree:
    """The selector's view of SCons's files. Folders are listed once, so make a new one for each question."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._folders: dict[Node, Folder] = {}
        self._prefixes: dict[Node, str] = {}
        self._by_prefix: dict[str, Node] = {}

    def folder(self, node: Node) -> Folder:
        if node not in self._folders:
            self._folders[node] = Folder(node)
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
                yield from ((start, name) for name in _matching("*", listing.names()) if listing.has(name))
        elif not rest:
            yield from ((start, name) for name in _matching(part, listing.names()) if listing.has(name))
            yield from ((start, name) for name in _matching(part, listing.subfolders))
            return
        for name in _matching(part, listing.subfolders):
            if self._is_walked(listing, name, trail):
                yield from self.glob(start.Dir("./" + name), parts if part == "**" else rest, trail)

    def _is_walked(self, listing: Folder, name: str, trail: tuple[str, ...]) -> bool:
        source = source_folder(listing.node)
        for layer in (listing.node, source):
            if getattr(child(layer, name), "srcdir", None) is not None:
                return False
        path = os.path.join(source.abspath, name)
        return paths.is_walked(self._project, path) and not paths.loops(path, trail)


def _matching(pattern: str, names: Iterable[str]) -> Iterator[str]:
    match = patterns.name_matcher(os.path.normcase(pattern))
    return (n for n in names if match(os.path.normcase(n)) and (pattern[0] == "." or n[0] != "."))
