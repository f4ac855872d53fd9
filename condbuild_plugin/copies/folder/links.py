"""What a copy has only while its build runs: repositories, and links to what is read but not copied.

Left there, a repository would make `git clean` skip the copy, and `zip -r` would follow the links.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ...core.paths import is_below
from ...core.trace import suppress, trace
from ...project import git
from ...project.writing import remove
from .extent import Extent
from .record import CopyRecord
from .repositories import clone, shelf
from .repositories.layout import Repository, submodule_paths
from .repositories.shelf import Shelf
from .repositories.stand_ins import StandIns, Status

_GIT = ".git"
_OTHER_SYSTEMS = (".hg", ".svn", ".jj")
#: The work tree of a repository that starts above what is copied.
_OUTER_TREE = os.path.join(shelf.NAME, "top")


class TemporaryLinks:
    """A name is a path from the extent's base, and so from the variant's folder too."""

    def __init__(self, root: str, folder: str, extent: Extent, record: CopyRecord) -> None:
        self._root, self._folder, self._extent, self._record = Path(root), Path(folder), extent, record

    @property
    def _base(self) -> Path:
        return Path(self._extent.base)

    def make(self) -> None:
        """Raises `OSError` if a repository cannot be made: git would then find the real one above it."""
        borrowed, neighbours = self._extent.originals.borrowed, list(self._neighbours())
        names = [name for name in (*borrowed, *neighbours) if self._is_free(name)]
        self._note(names)
        of_git, plain = [], []
        for name in names:
            if os.path.basename(name) == _GIT:
                of_git.append(name)
            elif os.path.basename(name) in _OTHER_SYSTEMS:
                Shelf(self._folder, name).restore_whole(self._base / name)
            else:
                plain.append(name)
        self._link_all(plain, self._make_repositories(of_git), neighbours)
        if not os.path.lexists(self._folder / _GIT):
            self._make_outer_repository()

    def overlook(self, names: Iterable[str]) -> None:
        """Have git take files that the last build has changed for what they are in the project."""
        by_repository: dict[Path, list[str]] = {}
        for name in names:
            real = Repository.around((self._base / name).parent)
            if real and real.top.is_relative_to(self._base):
                by_repository.setdefault(real.top, []).append(
                    (self._base / name).relative_to(real.top).as_posix()
                )
        for top, files in by_repository.items():
            listed = (
                git.run(str(top), ["ls-files", "-z", option]) or "" for option in ("--cached", "--modified")
            )
            tracked, edited = (set(text.split("\0")) for text in listed)
            given = "".join(f"{name}\0" for name in sorted(tracked.intersection(files) - edited))
            if given:
                arguments = ["--git-dir=.git", "update-index", "-z", "--assume-unchanged", "--stdin"]
                git.run(str(self._in_copy(top)), arguments, given)

    def remove(self) -> None:
        """What cannot be removed stays in the record, for the next build."""
        left = []
        for name in reversed(list(self._record.links)):
            try:
                self._remove(name)
            except OSError as error:
                trace("%s stays until the next build: %s", self._folder / name, error)
                left.append(name)
        self._record.links = left[::-1]
        with suppress(OSError):
            (self._folder / shelf.NAME).rmdir()

    def _link_all(self, names: list[str], repositories: list[Repository], neighbours: list[str]) -> None:
        """Link each name, and tell the innermost repository around it, which is the one that knows it."""
        for real in reversed(repositories):
            inside = [name for name in names if (self._base / name).is_relative_to(real.top)]
            self._stand_in(real, inside, may_be_tracked=not set(inside).isdisjoint(neighbours))
            names = [name for name in names if name not in inside]
        for name in names:
            self._link(name)

    def _remove(self, name: str) -> None:
        path = self._folder / name
        if not self._holds(path):
            return
        if path.is_dir() and not path.is_symlink():
            if path.name == _GIT:
                Shelf(self._folder, name).keep_fetched(Repository.at((self._base / name).parent))
            elif path.name in _OTHER_SYSTEMS:
                Shelf(self._folder, name).keep_whole()
        remove(path)

    def _holds(self, path: Path) -> bool:
        """Whether something is in the copy. A link may have taken the place of a folder above it."""
        return os.path.lexists(path) and path.parent.resolve().is_relative_to(self._folder.resolve())

    def _note(self, names: Iterable[str]) -> None:
        """Before they are made, so that the next build removes them if this one is killed."""
        self._record.links = list(dict.fromkeys((*self._record.links, *names)))
        self._record.save()

    def _neighbours(self) -> Iterator[str]:
        """What lies beside the project, in the folders above it that the copy has."""
        for above in self._root.parents[: self._extent.depth]:
            with suppress(OSError):
                for path in map(str, above.iterdir()):
                    if path not in self._extent.beside and not is_below(str(self._folder), path):
                        yield os.path.relpath(path, self._base)

    def _is_free(self, name: str) -> bool:
        """A file `.git` is of a submodule that the copy has fetched, and that the project now has too."""
        path = self._folder / name
        return not os.path.lexists(path) or (path.name == _GIT and path.is_file())

    def _in_copy(self, path: Path) -> Path:
        return self._folder / path.relative_to(self._base)

    def _link(self, name: str) -> None:
        trace("%s is linked, and not copied: the build is not known to change it", self._base / name)
        with suppress(OSError):  # Windows may allow no links
            (self._folder / name).symlink_to(self._base / name, os.path.isdir(self._base / name))

    def _make_repositories(self, names: Iterable[str]) -> list[Repository]:
        """Gives the real ones, each after those that it lies in."""
        tops = sorted((self._base / name).parent for name in names)
        repositories = list(filter(None, map(Repository.at, tops)))
        for real in repositories:
            tree = self._in_copy(real.top)
            self._clone(real, tree / _GIT, tree)
            outer = [each for each in repositories if each.private / "modules" in real.private.parents]
            if outer and real.top.is_relative_to(outer[-1].top):
                self._link_module(real, outer[-1])
        for real in repositories:
            for path in submodule_paths(real.top).values():
                self._drop_if_orphaned(real.top / path)
        return repositories

    def _drop_if_orphaned(self, submodule: Path) -> None:
        """Empty a submodule that a script has fetched, and whose repository is gone or is the project's.

        Git would fail there, or write to the project. In an empty folder it fetches the submodule again.
        """
        copied = self._in_copy(submodule)
        if not self._holds(copied / _GIT) or not (copied / _GIT).is_file():
            return
        found = Repository.at(copied)
        if found and found.private.is_relative_to(self._folder.resolve()):
            return
        trace("removing %s: its repository is gone, or is the project's", copied / _GIT)
        remove(copied / _GIT)
        if not submodule.is_dir() or not any(submodule.iterdir()):
            remove(copied)
            copied.mkdir()

    def _clone(self, real: Repository, own: Path, tree: Path) -> None:
        remove(own)
        clone.make(real, own, tree)
        Shelf(self._folder, os.path.relpath(own, self._folder)).restore_fetched()

    def _link_module(self, real: Repository, outer: Repository) -> None:
        """A script may depend on `.git/modules/NAME/HEAD`."""
        path = self._in_copy(outer.top) / _GIT / real.private.relative_to(outer.private)
        self._note([os.path.relpath(path, self._folder)])
        remove(path)
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.symlink_to(self._in_copy(real.top) / _GIT, target_is_directory=True)

    def _stand_in(self, real: Repository, names: list[str], *, may_be_tracked: bool) -> None:
        tree = self._in_copy(real.top)
        from_top = [(self._base / name).relative_to(real.top).as_posix() for name in names]
        if may_be_tracked and (status := Status.of(real.top)):
            StandIns(status, tree / _GIT, tree, lambda path: path).make(from_top)
            return
        for name in names:
            self._link(name)
        clone.ignore(tree / _GIT, from_top)

    def _make_outer_repository(self) -> None:
        """Git looks for a repository in ever higher folders, and must find none outside the copy."""
        own, tree = self._folder / _GIT, self._folder / _OUTER_TREE
        real = Repository.around(self._base.parent)
        if real and (status := Status.of(real.top)):
            self._note([_GIT, _OUTER_TREE])
            remove(tree)
            tree.mkdir(parents=True)
            self._clone(real, own, tree)
            clone.append(tree / _GIT, f"gitdir: ../../{_GIT}\n")
            names = [name for name in os.listdir(real.top) if name != _GIT]
            StandIns(status, own, tree, self._end_of_link).make(names)
        elif Repository.around(self._folder.resolve()):
            self._note([_GIT])
            clone.make_empty(own)

    def _end_of_link(self, path: Path) -> Path | None:
        """A link leads to the copy of what is copied, and never to a folder that holds the link."""
        if path != self._base and path.is_relative_to(self._base):
            return self._in_copy(path)
        if self._base.is_relative_to(path) or self._folder.parent.is_relative_to(path):
            return None
        return path
