"""The ways by which the host, the project or another variant could get into a variant's copy."""

import zipfile

import pytest

from tests.copies.projects import PROGRAM, built, commit, printing
from tests.harness import HOST, Tree, need
from tests.scons.projects import ARM64

TOOL = 'env = Environment()\nenv.Tool("condbuild")\n'
USES_HEADER = printing("VALUE", "#include <value.h>")


@pytest.mark.host("posix")
@pytest.mark.parametrize("is_linked", [False, True])
def test_an_object_outside_the_copy_that_another_variant_has_written_since(tree, is_linked):
    tree.may_change("../sdk/hal.o")
    sdk = Tree(tree.root.parent / "sdk").write({"hal.c": "int hal = N;"}) / "hal.c"
    if is_linked:
        (tree / "sdk").symlink_to(sdk.parent)
        sdk = "sdk/hal.c"
    tree.write(
        {"SConstruct": f'Program("app", ["main.c", "{sdk}"])', "main.c": printing("hal", "extern int hal;")}
    )
    assert [built(tree, f"d=n={n}", app=f"build/{HOST}+n-{n}/app") for n in "474"] == list("474")


@pytest.mark.host("posix")
def test_the_projects_absolute_path_leads_into_the_copy(tree):
    script = f"""
Command("inc/value.h", [], "echo '#define VALUE %s' > $TARGET" % ARGUMENTS["n"])
Program("app", "{tree.root}/main.c", CPPPATH=["{tree.root}/inc"])
"""
    tree.write({"SConstruct": script, "main.c": USES_HEADER}).scons("n=1")
    before = (tree / "main.o").read_bytes()
    assert built(tree, "--", "n=2") == "2"
    assert (tree / "main.o").read_bytes() == before


@pytest.mark.parametrize("place", [".", ".scons/site_scons/config.log.d"])
def test_what_the_first_reading_creates_is_not_copied(tree, place):
    tree = Tree(tree / place)
    script = """
import os
if not os.path.exists("value.h"):
    open("value.h", "w").write("#define VALUE %d" % env.When("debug", 1, 2))
env.Program("app", "main.c", CPPPATH=["."])
"""
    tree.write({"SConstruct": TOOL + script, "main.c": USES_HEADER}).scons("mode=debug,release")
    assert [tree.run(tree / f"build/{HOST}-{mode}/app").out for mode in ("debug", "release")] == [
        "1",
        "2",
    ]
    assert not (tree / "value.h").exists()


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("edit", "is_undone"),
    [
        ('shutil.copy("value.h", "old.h"); open("value.h", "w").write("#define VALUE 2")', True),
        ('os.rename("value.h", "old.h"); open("value.h", "w").write("#define VALUE 2")', True),
        ('shutil.copy("value.h", "old.h"); os.system("sed -i s/1/2/ value.h")', False),
        ('open("value.h", "a").write("+1"); os.system("echo \'#define VALUE 1\' > old.h")', False),
    ],
)
def test_the_first_reading_loses_no_text_of_the_project(tree, edit, is_undone):
    script = f'import os, shutil\nif not os.path.exists("old.h"): {edit}\nenv.Program("app", "main.c", CPPPATH=["."])'
    # With settings for the tool, the whole script is read in the project.
    tool = TOOL.replace('"condbuild"', '"condbuild", flags={"a": {}}')
    tree.write({"SConstruct": tool + script, "main.c": USES_HEADER, "value.h": "#define VALUE 1"})
    if not is_undone:
        tree.may_change("value.h", "old.h")
    assert ("stays there" in tree.scons("mode=debug,release").err) != is_undone
    assert (tree / ("value.h" if is_undone else "old.h")).read_text().strip() == "#define VALUE 1"
    assert tree.run(tree / "build/linux-amd64-debug/app").out == "2"


@pytest.mark.host("linux")
@pytest.mark.parametrize("command", ["scons", "build"])
def test_checks_before_the_tool_is_loaded_get_a_warning(tree, command):
    need(ARM64)
    script = 'env = Environment()\nc = Configure(env)\nc.CheckTypeSize("long")\nc.Finish().Tool("condbuild")'
    tree.write({"SConstruct": script})
    run = tree.scons if command == "scons" else lambda *words: tree.condbuild("build", *words)
    assert "Configure ran before condbuild was loaded" in run("arch=arm64").text
    assert "warning" not in run().text


def test_a_glob_does_not_find_the_compile_commands(tree):
    tree.write(
        {"SConstruct": PROGRAM + 'Zip("all.zip", Glob("*.json"))', "main.c": printing(1), "a.json": ""}
    )
    for _ in range(2):
        built(tree)
        assert zipfile.ZipFile(tree / f"build/{HOST}/all.zip").namelist() == ["a.json"]
        assert (tree / f"build/{HOST}/compile_commands.json").exists()


def test_a_clean_project_is_clean_to_git(tree):
    script = """
import subprocess
Program("app", "main.c", CPPDEFINES={"N": len(subprocess.check_output(["git", "status", "--porcelain"]))})
"""
    commit(
        tree.write({"SConstruct": script, "main.c": printing("N"), ".gitignore": "build\napp\n*.o\n.scons*"})
    )
    assert [built(tree), built(tree)] == ["0", "0"]


def test_asking_git_about_paths_below_the_top_of_a_repository_gets_a_warning(tree):
    commit(tree.write({"app/SConstruct": 'import os\nos.system("git ls-files")'}))
    assert "SConstruct:2 asks git about paths" in tree.condbuild("build", cwd="app").text
    commit(tree, cwd="app")
    assert "warning" not in tree.condbuild("build", cwd="app").text


def test_earlier_releases_are_not_copied(tree):
    tree.may_change("dist")
    tree.write(
        {"SConstruct": TOOL + 'env.Release("app", env.Program("app", "main.c"))', "main.c": printing(1)}
    )
    assert [built(tree), built(tree)] == ["1", "1"]
    assert (tree / "dist/SHA256SUMS").exists()
    assert not list((tree / f"build/{HOST}").glob("dist/*"))


@pytest.mark.host("linux")
def test_a_library_that_a_command_builds_for_the_host_gets_a_warning(tree):
    need(ARM64)
    script = 'Command("libf.a", "f.c", "%s -c f.c && ar rc libf.a f.o" % ARGUMENTS["cc"])'
    tree.write({"SConstruct": script, "f.c": "void f(void) {}"})
    assert "code into libf.a for amd64" in tree.condbuild("build", "arch=arm64", "--", "cc=gcc").text
    assert "warning" not in tree.condbuild("build", "arch=arm64", "--", "cc=$CC").text


@pytest.mark.host("linux")
def test_a_pkg_config_that_the_script_starts_answers_for_the_target(tree):
    need(ARM64, "pkg-config")
    script = 'import os\nEnvironment()\nprint("has it:", os.system("pkg-config --exists zlib") == 0)'
    tree.write({"SConstruct": script})
    assert "has it: True" in tree.condbuild("build").text
    assert "has it: False" in tree.condbuild("build", "arch=arm64").text


@pytest.mark.host("posix")
def test_git_is_not_misled_by_the_links_to_the_projects_neighbours(tree):
    script = (
        'import os\nos.system("git describe --tags --dirty; git status -s")\nProgram("app", "../common/m.c")'
    )
    files = {
        "README": "",
        "doc/a": "",
        ".gitignore": "build",
        "common/m.c": printing(1),
        "app/SConstruct": script,
    }
    commit(tree.write(files))
    index = (tree / ".git/index").read_bytes()
    result = tree.condbuild("build", "-s", cwd="app")
    # The script is read again once it has named ../common.
    assert (result.out, len(result.err.splitlines())) == ("v1\nv1\n", 1)
    assert (tree / ".git/index").read_bytes() == index
    assert "v1-dirty" in tree.write({"doc/a": "edited"}).condbuild("build", "-s", cwd="app").out
