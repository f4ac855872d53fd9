"""One variant's copy of the project, through the steps of a build: `update`, `declare` and `close`.

It lies in the variant's folder. If the build reaches above the project, as for `../common`, the variant's
folder stands for a folder above, and the project's copy lies that much deeper.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress

from ..core import kinds
from ..core.errors import CondbuildError
from ..project import build_folders
from ..project.build_folders import is_below, remove, shown
from ..project.commands_record import DATABASE
from .edits import ScriptEdits
from .extent import Extent
from .links import Links
from .mirror import Mirror
from .originals import WasBuilt
from .record import Record
from .script_text import ScriptText

_LIBRARY = re.compile(r"(?:lib)?(.+?)\.(?:a|lib|so|dylib|dll|dll\.a)")
_HIDDEN_DATABASE = build_folders.OURS + DATABASE
_SOURCE_KINDS = kinds.COMPILED | kinds.C_HEADERS


class Copy:
    """Paths are absolute. A name is a path from `base`, and so from `folder` too."""

    def __init__(
        self, root: str, folder: str, variant_folders: Collection[str], say: Callable[[str], None]
    ) -> None:
        """This only looks at the project. `variant_folders` are not copied."""
        self.root, self.folder, self._say = root, folder, say
        self._prefix = os.path.join(folder, "")
        self._record = Record(root, folder)
        self._extent = Extent(root, self._record.reached, variant_folders)
        self.base, self.scripts = self._extent.base, self._extent.scripts
        #: The project's folder in the copy.
        self.top = self.in_copy(root)
        self._mirror = Mirror(root, self.base, folder, self._record, say)
        self.links = Links(root, folder, self._extent, self._record)
        self.edits = ScriptEdits(folder, self._record, self._mirror)

    @property
    def exists(self) -> bool:
        return self._record.depth is not None

    def original(self, path: str) -> str:
        """What a path in the copy stands for. Others stay as they are."""
        if not is_below(path, self.folder):
            return path
        return os.path.normpath(os.path.join(self.base, path[len(self._prefix) :]))

    def in_copy(self, path: str) -> str:
        return os.path.normpath(os.path.join(self.folder, os.path.relpath(path, self.base)))

    def has_original(self, path: str) -> bool:
        """Whether a path in the copy stands for a file that the project has."""
        return path.removeprefix(self._prefix) in self._record.files

    def is_copied(self, path: str) -> bool:
        """Whether a path in the copy is one of the project's files, and no build has changed it."""
        name, record = path.removeprefix(self._prefix), self._record
        return name in record.files and not any(
            name in names for names in (record.outputs, self.edits.names, record.remade)
        )

    def is_output(self, path: str) -> bool:
        return path.removeprefix(self._prefix) in self._record.outputs

    def has_own_versions_in(self, folder: str) -> bool:
        """Whether the build changes any of the project's files in or below a folder of the copy."""
        record = self._record
        changed = self.edits.names | record.remade | record.outputs.intersection(record.files)
        return any(is_below(self._prefix + name, folder) for name in changed)

    def plans_variants(self) -> bool:
        """Whether the project may call `env.Matrix`, whose outputs a copy would cost it."""
        if self._record.is_of_matrix:
            # It did the last time, perhaps from a module that the scripts import.
            return ScriptText(self.root, self._extent.files(), with_modules=True).plans_variants()
        return self.scripts.plans_variants()

    def is_news(self, fact: str) -> bool:
        """True the first time that a copy is given a text, so that not every build repeats it."""
        if fact in self._record.told:
            return False
        self._record.told.append(fact)
        return True

    def update(self, read_history: Callable[[str], WasBuilt]) -> None:
        """Make the copy, or bring it up to date. `read_history` opens a database of SCons."""
        self.links.remove()
        originals = self._extent.originals
        if self.scripts.mentions(".Release("):
            originals.doubt_releases(self.root)
        originals.drop_leftovers(read_history)
        if self._extent.depth != self._record.depth:
            self._vacate()
        try:
            self._mirror.follow(originals)
            if self._mirror.has_replaced_by_product:
                self._run_commands_again()
            self.links.make()
            self._move_database(DATABASE, _HIDDEN_DATABASE)
        except OSError as error:
            raise CondbuildError(
                f"cannot copy the project to {shown(self.folder, self.root)}: {error}"
            ) from None
        finally:
            self._record.save()
        self.edits.begin()

    def reach(self, path: str) -> bool:
        """Note that the build uses something outside the project. True if the copy lacks it so far."""
        wanted = self._extent.outermost(path)
        if wanted is None or wanted in self._extent.beside:
            return False
        self._extent.beside.add(wanted)
        self._record.reached.append(os.path.relpath(wanted, self.root))
        self._record.save()
        return not is_below(wanted, self.base) or (not is_below(self.root, wanted) and os.path.exists(wanted))

    def declare(self, targets: Iterable[str]) -> list[str]:
        """Take the targets, once the scripts are read. The result is the old outputs that are removed.

        Those are the sources and libraries that an earlier build made, and that would get into this one.
        """
        record = self._record
        self._move_database(_HIDDEN_DATABASE, DATABASE)
        declared = {path[len(self._prefix) :] for path in targets if path.startswith(self._prefix)}
        # SCons would take a checked-in file for the one that it has built.
        for name in declared.intersection(record.fresh).difference(self.edits.names):
            remove(self._prefix + name)
        former = record.outputs - declared
        old = {name for name in former if name in record.remade or kinds.extension(name) in _SOURCE_KINDS}
        # A linker would take an old libx.so before the new libx.a.
        libraries = set(filter(None, map(_library, declared))) if former else set()
        old |= {name for name in former if _library(name) in libraries}
        old -= record.files.keys() - record.remade
        for name in old:
            remove(self._prefix + name)
        kept = {name for name in former - old - record.files.keys() if os.path.lexists(self._prefix + name)}
        record.fresh = set()
        record.outputs = declared | kept
        record.remade -= old
        record.save()
        return [self._prefix + name for name in old]

    def close(self, *, has_run_commands: bool) -> None:
        self.edits.note()
        self._move_database(_HIDDEN_DATABASE, DATABASE)
        if has_run_commands:
            # A command's copy of a file may have the very size and time of the one that it replaces.
            generated = self._record.outputs.intersection(self._record.files)
            self._mirror.keep_as_remade((self._mirror.changed() | generated) - self.edits.names)
        self.links.remove()
        self._record.save()
        # By this time, the next build tells what people have changed in the copy from what scripts have.
        with suppress(OSError):
            os.utime(self._prefix + build_folders.RECORD)

    def remove_if_cleaned(self) -> None:
        """After `scons -c`: a copy without outputs goes too."""
        if any(os.path.isfile(self._prefix + name) for name in self._record.outputs):
            return
        build_folders.remove_known(self.folder, self._record.as_json())
        if not any(build_folders.files_in(self.folder)):
            remove(self.folder)

    def _vacate(self) -> None:
        """Start anew: the folder is new, or is env.Matrix's, or has the project at another depth."""
        files = sorted(build_folders.files_in(self.folder))
        is_ours = build_folders.is_variant_folder(self.folder)
        if files and not is_ours and (others := build_folders.strangers(self.folder, self.root, files)):
            raise build_folders.refusal(self.folder, self.root, others[0])
        if files and (moved := build_folders.vacate(self.folder, self.root)):
            self._say(moved)
        self._record.start_anew(self._extent.depth)

    def _run_commands_again(self) -> None:
        """Nobody knows which one wrote the file, so all but the compilers lose their outputs."""
        for name in self._record.outputs - self._record.files.keys():
            if not name.endswith(kinds.OBJECTS) and os.path.isfile(self._prefix + name):
                remove(self._prefix + name)

    def _move_database(self, old: str, new: str) -> None:
        """While the scripts are read, a `Glob("*.json")` must not find what we write for editors."""
        folder = os.path.join(self.top, "")
        if not self.has_original(folder + DATABASE) and not self.is_output(folder + DATABASE):
            with suppress(OSError):
                os.replace(folder + old, folder + new)


def _library(name: str) -> tuple[str, str] | None:
    """The folder of a library, and what `-l` calls it."""
    folder, file = os.path.split(name)
    match = _LIBRARY.fullmatch(file)
    return (folder, match[1]) if match else None
