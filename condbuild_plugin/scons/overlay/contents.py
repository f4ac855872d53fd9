"""How a variant's overlay differs from the project on disk, once all its targets are declared."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from SCons.Node.FS import Dir

from ...core import kinds, machine_code
from ...core.paths import is_below
from ...core.trace import trace
from ...project import bookkeeping, paths
from ...project.build_folders import OURS, is_variant_folder
from ...project.ownership import Origin, Owner
from ...releases import archives
from ..internals import Node, nodes, targets
from .files import VariantFiles
from .scratch import FALLBACK

#: What a linker tries for `-lNAME`.
_LIBRARY = re.compile(r"\.(a|lib|so(\.\d+)*|dylib|dll)$")
_CODE = kinds.COMPILED | kinds.C_HEADERS


@dataclass(frozen=True)
class Item:
    """A file or folder of the overlay, and where it really is. A target may not be there yet."""

    path: str
    is_folder: bool


class Contents:
    """A variant's generated files, old outputs and leftovers.

    Paths are absolute. Unless they are called real, they are those of a build in place.
    """

    def __init__(self, files: VariantFiles, binaries: Collection[Node]) -> None:
        """`binaries` are targets that no compiler reads unless it is told to: programs, archives and logs."""
        self.files, self._binaries = files, binaries
        layout = self._layout = files.layout
        self.top = layout.top.abspath
        #: Those of `VariantFiles.others`.
        self.others: list[Contents] = []
        made = _targets_below(layout.root)
        #: The variant's targets, by their real paths.
        self.declared = frozenset(node.abspath for node in made)
        #: Those that are objects of SCons's builders.
        self.objects = frozenset(node.abspath for node in made if targets.is_object(node))
        #: The real paths of the other files in the variant's folder, but for SCons's copies of sources.
        self.undeclared = self._find_undeclared()
        #: Those that are not this build's.
        self.old: set[str] = set()
        #: Those that are, and that a compiler may read.
        self.written: list[str] = []
        self._leading_to_written: set[str] = set()
        self._written_seen = 0

        made = [node for node in made if node.abspath not in self.objects]
        #: The targets that a compiler may read, or that may write such a file besides.
        self.readable = _without_binaries(made, binaries)
        self._readable_paths = {node.abspath for node in self.readable}
        #: Each target but the objects.
        self.generated = {self.in_place(node.abspath): node for node in made}
        #: The project's files that the variant does not have.
        self.hidden: frozenset[str] = frozenset()
        #: Those of them that a build in place has left, and that no script declares.
        self.leftovers: Collection[str] = ()
        self._declared_in: dict[str, dict[str, Item]] = {}
        for path, node in self.generated.items():
            self.declare(path, Item(node.abspath, isinstance(node, Dir)))

    def _find_undeclared(self) -> list[str]:
        found = self.files.ownership.files()
        return [path for path in found if path not in self.declared and not self._is_duplicate(path)]

    def sort_undeclared(self) -> None:
        """Tell the old files from those of this build, by what the record says now."""
        for path in self.undeclared:
            if not self._belongs(path):
                trace("%s is skipped: nothing in this build makes it", path)
                self.old.add(path)
            elif not self._is_by_product(path):
                self.written.append(path)

    def take_back_rewritten(self) -> bool:
        """After a command: an old file that it has written again is this build's. True if there is one."""
        rewritten = {path for path in self._findable_old if self.files.outputs.is_from_this_run(path)}
        self._findable_old -= rewritten
        self.old -= rewritten
        self.written += rewritten
        return bool(rewritten)

    @cached_property
    def _findable_old(self) -> set[str]:
        return set(filter(self._could_be_found, self.old))

    def declare(self, path: str, item: Item) -> None:
        """Note a target, and the folders that lead to it."""
        while (folder := os.path.dirname(path)) != path:
            listed = self._declared_in.setdefault(folder, {})
            if os.path.basename(path) in listed:
                break
            listed[os.path.basename(path)] = item
            path, item = folder, Item(folder, True)

    @property
    def differs(self) -> bool:
        """Whether a compiler in the project's own folders could find other files than it should."""
        if self._findable_old or any(map(self._could_be_found, self.hidden)):
            return True
        if self.readable or self.written or self._has_variant_dir():
            return True
        return any(other.differs for other in self.others)

    def _has_variant_dir(self) -> bool:
        """Whether a script's own `VariantDir` holds copies of sources, or is in the project too."""
        return any(
            nodes.holds_duplicates(own) or os.path.isdir(named.abspath)
            for named, own in self._layout.variant_dirs.items()
        )

    def _could_be_found(self, real: str) -> bool:
        """Whether a search could meet a file. No #include or -l finds an object, a program or a release."""
        if _LIBRARY.search(real):
            return real in self.old or not self.target_at(real)
        if nodes.known_node(self._layout.top, real) in self._binaries or archives.is_of_release(real):
            return False
        return not machine_code.is_in(real)

    def differing_names(self) -> frozenset[str]:
        """The names, in lower case, of the files that the variant and the project do not have in common."""
        own = (path for each in self.builds for path in (*each.generated, *each.written, *each._findable_old))
        return frozenset(os.path.basename(path).lower() for path in (*own, *self.hidden))

    @property
    def builds(self) -> list[Contents]:
        """This one, and the others whose generated files it sees."""
        return [self, *self.others]

    def in_place(self, path: str) -> str:
        """Where a build in place has a real path."""
        for each in self.builds:
            if original := each._layout.in_place(path):
                return original
        return path

    def target_at(self, path: str) -> str | None:
        """The real path of the target that the variant makes for a path."""
        for each in self.builds:
            if (own := each._layout.own_path(path)) in each.declared:
                return own
        return None

    def generates_files_in(self, folder: str) -> bool:
        """Whether the variant makes more than objects in a folder, or makes the folder itself."""
        # `written` only grows.
        self._leading_to_written |= _with_folders(map(self.in_place, self.written[self._written_seen :]))
        self._written_seen = len(self.written)
        return folder in self._leading_to_generated or folder in self._leading_to_written

    @cached_property
    def _leading_to_generated(self) -> set[str]:
        return _with_folders(self.generated)

    @cached_property
    def _holding_generated(self) -> set[str]:
        return set(map(os.path.dirname, self.generated))

    def is_only_built(self, folder: str) -> bool:
        """Whether a folder has generated files, and none of the project's but for those with a dot first."""
        if not self.generates_files_in(folder):
            return False
        for above, _, names in os.walk(folder):
            for name in names:
                path = os.path.join(above, name)
                if not name.startswith(".") and path not in self.hidden and not self.target_at(path):
                    return False
        return True

    def is_readable(self, path: str) -> bool:
        """Whether a real path in the variant's folder is a file that compilers may read, and no binary."""
        if path in self.declared:
            return path in self._readable_paths
        return os.path.isfile(path) and path not in self.old and not self._is_by_product(path)

    def is_declared(self, real: str) -> bool:
        return any(real in each.declared for each in self.builds)

    def is_object(self, real: str) -> bool:
        return any(real in each.objects for each in self.builds)

    def is_build_folder(self, path: str) -> bool:
        return is_variant_folder(path) or os.path.basename(path) == FALLBACK

    def is_in_build_folder(self, path: str) -> bool:
        """Whether a real path is in the folder of this build or of another."""
        return self.in_place(path) != path or any(is_variant_folder(str(p)) for p in Path(path).parents)

    def has_declared_in(self, folder: str) -> bool:
        return any(folder in each._declared_in for each in self.builds)

    def has_own_in(self, folder: str) -> bool:
        """Whether the variant makes a file, other than an object, in just this folder."""
        return any(folder in each._holding_generated for each in self.builds)

    def real_folders(self, folder: str) -> list[str]:
        """The folders on disk that a folder's files come from, the one that wins last."""
        own = [path for each in reversed(self.builds) if (path := each._layout.own_path(folder))]
        # In place, a script's own `VariantDir` holds nothing but what a build put there.
        is_built = any(is_below(path, d.abspath) for path in own for d in self._layout.variant_dirs.values())
        return own if is_built else [folder, *own]

    def listing(self, folder: str) -> dict[str, Item]:
        """What a folder of the overlay holds now, and the targets that it is going to hold."""
        items: dict[str, Item] = {}
        for real in self.real_folders(folder):
            for entry in self._entries(real, is_own=real != folder):
                is_folder = paths.is_folder(entry)
                if not (is_folder and _has_folder(items, entry.name)):
                    items[entry.name] = Item(entry.path, is_folder)
        for each in reversed(self.builds):
            for name, item in each._declared_in.get(folder, {}).items():
                # SCons takes a target for a file until it is there, as one that `Install` copies a folder to.
                is_folder = item.is_folder or os.path.isdir(item.path)
                if not (is_folder and _has_folder(items, name)):
                    items[name] = item
        return items

    def _entries(self, real: str, *, is_own: bool) -> list[os.DirEntry[str]]:
        if not os.access(real, os.R_OK | os.X_OK):
            return []
        return [entry for entry in paths.entries(real) if self._counts(entry.path, is_own=is_own)]

    def _counts(self, path: str, *, is_own: bool) -> bool:
        if not is_own:
            # Windows refuses to link or copy the file by which a variant's folder is locked.
            return path not in self.hidden and not os.path.basename(path).startswith(OURS)
        if bookkeeping.is_bookkeeping(path):
            return False
        mirrors = (mirror.abspath for each in self.builds for mirror in each._layout.mirrors)
        return path not in mirrors and not any(path in each.old for each in self.builds)

    def _is_duplicate(self, path: str) -> bool:
        return bool(self._layout.variant_dirs) and nodes.is_duplicate(self._layout.root, path)

    def _belongs(self, path: str) -> bool:
        is_unknown = self.files.ownership.owner(path) is Owner.UNKNOWN
        if is_unknown and self._layout.variant_dirs and nodes.lies_among_duplicates(self._layout.root, path):
            # SCons's copy of a source that is gone.
            return self.files.outputs.is_from_this_run(path)
        return self.files.is_written(path)

    def _is_by_product(self, path: str) -> bool:
        """Whether a compile or a link has written a file for itself, and no source includes it."""
        ownership = self.files.ownership
        is_scripts = ownership.side_files.get(ownership.name(path)) == Origin()
        if is_scripts or self._is_duplicate(path) or kinds.extension(path) in _CODE:
            return False
        if ownership.owner(path) in (Owner.BY_PRODUCT, Owner.BOOKKEEPING):
            return True
        # Where several commands ran at once, the record cannot tell. Compilers name them after their outputs.
        return os.path.splitext(path)[0] in self._stems_of_binaries

    @cached_property
    def _stems_of_binaries(self) -> set[str]:
        paths = [node.abspath for node in self._binaries]
        return {*paths, *(os.path.splitext(path)[0] for path in paths)}


def _with_folders(files: Iterable[str]) -> set[str]:
    """Some paths, and all the folders above them."""
    found: set[str] = set()
    for file in files:
        path = file
        while path not in found:
            found.add(path)
            path = os.path.dirname(path)
    return found


def _targets_below(root: Node) -> list[Node]:
    return [node for node in nodes.generated_below(root) if not bookkeeping.is_of_check(node.name)]


def _without_binaries(made: Sequence[Node], binaries: Collection[Node]) -> list[Node]:
    effects = {effect for binary in binaries for effect in targets.side_effects(binary)}
    return [node for node in made if node not in binaries and node not in effects]


def _has_folder(items: dict[str, Item], name: str) -> bool:
    """Folders of one name are merged, and the first stands for all."""
    return name in items and items[name].is_folder
