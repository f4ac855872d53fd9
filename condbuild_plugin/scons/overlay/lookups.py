"""Makes SCons's look-ups answer from a variant's checkout: names, globs, scanners and search paths."""

from __future__ import annotations

import fnmatch
import os
from collections.abc import Callable, Sequence
from typing import Any

from SCons.Node.FS import Base, Dir, Entry

from ...core.paths import is_below
from ..internals import Env, FileSystem, Node, Patch, nodes
from ..messages import builds_nothing
from . import executor, side_effects
from .listing import Folder
from .overlay import Overlay, Overlays, reading, scanning, set_to

_Lookup = Callable[..., Node]


class Lookups:
    """Installs the patches. A run in which no variant has a folder of its own does without them."""

    def __init__(self, overlays: Overlays) -> None:
        self._overlays = overlays
        self._search_paths: dict[tuple[Node, Any], list[Node]] = {}
        Patch.LOOKUP.wrap(self._lookup)
        Patch.GLOB_FOLDER.wrap(_glob_folder)
        Patch.FIND_FILE.wrap(_find_file)
        Patch.SCAN_FILE.wrap(_scan_file)
        Patch.SEARCH_PATH.wrap(self._search_path)
        Patch.REPOSITORY_FILE.wrap(self._repository_file)
        Patch.RELATIVE_PATH.wrap(self._relative_path)
        Patch.CHDIR.wrap(self._chdir)
        Patch.VARIANT_DIR.wrap(_variant_dir)
        Patch.VARIANT_TARGETS.wrap(self._variant_targets)
        Patch.COMMAND_LINES.wrap(executor.command_lines)
        side_effects.install()

    def _lookup(
        self, original: _Lookup, fs: FileSystem, name: Any, directory: Any, kind: type, create: bool = True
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
        files, layout = overlay.files, overlay.layout
        if not files.is_seen(folder) or (kind is Entry and files.has_subfolder(folder, base)):
            return nodes.node_in(folder, base, kind)
        if layer := files.locate(folder, base):
            return original(fs, files.node(folder, layer, base), None, kind)
        # What is not there is still to be generated. But `srcnode()` asks a folder of the project for its
        # own.
        if not (directory and folder is start) and not layout.stays(folder, base):
            if os.path.isdir(folder.abspath) and not builds_nothing():
                # The script may be about to write the file itself.
                os.makedirs(layout.own_folder(folder).abspath, exist_ok=True)
            folder = layout.own_folder(folder)
        return nodes.node_in(folder, base, kind)

    def _folder(self, original: _Lookup, overlay: Overlay, text: str, start: Node) -> Node:
        """A relative name gives the variant's folder, as in any `VariantDir`, and `#` gives the project's."""
        layout = overlay.layout
        if not text.startswith("#") and not os.path.isabs(text) and self._overlays.owner(start) is overlay:
            path = os.path.normpath(os.path.join(layout.original(start).abspath, text))
            # The name leaves the variant's folder, or is the `path` of a node in one.
            if ".." in text or start is layout.root:
                mirror = next(m for m in reversed(layout.mirrors) if start.is_under(m))
                leaves = not is_below(os.path.normpath(os.path.join(start.abspath, text)), mirror.abspath)
                is_ours = is_below(path, layout.top.abspath) and mirror is not layout.root
                if leaves or is_ours or any(is_below(path, each.root.abspath) for each in self._overlays):
                    start = layout.original(start)
        folder = original(layout.fs, text, start, Dir)
        return layout.in_variant_dir(folder) or folder if not self._overlays.owner(folder) else folder

    def _search_path(
        self, original: Callable[..., list[Node]], cwd: Node, paths: Sequence[Any]
    ) -> list[Node]:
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

    def _relative_path(self, original: Callable[..., str], node: Node, dir: Node | None = None) -> str:
        """`str(source)` starts at the script's folder, as in place, and would otherwise be absolute."""
        overlay = reading.get()
        if overlay and not self._overlays.owner(node if isinstance(node, Dir) else node.dir):
            dir = overlay.layout.original(dir or node.fs.getcwd())
        return original(node, dir)

    def _chdir(
        self, original: Callable[..., None], fs: FileSystem, folder: Node, change_os_dir: bool = False
    ) -> None:
        """Scripts always run in their source folder.

        SCons would use the variant's, but only once that exists.
        """
        if change_os_dir and reading.get() and self._overlays.owner(folder):
            layers = nodes.repositories(nodes.source_folder(folder))
            os.chdir(next(filter(os.path.isdir, (layer.abspath for layer in layers)), fs.Top.abspath))
            change_os_dir = False
        original(fs, folder, change_os_dir)

    def _variant_targets(self, original: Callable[..., Any], *args: Any) -> tuple[list[Node], str | None]:
        """SCons would list every variant's folder at the start of each build."""
        found, message = original(*args)
        are_ours = all(self._overlays.owner(node if isinstance(node, Dir) else node.dir) for node in found)
        return found, None if are_ours else message


def _glob_folder(
    original: Callable[..., list[Any]],
    folder: Node,
    pattern: str,
    ondisk: bool = True,
    source: bool = False,
    strings: bool = False,
) -> list[Any]:
    overlay = reading.get()
    if overlay is None or not overlay.files.is_seen(folder):
        with set_to(reading, None):
            return original(folder, pattern, ondisk, source, strings)
    listing = Folder(folder, overlay.files)
    names = [
        name
        for name in fnmatch.filter({*listing.names(), *listing.subfolders}, pattern)
        if (pattern[0] == "." or name[0] != ".")
        and (ondisk or listing.is_known(name))
        and (name in listing.subfolders or listing.finds(name))
    ]
    return names if strings else list(map(listing.node_of, names))


def _find_file(
    original: Callable[..., Node | None], name: str, folders: Sequence[Node], *rest: Any, **keywords: Any
) -> Node | None:
    overlay = scanning.get() or reading.get()
    return overlay.search(name, folders) if overlay else original(name, folders, *rest, **keywords)


def _scan_file(
    original: Callable[..., list[Node]], node: Node, env: Env, scanner: Any, path: Any
) -> list[Node]:
    overlay = scanning.get() or reading.get()
    return original(node, env, overlay.scanner(scanner) if overlay and scanner else scanner, path)


def _variant_dir(
    original: Callable[..., None], fs: FileSystem, folder: Any, source: Any, *rest: Any, **keywords: Any
) -> None:
    if overlay := reading.get():
        source = overlay.layout.own_folder(fs.Dir(source))
        folder = overlay.layout.move_variant_dir(fs.Dir(folder))
    original(fs, folder, source, *rest, **keywords)
