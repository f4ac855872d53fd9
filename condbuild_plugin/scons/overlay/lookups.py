"""Makes SCons's look-ups answer from a variant's overlay: names, globs, scanners and search paths."""

from __future__ import annotations

import fnmatch
import os
from collections.abc import Callable, Sequence

from SCons.Node.FS import Base, Dir, Entry

from ...core.paths import is_below
from ..internals import Env, FileSystem, Layer, Node, lookups, nodes, tools
from ..internals.lookups import Found, Lookup, Scan, Scanner, SearchPath
from ..messages import builds_nothing
from . import executor, side_effects
from .listing import Folder
from .overlay import Overlay, Overlays, reading, scanning, set_to


class Lookups:
    """Installs the patches. A run in which no variant has a folder of its own does without them."""

    def __init__(self, overlays: Overlays) -> None:
        self._overlays = overlays
        self._search_paths: dict[tuple[Node, object], list[Node]] = {}
        lookups.around_lookup(self._lookup, Layer.OVERLAY)
        lookups.around_glob_in_folder(_glob_folder)
        lookups.around_find_file(_find_file, Layer.OVERLAY)
        lookups.around_scan(_scan_file)
        lookups.around_search_path(self._search_path, Layer.OVERLAY)
        lookups.around_repository_file(self._repository_file)
        lookups.start_paths_at(self._start_of_path)
        lookups.move_process_by(self._enter)
        lookups.change_variant_dirs(_variant_dir)
        # SCons would list every variant's folder at the start of each build.
        lookups.build_along_silently(lambda found: all(map(self._owner, found)))
        tools.around_command_lines(executor.command_lines, Layer.OVERLAY)
        side_effects.install()

    def _lookup(
        self, original: Lookup, fs: FileSystem, name: object, directory: Node | None, kind: type, create: bool
    ) -> Node:
        """A file has one node, by any name: the variant's if it generates it, else the project's."""
        overlay = reading.get()
        if overlay is None or not create:
            return original(fs, name, directory, kind, create)
        if isinstance(name, Base):
            return original(fs, overlay.files.generated_for(name), directory, kind)
        text = str(name).replace(os.sep, "/")
        start = fs.Dir(directory) if directory else overlay.layout.own_folder(fs.getcwd())
        mark, rest = ("#", text[1:]) if text.startswith("#") else ("", text)
        above, base = os.path.split(rest.rstrip("/"))
        if kind is Dir or base in ("", ".", ".."):
            return original(fs, self._folder(original, overlay, text, start), None, kind)
        folder = self._folder(original, overlay, mark + above, start)
        files = overlay.files
        if not files.is_seen(folder) or (kind is Entry and files.has_subfolder(folder, base)):
            return nodes.node_in(folder, base, kind)
        if layer := files.locate(folder, base):
            return original(fs, files.node(folder, layer, base), None, kind)
        # `srcnode()` asks a folder of the project for its own.
        if directory and folder is start:
            return nodes.node_in(folder, base, kind)
        return nodes.node_in(_folder_for_new_file(overlay, folder, base), base, kind)

    def _folder(self, original: Lookup, overlay: Overlay, text: str, start: Node) -> Node:
        """A relative name gives the variant's folder, as in any `VariantDir`, and `#` gives the project's."""
        layout = overlay.layout
        if (".." in text or start is layout.root) and self._starts_in_project(overlay, text, start):
            start = layout.original(start)
        folder = original(layout.fs, text, start, Dir)
        if self._overlays.owner(folder):
            return folder
        return layout.in_variant_dir(folder) or folder

    def _starts_in_project(self, overlay: Overlay, text: str, start: Node) -> bool:
        """Whether a name leaves the variant's folder, or is the `path` of a node in one."""
        if text.startswith("#") or os.path.isabs(text) or self._overlays.owner(start) is not overlay:
            return False
        layout = overlay.layout
        mirror = next(each for each in reversed(layout.mirrors) if start.is_under(each))
        if not is_below(os.path.normpath(os.path.join(start.abspath, text)), mirror.abspath):
            return True
        path = os.path.normpath(os.path.join(layout.original(start).abspath, text))
        if mirror is not layout.root and is_below(path, layout.top.abspath):
            return True
        return any(is_below(path, each.root.abspath) for each in self._overlays)

    def _search_path(self, original: SearchPath, cwd: Node, paths: tuple[str | Node, ...]) -> list[Node]:
        """Search each folder of the project in the variant's first, however the script spelled it."""
        overlay = self._overlays.owner(cwd) if isinstance(cwd, Dir) else None
        if overlay is None:
            return original(cwd, paths)
        key = cwd, paths
        if key not in self._search_paths:
            with set_to(reading, overlay):
                given = [cwd.Dir(path) if isinstance(path, str) else path for path in paths]
            self._search_paths[key] = list(
                dict.fromkeys(f for each in given for f in self._searched(overlay, each))
            )
        return self._search_paths[key]

    def _searched(self, overlay: Overlay, folder: Node) -> list[Node]:
        if not isinstance(folder, Dir):
            return [folder]
        files, owner = overlay.files, self._overlays.owner(folder)
        if not owner and not files.is_seen(folder):
            return nodes.repositories(folder)
        own, *others = (each.own_folder(folder) for each in (files, *files.others))
        # A variant may search the host's folder. The host's tools have folders of their own for a variant's.
        named = [folder] if owner and owner is not overlay and not overlay.is_for_host else []
        return [
            *named,
            own,
            *others,
            *nodes.repositories(own),
            *([] if owner else nodes.repositories(folder)),
        ]

    def _repository_file(self, original: Callable[[Node], Node], node: Node) -> Node:
        """SCons would take what a build in place made for a variant's target, and build nothing."""
        overlay = self._overlays.owner(node.dir)
        if overlay is None:
            return original(node)
        if node.is_derived() or nodes.holds_duplicates(node.dir):
            return node
        settled = overlay.files.file_meant_by(node)
        return node if settled is node else settled.rfile()

    def _start_of_path(self, node: Node, start: Node | None) -> Node | None:
        """`str(source)` starts at the script's folder, as in place, and would otherwise be absolute."""
        overlay = reading.get()
        if overlay and not self._owner(node):
            return overlay.layout.original(start or node.fs.getcwd())
        return start

    def _enter(self, folder: Node) -> bool:
        """Scripts always run in their source folder.

        SCons would use the variant's, but only once that exists.
        """
        if not (reading.get() and self._overlays.owner(folder)):
            return False
        layers = nodes.repositories(nodes.source_folder(folder))
        os.chdir(next(filter(os.path.isdir, (layer.abspath for layer in layers)), folder.fs.Top.abspath))
        return True

    def _owner(self, node: Node) -> Overlay | None:
        return self._overlays.owner(node if isinstance(node, Dir) else node.dir)


def _folder_for_new_file(overlay: Overlay, folder: Node, name: str) -> Node:
    """What is not there is still to be generated."""
    layout = overlay.layout
    if layout.stays(folder, name):
        return folder
    if os.path.isdir(folder.abspath) and not builds_nothing():
        # The script may be about to write the file itself.
        os.makedirs(layout.own_folder(folder).abspath, exist_ok=True)
    return layout.own_folder(folder)


def _glob_folder(glob: Callable[[], Found], folder: Node, pattern: str, ondisk: bool, strings: bool) -> Found:
    overlay = reading.get()
    if overlay is None or not overlay.files.is_seen(folder):
        with set_to(reading, None):
            return glob()
    listing = Folder(folder, overlay.files)
    names = [
        name
        for name in fnmatch.filter({*listing.names(), *listing.subfolders}, pattern)
        if (pattern[0] == "." or name[0] != ".")
        and (ondisk or listing.is_known(name))
        and (name in listing.subfolders or listing.finds(name))
    ]
    return names if strings else list(map(listing.node_of, names))


def _find_file(find: Callable[[], Node | None], name: str, folders: Sequence[Node]) -> Node | None:
    overlay = scanning.get() or reading.get()
    return overlay.search(name, folders) if overlay else find()


def _scan_file(
    original: Scan, node: Node, env: Env, scanner: Scanner | None, path: Sequence[Node]
) -> list[Node]:
    overlay = scanning.get() or reading.get()
    return original(node, env, overlay.scanner(scanner) if overlay and scanner else scanner, path)


def _variant_dir(fs: FileSystem, folder: str | Node, source: str | Node) -> tuple[str | Node, str | Node]:
    if overlay := reading.get():
        source = overlay.layout.own_folder(fs.Dir(source))
        folder = overlay.layout.move_variant_dir(fs.Dir(folder))
    return folder, source
