"""Puts one variant's outputs into the project, and takes them out again.

A file is replaced or removed only if the record has it, its bytes are as they were put there, and git does
not track it. All files are checked before the first is written.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..core.errors import CondbuildError
from ..core.paths import relative
from ..core.trace import suppress
from . import build_folders, locks, stamps
from .collected import Collected, Entry, content_of, link_content
from .leftovers import Leftovers
from .writing import remove_file, replacing

_SHOWN = 5


@dataclass(frozen=True)
class Wanted:
    """A file that is to be in the project. Paths are absolute."""

    path: str
    origin: str
    #: Whether it only comes along with a binary.
    is_library: bool = False
    #: Where it leads, if it is to be a link.
    link: str | None = None

    @property
    def content(self) -> str | None:
        return link_content(self.link) if self.link else content_of(os.path.realpath(self.origin))


@dataclass(frozen=True)
class Others:
    """The variants that may want a path too. Any but these gives way, as when the mode is switched."""

    #: Those that this build has collected already.
    done: Container[str] = ()
    #: All of this build. One that is still to come may have changed too, so it compares when its turn comes.
    of_build: Container[str] = ()
    #: Tells whether the matrix has both that variant and this one.
    shares_matrix: Callable[[str], bool] = lambda variant: True


@contextmanager
def opened(root: str, variant: str) -> Iterator[Collection]:
    """Other variants wait meanwhile."""
    with locks.briefly_locked(Path(root, build_folders.OURS + "collecting")):
        record = Collected(root)
        try:
            try:
                yield Collection(record, variant)
            finally:
                record.save()
        except OSError as error:
            place = relative(error.filename2 or error.filename or root, root)
            raise CondbuildError(f"collect cannot change {place}: {error.strerror or error}") from None


class Collection:
    """One variant's share of the record."""

    def __init__(self, record: Collected, variant: str) -> None:
        self._record, self._variant = record, variant
        self._is_tracked = Leftovers(lambda path: False).is_checked_in
        #: The files that were to be removed, but are the user's by now.
        self.given_up: list[str] = []
        #: For each variant of an earlier build that has given way, the files that were its.
        self.replaced: dict[str, list[str]] = {}

    def origins(self) -> dict[str, str]:
        """For the name of each of the variant's files, the path that it was copied from."""
        entries = self._record.entries.items()
        own = ((name, entry.origins.get(self._variant)) for name, entry in entries)
        return {name: self._record.path(origin) for name, origin in own if origin}

    def put(self, files: Sequence[Wanted], others: Others) -> list[str]:
        """Gives the names of the files that it has written."""
        named = self._by_name(files)
        outdated = {name: file for name, file in named.items() if not self._is_in_place(name, file)}
        losers = {name: self._giving_way(name, file, others) for name, file in outdated.items()}
        self._refuse_users_files(list(outdated))
        for name, file in outdated.items():
            for variant in losers[name]:
                del self._record.entries[name].origins[variant]
                if variant not in others.of_build:
                    self.replaced.setdefault(variant, []).append(name)
            self._write(name, file)
        for name, file in named.items():
            # One that the user has put there stays the user's.
            if entry := self._record.entries.get(name):
                entry.origins[self._variant] = relative(file.origin, self._record.root)
        return list(outdated)

    def keep_only(self, files: Sequence[Wanted]) -> list[str]:
        wanted = self._by_name(files)
        return self.take_out(lambda name, origin: name not in wanted)

    def take_out(self, should_go: Callable[[str, str], bool]) -> list[str]:
        """`should_go` is given a name and its origin. Gives the names of the files that it has removed."""
        record, removed = self._record, []
        for name, origin in self.origins().items():
            if not should_go(name, origin):
                continue
            entry, path = record.entries[name], record.path(name)
            if len(entry.origins) > 1:
                del entry.origins[self._variant]
                continue
            if self._is_ours(name):
                remove_file(path)
                removed.append(name)
            elif os.path.lexists(path):
                self.given_up.append(name)
            del record.entries[name]
        if removed:
            self._remove_empty_folders()
        return removed

    def removable(self) -> list[str]:
        """The names of the files that taking out all would remove."""
        alone = (name for name in self.origins() if len(self._record.entries[name].origins) == 1)
        return list(filter(self._is_ours, alone))

    def _is_ours(self, name: str) -> bool:
        return self._record.is_unchanged(name) and not self._is_tracked(self._record.path(name))

    def _by_name(self, files: Sequence[Wanted]) -> dict[str, Wanted]:
        named: dict[str, Wanted] = {}
        for file in files:
            name = self._record.name(file.path)
            if name is None or any(map(build_folders.is_variant_folder, self._folders_of(name))):
                raise CondbuildError(
                    f"collect cannot write {relative(file.path, self._record.root)}:"
                    f" that leads {'into the folder of a variant' if name else 'out of the project'}",
                    hint="have the script put it elsewhere, or narrow the patterns of collect",
                )
            named.setdefault(name, file)
        return named

    def _folders_of(self, name: str) -> list[str]:
        """Those between the root and a file, the outermost first."""
        return [self._record.path(str(folder)) for folder in reversed(Path(name).parents[:-1])]

    def _is_in_place(self, name: str, file: Wanted) -> bool:
        path = self._record.path(name)
        # A copy gets the size, time and mode of its origin.
        stamp, original = stamps.copy_stamp(path), stamps.copy_stamp(os.path.realpath(file.origin))
        entry = self._record.entries.get(name)
        if entry and entry.origins.get(self._variant) and entry.stamp == stamp == original:
            return True
        has_mode = file.link or not entry or stamp.split()[-1:] == original.split()[-1:]
        return bool(stamp and has_mode) and content_of(path) == file.content

    def _giving_way(self, name: str, file: Wanted, others: Others) -> list[str]:
        """The variants that lose a path to this file. It is an error if one must keep it."""
        entry = self._record.entries.get(name)
        if entry is None:
            return []
        rivals = [
            variant
            for variant, origin in entry.origins.items()
            if variant != self._variant and not (file.is_library and self._record.path(origin) == file.origin)
        ]
        if not rivals or file.content in entry.contents:
            return []
        for variant in rivals:
            if not os.path.lexists(self._record.path(entry.origins[variant])):
                continue  # its build is gone
            # One that has shared the file so far would probably have the new bytes too, if it were built.
            may_lag = variant in others.of_build or self._variant in entry.origins
            if variant in others.done or (not may_lag and others.shares_matrix(variant)):
                raise CondbuildError(
                    f"{variant} and {self._variant} would both be collected as {name}, and theirs differ",
                    hint="have the script give each variant's file its own name or folder, or narrow the"
                    f" patterns of collect. To give up the first: condbuild build -c variant={variant}",
                )
        return rivals

    def _refuse_users_files(self, names: Sequence[str]) -> None:
        record = self._record
        if tracked := [name for name in names if self._is_tracked(record.path(name))]:
            raise CondbuildError(
                f"collect does not replace what git tracks: {_listed(tracked)}",
                hint="narrow the patterns of collect, or stop tracking it with git rm --cached",
            )
        there = [name for name in names if os.path.lexists(record.path(name))]
        if foreign := [name for name in there if not record.is_unchanged(name)]:
            raise CondbuildError(
                f"collect does not replace what it has not put there, or what has changed since:"
                f" {_listed(foreign)}",
                hint="move it away, or delete it if it is only left from a build with plain scons",
            )

    def _write(self, name: str, file: Wanted) -> None:
        record, path = self._record, self._record.path(name)
        missing = [folder for folder in self._folders_of(name) if not os.path.lexists(folder)]
        os.makedirs(os.path.dirname(path), exist_ok=True)
        record.folders = list(dict.fromkeys([*record.folders, *filter(None, map(record.name, missing))]))
        with replacing(path) as draft:
            if file.link:
                os.symlink(file.link, draft)
            else:
                shutil.copy2(file.origin, draft)
            content = content_of(draft) or ""
            # The record comes first, so that a build which is killed leaves no file that is nobody's.
            entry = record.entries.setdefault(name, Entry())
            entry.origins[self._variant] = relative(file.origin, record.root)
            entry.contents.append(content)
            record.save()
        entry.contents, entry.stamp = [content], stamps.copy_stamp(path)

    def _remove_empty_folders(self) -> None:
        for name in sorted(self._record.folders, reverse=True):
            with suppress(OSError):
                os.rmdir(self._record.path(name))
                self._record.folders.remove(name)


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    return ", ".join(names[:_SHOWN]) + more
