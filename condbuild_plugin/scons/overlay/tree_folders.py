"""Makes the folders of a variant's tree hold what those of its overlay hold."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ...core.paths import is_below
from ...core.trace import trace
from ...project import paths
from ...project.build_folders import is_variant_folder
from ...project.mapping import PathMap
from ...project.stamps import stamp_at
from .contents import Contents, Item
from .neighbours import DEPTH, ReachedNeighbours
from .scratch import Scratch
from .tree_links import TreeLinks

#: The name of each folder between the tree's top and the project's.
_LEVEL = "_"
#: These are large, and no source is in them. One link stands for all of such a folder.
_LINKED_WHOLE = (".git", ".hg", ".svn", "node_modules")


class _ListedFolder(NamedTuple):
    """A folder of the project as the tree has last taken it."""

    folder: str
    stamps: object
    #: What each of its real folders held.
    names: list[set[str]]
    #: Each with its spot.
    subfolders: list[tuple[str, str]]


class TreeFolders:
    """Paths are absolute. A `spot` is one in the tree, and the others are those of a build in place."""

    def __init__(self, contents: Contents, scratch: Scratch, links: TreeLinks) -> None:
        self._contents, self._top, self._scratch, self._links = contents, contents.top, scratch, links
        #: The project's top folder in the tree.
        self.root = os.path.join(scratch.folder, "tree", *[_LEVEL] * DEPTH)
        self._spots = PathMap(self.root, self._top)
        #: By their spots.
        self.listed: dict[str, _ListedFolder] = {}

    def spot_of(self, path: str) -> str | None:
        """None for a path outside the project."""
        return self._spots.to_variant(path)

    def update(self, above: Sequence[str], reach: ReachedNeighbours) -> None:
        """Update the project's folders, and what commands `reach` in those `above` it, the nearest first."""
        self._scratch.make()
        os.makedirs(self.root, exist_ok=True)
        spot, inner = self.root, self._top
        for folder in above:
            spot = os.path.dirname(spot)
            self._update_above(folder, spot, inner, reach)
            inner = folder
        self._update(self._top, self.root)

    def list_again(self) -> None:
        """Have the next `update` list each folder, even if its time has not changed."""
        self.listed = {spot: listed._replace(stamps=None) for spot, listed in self.listed.items()}

    def _update_above(self, folder: str, spot: str, inner: str, reach: ReachedNeighbours) -> None:
        """`inner` is the subfolder that leads to the project."""
        reached = reach.named | reach.returning
        names = {os.path.basename(path) for path in reached if os.path.dirname(path) == folder}
        names.update(os.listdir(spot))
        if self._links.are_symbolic:
            names.add(os.path.basename(inner))
        for name in names - {_LEVEL}:
            path, link = os.path.join(folder, name), os.path.join(spot, name)
            if path == inner and self._links.are_symbolic:
                self._links.link(link, _LEVEL, is_folder=True)
            else:
                self._update_neighbour(path, link, is_returning=path in reach.returning)

    def _update_neighbour(self, path: str, spot: str, *, is_returning: bool) -> None:
        if is_returning or (os.path.isdir(path) and not self._links.are_symbolic):
            folder, name = os.path.split(path)
            if os.path.isdir(path) or self._contents.has_declared_in(path):
                self._update(path, spot)
            elif item := self._contents.listing(folder).get(name):
                self._links.put(spot, item)
        elif os.path.exists(path):
            self._links.put(spot, Item(path, os.path.isdir(path)))
        else:
            self._links.remove(spot)

    def _update(self, folder: str, spot: str) -> None:
        """Update a folder and all below it. Those that have not changed are not listed again."""
        reals, before = self._contents.real_folders(folder), self.listed.get(spot)
        stamps = list(map(_stamp, reals))
        if before is None or before.stamps != stamps:
            names = list(map(_names_in, reals))
            if before and before.stamps is not None and self._only_targets_differ(reals, before.names, names):
                subfolders = before.subfolders
            else:
                subfolders = self._fill(folder, spot)
            self.listed[spot] = _ListedFolder(folder, stamps, names, subfolders)
        for subfolder, its_spot in self.listed[spot].subfolders:
            self._update(subfolder, its_spot)

    def _only_targets_differ(self, reals: list[str], before: list[set[str]], now: list[set[str]]) -> bool:
        """A file that is declared has its symbolic link before it is built."""
        changed = (
            os.path.join(real, name)
            for real, old, new in zip(reals, before, now, strict=True)
            for name in old ^ new
        )
        return self._links.are_symbolic and all(
            self._contents.is_declared(path) and not os.path.isdir(path) for path in changed
        )

    def _fill(self, folder: str, spot: str) -> list[tuple[str, str]]:
        """Link one folder's files. Returns the subfolders that are still to be filled, with their spots."""
        if os.path.islink(spot) or os.path.isfile(spot):
            self._links.remove(spot)
        os.makedirs(spot, exist_ok=True)
        items = self._contents.listing(folder)
        if spot not in self.listed:  # later on, a name that is not listed is a command's new file
            for name in set(os.listdir(spot)).difference(items):
                trace("removing %s from %s: the overlay no longer has it", name, spot)
                self._links.remove(os.path.join(spot, name))
        subfolders = []
        for name, item in items.items():
            path, link = os.path.join(folder, name), os.path.join(spot, name)
            if path == self._scratch.base or self._contents.is_object(item.path):
                continue
            if item.is_folder and self._is_mirrored(path, item):
                subfolders.append(self._subfolder(path, link, item))
            else:
                self._put(path, link, item)
        return subfolders

    def _subfolder(self, path: str, spot: str, item: Item) -> tuple[str, str]:
        """The folder to list for a subfolder, and the spot to fill. Either may differ if it is a link."""
        if not self._links.are_symbolic:
            return self._inner_end(path, item) or path, spot
        if os.path.islink(path):
            return path, self._stand_in(path, spot)
        return path, spot

    def _put(self, path: str, spot: str, item: Item) -> None:
        end = self._inner_end(path, item)
        if end and self._links.are_symbolic:
            self._links.link(spot, os.path.relpath(end, os.path.dirname(path)), is_folder=item.is_folder)
        elif self._links.are_symbolic or not item.is_folder:
            if end and (target := self._contents.target_at(end)):
                item = Item(target, False)
            self._links.put(spot, item)

    def _stand_in(self, linked: str, link: str) -> str:
        """The spot for a linked folder that the variant adds files to.

        From there, `..` must lead to what lies around the real folder, and not around the link.
        """
        real = Path(os.path.realpath(linked))
        digest = hashlib.sha256(os.fsencode(linked)).hexdigest()[:12]
        spot = os.path.join(self._scratch.folder, "linked", digest)
        for inner in reversed([real, *real.parents[:DEPTH]][:-1]):
            os.makedirs(spot, exist_ok=True)
            self._link_siblings(inner, spot)
            spot = os.path.join(spot, inner.name)
            if os.path.islink(spot):
                self._links.remove(spot)
        self._links.link(link, spot, is_folder=True)
        return spot

    def _link_siblings(self, folder: Path, spot: str) -> None:
        if not os.access(folder.parent, os.R_OK):
            return
        for entry in paths.entries(str(folder.parent)):
            if entry.name != folder.name:
                end = self.spot_of(entry.path) or entry.path
                self._links.link(os.path.join(spot, entry.name), end, is_folder=paths.is_folder(entry))

    def _is_mirrored(self, folder: str, item: Item) -> bool:
        """Whether the tree has a real folder, with links in it. From a linked one, `..` leaves the tree."""
        if is_below(self._scratch.base, folder):
            return True
        if is_variant_folder(item.path):
            return False
        if self._contents.has_declared_in(folder):
            return True
        if item.path != folder:
            return not os.path.islink(item.path)
        if os.path.islink(folder):
            trail = os.path.dirname(folder), self._scratch.base
            return not self._links.are_symbolic and not paths.loops(folder, trail)
        is_virtual_environment = os.path.exists(os.path.join(folder, "pyvenv.cfg"))
        return os.path.basename(folder) not in _LINKED_WHOLE and not is_virtual_environment

    def _inner_end(self, path: str, item: Item) -> str | None:
        """Where a link leads, if that is in the project. In the tree it leads to the variant's file."""
        if item.path != path or not os.path.islink(path):
            return None
        end = os.path.normpath(os.path.join(os.path.dirname(path), os.readlink(path)))
        return end if is_below(end, self._top) else None


def _names_in(folder: str) -> set[str]:
    try:
        return set(os.listdir(folder))
    except OSError:  # it is not there yet
        return set()


def _stamp(folder: str) -> object:
    """What changes when a folder gets or loses a file. One that has just changed may do so again unseen."""
    stamp = stamp_at(folder, follow_links=True)
    if stamp and stamp.is_too_new():
        return object()
    return stamp
