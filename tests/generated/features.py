"""What some projects have besides their C code. Each feature has its files, its lines of script, and an edit.

The lines come first in the top script, where `env` is the variant's. Results go to files that are compared.
"""

from dataclasses import dataclass, field

from .files import Link, Old


@dataclass
class Feature:
    #: Under env.Matrix, a script and its commands run in the project, so what they write there is no fault.
    needs_a_copy = False
    #: A build in place would change the project in ways that no later build could tell from the user's edits.
    spoils_the_project = False
    #: So does the first reading of `scons variant=a,b`, for what another program writes.
    script_starts_a_writer = False

    def files(self):
        return {}

    def script(self):
        return ""

    def headers(self):
        """What main.c includes."""
        return []

    def generated(self):
        return set()

    def edit(self, random, number):
        """Change something, and say what. `number` has not been used before."""


@dataclass
class Debug(Feature):
    def script(self):
        return 'env.Append(CCFLAGS=["-g"])\n'


@dataclass
class Checks(Feature):
    CALLS = ('CheckCHeader("stddef.h")', 'CheckCHeader("absent.h")', 'CheckFunc("puts")')
    calls: set

    def script(self):
        answers = ", ".join(f"conf.{call}" for call in sorted(self.calls))
        return (
            f"conf = Configure(env)\nanswers = [{answers}]\nenv = conf.Finish()\n"
            'env.Textfile("answers.txt", [str(answers)])\n'
        )

    def edit(self, random, number):
        call = random.choice(sorted(self.calls) * 2 + list(self.CALLS))
        self.calls ^= {call}
        return f"{'add' if call in self.calls else 'drop'} {call}"


@dataclass
class Cache(Feature):
    """SCons's signature of the command is the same for both variants."""

    def script(self):
        return """\
CacheDir(ARGUMENTS.get("cache"))
told = env.Clone()
told["ENV"]["WHICH"] = env["CONDBUILD_VARIANT"]
told.Command("which.txt", "notes.txt", "echo $$WHICH | cat - $SOURCE > $TARGET")
"""


@dataclass
class TwoInputs(Feature):
    numbers: list = field(default_factory=lambda: [0, 0])

    def edit(self, random, number):
        which = random.randrange(2)
        self.numbers[which] = number
        return f"change {list(self.files())[which]}"


@dataclass
class Precious(TwoInputs):
    """A command updates a checked-in file, as msgmerge does."""

    spoils_the_project = True

    def files(self):
        return {"po/de.po": f"kept {self.numbers[0]}\n", "po/words.in": f"merged {self.numbers[1]}\n"}

    def generated(self):
        return {"po/de.po"}

    def script(self):
        return """\
po = env.Command("po/de.po", "po/words.in", "grep kept $TARGET | cat - $SOURCE > ${TARGET}.new; mv ${TARGET}.new $TARGET")
env.Precious(po)
env.NoCache(po)
env.Command("po/de.mo", po, "cat $SOURCE > $TARGET")
"""


@dataclass
class SideFile(TwoInputs):
    """A command writes a file that it does not declare, and the next one reads it."""

    place: str = "${TARGET.dir}/side.log"
    spoils_the_project = True

    @property
    def needs_a_copy(self):
        return "$" not in self.place

    def files(self):
        return {
            "side/first.in": f"first {self.numbers[0]}\n",
            "side/second.in": f"second {self.numbers[1]}\n",
        }

    def script(self):
        return f"""\
first = env.Command("side/first.txt", "side/first.in", "echo $CONDBUILD_VARIANT | cat - $SOURCE | tee {self.place} > $TARGET")
env.NoCache(first)
env.Command("side/second.txt", ["side/second.in", first], "cat $SOURCE {self.place} > $TARGET")
"""


@dataclass
class ScriptWrites(Feature):
    """The script writes a header as it is read."""

    METHODS = ("open", "once by rename", "update", "shell")
    method: str
    number: int = 0
    needs_a_copy = spoils_the_project = True

    @property
    def script_starts_a_writer(self):
        return self.method == "shell"

    def files(self):
        return {"written.h": f'puts("default {self.number}");\n'} if self.method == "update" else {}

    def generated(self):
        return {"written.h"}

    def headers(self):
        return ["written.h"]

    def script(self):
        number = 0 if self.method == "once by rename" else self.number
        line = f"line = env.subst('puts(\"written {number} for $CONDBUILD_VARIANT\");')\n"
        statements = {
            "open": 'with open("written.h", "w") as file:\n    file.write(line)\n',
            "update": 'with open("written.h", "r+") as file:\n    file.read()\n    file.write(line)\n',
            "shell": "import os\nos.system(f\"echo '{line}' > written.h\")\n",
            "once by rename": """\
import os
if not os.path.exists("written.h"):
    with open("written.tmp", "w") as file:
        file.write(line)
    os.replace("written.tmp", "written.h")
""",
        }
        return line + statements[self.method]

    def edit(self, random, number):
        if self.method == "once by rename":
            return None
        self.number = number
        return "change what the script writes"


@dataclass
class Assets(Feature):
    """Data whose names look like a build's by-products. It is globbed, and its folder is packed."""

    NAMES = (
        *("cube.obj", "ops.def", "run.log", "rules.d", "world.map", "config.logging.ini"),
        *("part.o", "song.mod", "libold.a", "protein.pdb", "compile_commands.json.in", "plain.txt"),
    )
    #: For each name, its number and whether it is generated.
    assets: dict

    def files(self):
        checked_in = {name: number for name, (number, is_made) in self.assets.items() if not is_made}
        return {f"assets/{name}": f"{name} {number}\n" for name, number in {"index": 0, **checked_in}.items()}

    def generated(self):
        return {f"assets/{name}" for name, (_, is_made) in self.assets.items() if is_made}

    def script(self):
        lines = [
            f'env.Command("assets/{name}", [], "echo {name} {number} for $CONDBUILD_VARIANT > $TARGET")\n'
            for name, (number, is_made) in sorted(self.assets.items())
            if is_made
        ]
        return "".join(lines) + (
            'env.Command("assets.txt", sorted(env.Glob("assets/*"), key=lambda n: n.name), "cat $SOURCES > $TARGET")\n'
            'env.Zip("assets.zip", ["assets"])\n'
        )

    def edit(self, random, number):
        name = random.choice([*sorted(self.assets), random.choice(self.NAMES)])
        if name in self.assets and random.random() < 0.5:
            del self.assets[name]
            return f"drop assets/{name}"
        self.assets[name] = number, random.random() < 0.5
        return f"{'generate' if self.assets[name][1] else 'check in'} assets/{name}"


@dataclass
class Links(Feature):
    """A link chooses between two headers of one size and age."""

    is_to_folder: bool
    chosen: str = "a"

    def files(self):
        files = {f"sdk/{name}/version.h": Old(f'puts("sdk {name}");\n') for name in "ab"}
        files["sdk/nowhere"] = Link("absent")
        if self.is_to_folder:
            return files | {"current": Link(f"sdk/{self.chosen}")}
        return files | {"current/version.h": Link(f"../sdk/{self.chosen}/version.h")}

    def headers(self):
        return ["current/version.h"]

    def script(self):
        return 'env.Command("version.txt", "current/version.h", "cat $SOURCE > $TARGET")\n'

    def edit(self, random, number):
        self.chosen = "b" if self.chosen == "a" else "a"
        return f"move the link to sdk/{self.chosen}"


@dataclass
class Git(Feature):
    """All is committed before each build, but for the user's work in `work.txt` and in the submodule `dep`."""

    LAYOUTS = ("top", "subfolder", "worktree")
    WRITERS = ("describe --tags --dirty", "tag -f built", "config build.done yes", "gc -q")
    #: Below its repository's top, a copy's git need not know the paths.
    PATH_WRITERS = ("checkout -q -- work.txt", "stash -q -- work.txt", "add work.txt")
    SUBMODULE_WRITERS = ("-C dep reset -q --hard", "-C dep checkout -q fixed -- work.txt")
    layout: str
    has_submodule: bool
    writers: list
    work: int = 0

    @property
    def needs_a_copy(self):
        return bool(self.writers)

    spoils_the_project = script_starts_a_writer = needs_a_copy

    def files(self):
        names = ["work.txt", "dep/work.txt"] if self.has_submodule else ["work.txt"]
        return dict.fromkeys(names, f"work {self.work}\n")

    def script(self):
        questions = ["rev-parse HEAD", "describe --tags"]
        if self.layout != "subfolder":
            questions.append("ls-files docs")
        return f"""\
import subprocess
said = [subprocess.check_output(["git", *words.split()], text=True) for words in {questions + self.writers}]
env.Textfile("git.txt", said)
env.Command("all-work.txt", {list(self.files())}, "cat $SOURCES > $TARGET")
"""

    def edit(self, random, number):
        self.work = number
        return "change work.txt, and do not commit it"


def some_features(random):
    """Each is rare, which keeps a seed cheap."""
    features = []
    if random.random() < 0.15:
        features.append(Checks(set(random.sample(Checks.CALLS, 2))))
    # In plain SCons too, an object from a cache names the folder in which it was compiled.
    if random.random() < 0.27:
        features.append(random.choice([Cache, Debug])())
    if random.random() < 0.12:
        features.append(Precious())
    if random.random() < 0.12:
        features.append(SideFile(place=random.choice([SideFile.place, SideFile.place, "side/side.tmp"])))
    if random.random() < 0.12:
        features.append(ScriptWrites(random.choice(ScriptWrites.METHODS)))
    if random.random() < 0.22:
        features.append(Assets({name: (0, random.random() < 0.5) for name in random.sample(Assets.NAMES, 6)}))
    if random.random() < 0.12:
        features.append(Links(random.random() < 0.5))
    if random.random() < 0.2:
        features.append(_git(random))
    return features


def _git(random):
    layout, has_submodule = random.choice(Git.LAYOUTS), random.random() < 0.4
    writers = [writer for writer in Git.WRITERS if random.random() < 0.3]
    if layout != "subfolder" and random.random() < 0.4:
        writers.append(random.choice(Git.PATH_WRITERS))
    if has_submodule and layout != "subfolder" and random.random() < 0.5:
        writers.append("submodule -q update --init")
    if has_submodule and random.random() < 0.6:
        writers.append(random.choice(Git.SUBMODULE_WRITERS))
    return Git(layout, has_submodule, writers, work=random.choice([0, -1]))
