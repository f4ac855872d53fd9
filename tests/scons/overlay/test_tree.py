"""Compilers find the files that they find in place, and users see their own."""

import json
import os
import shutil

import pytest

from tests.harness import EXE, HOST, Tree, need
from tests.scons.projects import MAIN, commands, in_place, matrix, output

APP = f"build/{HOST}/app{EXE}"
MAKE = 'def make(path, text):\n    return env.Textfile(File(path), [text, ""])\n'
NAMED = MAKE + """name = make("src/name.h", '#define NAME "made"')\n"""
PROGRAM = 'app = env.Program("app", ["main.c", "src/w.c"])\n'
RETURN = "\nconst char *word(void) { return NAME; }\n"
FILES = {"main.c": MAIN, "src/w.c": '#include "name.h"' + RETURN, "src/name.h": '#define NAME "default"'}
NO_LINKS = "import os\ndef refuse(*args, **keywords):\n    raise OSError(1, 'refused')\nos.symlink = refuse\n"
NO_HARD_LINKS = NO_LINKS + "os.link = refuse\n"


@pytest.mark.host("linux")
@pytest.mark.parametrize("before", ["", NO_LINKS, NO_HARD_LINKS], ids=["links", "hard links", "copies"])
@pytest.mark.parametrize(
    ("flags", "source"),
    [
        ("", '#define WHICH "name.h"\n#include WHICH'),
        ('CCFLAGS=["-Isrc"]', "#include <name.h>"),
        ('CCFLAGS=["-isystem", Dir("#src").abspath]', "#include <name.h>"),
        ('CCFLAGS=["-I" + Dir("src").abspath]', "#include <passes_on.h>"),
        ('CCFLAGS=["-include", "src/name.h"]', ""),
        ('CCFLAGS=["-include", File("src/passes_on.h").abspath]', ""),
        ('CCFLAGS=["-I../common", "-I."]', "#include <shared.h>"),
        ("", '#define WHICH "../../common/back.h"\n#include WHICH'),
        ('CPPPATH=["#.."]', "#include <project/src/name.h>\n#include <common/plain.h>"),
        ("", '#include "../alias/name.h"'),
        (
            "",
            'extern const char NAME[];\n__asm__(".data\\nNAME: .incbin \\"src/name.h\\", 14, 4\\n.byte 0\\n.text");',
        ),
    ],
)
def test_includes_that_no_scanner_follows(tree, before, flags, source):
    body = (
        NAMED
        + f'objects = env.Object("src/w.c", {flags})\nenv.Depends(objects, name)\nenv.Program("app", ["main.c", objects])'
    )
    tree.write({**FILES, "src/w.c": source + RETURN, "src/passes_on.h": '#include "name.h"'})
    tree.write({"../common/shared.h": "#include <src/name.h>", "../common/plain.h": ""})
    tree.write({"../common/back.h": '#include "../project/src/name.h"'})
    (tree / "alias").symlink_to("src")
    tree.write({"SConstruct": before + matrix(body)}).scons()
    assert output(tree, APP) == "made"


@pytest.mark.host("posix")
def test_a_script_outside_the_project_generates_beside_its_sources(tree):
    script = 'Import("env")\n' + NAMED + 'library = env.Library("w", "src/w.c")\nReturn("library")'
    tree.write({"../common/SConscript": script, "../common/src/w.c": FILES["src/w.c"], "main.c": MAIN})
    body = 'env.Program("app", ["main.c", SConscript("../common/SConscript")])'
    tree.write({"SConstruct": matrix(body)}).scons()
    assert output(tree, APP) == "made"
    assert os.listdir(tree / "../common/src") == ["w.c"]


@pytest.mark.host("linux")
@pytest.mark.parametrize("before", ["", NO_LINKS], ids=["links", "hard links"])
def test_links_read_and_write_the_variants_files(tree, before):
    tree.may_change("dist")
    body = (
        MAKE
        + """script = make("more.ld", "answer = 42;")
env.Library("lib/w", "w.c")
app = env.Program("#dist/$CONDBUILD_VARIANT/app", "main.c", _LIBFLAGS="-Llib -lw more.ld -Wl,-Map=app.map")
env.Depends(app, [script, "lib/libw.a"])
"""
    )
    files = {"main.c": MAIN, "w.c": 'const char *word(void) { return "w"; }', "more.ld": "answer = 1;"}
    tree.write({"SConstruct": before + matrix(body), **files}).scons()
    assert output(tree, "dist/linux-amd64/app") == "w"
    assert "answer = 0x2a" in (tree / "build/linux-amd64/app.map").read_text()
    assert {name: (tree / name).read_text() for name in files} == files


@pytest.mark.host("linux")
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("flags", ["-g", "-g -ffile-prefix-map={}=/source"])
def test_objects_and_warnings_are_those_of_a_build_in_place(tree, compiler, flags):
    need(compiler)
    body = (
        NAMED
        + f'env.Object("src/w.c", CC="{compiler}", CCFLAGS="{flags.format(tree.root)} -gno-record-gcc-switches")'
    )
    tree.write({"src/w.c": '#warning here\n#include "name.h"\nconst char *file = __FILE__;' + RETURN})
    ours = tree.write({"SConstruct": matrix(body)}).scons()
    plain = tree.write({"SConstruct": in_place(body)}).scons()
    assert ours.err == plain.err != ""
    assert (tree / "build/linux-amd64/src/w.o").read_bytes() == (tree / "src/w.o").read_bytes()


@pytest.mark.host("posix")
@pytest.mark.parametrize("before", ["", NO_LINKS, NO_HARD_LINKS], ids=["links", "hard links", "copies"])
def test_a_save_by_rename_and_a_deletion_are_noticed(tree, before):
    body = NAMED + 'env.Program("app", ["main.c", "src/w.c"], CPPPATH=["inc"])'
    files = {
        "src/w.c": '#include "own.h"' + RETURN,
        "src/own.h": '#define NAME "one"',
        "inc/own.h": '#include "../src/name.h"',
    }
    tree.write({"SConstruct": before + matrix(body), **FILES, **files}).scons()
    tree.write({"draft": '#define NAME "two"'})
    (tree / "draft").replace(tree / "src/own.h")
    tree.scons()
    assert output(tree, APP) == "two"
    (tree / "src/own.h").unlink()
    tree.scons()
    assert output(tree, APP) == "made"


@pytest.mark.host("posix")
def test_printed_commands_and_compile_commands_work_in_a_shell(tree):
    project = Tree(tree / "my $project")
    result = project.write({"SConstruct": matrix(NAMED + PROGRAM), **FILES}).scons()
    for name in ("app", "main.o", "src/w.o"):
        (project / f"build/{HOST}" / name).unlink()
    for line in commands(result):
        project.run("sh", "-c", line)
    assert output(project, APP) == "made"
    entry = json.loads((project / f"build/{HOST}/compile_commands.json").read_text())[1]
    assert entry["file"] == str(project / "src/w.c")
    os.unlink(entry["output"])
    project.run(*entry["arguments"], cwd=entry["directory"])
    assert b"made" in (project / entry["output"]).read_bytes()


@pytest.mark.host("linux")
def test_clangd_finds_a_generated_header_beside_a_source(tree):
    need("clangd")
    tree.write({"SConstruct": matrix(NAMED + PROGRAM), "main.c": MAIN, "src/w.c": FILES["src/w.c"]}).scons()
    tree.run("clangd", "--compile-commands-dir=build/linux-amd64", f"--check={tree / 'src/w.c'}")


@pytest.mark.host("posix")
def test_a_scripts_own_commands_run_at_the_top_but_for_their_compilers(tree):
    body = (
        NAMED
        + 'env.Command("where", [], "pwd > $TARGET")\nenv.Command("w.i", "src/w.c", "$CC -E $SOURCE | grep word > $TARGET && pwd >> $TARGET")'
    )
    tree.write({"SConstruct": matrix(body), **FILES}).scons()
    assert (tree / f"build/{HOST}/where").read_text() == f"{tree.root}\n"
    assert (tree / f"build/{HOST}/w.i").read_text().endswith(f'"made"; }}\n{tree.root}\n')


@pytest.mark.host("posix")
def test_a_response_file_of_sconss_has_the_same_paths(tree):
    body = NAMED + """make("src/made.c", '#include "w.c"')\nenv.Program("app", ["main.c", "src/made.c"])"""
    before = """env.Replace(MAXLINELENGTH=10, CCCOM="${TEMPFILE('%s')}" % env["CCCOM"])"""
    tree.write({"SConstruct": matrix(body, before=before), **FILES}).scons()
    assert output(tree, APP) == "made"


@pytest.mark.host("posix")
def test_the_build_folder_holds_no_links_and_the_tree_goes_with_it(tree):
    cache = {"XDG_CACHE_HOME": str(tree.root.parent / "cache")}
    trees = tree.root.parent / "cache/condbuild/trees"
    for name in ("one", "other"):
        shutil.rmtree(tree / "one", ignore_errors=True)
        Tree(tree / name).write({"SConstruct": matrix(NAMED + PROGRAM), **FILES}).scons(env=cache)
    assert not [path for path in tree.root.rglob("*") if path.is_symlink()]
    (made,) = trees.iterdir()
    shutil.rmtree(made)
    tree.write({"other/src/w.c": FILES["src/w.c"] + "int more;"}).scons(cwd="other", env=cache)
    assert output(tree, f"other/{APP}") == "made"
    tree.scons("-c", cwd="other", env=cache)
    assert not list(trees.iterdir())


@pytest.mark.host("posix")
def test_without_a_cache_folder_the_tree_lies_in_the_build_folder(tree):
    homeless = {"XDG_CACHE_HOME": "", "HOME": "/nonexistent"}
    before = tree.write({"SConstruct": matrix(NAMED + PROGRAM), **FILES}).files()
    assert "cd build/.trees/" in tree.scons(env=homeless).out
    assert output(tree, APP) == "made"
    tree.scons("-c", env=homeless)
    assert tree.files() - before == {".sconsign.dblite"}


@pytest.mark.host("posix")
@pytest.mark.parametrize("command", ["[a.strip('\"') for a in args]", "[sh, '-c', ' '.join(args)]"])
def test_a_spawn_of_the_scripts_with_or_without_a_shell(tree, command):
    before = f'import subprocess\nenv["SPAWN"] = lambda sh, escape, cmd, args, env: subprocess.call({command}, env=env)'
    body = 'env.Textfile("v.h", ["#define V 7"])\nenv.Program("app", "m.c")'
    tree.write(
        {"SConstruct": matrix(body, before=before), "m.c": '#include "v.h"\nint main(void) { return V; }'}
    )
    tree.scons()
    tree.run(tree / f"build/{HOST}/app", status=7)


@pytest.mark.host("posix")
def test_a_header_generated_in_a_linked_folder_and_the_way_up_from_there(tree):
    source = '#include "../up.h"\n#include "name.h"\nconst char *word(void) { return UP NAME; }'
    tree.write({"main.c": MAIN, "../vendor/lib/w.c": source, "../vendor/up.h": '#define UP "real "'})
    (tree / "lib").symlink_to("../vendor/lib")
    body = (
        """env.Textfile("lib/name.h", ['#define NAME "made"'])\nenv.Program("app", ["main.c", "lib/w.c"])"""
    )
    tree.write({"SConstruct": matrix(body), "up.h": '#define UP "beside the link "'}).scons()
    assert output(tree, APP) == "real made"
