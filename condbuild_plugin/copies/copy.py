"""One variant's copy of the project.

It lies in the variant's folder. If the build reaches above the project, as for `../common`, the variant's
folder stands for a folder above, and the project's copy lies that much deeper.
"""

from __future__ import annotations

import os
import re
import shutil
import stat
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core import kinds
from ..core.errors import CondbuildError
from ..project import build_folders
from ..project.build_folders import is_below, remove, shown
from ..project.commands_record import DATABASE
from . import links
from .originals import Originals, WasBuilt
from .script_text import ScriptText

#: File times come from a clock that ticks. A file this new may change again, and keep its time.
_TICK_NS = 20_000_000
_LIBRARY = re.compile(r"(?:lib)?(.+?)\.(?:a|lib|so|dylib|dll|dll\.a)")
_HIDDEN_DATABASE = build_folders.OURS + DATABASE
_SOURCE_KINDS = kinds.COMPILED | kinds.C_HEADERS


class Copy:
    """Paths are absolute. A name is a path from `base`, and so from `folder` too."""

    #: The project's folder or one above it.
    base: str
    #: The project's folder in the copy.
    top: str
    scripts: ScriptText

    def __init__(self, root: str, folder: str, say: Callable[[str], None]) -> None:
        self.root, self.folder, self._say = root, folder, say
        self._prefix = os.path.join(folder, "")
        self._record = build_folders.read_record(folder)
        self._load(self._record or {})
        self._is_dirty = False
        #: The text and the time of each file that a script had rewritten, and that was put back.
        self._put_back: dict[str, tuple[bytes, int]] = {}
        #: The names of the copied files that the scripts of this run have changed.
        self._rewritten: set[str] = set()

    def _load(self, record: dict[str, Any]) -> None:
        own = record.get("copy", {})
        self._depth: int | None = own.get("depth")
        #: What builds have reached for outside the project, from its root.
        self._reached: list[str] = own.get("reached", [])
        #: For each name, the stamps of the original and of the copy.
        self._files: dict[str, list[str]] = own.get("files", {})
        self._folders: list[str] = own.get("folders", [])
        self._links: list[str] = own.get("links", [])
        #: The copied files that commands have changed since. Commands do not run again, so these stay.
        self._remade: set[str] = set(own.get("remade", ()))
        #: The files that have been copied since the scripts were last read to their end.
        self._fresh: set[str] = set(own.get("fresh", ()))
        self._told: list[str] = own.get("told", [])
        self._outputs: set[str] = set(record.get("outputs", ()))

    @property
    def exists(self) -> bool:
        return self._depth is not None

    def original(self, path: str) -> str:
        """What a path in the copy stands for. Others stay as they are."""
        if not is_below(path, self.folder):
            return path
        return os.path.normpath(os.path.join(self.base, path[len(self._prefix) :]))

    def in_copy(self, path: str) -> str:
        return os.path.normpath(os.path.join(self.folder, os.path.relpath(path, self.base)))

    def is_copied(self, path: str) -> bool:
        """Whether a path in the copy is one of the project's files, and no build has changed it."""
        name = path.removeprefix(self._prefix)
        return name in self._files and not any(
            name in names for names in (self._outputs, self._rewritten, self._remade)
        )

    def is_output(self, path: str) -> bool:
        return path.removeprefix(self._prefix) in self._outputs

    def has_own_versions_in(self, folder: str) -> bool:
        """Whether the build changes any of the project's files in or below a folder of the copy."""
        changed = self._rewritten | self._remade | self._outputs.intersection(self._files)
        return any(is_below(self._prefix + name, folder) for name in changed)

    def look(self, variant_folders: Collection[str]) -> None:
        """List the project's files, and read its scripts. This changes nothing."""
        self._originals, self._new_depth = self._list(variant_folders)

    def is_for_matrix(self) -> bool:
        """Whether the project calls `env.Matrix`, whose outputs a copy would cost it."""
        scripts = self.scripts
        if self._record and not self.exists:
            # It did the last time, perhaps from a module that the scripts import.
            files = (os.path.join(self.base, name) for name in self._originals.files)
            scripts = ScriptText(self.root, files, with_modules=True)
        return scripts.calls_matrix()

    def update(self, read_history: Callable[[str], WasBuilt]) -> None:
        """After `look`: make the copy, or bring it up to date. `read_history` opens a database of SCons."""
        self._remove_links()
        originals, depth = self._originals, self._new_depth
        if self.scripts.mentions(".Release("):
            originals.doubt_releases(self.root)
        originals.drop_leftovers(read_history)
        if depth != self._depth:
            self._vacate()
            self._depth, self._is_dirty = depth, True
            self._save()
        try:
            self._follow(originals)
            self._link(originals.borrowed)
            self._move_database(DATABASE, _HIDDEN_DATABASE)
        except OSError as error:
            raise CondbuildError(
                f"cannot copy the project to {shown(self.folder, self.root)}: {error}"
            ) from None
        finally:
            self._save()

    def reach(self, path: str) -> bool:
        """Note that the build uses something outside the project. True if the copy lacks it so far."""
        wanted = self._outermost(path)
        if wanted is None or wanted in self._beside:
            return False
        self._beside.add(wanted)
        self._reached.append(os.path.relpath(wanted, self.root))
        self._is_dirty = True
        self._save()
        return not is_below(wanted, self.base) or (not is_below(self.root, wanted) and os.path.exists(wanted))

    def declare(self, targets: Iterable[str]) -> list[str]:
        """Take the targets, once the scripts are read. The result is the old outputs that are removed.

        Those are the sources and libraries that an earlier build made, and that would get into this one.
        """
        self._move_database(_HIDDEN_DATABASE, DATABASE)
        declared = {path[len(self._prefix) :] for path in targets if path.startswith(self._prefix)}
        self._rewritten = set(self._changed())
        for name in self._rewritten.intersection(self._put_back):
            text, modified = self._put_back[name]
            with suppress(OSError):
                if Path(self._prefix + name).read_bytes() == text:
                    os.utime(self._prefix + name, ns=(modified, modified))
        # SCons would take a checked-in file for the one that it has built.
        for name in declared.intersection(self._fresh).difference(self._rewritten):
            remove(self._prefix + name)
        former = self._outputs - declared
        old = {name for name in former if name in self._remade or kinds.extension(name) in _SOURCE_KINDS}
        # A linker would take an old libx.so before the new libx.a.
        libraries = set(filter(None, map(_library, declared))) if former else set()
        old |= {name for name in former if _library(name) in libraries}
        old -= self._files.keys() - self._remade
        for name in old:
            remove(self._prefix + name)
        kept = {name for name in former - old - self._files.keys() if os.path.lexists(self._prefix + name)}
        self._is_dirty |= bool(self._fresh) or self._outputs != declared | kept
        self._fresh = set()
        self._outputs = declared | kept
        self._remade -= old
        self._save()
        return [self._prefix + name for name in old]

    def has_original(self, path: str) -> bool:
        """Whether a path in the copy stands for a file that the project has."""
        return path.removeprefix(self._prefix) in self._files

    def is_news(self, fact: str) -> bool:
        """True the first time that a copy is given a text, so that not every build repeats it."""
        if fact in self._told:
            return False
        self._told.append(fact)
        self._is_dirty = True
        return True

    def close(self, *, has_run_commands: bool) -> None:
        self._move_database(_HIDDEN_DATABASE, DATABASE)
        for name in set(self._changed()) - self._rewritten if has_run_commands else ():
            if stamp := _stamp_of_copy(self._prefix + name):
                self._files[name][1] = stamp
                self._remade.add(name)
                self._is_dirty = True
        self._remove_links()
        self._save()
        with suppress(OSError):
            os.utime(self._prefix + build_folders.RECORD)

    def remove_if_cleaned(self) -> None:
        """After `scons -c`: a copy without outputs goes too."""
        if any(os.path.isfile(self._prefix + name) for name in self._outputs):
            return
        build_folders.remove_known(self.folder, self._as_record())
        if not any(build_folders.files_in(self.folder)):
            remove(self.folder)

    def _list(self, variant_folders: Collection[str]) -> tuple[Originals, int]:
        """The files, and how many folders above the project they start."""
        reached = (os.path.normpath(os.path.join(self.root, name)) for name in self._reached)
        self._beside = set(filter(None, map(self._outermost, reached)))
        while True:
            self.base = os.path.commonpath([self.root, *self._beside])
            originals = Originals(self.base, variant_folders)
            for path in (self.root, *sorted(self._beside)):
                if path == self.root or not is_below(self.root, path):
                    originals.add(path)
            prefix = os.path.join(self.base, "")
            self.scripts = ScriptText(self.root, (prefix + name for name in originals.files))
            linked = ((prefix + name, os.readlink(prefix + name)) for name in originals.links())
            ends = (os.path.join(os.path.dirname(link), to) for link, to in linked if not os.path.isabs(to))
            climbing = (*self.scripts.climbing_paths(), *filter(os.path.exists, map(os.path.normpath, ends)))
            more = set(filter(None, map(self._outermost, climbing))) - self._beside
            if not more:
                self.top = self.in_copy(self.root)
                return originals, len(Path(self.root).parts) - len(Path(self.base).parts)
            self._beside |= more

    def _outermost(self, path: str) -> str | None:
        """For `../common/x.c` this is `../common`. None for a path in the project."""
        if is_below(path, self.root):
            return None
        while not is_below(self.root, path) and not is_below(self.root, os.path.dirname(path)):
            if path == os.path.dirname(path):  # on another drive
                return None
            path = os.path.dirname(path)
        # Such as /usr, which is linked and not copied.
        is_systems = len(Path(path).parts) == 2 < len(Path(self.root).parts)
        return os.path.dirname(path) if is_systems and not is_below(self.root, path) else path

    def _vacate(self) -> None:
        """Start anew: the folder is new, or is env.Matrix's, or has the project at another depth."""
        files = sorted(build_folders.files_in(self.folder))
        is_ours = build_folders.is_variant_folder(self.folder)
        if files and not is_ours and (others := build_folders.strangers(self.folder, self.root, files)):
            raise build_folders.refusal(self.folder, self.root, others[0])
        if files and (moved := build_folders.vacate(self.folder, self.root)):
            self._say(moved)
        self._load({"copy": {"reached": self._reached, "told": self._told}})

    def _follow(self, originals: Originals) -> None:
        last_run = os.stat(self._prefix + build_folders.RECORD).st_mtime_ns
        for name in self._files.keys() - originals.files.keys():
            with suppress(NotADirectoryError):
                remove(self._prefix + name)
            del self._files[name]
            self._remade.discard(name)
            self._is_dirty = True
        for name in sorted(set(self._folders).difference(originals.folders)):
            remove(self._prefix + name)
        for name in originals.folders:
            if not os.path.isdir(self._prefix + name):
                remove(self._prefix + name)
                os.makedirs(self._prefix + name)
        self._is_dirty |= self._folders != originals.folders
        self._folders = originals.folders
        for name, status in originals.files.items():
            stamps = [f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"]
            stamps.append(_stamp_of_copy(self._prefix + name))
            if stamps != self._files.get(name):
                self._refresh(name, status, stamps, last_run)

    def _refresh(self, name: str, status: os.stat_result, stamps: list[str], last_run: int) -> None:
        source, path = os.path.join(self.base, name), self._prefix + name
        is_too_new = time.time_ns() - status.st_ctime_ns < _TICK_NS
        self._is_dirty = True
        before = os.lstat(path) if stamps[1] else None
        if before and stat.S_ISREG(before.st_mode) and self._files.get(name, stamps)[1] != stamps[1]:
            if before.st_mtime_ns > last_run:
                self._keep_edit(path)
            else:
                self._put_back[name] = Path(path).read_bytes(), before.st_mtime_ns
        remove(path)
        self._remade.discard(name)
        try:
            self._copy(source, path, status)
        except (FileNotFoundError, PermissionError) as error:
            if error.filename != source:
                raise
            self._say(f"{shown(source, self.root)} is not copied: {error.strerror}")
            self._files.pop(name, None)
            return
        # SCons and Python tell versions of a file apart by whole seconds.
        if before and int(before.st_mtime) == int(status.st_mtime) and not os.path.islink(path):
            os.utime(path, (status.st_atime, status.st_mtime - 1))
        self._fresh.add(name)
        self._files[name] = ["" if is_too_new else stamps[0], _stamp_of_copy(path)]

    def _copy(self, source: str, path: str, status: os.stat_result) -> None:
        if not stat.S_ISLNK(status.st_mode):
            shutil.copyfile(source, path)
            os.chmod(path, stat.S_IMODE(status.st_mode))
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
            return
        to = os.readlink(source)
        if os.path.isabs(to) and is_below(os.path.realpath(to), self.root):
            to = self.in_copy(os.path.realpath(to))
        os.symlink(to, path, target_is_directory=os.path.isdir(source))

    def _keep_edit(self, path: str) -> None:
        kept = os.path.join(os.path.dirname(path), f".{os.path.basename(path)}.edited")
        os.replace(path, kept)
        self._say(
            f"{shown(path, self.root)} was changed, but is only a copy of"
            f" {shown(self.original(path), self.root)}; the changed text is now in {os.path.basename(kept)}"
        )

    def _link(self, borrowed: Iterable[str]) -> None:
        """Link to what is not copied: repositories, and the project's neighbours that no script names."""
        names = list(borrowed)
        for above in Path(self.root).parents[: self._depth]:
            with suppress(OSError):
                paths = (str(path) for path in above.iterdir() if not is_below(self.folder, str(path)))
                names += (os.path.relpath(path, self.base) for path in paths if path not in self._beside)
        self._links = [name for name in names if not os.path.lexists(self._prefix + name)]
        self._is_dirty |= bool(self._links)
        self._save()
        for name in self._links:
            links.make(os.path.join(self.base, name), self._prefix + name)
        if self._depth and ".git" in self._links:
            neighbours = [name for name in self._links if os.path.islink(self._prefix + name)]
            links.hide_from_git(self.base, self.folder, neighbours)

    def _move_database(self, old: str, new: str) -> None:
        """While the scripts are read, a `Glob("*.json")` must not find what we write for editors."""
        folder = os.path.join(self.top, "")
        if not self.has_original(folder + DATABASE) and not self.is_output(folder + DATABASE):
            with suppress(OSError):
                os.replace(folder + old, folder + new)

    def _remove_links(self) -> None:
        for name in self._links:
            links.remove(self._prefix + name)
        self._is_dirty |= bool(self._links)
        self._links = []

    def _changed(self) -> list[str]:
        return [name for name, (_, own) in self._files.items() if own != _stamp_of_copy(self._prefix + name)]

    def _as_record(self) -> dict[str, Any]:
        own = {"depth": self._depth, "reached": self._reached, "files": self._files, "told": self._told}
        own |= {"folders": self._folders, "links": self._links, "remade": sorted(self._remade)}
        return {"outputs": sorted(self._outputs), "copy": own | {"fresh": sorted(self._fresh)}}

    def _save(self) -> None:
        if self._is_dirty and self.exists:
            build_folders.write_record(self.folder, self.root, self._as_record())
            self._is_dirty = False


def _library(name: str) -> tuple[str, str] | None:
    """The folder of a library, and what `-l` calls it."""
    folder, file = os.path.split(name)
    match = _LIBRARY.fullmatch(file)
    return (folder, match[1]) if match else None


def _stamp_of_copy(path: str) -> str:
    """Without the time of the last change of status, which SCons's hard links in a `VariantDir` move."""
    try:
        status = os.lstat(path)
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_mode}"
