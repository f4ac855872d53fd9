"""How a variant's checkout differs from the project on disk, once all its targets are declared."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from SCons.Node.FS import Dir

from ...core import kinds
from ...core.errors import CondbuildError
from ...project import paths
from ...project.build_folders import OURS, is_below, is_variant_folder
from ..internals import Node, nodes, sconsign, targets
from ..messages import builds_nothing, say
from .files import VariantFiles
from .scratch import FALLBACK

_LIBRARY = re.compile(r"\.(a|lib|so(\.\d+)*|dylib|dll)$")
# What compilers, linkers and the tool write besides the targets. No source includes these.
_BY_PRODUCT = re.compile(
    r"\.(o|os|obj|a|lib|exp|so(\.\d+)*|dylib|dll|exe|pdb|ilk|wasm|d|dwo|su|gcno|gcda|map|log)$|^\.?compile_commands\."
)


@dataclass(frozen=True)
class Item:
    """A file or folder of the checkout, and where it really is. A target may not be there yet."""

    path: str
    is_folder: bool


class Contents:
    """A variant's generated files, old outputs and leftovers.

    Paths are absolute. Unless they are called real, they are those of a build in place.
    """

    def __init__(self, files: VariantFiles, binaries: Collection[Node], *, is_final: bool) -> None:
        """`binaries` are targets that no compiler reads unless it is told to: programs, archives and logs.

        Unless it `is_final`, scripts may yet declare more, so nothing is recorded or removed.
        """
        self.files, self._binaries = files, binaries
        layout = self._layout = files.layout
        self.top = layout.top.abspath
        #: Those of `VariantFiles.others`.
        self.others: list[Contents] = []
        made = list(nodes.generated_below(layout.root))
        declared = {node.abspath for node in made}
        #: The variant's targets, by their real paths.
        self.declared = frozenset(declared)
        found = [path for path in files.outputs.files() if path not in declared and not _is_check(path)]
        found = [path for path in found if not self._is_duplicate(path)]
        #: The real paths of the files in the variant's folder that are not this build's.
        self.old = {path for path in found if not files.is_written(path)}
        if is_final:
            self._remove_those_that_hide()
            files.outputs.record(declared, [path for path in self.old if files.outputs.was_declared(path)])

        made = [node for node in made if not is_object(node.name) and not _is_check(node.abspath)]
        #: The targets that a compiler may read, or that may write such a file besides.
        self.readable = [node for node in made if node not in binaries and not _is_by_product(node)]
        self._readable_paths = {node.abspath for node in self.readable}
        #: Each target but the objects.
        self.generated = {self.in_place(node.abspath): node for node in made}
        self.written = [p for p in found if p not in self.old and not _BY_PRODUCT.search(os.path.basename(p))]
        #: The project's files that the variant does not have.
        self.hidden: frozenset[str] = frozenset()
        self._declared_in: dict[str, dict[str, Item]] = {}
        for path, node in self.generated.items():
            self.declare(path, Item(node.abspath, isinstance(node, Dir)))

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
        stale = any(map(self._could_be_found, (*self.old, *self.hidden)))
        has_variant_dir = any(
            nodes.holds_duplicates(own) or os.path.isdir(named.abspath)
            for named, own in self._layout.variant_dirs.items()
        )
        return bool(
            stale or has_variant_dir or self.readable or self.written or any(o.differs for o in self.others)
        )

    def _could_be_found(self, real: str) -> bool:
        """Whether a search could meet a file that is not this build's. None looks for a program."""
        if _LIBRARY.search(real):
            return real in self.old or not self.target_at(real)
        if is_object(real) or (
            real in self.hidden and nodes.known_node(self._layout.top, real) in self._binaries
        ):
            return False
        try:
            with open(real, "rb") as file:
                return b"\0" not in file.read(512) or real.endswith((".gch", ".pch"))
        except OSError:
            return True

    def differing_names(self) -> frozenset[str]:
        """The names, in lower case, of the files that the variant and the project do not have in common."""
        own = (path for each in self.builds for path in (*each.generated, *each.written))
        return frozenset(os.path.basename(path).lower() for path in (*own, *self.hidden))

    @property
    def builds(self) -> list[Contents]:
        return [self, *self.others]

    def in_place(self, path: str) -> str:
        """Where a build in place has a real path."""
        return next(filter(None, (each._layout.in_place(path) for each in self.builds)), path)

    def target_at(self, path: str) -> str | None:
        """The real path of the target that the variant makes for a path."""
        for each in self.builds:
            if (own := each._layout.own_path(path)) in each.declared:
                return own
        return None

    def fills(self, folder: str) -> bool:
        """Whether the variant makes more than objects in a folder, or makes the folder itself."""
        return folder in self.generated or any(
            is_below(path, folder) for path in (*self.generated, *map(self.in_place, self.written))
        )

    def is_only_built(self, folder: str) -> bool:
        """Whether the variant fills a folder in which the project has no files, hidden ones apart."""
        return self.fills(folder) and not any(
            not name.startswith(".") and path not in self.hidden and not self.target_at(path)
            for above, _, names in os.walk(folder)
            for name in names
            if (path := os.path.join(above, name))
        )

    def is_readable(self, path: str) -> bool:
        """Whether a real path in the variant's folder is a file that compilers may read, and no binary."""
        if path in self.declared:
            return path in self._readable_paths
        return (
            os.path.isfile(path) and not _BY_PRODUCT.search(os.path.basename(path)) and path not in self.old
        )

    def is_build_folder(self, path: str) -> bool:
        return is_variant_folder(path) or os.path.basename(path) == FALLBACK

    def is_in_build_folder(self, path: str) -> bool:
        """Whether a real path is in the folder of this build or of another."""
        return self.in_place(path) != path or any(is_variant_folder(str(p)) for p in Path(path).parents)

    def has_declared_in(self, folder: str) -> bool:
        return any(folder in each._declared_in for each in self.builds)

    def has_own_in(self, folder: str) -> bool:
        """Whether the variant makes a file, other than an object, in just this folder."""
        return any(os.path.dirname(path) == folder for each in self.builds for path in each.generated)

    def real_folders(self, folder: str) -> list[str]:
        """The folders on disk that a folder's files come from, the one that wins last."""
        own = [path for each in reversed(self.builds) if (path := each._layout.own_path(folder))]
        # In place, a script's own `VariantDir` holds nothing but what a build put there.
        is_built = any(is_below(path, d.abspath) for path in own for d in self._layout.variant_dirs.values())
        return own if is_built else [folder, *own]

    def listing(self, folder: str) -> dict[str, Item]:
        """What a folder of the checkout holds now, and the targets that it is going to hold."""
        items: dict[str, Item] = {}
        for real in self.real_folders(folder):
            for entry in paths.entries(real) if os.access(real, os.R_OK | os.X_OK) else ():
                if self._counts(entry.path, is_own=real != folder):
                    is_folder = paths.is_folder(entry)
                    is_merged = is_folder and entry.name in items and items[entry.name].is_folder
                    items[entry.name] = items[entry.name] if is_merged else Item(entry.path, is_folder)
        for each in reversed(self.builds):
            for name, item in each._declared_in.get(folder, {}).items():
                # SCons takes a target for a file until it is there, as one that `Install` copies a folder to.
                is_folder = item.is_folder or os.path.isdir(item.path)
                if not (is_folder and name in items and items[name].is_folder):
                    items[name] = item
        return items

    def _counts(self, path: str, *, is_own: bool) -> bool:
        if not is_own:
            return path not in self.hidden
        if os.path.basename(path).startswith(OURS) or _is_check(path):
            return False
        mirrors = (mirror.abspath for each in self.builds for mirror in each._layout.mirrors)
        return path not in mirrors and not any(path in each.old for each in self.builds)

    def _is_duplicate(self, path: str) -> bool:
        return any(
            nodes.holds_duplicates(folder) and is_below(path, folder.abspath)
            for folder in self._layout.variant_dirs.values()
        )

    def _remove_those_that_hide(self) -> None:
        """Builds pass over an old output.

        People and editors would not, where the project now has that file.
        """
        for path in sorted(self.old):
            original = self._layout.in_place(path) or path
            if builds_nothing() or not os.path.isfile(original) or not self.files.outputs.was_declared(path):
                continue
            leftovers = self.files.leftovers
            built = sconsign.history(self.top).built_in(os.path.dirname(path)).get(os.path.basename(path))
            if not (built and built.is_unchanged(path)) or (
                leftovers and leftovers.has(*os.path.split(original))
            ):
                continue
            shown = os.path.relpath(path, self.top)
            try:
                os.unlink(path)
            except OSError as error:
                raise CondbuildError(f"cannot remove {shown}: {error.strerror}", hint="delete it") from None
            self.old.remove(path)
            if node := nodes.child(self._layout.fs.Dir(os.path.dirname(path)), os.path.basename(path)):
                nodes.forget_disk(node)
            say(f"removed {shown}: it is no longer generated, and the project has a file of that name")


def is_object(name: str) -> bool:
    return name.endswith(kinds.OBJECTS)


def _is_check(path: str) -> bool:
    return os.path.basename(path).startswith(("conftest_", ".sconf_temp", ".sconsign"))


def _is_by_product(node: Node) -> bool:
    return targets.is_side_effect(node) and bool(_BY_PRODUCT.search(node.name))
