"""After any edits, a build gives the programs that a build from nothing gives."""

import random
import shutil

import pytest

from tests.harness import Tree
from tests.scons.projects import commands

pytestmark = pytest.mark.host("linux")

# Each unit announces itself before main, so a stale or a missing object changes what the program prints.
UNIT = """\
{comment}
#include <stdio.h>
#include "common.h"
__attribute__((constructor)) static void announce(void) {{ printf("unit {number}: %d\\n", {value}); }}
"""
COMMON = """\
#include "numbers.h"
#ifndef LEVEL
#define LEVEL 0
#endif
#ifdef FAST
#define SPEED {number}
#else
#define SPEED 0
#endif
"""
STEMS = ["core/a", "core/b", "core/deep/a"]
SUFFIXES = [
    "",
    "_linux",
    "_windows",
    "_unix",
    "_default",
    "_d_fast",
    "_notd_fast",
    "_d_small",
    "_linux_d_small",
]
CONDITIONS = ["fast", "not fast", "fast or small", "level == 2", "windows", "linux and not small"]
# Where the value mentions no flag, the variants of a matrix share one object.
VALUES = ["0", "NUMBER", "NUMBER", "LEVEL", "SPEED", "NUMBER + OWN"]

SCRIPT = """
    Import("env")
    library = env.StaticLibrary("units", env.Glob("core/**/*.c"))
    whole = "-Wl,--whole-archive $_LIBFLAGS -Wl,--no-whole-archive"
    env.Program("app", "main.c", LIBS=library, LINKCOM="$LINK -o $TARGET $SOURCES " + whole)
"""
START = """\
env = Environment(CPPPATH=["#src/first", "#src/include"], CPPDEFINES={"OWN": ARGUMENTS["own"]})
env.Tool("condbuild")
"""
VARIANT_DIR = """\
env["CPPPATH"] = ["#out/first", "#out/include"]
VariantDir("out", "src", duplicate={})
SConscript("out/SConscript", exports="env")
"""
SHAPES = {
    "matrix": 'env.Matrix("src/SConscript", flags=[[], ["fast"], ["fast", "small"]])',
    "duplicating": VARIANT_DIR.format(True),
    "duplicating in a copy": VARIANT_DIR.format(True),
    "referring in a copy": VARIANT_DIR.format(False),
}


class Project:
    """A project that edits itself at random."""

    def __init__(self, tree, shape, seed):
        self.tree, self.shape, self.random = tree, shape, random.Random(seed)
        # The matrix has its own values for the other flags.
        self.switches = ["level"] if shape == "matrix" else ["level", "fast", "small"]
        self.flags, self.own, self.count = {}, 0, 0
        tree.write(
            {
                "SConstruct": START + SHAPES[shape],
                "src/SConscript": SCRIPT,
                "src/main.c": "int main(void) { return 0; }\n",
                "src/core/always.c": UNIT.format(comment="", number=0, value="NUMBER + SPEED"),
                "src/include/common.h": COMMON.format(number=1),
                "src/include/numbers.h": "#define NUMBER 1\n",
            }
        )
        for _ in range(4):
            self.add()

    def add(self):
        unit = UNIT.format(comment=self._comment(), number=self._fresh(), value=self.random.choice(VALUES))
        self.tree.write({self._free_name(): unit})

    def delete(self):
        self._unit().unlink()

    def rename(self):
        new = self.tree / self._free_name()
        new.parent.mkdir(exist_ok=True)
        self._unit().rename(new)

    def change_comment(self):
        unit = self._unit()
        unit.write_text(self._comment() + "\n" + unit.read_text().partition("\n")[2])

    def change_include(self):
        self.tree.write({"src/include/common.h": COMMON.format(number=self._fresh())})

    def change_nested_include(self):
        self.tree.write({"src/include/numbers.h": f"#define NUMBER {self._fresh()}\n"})

    def shadow_include(self):
        """Add, change or remove a header that is found before the usual one."""
        path = self.tree / self.random.choice(["src/first/common.h", "src/core/common.h"])
        # With or without the tool, SCons fails once after a header that it has duplicated is removed.
        if path.exists() and "duplicating" not in self.shape:
            path.unlink()
        else:
            self.tree.write({path: COMMON.format(number=self._fresh())})

    def change_flag(self):
        name = self.random.choice(self.switches)
        self.flags[name] = self.random.choice(
            [v for v in ("", "0", "1", "2") if v != self.flags.get(name, "")]
        )

    def change_define(self):
        self.own = self._fresh()

    def build(self, tree):
        flags = [f"d={name}={value}" for name, value in self.flags.items()]
        if "in a copy" in self.shape:
            return tree.condbuild("build", "-j2", *flags, "--", f"own={self.own}")
        return tree.scons("-j2", f"own={self.own}", *flags)

    def _unit(self):
        units = sorted(path for path in self.tree.root.glob("src/core/**/*.c") if path.name != "always.c")
        return self.random.choice(units)

    def _free_name(self):
        names = (f"src/{stem}{suffix}.c" for stem in STEMS for suffix in SUFFIXES)
        return self.random.choice([name for name in names if not (self.tree / name).exists()])

    def _comment(self):
        return self.random.choice(["", f"// condbuild: {self.random.choice(CONDITIONS)}"])

    def _fresh(self):
        self.count += 1
        return 100 + self.count


EDITS = [
    Project.add,
    Project.delete,
    Project.rename,
    Project.change_comment,
    Project.change_include,
    Project.change_nested_include,
    Project.shadow_include,
    Project.change_flag,
    Project.change_define,
]


def outputs(tree, programs):
    return {program: tree.run(tree / program).lines for program in programs}


def edit_and_compare(tree, shape, seed, rounds):
    project = Project(tree, shape, seed)
    log = project.build(tree).out
    seen, history = [], []
    for _ in range(rounds):
        # One edit for each build, or one that rebuilds everything would hide what another left stale.
        for edit in project.random.sample(EDITS, len(EDITS)):
            edit(project)
            history.append(edit.__name__)
            log += project.build(tree).out

            # The clean build shares no objects, so that a wrongly shared one is not wrong in both.
            clean = Tree(tree.root.with_name(f"clean{len(history)}"))
            shutil.copytree(tree / "src", clean / "src")
            shutil.copy(tree / "SConstruct", clean.root)
            project.build(clean.write({"condbuild.toml": "share_objects = false\n"}))
            programs = sorted(path for path in clean.files() if path.endswith("/app"))
            assert len(programs) == (3 if shape == "matrix" else 1)
            seen.append(outputs(clean, programs))
            assert outputs(tree, programs) == seen[-1], f"after {', '.join(history)}"
    # Or builds that always start from nothing would pass.
    assert commands(project.build(tree)) == []
    assert any(output != seen[0] for output in seen), "the edits changed nothing"
    assert ("Sharing " in log) == (shape == "matrix")


@pytest.mark.thorough
@pytest.mark.parametrize("shape", SHAPES)
def test_incremental_builds_equal_clean_ones(tree, shape):
    edit_and_compare(tree, shape, seed=0, rounds=1)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "shape"), list(enumerate(SHAPES, 1)))
def test_longer_histories(tree, shape, seed):
    edit_and_compare(tree, shape, seed, rounds=2)
