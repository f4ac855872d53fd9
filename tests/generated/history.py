"""Takes a project through a seeded history of builds and edits, then has its last build judged."""

from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from random import Random

from tests.forking import Server
from tests.harness import environment

from . import generator
from .checkout import Checkout
from .comparison import Failure, check_unchanged, compare
from .features import Cache, Debug, Git
from .model import MATRIX, MODULE_OUT, STYLES, TOOL, UNEDITED, VARIANTS
from .repository import GIT_ENVIRONMENT

#: The ways of building, and the styles of script that lead to each.
WAYS = {"matrix": [MATRIX], "copies": [UNEDITED, TOOL]}


@dataclass(frozen=True)
class Result:
    edits: int
    #: The kind of failure and a report, if the seed has failed.
    kind: str | None = None
    report: str = ""


def server_for(python, cache):
    """`cache` is the folder for what condbuild keeps outside the projects."""
    return Server(python, environment(XDG_CACHE_HOME=str(cache), **GIT_ENVIRONMENT))


def check(seed, way, folder, judged_server, in_place_server, edits=0):
    """Run one seed in `folder`, for at least `edits` edits. The last build is done in that `way`."""
    history = History(seed, way, folder.resolve(), judged_server, in_place_server)
    try:
        history.run(edits)
    except Failure as failure:
        features = "".join(f"  with {feature}\n" for feature in history.project.all_features)
        steps = "".join(f"  {step}\n" for step in history.steps)
        report = f"seed {seed} of {way}, kept in {history.checkout.top}\n{features}{steps}{failure}"
        return Result(history.edits, failure.kind, report)
    return Result(history.edits)


class History:
    def __init__(self, seed, way, folder, judged_server, in_place_server):
        self.folder, self.judged_server, self.in_place_server = folder, judged_server, in_place_server
        self.random = random = Random(f"{way} {seed}")
        self.last_style = random.choice(WAYS[way])
        style = random.choice(STYLES) if random.random() < 0.3 else self.last_style
        project = generator.new_project(seed, style, random)
        self.checkout = Checkout(folder / "work" / "project", project, folder / "origins")
        #: What most builds are for, since a fault shows only in a variant that was built before.
        self.variants = VARIANTS
        if random.random() < 0.3 and not project.feature(Cache):
            self.variants = (random.choice(VARIANTS),)
        self.steps, self.edits = [f"write the scripts in the style {style}"], 0
        #: The project's files, with their bytes, as a build was killed that was generating them.
        self.at_risk = []
        #: The states of the project in which variants were built.
        self.built = []

    @property
    def project(self):
        return self.checkout.project

    def run(self, edits):
        random = self.random
        if random.random() < 0.3:
            self.build_in_place()
            self.change(random.choice([0, 1, 2]))
        if edits or random.random() < 0.85:
            self.build(self._some_variants())
            others = [self.undo_edits] * 4 + [self.break_a_generator, self.build_in_place, self.build_again]
            if random.random() < 0.55:
                random.choice(others)()
            else:
                self.change(random.choice([0, 1, 2, 3]))
        while self.edits < edits:
            self.edit()
        if self.project.style != self.last_style:
            self.steps.append(f"rewrite the scripts in the style {self.last_style}")
            self.checkout.save(replace(self.project, style=self.last_style))
        self.build(self.variants)
        for variant in self.variants:
            clean = Checkout(
                self.folder / f"clean-{variant}" / "project", self.project, self.folder / "origins"
            )
            clean.build_in_place(self.in_place_server, variant)
            compare(clean.top, self.checkout, variant, self.built)

    def build(self, variants, *arguments, fails=False):
        if removed := self.checkout.remove_ambiguous_leftovers():
            self.steps.append("rm " + " ".join(removed))
        self.checkout.commit()
        if self.project.feature(Cache):
            arguments = (*arguments, f"cache={self.folder / 'cache'}")
        program, *words = self._command(variants, arguments)
        self.steps.append(" ".join([program, *words]))
        before = self.checkout.what_is_the_users()
        module = {"scons": "SCons", "condbuild": "condbuild_plugin"}[program]
        status, out, err = self.judged_server.run(self.checkout.top, ["-m", module, *words])
        with (self.folder / "builds.log").open("a") as log:
            log.write(f"$ {self.steps[-1]}\n{out}{err}")
        self._remove_rescued_files(err)
        after = self.checkout.what_is_the_users()
        if (
            program == "scons"
            and self.project.style == TOOL
            and MATRIX in (each.style for each in self.built)
        ):
            # The script may have been read to its end in the project, with SCons's checks for this machine.
            of_checks = (str(self.checkout.top / "config.log"), str(self.checkout.top / ".sconf_temp"))
            before, after = (
                {p: v for p, v in s.items() if not p.startswith(of_checks)} for s in (before, after)
            )
        check_unchanged(before, after)
        if "Traceback" in out + err or bool(status) != fails:
            raise Failure("build failed" if status else "failure not reported", out + err)
        self.built.append(self.project)

    def _remove_rescued_files(self, said):
        """After a kill, a matrix may hand back the old text of a file that has changed since, and says so."""
        for path, text in self.at_risk:
            for rescued in self.checkout.top.glob(f"{path}.orig*"):
                if f"is in {rescued.relative_to(self.checkout.top)}" in said and rescued.read_bytes() == text:
                    rescued.unlink()

    def build_again(self):
        self.change(self.random.choice([1, 2, 3]))
        self.build(self._some_variants())

    def build_in_place(self):
        if not any(feature.spoils_the_project for feature in self.project.features):
            variant = self.random.choice(VARIANTS)
            self.steps.append(f"build {variant} in place; git checkout .")
            self.checkout.build_in_place_and_restore(self.in_place_server, variant)

    def undo_edits(self):
        """In between there is a build, which may fail or be killed."""
        before, count = self.project, self.random.choice([2, 3, 3])
        for _ in range(count):
            self.edit()
        stop = self.random.choice([[], [], ["stop=fail"], ["stop=kill"], ["stop=kill"]])
        self.build(self.variants, *stop, fails=bool(stop))
        self.steps.append(f"undo the last {count} edits")
        self.checkout.save(replace(before, last_number=self.project.last_number))
        self.edits += count

    def break_a_generator(self):
        """It writes half of its output, and then fails or the build is killed. Afterwards it is repaired."""
        random, working, broken = self.random, self.project, deepcopy(self.project)
        paths = [
            path
            for path, code in working.code.items()
            if any(map(code.is_generated, self.variants)) and code.recipe.script != MODULE_OUT
        ]
        if not paths:
            return
        path = random.choice(paths)
        broken.code[path].recipe.failure = failure = random.choice(["false", "kill -9 $$PPID"])
        self.steps.append(f"end the generator of {path} with {failure}")
        self.checkout.save(broken)
        self.build(self.variants, *random.choice([[], ["-k"]]), fails=True)
        if failure != "false" and (self.checkout.top / path).is_file():
            self.at_risk.append((path, (self.checkout.top / path).read_bytes()))
        self.steps.append("repair it")
        self.checkout.save(working)
        self.edits += 2
        if random.random() < 0.4:
            self._try("check_in", partial(generator.check_in, path=path))

    def change(self, count):
        for _ in range(count):
            self.random.choice([self.edit] * 6 + [self.copy, self.lose_sconsign])()

    def edit(self):
        for edit in self.random.sample(generator.EDITS, len(generator.EDITS)):
            if self._try(edit.__name__, edit):
                return

    def copy(self):
        # A worktree's copy is no repository, and even plain SCons keeps objects that name the old folder.
        if not self.project.feature(Git | Debug):
            copy = self.folder / f"copy{len(self.checkout.originals) + 1}"
            self.steps.append(f"cp -r {self.checkout.top.parent.name} {copy.name}")
            self.checkout.copy_to(copy)

    def lose_sconsign(self):
        self.steps.append("rm .sconsign*")
        self.checkout.lose_sconsign()

    def _try(self, name, edit):
        result = generator.edited(self.project, self.random, edit)
        if result:
            self.edits += 1
            by_rename = self.random.random() < 0.5
            self.steps.append(
                f"{name.replace('_', ' ')}: {result[1]}" + (" (saved by rename)" if by_rename else "")
            )
            self.checkout.save(result[0], by_rename)
        return result

    def _some_variants(self):
        return self.variants if self.random.random() < 0.8 else (self.random.choice(VARIANTS),)

    def _command(self, variants, arguments):
        style, draw = self.project.style, self.random.random()
        # Other scripts have the matrix in their call, or in condbuild.toml.
        named = [f"variant={','.join(variants)}"] if style == TOOL or variants != VARIANTS else []
        if style == MATRIX:
            is_by_scons = draw < 0.9
        else:
            # scons builds a single variant in place. For several, it first reads the script in the project.
            writes = any(feature.script_starts_a_writer for feature in self.project.features)
            is_by_scons = style == TOOL and variants == VARIANTS and not writes and draw < 0.7
        if is_by_scons:
            return ["scons", "-Q", *named, *arguments]
        return ["condbuild", "build", "-Q", *named, "--", *arguments]
