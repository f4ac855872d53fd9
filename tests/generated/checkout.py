"""A project's folder as its user keeps it, with what builds in place have left there."""

import os
import subprocess

from .comparison import Failure
from .features import Git
from .files import snapshot, write
from .model import MATRIX, MODULE_OUT, TOOL, TWIN, UNEDITED, VARIANTS
from .render import checked_in
from .repository import Repository


class Checkout:
    def __init__(self, top, project, origins):
        """`top` is the project's folder. The one above holds its neighbours, and `origins` its git remotes."""
        self.top, self.files = top, {}
        #: The folders that this one was copied from.
        self.originals = []
        #: What builds in place left, and the part of it that no .sconsign knows any more.
        self._leftovers, self._forgotten = set(), set()
        git = project.feature(Git)
        self._repository = Repository(top, git, origins) if git else None
        self.save(project)

    def save(self, project, by_rename=False):
        files = checked_in(project)
        self._remove(self.files.keys() - files.keys())
        changed = {path: text for path, text in files.items() if self.files.get(path) != text}
        write(self.top, changed, by_rename)
        self.project, self.files = project, files
        self._leftovers -= files.keys()

    def commit(self):
        if self._repository:
            self._repository.commit(self.files)

    def copy_to(self, folder):
        subprocess.run(["cp", "-r", self.top.parent, folder], check=True)
        self.originals.append(self.top.parent)
        self.top = folder / self.top.name

    def lose_sconsign(self):
        for path in self.top.glob(".sconsign*"):
            path.unlink()
        self._forgotten = set(self._leftovers)

    def build_in_place(self, server, variant):
        self.commit()
        words = {
            MATRIX: f"inplace=1 variant={variant}",
            TOOL: f"variant={variant}",
            UNEDITED: f"kind={variant}",
        }
        status, out, err = server.run(self.top, ["-m", "SCons", "-Q", *words[self.project.style].split()])
        if status:
            raise Failure("does not build in place", f"{self.top}\n{out}{err}")

    def build_in_place_and_restore(self, server, variant):
        """Afterwards the checked-in files that the build has replaced are back, as by `git checkout .`."""
        generated = self.project.generated(variant)
        defaults = {path: self.files[path] for path in generated if path in self.files}
        self.commit()
        # Plain SCons would read another variant's leftovers, and take a restored default for its own output.
        self._remove((self._leftovers - generated) | defaults.keys())
        # It would also fail once over its duplicate of a header that is gone.
        if TWIN not in self.files:
            (self.top / MODULE_OUT / os.path.basename(TWIN)).unlink(missing_ok=True)
        self.build_in_place(server, variant)
        write(self.top, defaults, by_rename=True)
        self._leftovers, self._forgotten = generated - defaults.keys(), set()

    def remove_ambiguous_leftovers(self):
        """With no .sconsign, a leftover looks checked in. That matters unless every variant replaces it.

        It also matters for a source, which a glob may find before its builder is called.
        """
        project = self.project
        replaced = set.intersection(*map(project.generated, VARIANTS)) - set(project.units(project.program))
        ambiguous = (self._forgotten & self._leftovers) - replaced
        self._remove(ambiguous)
        return sorted(ambiguous)

    def what_is_the_users(self):
        """The bytes that a build of variants must leave alone: of the project, its neighbours and its git."""
        found = snapshot(self.top.parent, self._is_the_builds)
        for folder in self.originals:
            found |= snapshot(folder, lambda _: False)
        return found

    def _is_the_builds(self, entry):
        if os.path.dirname(entry) == str(self.top):
            return entry.name == "build" or entry.name.startswith(".sconsign")
        # A matrix's target with the variant's name in its path stays in the project.
        return self.project.style == MATRIX and entry.name.startswith(VARIANTS)

    def _remove(self, paths):
        for path in paths:
            (self.top / path).unlink()
            # Or the folder of another variant's installed files would get into an archive.
            if path.startswith("stage/") and not any((self.top / path).parent.iterdir()):
                (self.top / path).parent.rmdir()
        self._leftovers -= paths
