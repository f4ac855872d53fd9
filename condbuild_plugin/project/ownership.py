"""Whose each file in a variant's folder is, by what builds have declared and recorded there.

The record lies in the folder, and names a file before it is written. So it holds after the folder is copied,
after `.sconsign` is lost, and for a command that failed. `env.Matrix` and copies both keep it.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from ..core.trace import trace
from . import bookkeeping, build_folders, stamps

#: Before this, a record did not say which command had written an undeclared file.
_FORMAT = 2


class Owner(Enum):
    #: The record does not name it. It may be the user's, so it is never deleted.
    UNKNOWN = "unknown"
    BOOKKEEPING = "bookkeeping"
    #: It stands for a file of the project.
    COPY = "copy"
    #: A target of the scripts, as they were last read.
    OUTPUT = "output"
    #: A command or a script has written it without declaring it.
    SIDE_FILE = "side file"
    #: A compiler or a linker has written it besides its target, as a `.d` or a `.map`.
    BY_PRODUCT = "by-product"
    #: An output or a side file that the scripts no longer make.
    OLD_OUTPUT = "old output"


@dataclass(frozen=True)
class Origin:
    """The targets that were being made as a side file was written. With none, a script or a hook wrote it."""

    #: Those of the scripts' own commands.
    writers: tuple[str, ...] = ()
    #: Those of compiles and links.
    bystanders: tuple[str, ...] = ()

    @property
    def targets(self) -> tuple[str, ...]:
        return self.writers + self.bystanders


class Copied(NamedTuple):
    """One file of a copy. All is empty while it is being written."""

    original_stamp: str = ""
    #: From `stamps.copy_stamp`.
    stamp: str = ""
    #: Of the text that the last build left there. None in a record of format 1.
    checksum: int | None = None


class Beside(NamedTuple):
    """The copy of a library beside a program. The stamps are from `stamps.copy_stamp`."""

    origin_stamp: str
    stamp: str
    checksum: int | None = None


@dataclass(frozen=True)
class Turnover:
    """What a new reading of the scripts has changed."""

    #: The files that have become old outputs.
    retired: set[str]
    #: The old outputs that are made again.
    revived: set[str]


class Ownership:
    """One variant's record. A name is a path from the variant's folder."""

    def __init__(self, folder: str, top: str) -> None:
        """`top` is the project's folder."""
        self.folder, self.top = folder, top
        self._prefix = os.path.join(folder, "")
        self._saved = build_folders.read_record(folder)
        record = stamps.stamp_at(self.path(build_folders.RECORD))
        self._saved_at_ns = record.modified_ns if record else 0
        #: Whether `declare` has been given this run's targets.
        self.has_all_targets = False
        self._load(self._saved or {"outputs": [], "format": _FORMAT})

    def _load(self, saved: dict[str, Any]) -> None:
        self.is_outdated = saved.get("format", 1) < _FORMAT
        #: The outputs and the side files that the scripts no longer make.
        self.old = set(_from_json(saved.get("old", ())))
        self.outputs = set(_from_json(saved["outputs"])) - self.old
        if self.is_outdated:
            self.outputs = {name for name in self.outputs if not bookkeeping.is_of_check(name)}
        self.side_files: dict[str, Origin] = {}
        for writers, bystanders, names in saved.get("side files", ()):
            origin = Origin(tuple(_from_json(writers)), tuple(_from_json(bystanders)))
            self.side_files.update(dict.fromkeys(_from_json(names), origin))
        self.by_products = set(_from_json(saved.get("by-products", ())))
        #: The sources that SCons has copied into a `VariantDir`.
        self.duplicates = set(_from_json(saved.get("duplicates", ())))
        #: The targets to make again, because a side file of theirs is gone.
        self.must_run = set(_from_json(saved.get("must run", ())))
        #: The libraries that `beside.py` has copied.
        self.beside = {name: Beside(*values) for name, values in saved.get("beside", {}).items()}
        #: For each program there: its stamp, and for each of its libraries the origin and that one's stamp.
        self.loaded: dict[str, tuple[str, dict[str, tuple[str, str]]]] = {
            name: (stamp, {library: tuple(origin) for library, origin in libraries.items()})
            for name, (stamp, libraries) in saved.get("loaded", {}).items()
        }
        #: What a copy of the project keeps besides. None in a folder of `env.Matrix`.
        self.of_copy: dict[str, Any] | None = saved.get("copy")
        files = (self.of_copy or {}).get("files", {})
        self.copies = {name: Copied(*values) for name, values in files.items()}

    @property
    def has_record(self) -> bool:
        return self._saved is not None

    def name(self, path: str) -> str:
        return path.removeprefix(self._prefix)

    def path(self, name: str) -> str:
        return self._prefix + name

    def names(self, paths: Iterable[str]) -> set[str]:
        """The names of those among some paths that lie in the folder."""
        return {path[len(self._prefix) :] for path in paths if path.startswith(self._prefix)}

    def owner(self, path: str) -> Owner:
        name = self.name(path)
        if name in self.outputs:
            return Owner.OUTPUT
        if name in self.old:
            return Owner.OLD_OUTPUT
        if name in self.side_files:
            return Owner.SIDE_FILE
        if name in self.copies:
            return Owner.COPY
        if name in self.by_products:
            return Owner.BY_PRODUCT
        if self.is_beside(name) or bookkeeping.is_bookkeeping(path):
            return Owner.BOOKKEEPING
        return Owner.UNKNOWN

    def is_beside(self, name: str) -> bool:
        """Whether a file is our copy of a library, and nobody has replaced it."""
        if name not in self.beside or not (stamp := stamps.copy_stamp(self.path(name))):
            return False
        # After `cp -r`, or out of a CI server's cache, it has another time.
        copy = self.beside[name]
        if stamp != copy.stamp and stamps.checksum(self.path(name)) == copy.checksum:
            self.beside[name] = copy._replace(stamp=stamp)
        return self.beside[name].stamp == stamp

    def files(self) -> Iterator[str]:
        """The paths of the files and links on disk, without repositories and bookkeeping."""
        for parent, folders, names in os.walk(self.folder):
            links = [name for name in folders if os.path.islink(os.path.join(parent, name))]
            folders[:] = [name for name in folders if _holds_files(os.path.join(parent, name))]
            for name in (*names, *links):
                if name not in bookkeeping.REPOSITORIES:
                    path = parent + os.sep + name
                    if self.owner(path) is not Owner.BOOKKEEPING:
                        yield path

    def is_edited_copy(self, name: str) -> bool:
        """Whether somebody has changed a copied file since a build left it."""
        path, copied = self.path(name), self.copies[name]
        if copied.stamp in ("", stamps.copy_stamp(path)) or os.path.islink(path) or not os.path.isfile(path):
            return False
        if copied.checksum is None:
            return os.stat(path).st_mtime_ns > self._saved_at_ns
        return stamps.checksum(path) != copied.checksum

    def declare(self, paths: Iterable[str]) -> Turnover:
        """Take the targets, once the scripts are read to their end."""
        # The files of configure checks must stay together, or SCons would take a missing one for a "no".
        declared = {name for name in self.names(paths) if not bookkeeping.is_of_check(name)}
        orphans = {
            name for name, origin in self.side_files.items() if not declared.issuperset(origin.targets)
        }
        retired = (self.outputs | orphans) - declared - self.old
        revived = self.old & (declared | (self.side_files.keys() - orphans))
        for name in retired & orphans:
            # One of the others may be the real writer.
            self.must_run.update(declared.intersection(self.side_files[name].targets))
        self.outputs, self.has_all_targets = declared, True
        self.old = (self.old | retired) - revived
        self.duplicates -= declared
        for name in declared.intersection(self.side_files):
            del self.side_files[name]
        for name in sorted(retired):
            trace("%s is an old output: no script makes it now", self.path(name))
        return Turnover(retired, revived)

    def note_side_file(self, name: str, origin: Origin) -> None:
        trace("%s was written undeclared, while making %s", self.path(name), origin.targets)
        self.side_files[name] = origin
        self.old.discard(name)

    def note_by_product(self, name: str) -> None:
        self.by_products.add(name)
        self.old.discard(name)
        self.side_files.pop(name, None)

    def forget(self, name: str) -> None:
        """For a side file or an old output that is gone. A command that wrote it will have to run again."""
        self.old.discard(name)
        self.by_products.discard(name)
        if origin := self.side_files.pop(name, None):
            self.must_run.update(origin.targets)

    def upgrade(self, own_commands: Collection[str]) -> None:
        """Have the scripts' own commands run again, if the record does not know their side files."""
        if self.is_outdated:
            self.must_run.update(self.names(own_commands))
            self.is_outdated = False

    def read_again(self) -> None:
        """Another build may have had the folder while this one waited for it."""
        saved = build_folders.read_record(self.folder)
        if saved is not None and saved != self._saved:
            self._saved = saved
            self._load(saved)

    def start_anew(self) -> None:
        """For a folder that has been emptied."""
        self._saved = build_folders.read_record(self.folder)
        self._load({"outputs": [], "format": _FORMAT})

    def save(self) -> None:
        # A script's `git clean` may have deleted the file.
        if (now := self._as_json()) != self._saved or not build_folders.is_variant_folder(self.folder):
            build_folders.write_record(self.folder, self.top, now)
            self._saved = now

    def _as_json(self) -> dict[str, Any]:
        by_origin: dict[Origin, list[str]] = {}
        for name, origin in sorted(self.side_files.items()):
            by_origin.setdefault(origin, []).append(name)
        record = {
            "format": _FORMAT - 1 if self.is_outdated else _FORMAT,
            "outputs": _to_json(self.outputs | self.old),
            "old": _to_json(self.old),
            "side files": [
                [_to_json(origin.writers), _to_json(origin.bystanders), _to_json(names)]
                for origin, names in by_origin.items()
            ],
            "by-products": _to_json(self.by_products),
            "duplicates": _to_json(self.duplicates),
            "must run": _to_json(self.must_run),
        }
        if self.beside or self.loaded:
            record["beside"] = {name: list(copy) for name, copy in self.beside.items()}
            record["loaded"] = {
                name: [stamp, {library: list(origin) for library, origin in libraries.items()}]
                for name, (stamp, libraries) in self.loaded.items()
            }
        if self.of_copy is not None:
            files = {name: list(copied) for name, copied in self.copies.items()}
            record["copy"] = {**self.of_copy, "files": files}
        return record


def _holds_files(folder: str) -> bool:
    return not (
        os.path.basename(folder) in bookkeeping.REPOSITORIES
        or bookkeeping.is_bookkeeping(folder)
        or build_folders.is_variant_folder(folder)
    )


def _from_json(names: Iterable[str]) -> Iterable[str]:
    return names if os.sep == "/" else [name.replace("/", os.sep) for name in names]


def _to_json(names: Iterable[str]) -> list[str]:
    return sorted(names if os.sep == "/" else (name.replace(os.sep, "/") for name in names))
