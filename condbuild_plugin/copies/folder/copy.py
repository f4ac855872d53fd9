"""One variant's copy of the project, through the steps of a build: `update`, `declare` and `close`.

It lies in the variant's folder. If the build reaches above the project, as for `../common`, the variant's
folder stands for a folder above, and the project's copy lies that much deeper.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager

from ...core.errors import CondbuildError
from ...core.paths import is_below, relative, shown
from ...core.trace import suppress, trace
from ...project import bookkeeping, build_folders, vacating
from ...project.collected import Collected
from ...project.commands_record import DATABASE
from ...project.leftovers import Leftovers, WasBuilt
from ...project.mapping import PathMap
from ...project.script_text import ScriptText
from ...project.writing import remove
from . import shared_outputs
from .edits import ScriptEdits
from .extent import Extent
from .links import TemporaryLinks
from .mirror import Mirror
from .old_outputs import OldOutputs
from .record import CopyRecord

_HIDDEN_DATABASE = build_folders.OURS + DATABASE


class Copy:
    """Paths are absolute. A name is a path from `base`, and so from `folder` too."""

    def __init__(
        self, root: str, folder: str, variant_folders: Collection[str], say: Callable[[str], None]
    ) -> None:
        """This only looks at the project. `variant_folders` are not copied."""
        self.root, self.folder, self._say = root, folder, say
        self._variant_folders = variant_folders
        self._record = CopyRecord(root, folder)
        self.ownership = self._record.ownership
        self._extent = Extent(root, self._record.reached, variant_folders)
        self.base, self.scripts = self._extent.base, self._extent.scripts
        #: Those that builds in place have left in the project.
        self.databases = self._extent.originals.databases
        self._paths = PathMap(folder, self.base)
        #: The project's folder in the copy.
        self.top = self.in_copy(root)
        self._mirror = Mirror(root, self._paths, self._record, say)
        self._old = OldOutputs(self._record)
        self.links = TemporaryLinks(root, folder, self._extent, self._record)
        self.edits = ScriptEdits(folder, self._record, self._mirror)
        #: Whether all that the folder holds is this run's work.
        self._is_new = not self.ownership.has_record and not any(build_folders.files_in(folder))
        #: Whether the build has reached higher above the project than the copy does.
        self._is_too_shallow = False

    @property
    def exists(self) -> bool:
        return self._record.depth is not None

    @property
    def scope(self) -> str | None:
        return self._record.scope

    @scope.setter
    def scope(self, scope: str | None) -> None:
        self._record.scope = scope

    def original(self, path: str) -> str:
        """What a path in the copy stands for. Others stay as they are."""
        return self._paths.to_project(path) or path

    def in_copy(self, path: str) -> str:
        """Where the copy has a path of the project. Others stay as they are."""
        return self._paths.to_variant(path) or path

    def has_original(self, path: str) -> bool:
        """Whether a path in the copy stands for a file that the project has."""
        return self.ownership.name(path) in self.ownership.copies

    def is_copied(self, path: str) -> bool:
        """Whether a path in the copy is one of the project's files, and no build has changed it."""
        name = self.ownership.name(path)
        return name in self.ownership.copies and not any(
            name in names for names in (self.ownership.outputs, self.edits.names, self._record.remade)
        )

    def is_output(self, path: str) -> bool:
        return self.ownership.name(path) in self.ownership.outputs

    def has_own_versions_in(self, folder: str) -> bool:
        """Whether the build changes any of the project's files in or below a folder of the copy."""
        ownership = self.ownership
        changed = self.edits.names | self._record.remade | ownership.outputs.intersection(ownership.copies)
        return any(is_below(ownership.path(name), folder) for name in changed)

    def plans_variants(self) -> bool:
        """Whether the project may call `env.Matrix`, whose outputs a copy would cost it."""
        if self._record.is_of_matrix:
            # It did the last time, perhaps from a module that the scripts import.
            return ScriptText(self.root, self._extent.files(), with_modules=True).plans_variants()
        return self.scripts.plans_variants()

    def has_reported(self, message: str) -> bool:
        return message in self._record.told

    def mark_reported(self, message: str) -> bool:
        """Remember a message, so that not every build repeats it. True if it is new."""
        if message in self._record.told:
            return False
        self._record.told.append(message)
        return True

    def update(self, read_history: Callable[[str], WasBuilt]) -> None:
        """Make the copy, or bring it up to date. `read_history` opens a database of SCons."""
        originals = self._extent.originals
        histories = [read_history(database) for database in originals.databases]
        shared = shared_outputs.read(self._variant_folders, self.root)
        collected = Collected(self.root)

        def was_built(path: str) -> bool:
            return any(history(path) for history in histories)

        leftovers = Leftovers(
            lambda path: (
                path in shared or collected.has(path) or was_built(path) or bookkeeping.is_bookkeeping(path)
            )
        )
        originals.drop(leftovers.has)
        for folder, reason in originals.unreadable.items():
            if self.mark_reported(message := f"{shown(folder, self.root)} is not copied: {reason}"):
                self._say(message)
        with self._writing():
            self.links.remove()
            if self._extent.depth != self._record.depth:
                self._vacate(was_built)
            elif self.ownership.is_outdated:
                self._forget_checks()
            self._mirror.follow(originals, leftovers.is_checked_in)
            self._old.hide(list(self.ownership.old))
            self.links.make()
            self.links.overlook(self._record.remade)
            self._move_database(DATABASE, _HIDDEN_DATABASE)
        self.edits.begin()

    def reach(self, path: str) -> bool:
        """Note that the build uses something outside the project. True if the copy lacks it so far."""
        wanted = self._extent.outermost(path)
        if wanted is None or wanted in self._extent.beside:
            return False
        trace("the build reaches %s, above the project", path)
        self._extent.beside.add(wanted)
        self._record.reached.append(relative(wanted, self.root))
        self._record.save()
        if not is_below(wanted, self.base):
            self._is_too_shallow = True
            return True
        return not is_below(self.root, wanted) and os.path.exists(wanted)

    def declare(self, targets: Collection[str], was_seen: Callable[[str], bool]) -> bool:
        """Take the targets, once the scripts are read. False if they must be read again.

        That is so if they have seen what a clean checkout would not have, or have missed what it would.
        `was_seen` tells whether they or SCons have looked at a path.
        """
        record, ownership = self._record, self.ownership
        with self._writing():
            self._move_database(_HIDDEN_DATABASE, DATABASE)
            shared_outputs.write(self.folder, self.root, targets)
            turnover = ownership.declare(targets)
            # SCons would take a checked-in file for the one that it has built.
            for name in ownership.outputs.intersection(record.fresh) - self.edits.names:
                trace("removing %s: it is checked in, but the build makes it", ownership.path(name))
                remove(ownership.path(name))
            record.fresh = set()
            replaced = turnover.retired.intersection(ownership.copies)
            for name in replaced:
                self._mirror.put_back_later(name)
            retired = turnover.retired - replaced
            seen = [path for path in map(ownership.path, retired) if was_seen(path) and os.path.lexists(path)]
            record.save()
            self._old.hide(retired)
            self._old.show(turnover.revived)
        # A script may read a side file, as `ParseDepends` does.
        return not (replaced or seen or turnover.revived.intersection(ownership.side_files))

    def hidden_outputs(self) -> list[str]:
        return [self.ownership.path(name) for name in self.ownership.old if self._old.is_hidden(name)]

    def show_old_output(self, path: str) -> None:
        self._old.show([self.ownership.name(path)])

    def close(self, *, has_run_commands: bool, test_logs: Iterable[str] = ()) -> None:
        """What only tests have changed is put back by the next build, so that each run starts alike."""
        with self._writing():
            self.edits.note()
            self._move_database(_HIDDEN_DATABASE, DATABASE)
            if has_run_commands:
                # A command's copy of a file may have the very size and time of the one that it replaces.
                generated = self.ownership.outputs.intersection(self.ownership.copies)
                changed = self._mirror.changed(self.edits.end_ns) - self.edits.names
                by_tests = self._written_only_by(test_logs, changed - generated)
                self._mirror.keep_as_remade((changed - by_tests) | (generated - self.edits.names))
                self._mirror.note_rewritten(by_tests)
            self.links.remove()
            self._old.show_all()
            if self._is_new and self._is_too_shallow:
                self._discard()

    def _written_only_by(self, targets: Iterable[str], names: set[str]) -> set[str]:
        writers, origins = set(self.ownership.names(targets)), self.ownership.side_files
        known = (name for name in names - self._record.remade if name in origins and origins[name].writers)
        return {name for name in known if writers.issuperset(origins[name].writers)}

    def remove_if_cleaned(self) -> None:
        """After `scons -c`: a copy without outputs goes too."""
        ownership = self.ownership
        outputs = ownership.outputs | (ownership.old - ownership.side_files.keys())
        if any(os.path.isfile(ownership.path(name)) for name in outputs):
            return
        vacating.remove_recorded(ownership)
        if not any(build_folders.files_in(self.folder)):
            trace("removing %s: it has no outputs left", self.folder)
            remove(self.folder)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """Save the record afterwards, and make one message of whatever the disk refuses."""
        try:
            yield
        except OSError as error:
            with suppress(CondbuildError):
                self._record.save()
            failure = f"cannot copy the project to {shown(self.folder, self.root)}"
            raise build_folders.disk_error(failure, error) from None
        self._record.save()

    def _vacate(self, was_built: WasBuilt) -> None:
        """Start anew: the folder is new, or is env.Matrix's, or has the project at another depth."""
        if not self.ownership.has_record and (users := vacating.adopt(self.ownership, was_built)):
            raise build_folders.refusal(self.folder, self.root, users[0])
        if os.path.isdir(self.folder) and (moved := vacating.vacate(self.ownership)):
            self._say(moved)
        self._record.start_anew(self._extent.depth)
        if self._extent.depth:
            farthest = min(
                sorted(self._extent.beside), key=lambda path: os.path.commonpath([path, self.root])
            )
            self._say(
                f"the build uses {relative(farthest, self.root)}, which is outside the project,"
                f" so the outputs are in {shown(self.top, self.root)}"
            )

    def _discard(self) -> None:
        """Or the next run would put aside what the scripts have written, since that may be the user's."""
        for name in os.listdir(self.folder):
            if not name.startswith(build_folders.OURS):
                remove(os.path.join(self.folder, name))

    def _forget_checks(self) -> None:
        """Version 0.1.0 removed some files of configure checks, and SCons may remember a wrong "no"."""
        for parent, _, names in os.walk(self.folder):
            for name in names:
                path = os.path.join(parent, name)
                if bookkeeping.is_signatures(name) and not self.has_original(path):
                    trace("removing %s: an earlier version may have left wrong answers in it", path)
                    remove(path)

    def _move_database(self, old: str, new: str) -> None:
        """While the scripts are read, a `Glob("*.json")` must not find what we write for editors."""
        folder = os.path.join(self.top, "")
        if self.has_original(folder + DATABASE) or self.is_output(folder + DATABASE):
            return
        if os.path.lexists(folder + old):
            with suppress(OSError):
                os.replace(folder + old, folder + new)
