"""A variant's copy has what the project has now, and the project stays as it is."""

import json
import os

import pytest

from tests.copies.projects import APP, PROGRAM, TWO, built, commit, git, printing
from tests.harness import HOST, need

USES_HEADER = printing("VALUE", '#include "value.h"')


@pytest.mark.host("posix")
def test_the_copy_follows_edits_renames_and_deletions(tree):
    tree.write({"SConstruct": PROGRAM, "main.c": printing("value", "int value;"), "a.c": "int value = 1;"})
    tree.write({"main.c": printing("value", "__attribute__((weak)) int value;")})
    assert built(tree) == "1"
    again = tree.condbuild("build").out
    assert "gcc -o" not in again and "up to date" in again
    os.utime(tree / "a.c", (1000, 1000))
    assert built(tree) == "1"
    tree.write({"a.c": "int value = 2;"})
    os.utime(tree / "a.c", (1000, 1000))
    assert built(tree) == "2"
    (tree / "a.c").rename(tree / "b.c")
    assert built(tree) == "2"
    (tree / "b.c").unlink()
    assert built(tree) == "0"


@pytest.mark.host("posix")
def test_a_script_that_rewrites_a_checked_in_file_changes_only_the_copy(tree):
    rewrite = 'Decider("timestamp-match")\nopen("value.h", "w").write("#define VALUE 2")\n'
    tree.write({"SConstruct": rewrite + PROGRAM, "main.c": USES_HEADER, "value.h": "#define VALUE 1"})
    assert built(tree) == "2"
    assert "gcc -o" not in tree.condbuild("build").out
    assert (tree / "value.h").read_text() == "#define VALUE 1"
    tree.write({"SConstruct": PROGRAM})
    assert built(tree) == "1"


PATCH_ONCE = """
import os
if not os.path.exists("state/patched"):
    Execute("sed -i 's/VALUE /VALUE 10+/' value.h; mkdir -p state; touch state/patched")
if "fail" in ARGUMENTS:
    Exit(1)
"""


@pytest.mark.host("linux")
@pytest.mark.parametrize("fails_first", [False, True])
def test_a_script_that_patches_a_file_once(tree, fails_first):
    tree.write({"SConstruct": PATCH_ONCE + PROGRAM, "main.c": USES_HEADER, "value.h": "#define VALUE 1"})
    if fails_first:
        tree.condbuild("build", "--", "fail=1", status=1)
    assert [built(tree), built(tree)] == ["11", "11"]
    again = tree.condbuild("build").out
    assert "sed" not in again and "gcc -o" not in again
    assert built(tree.write({"value.h": "#define VALUE 2"})) == "12"
    assert tree.run("cat", "value.h").out == "#define VALUE 2"


@pytest.mark.host("posix")
def test_a_regenerated_file_with_the_size_and_time_of_the_checked_in_one(tree):
    regenerate = 'if ARGUMENTS: Command("value.h", "value.in", "cp -p $SOURCE $TARGET")\n'
    tree.write({"SConstruct": regenerate + PROGRAM, "main.c": USES_HEADER})
    tree.write({"value.h": "#define VALUE 1", "value.in": "#define VALUE 7"})
    tree.run("touch", "-r", "value.h", "value.in")
    assert [built(tree, "--", "regenerate=1"), built(tree)] == ["7", "1"]


@pytest.mark.host("posix")
def test_an_undeclared_header_that_a_build_in_place_has_left(tree):
    script = """
    made = Command("made.c", "n", 'echo "int made;" > made.c; echo "#define VALUE `cat n`" > value.h')
    Program("app", [Depends(Object("main.c"), [made, "n"]), made])
    """
    assert built(tree.write({"SConstruct": script, "main.c": USES_HEADER, "n": "3"})) == "3"
    tree.write({"n": "4"}).scons()
    assert built(tree.write({"n": "3"})) == "3"
    assert "echo" not in tree.condbuild("build").out


@pytest.mark.host("posix")
@pytest.mark.parametrize("target", ["value.h", "stamp"])
def test_a_checked_in_file_that_a_command_writes(tree, target):
    command = (
        f"Requires('main.o', Command('{target}', [], 'echo \"#define VALUE 2\" > value.h; touch $TARGET'))\n"
    )
    tree.write({"SConstruct": command + PROGRAM, "main.c": USES_HEADER, "value.h": "#define VALUE 1"})
    assert built(tree) == "2"
    assert "echo" not in tree.condbuild("build").out
    assert tree.run(tree / APP).out == "2"
    if target == "value.h":
        tree.write({"value.h": "#define VALUE 3"})
        tree.condbuild("build", "-n")
        assert built(tree) == "2"
        tree.write({"SConstruct": PROGRAM})
        assert built(tree) == "3"


@pytest.mark.host("posix")
def test_a_source_that_is_no_longer_generated_is_gone(tree):
    generate = "Command('made.c', [], 'echo \"int value = 1;\" > $TARGET')\n"
    tree.write(
        {"SConstruct": generate + PROGRAM, "main.c": printing("value", "__attribute__((weak)) int value;")}
    )
    assert built(tree) == "1"
    tree.write({"SConstruct": PROGRAM})
    assert built(tree) == "0"


@pytest.mark.host("linux")
def test_an_old_shared_library_does_not_hide_the_static_one(tree):
    program = 'Library("x", "x.c")\nProgram("app", "main.c", LIBS="x", LIBPATH=".", RPATH=Dir(".").abspath)'
    tree.write(
        {"SConstruct": "Shared" + program, "x.c": "int x = 1;", "main.c": printing("x", "extern int x;")}
    )
    assert built(tree) == "1"
    tree.write({"SConstruct": "Static" + program, "x.c": "int x = 2;"})
    assert built(tree) == "2"


def test_an_edit_of_the_copy_is_put_aside(tree):
    tree.write({"SConstruct": PROGRAM, "main.c": printing(1)})
    built(tree)
    tree.write({f"build/{HOST}/main.c": printing(2)})
    assert "is only a copy of main.c" in tree.condbuild("build").err
    assert tree.run(tree / APP).out == "1"
    assert (tree / f"build/{HOST}/.main.c.edited").read_text() == printing(2)


@pytest.mark.host("posix")
def test_tools_under_build_untracked_files_and_run_bits(tree):
    script = "Command('value.h', 'build/tools/make', '$SOURCE > $TARGET')\n" + PROGRAM
    tree.write({"SConstruct": script, "build/tools/make": "#!/bin/sh\necho '#define VALUE 4'\n"})
    (tree / "build/tools/make").chmod(0o755)
    commit(tree)
    tree.write({"main.c": USES_HEADER})
    assert built(tree) == "4"
    tree.condbuild("build", TWO)
    assert not list(tree.root.glob("build/*/build/linux-*"))


@pytest.mark.host("posix")
@pytest.mark.parametrize("project", [".", "sub"])
@pytest.mark.parametrize("build_dir", ["build", "elsewhere"])
def test_git_describe_answers_as_in_the_project(tree, project, build_dir):
    folder = tree.root.parent / "out" if build_dir == "elsewhere" else tree / project / "build"
    script = "AlwaysBuild(Command('version', [], 'git describe --tags --dirty > $TARGET'))"
    tree.write(
        {f"{project}/SConstruct": script, f"{project}/condbuild.toml": f'build_dir = "{folder}"', "a": ""}
    )
    commit(tree)
    for expected in ("v1\n", "v1-dirty\n"):
        index = (tree / ".git/index").read_bytes()
        tree.condbuild("build", cwd=project)
        assert project == "sub" or (tree / ".git/index").read_bytes() == index
        assert (folder / f"{HOST}/version").read_text() == expected
        assert git(tree, "describe", "--tags", "--dirty") == expected
        tree.write({"a": "changed"})
    assert not (folder / f"{HOST}/.git").exists()


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    ("script", "main"),
    [
        ('Program("app", ["main.c", "../common/value.c"])', "extern int value;"),
        ('import os\nProgram("app", ["main.c", os.pardir + "/common/value.c"])', "extern int value;"),
        ('import os\nup = os.path.dirname(Dir("#").abspath)\nProgram("app", ["main.c", up + "/common/value.c"])', "extern int value;"),
        ('import os\nProgram("app", "main.c", CPPDEFINES={"value": open(os.pardir + "/common/value.c").read()[12]})', ""),
        ('from pathlib import Path\nf = Path("..") / "common" / "value.c"\nProgram("app", "main.c", CPPDEFINES={"value": f.read_text()[12] if f.exists() else 0})', ""),
        ('Program("app", "main.c")', '#include "../common/value.c"'),
        ('Program("app", "main.c", CPPPATH=[".."])', "#include <common/value.c>"),
    ],
)  # fmt: skip
def test_sources_beside_the_project(tree, script, main):
    tree.write(
        {"p/SConstruct": script, "p/main.c": printing("value", main), "common/value.c": "int value = 1;"}
    )
    app = f"p/build/{HOST}/p/app"
    assert built(tree, app=app, cwd="p") == "1"
    tree.write({"common/value.c": "int value = 2;"})
    assert built(tree, app=app, cwd="p") == "2"
    assert "gcc -o" not in tree.condbuild("build", cwd="p").out
    assert os.listdir(tree / "common") == ["value.c"]


@pytest.mark.host("linux")
@pytest.mark.parametrize("table", ["[modes.release]", '[toolchains.t]\nwhen = "linux"\ncc = "gcc"'])
def test_a_folder_beside_the_project_that_only_the_settings_name(tree, table):
    tree.write({"common/value.h": "#define VALUE 2", "p/defaults/value.h": "#define VALUE 1"})
    tree.write({"p/SConstruct": 'Program("app", "main.c", CPPPATH=["defaults"])', "p/main.c": USES_HEADER})
    tree.write({"p/condbuild.toml": f'{table}\nccflags = ["-I../common"]'})
    assert built(tree, "mode=release", app="p/build/linux-amd64-release/p/app", cwd="p") == "2"


@pytest.mark.host("posix")
def test_a_file_beside_the_project_that_only_a_shell_reads(tree):
    tree.write({"VERSION": "9", "p/SConstruct": 'Command("v", [], "echo $$(cat ../VERSION) > $TARGET")'})
    tree.condbuild("build", cwd="p")
    assert (tree / f"p/build/{HOST}/p/v").read_text() == "9\n"


def test_a_search_for_the_repository_finds_the_real_one(tree):
    script = """
    from pathlib import Path
    print("found", next(folder for folder in Path.cwd().parents if (folder / ".git").exists()))
    """
    commit(tree.write({"p/SConstruct": script}))
    assert f"found {tree.root}" in tree.condbuild("build", cwd="p").lines


@pytest.mark.host("posix")
def test_a_link_to_sources_beside_the_project(tree):
    tree.write({"p/SConstruct": 'Program("app", "linked/main.c")', "common/main.c": printing(1)})
    (tree / "p/linked").symlink_to("../common")
    assert built(tree, app=f"p/build/{HOST}/p/app", cwd="p") == "1"
    assert os.listdir(tree / "common") == ["main.c"]


def test_a_changed_flag_compiles_again(tree):
    tree.write({"SConstruct": 'Program("app", "main.c", CPPDEFINES=ARGUMENTS)', "main.c": printing("N")})
    assert [built(tree, "--", f"N={n}") for n in (1, 2)] == ["1", "2"]


@pytest.mark.host("posix")
def test_what_a_build_in_place_left_does_no_harm(tree):
    generate = "if ARGUMENTS:\n    Command('made.c', [], 'echo \"int value = 1;\" > $TARGET')\n"
    tree.write(
        {"SConstruct": generate + PROGRAM, "main.c": printing("value", "__attribute__((weak)) int value;")}
    )
    tree.scons("extra=1")
    assert tree.run("./app").out == "1"
    assert built(tree) == "0"


@pytest.mark.host("linux")
def test_warnings_debug_information_and_the_database_name_the_real_source(tree):
    need("readelf")
    script = """\
        env = Environment(CCFLAGS=["-Wall", "-g"], CPPPATH=[Dir("include").abspath], CPPFLAGS="-I" + Dir("more").abspath)
        env.Command("src/made.h", [], "echo '#define MADE 1' > $TARGET")
        env.Program("app", "src/main.c")
    """
    source = printing("MADE", '#include "made.h"\n#include <warns.h>')
    tree.write({"SConstruct": script, "src/main.c": source, "more/warns.h": "static int unused;"})
    assert f"{tree.root}/more/warns.h:1:" in tree.condbuild("build").err
    debug = tree.run("readelf", "--debug-dump=info", tree / APP).out
    assert next(line for line in debug.splitlines() if "comp_dir" in line).endswith(f": {tree.root}")
    (entry,) = json.loads((tree / "build/linux-amd64/compile_commands.json").read_text())
    assert entry["file"] == str(tree / "src/main.c")
    assert f"{tree.root}/more/warns.h:1:" in tree.run(*entry["arguments"], cwd=entry["directory"]).err


@pytest.mark.host("posix")
def test_a_folder_serves_a_matrix_and_a_copy_in_turn(tree):
    main = printing("VALUE + extra", '#include "value.h"\n__attribute__((weak)) int extra;')
    matrix = """\
        def build(env):
            env.Command("made.c", [], "echo 'int extra = 10;' > $TARGET")
            env.Program("app", env.Glob("*.c"))
        Environment(tools=["default", "condbuild"]).Matrix(build)
    """
    tree.write({"SConstruct": matrix, "main.c": main, "value.h": "#define VALUE 1"})
    assert built(tree) == "11"
    tree.write({"SConstruct": PROGRAM, "value.h": "#define VALUE 2", f"build/{HOST}/notes.c": "mine"})
    assert built(tree) == "2"
    tree.write({"SConstruct": matrix, "value.h": "#define VALUE 3"})
    assert built(tree) == "13"
    assert not (tree / f"build/{HOST}/main.c").exists()
    assert [path.read_text() for path in tree.root.glob(f"build/.{HOST}-*/notes.c")] == ["mine"]


def test_a_folder_with_the_users_files_is_refused(tree):
    tree.write({"SConstruct": PROGRAM, "main.c": printing(1), f"build/{HOST}/main.c": "mine"})
    assert "files that no build made, such as main.c" in tree.condbuild("build", status=2).err
    assert os.listdir(tree / f"build/{HOST}") == ["main.c"]


@pytest.mark.host("posix")
def test_a_deleted_source_is_gone_from_a_variant_dir(tree):
    main = printing("value", "__attribute__((weak)) int value;")
    script = 'VariantDir("obj", "src")\nProgram("app", Glob("obj/*.c"))'
    tree.write({"SConstruct": script, "src/main.c": main, "src/a.c": "int value = 1;"})
    assert built(tree) == "1"
    (tree / "src/a.c").unlink()
    assert built(tree) == "0"


def test_a_header_that_is_gone_is_not_found_among_the_duplicates_of_a_build_in_place(tree):
    script = 'VariantDir("out", "src")\nProgram("app", "out/main.c", CPPPATH=["inc"])'
    tree.write({"SConstruct": script, "src/main.c": printing("N", '#include "n.h"')})
    tree.write({"src/n.h": "#define N 1", "inc/n.h": "#define N 2"}).scons()
    (tree / "src/n.h").unlink()
    assert built(tree) == "2"


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["v.h", "inc/v.h"])
def test_what_a_script_has_copied_for_another_build_is_gone(tree, name):
    script = f'if ARGUMENTS: Execute(Copy("{name}", "debug.in"))\nProgram("app", "main.c", CPPPATH=["inc"])'
    headers = {"inc/v.h": "#define V 5\n", "debug.in": "#define V 1\n"}
    tree.write({"SConstruct": script, "main.c": printing("V", '#include "v.h"'), **headers})
    for header in headers:  # as git clone leaves them
        os.utime(tree / header, (10**9, 10**9))
    assert [built(tree, "--", *words) for words in (["debug=1"], [], ["debug=1"])] == ["1", "5", "1"]
