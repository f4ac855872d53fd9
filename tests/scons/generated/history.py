"""Takes a project through a seeded history of builds and edits, then has its last build judged."""

import os
import subprocess
from copy import deepcopy
from functools import partial
from pathlib import Path
from random import Random

from . import generator
from .comparison import Failure, compare, files_below
from .model import MODULE_OUT, VARIANTS
from .render import checked_in


def check(seed, folder, matrix_scons, in_place_scons, edits=0):
    """Run one seed in `folder`, for at least `edits` edits. Returns None, or the kind of failure and a report."""
    history = History(seed, folder.resolve(), matrix_scons, in_place_scons)
    try:
        history.run(edits)
    except Failure as failure:
        steps = "".join(f"  {step}\n" for step in history.steps)
        return failure.kind, f"seed {seed}, kept in {history.top}\n{steps}{failure}"
    return None


def _write(top, files, by_rename=False):
    for name, text in files.items():
        path = Path(os.path.normpath(top / name))
        path.parent.mkdir(parents=True, exist_ok=True)
        if by_rename:
            saved = path.with_name(path.name + "~")
            saved.write_text(text)
            saved.replace(path)
        else:
            path.write_text(text)


class History:
    def __init__(self, seed, folder, matrix_scons, in_place_scons):
        self.folder, self.matrix_scons, self.in_place_scons = folder, matrix_scons, in_place_scons
        self.random = Random(seed)
        self.top = folder / "work" / "project"
        self.steps, self.edits = [], 0
        # What is checked in, here and in the folders that this one was copied from.
        self.files, self.originals = {}, {}
        # What builds in place left, and the part of it that no .sconsign knows any more.
        self.leftovers, self.forgotten = set(), set()
        # The states of the project in which the matrix was built.
        self.built = []
        self._save(generator.new_project(seed, self.random))

    def run(self, edits):
        random = self.random
        builds = [self.build_in_place] * 3 + [self.build_matrix] * 3 + [self.build_one, self.fail_a_generator]
        changes = [self.edit] * 6 + [self.copy, self.lose_sconsign]
        for _ in range(random.choice([0, 1, 1, 1, 1, 2, 2, 3])):
            random.choice(builds)()
            for _ in range(random.choice([0, 1, 2, 2, 3, 4])):
                random.choice(changes)()
        while self.edits < edits:
            self.build_matrix()
            for _ in range(random.choice([1, 2, 3])):
                self.edit()
        variants = self.build_one() if random.random() < 0.2 else self.build_matrix()
        for variant in variants:
            sources = self.files.keys() - self.project.generated(variant)
            compare(self.build_clean(variant), self.top, variant, sources, self._former_outputs(variant))

    def _former_outputs(self, variant):
        """What the matrix may have built before an edit, and may leave in the variant's folder."""
        earlier = [project for project in self.built if project != self.project]
        objects = {source[:-1] + "o" for project in earlier for _, source, _ in project.compilations()}
        return objects.union(*(project.generated(variant) for project in earlier))

    def build_clean(self, variant):
        """The oracle."""
        clean = self.folder / f"clean-{variant}" / "project"
        _write(clean, self.files)
        self._in_place(clean, variant)
        return clean

    def build_in_place(self):
        variant = self.random.choice(VARIANTS)
        self.steps.append(f"scons inplace=1 variant={variant}; git checkout .")
        generated = self.project.generated(variant)
        defaults = {path: self.files[path] for path in generated if path in self.files}
        # Plain SCons would read another variant's leftovers, and take a restored default for its own output.
        self._remove((self.leftovers - generated) | defaults.keys())
        self._in_place(self.top, variant)
        _write(self.top, defaults, by_rename=True)
        self.leftovers, self.forgotten = generated - defaults.keys(), set()

    def build_matrix(self):
        self._matrix([])
        return VARIANTS

    def build_one(self):
        variant = self.random.choice(VARIANTS)
        self._matrix([f"variant={variant}"])
        return [variant]

    def fail_a_generator(self):
        """It writes its output and then fails. Afterwards it is repaired, or its output is checked in."""
        paths = [
            path
            for path, code in self.project.code.items()
            if code.recipe and code.recipe.script != MODULE_OUT
        ]
        if not paths:
            return
        path, working, broken = self.random.choice(paths), self.project, deepcopy(self.project)
        broken.code[path].recipe.fails = True
        self.steps.append(f"break the generator of {path}")
        self._save(broken)
        self._matrix(self.random.choice([[], ["-k"]]), fails=True)
        self.steps.append("repair it")
        self._save(working)
        # With its old command and inputs back, SCons would trust what the failed run wrote.
        self._try("change", partial(generator.change, path=path))
        if self.random.random() < 0.6:
            self._try("check_in", partial(generator.check_in, path=path))

    def edit(self):
        for edit in self.random.sample(generator.EDITS, len(generator.EDITS)):
            if self._try(edit.__name__, edit):
                return

    def copy(self):
        copy = self.folder / f"copy{len(self.originals) + 1}"
        self.steps.append(f"cp -r {self.top.parent.name} {copy.name}")
        subprocess.run(["cp", "-r", self.top.parent, copy], check=True)
        self.originals[self.top] = self.files
        self.top = copy / "project"

    def lose_sconsign(self):
        self.steps.append("rm .sconsign*")
        for path in self.top.glob(".sconsign*"):
            path.unlink()
        self.forgotten = set(self.leftovers)

    def _try(self, name, edit):
        result = generator.edited(self.project, self.random, edit)
        if result:
            self.edits += 1
            by_rename = self.random.random() < 0.5
            self.steps.append(
                f"{name.replace('_', ' ')}: {result[1]}" + (" (saved by rename)" if by_rename else "")
            )
            self._save(result[0], by_rename)
        return result

    def _save(self, project, by_rename=False):
        files = checked_in(project)
        self._remove(self.files.keys() - files.keys())
        _write(
            self.top, {path: text for path, text in files.items() if self.files.get(path) != text}, by_rename
        )
        self.project, self.files = project, files
        self.leftovers -= files.keys()

    def _remove(self, paths):
        for path in paths:
            (self.top / path).unlink()
            # Or the folder of another variant's installed files would get into an archive.
            if path.startswith("stage/") and not any((self.top / path).parent.iterdir()):
                (self.top / path).parent.rmdir()
        self.leftovers -= paths

    def _in_place(self, top, variant):
        status, out, err = self.in_place_scons.run(
            top, ["-m", "SCons", "-Q", "inplace=1", f"variant={variant}"]
        )
        log = out + err
        if status:
            raise Failure("does not build in place", f"{top}\n{log}")

    def _matrix(self, arguments, fails=False):
        self._remove_ambiguous_leftovers()
        self.steps.append(" ".join(["scons", *arguments]))
        before = self._outside_build()
        status, out, err = self.matrix_scons.run(self.top, ["-m", "SCons", "-Q", *arguments])
        log = out + err
        with (self.folder / "matrix.log").open("a") as logs:
            logs.write(f"$ {self.steps[-1]}\n{log}")
        if "Traceback" in log or bool(status) != fails:
            raise Failure("build failed" if status else "failure not reported", log)
        for top, files in {**self.originals, self.top: self.files}.items():
            for path, text in files.items():
                if (
                    (top / path).is_symlink()
                    or not (top / path).is_file()
                    or (top / path).read_text() != text
                ):
                    raise Failure("source changed", top / path)
        # A target with the variant's name in its path stays in the project.
        if new := sorted(p for p in self._outside_build() - before if not any(v in p for v in VARIANTS)):
            raise Failure("output among the sources", ", ".join(new))
        self.built.append(self.project)

    def _outside_build(self):
        return files_below(self.top, skip=["build"]) | {
            f"../common/{p}" for p in files_below(self.top / "../common")
        }

    def _remove_ambiguous_leftovers(self):
        """With no .sconsign, a leftover looks checked in. That matters unless every variant replaces it.

        It also matters for a source, which a glob may find before its builder is called.
        """
        replaced = set.intersection(*map(self.project.generated, VARIANTS)) - set(
            self.project.units(self.project.program)
        )
        if ambiguous := (self.forgotten & self.leftovers) - replaced:
            self.steps.append("rm " + " ".join(sorted(ambiguous)))
            self._remove(ambiguous)
