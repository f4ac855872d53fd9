"""A copy lies deeper where the build reaches above the project, and only there."""

import pytest

from tests.copies.projects import APP, built, printing
from tests.harness import HOST

pytestmark = pytest.mark.host("posix")


def test_a_path_that_only_looks_like_a_way_out_moves_nothing(tree):
    script = 'import glob\nprint(glob.glob("../data/*"))\nProgram("#app", "main.c")'
    tree.write({"SConstruct": 'SConscript("SConscript", variant_dir="out")\nunused = "../data/b"'})
    tree.write({"SConscript": script, "main.c": printing(1), "data/a": "", "../data/b": ""})
    tree.write({"other/SConscript": 'File("../../data/b")'})
    result = tree.condbuild("build")
    assert ("['../data/a']" in result.lines, result.err, tree.run(tree / APP).out) == (True, "", "1")


@pytest.mark.parametrize(
    "value",
    [
        '__import__("sys").path.append("../../tools") or __import__("far").VALUE',
        'open(os.path.abspath("../../tools/n")).read()',
        'os.popen("cat ../../tools/n").read()',
        'int(Environment(ENV={"PATH": "../../tools"}).WhereIs("n") is not None) * 7',
        'len(Glob("../../tools/n")) * 7',
    ],
)
def test_each_way_out_is_followed_and_announced_once(tree, value):
    tree.write({"tools/far.py": "VALUE = 7", "tools/n": "7", "a/p/main.c": printing("N")})
    (tree / "tools/n").chmod(0o755)
    tree.write({"a/p/SConstruct": f'import os\nProgram("app", "main.c", CPPDEFINES={{"N": {value}}})'})
    said = f"uses ../../tools, which is outside the project, so the outputs are in build/{HOST}/a/p"
    assert said in tree.condbuild("build", cwd="a/p").err
    assert tree.condbuild("build", cwd="a/p").err == ""
    assert built(tree, cwd="a/p", app=f"a/p/build/{HOST}/a/p/app") == "7"


def test_an_include_that_no_scanner_follows(tree):
    tree.write({"p/SConstruct": 'Program("app", "main.c", CCFLAGS="-Iinc")', "far/n.h": "#define N 7"})
    tree.write(
        {"p/main.c": printing("N", "#include <a.h>"), "p/inc/a.h": '#define H "../../far/n.h"\n#include H'}
    )
    assert built(tree, cwd="p", app=f"p/build/{HOST}/p/app") == "7"


def test_a_command_that_writes_into_a_neighbour_writes_into_its_copy(tree):
    script = 'Command("x", "../in/a", "cp $SOURCE ../out/new; cp ../out/new $TARGET")'
    tree.write({"p/SConstruct": script, "in/a": "text", "out/keep": ""}).condbuild("build", cwd="p")
    assert (tree / f"p/build/{HOST}/out/new").read_text() == "text"
    assert not (tree / "out/new").exists()


def test_another_project_is_not_taken_for_this_one(tree):
    tree.write({"SConstruct": 'Textfile("top", [""])', "sub/SConstruct": ""})
    assert "run condbuild build in sub" in tree.condbuild("build", "--", "--directory=sub", status=2).err
    assert not (tree / "build").exists()


def test_a_message_names_the_script_and_not_its_duplicate(tree):
    tree.write({"SConstruct": 'SConscript("a/SConscript", variant_dir="b/c")'})
    tree.write({"a/SConscript": '\nEnvironment(tools=["condbuild"]).Match("(")'})
    assert f"{tree.root}/a/SConscript:2" in tree.condbuild("build", status=2).err


def test_a_first_build_that_goes_deeper_puts_nothing_aside(tree):
    script = 'open("notes", "w").close()\nProgram("#app", "main.c", CPPPATH="#../common")'
    tree.write(
        {"p/SConstruct": 'SConscript("src/SConscript", variant_dir="out")', "p/src/SConscript": script}
    )
    tree.write({"p/src/main.c": printing("N", "#include <n.h>"), "common/n.h": "#define N 7"})
    assert "moved" not in tree.condbuild("build", cwd="p").err
    assert tree.run(tree / f"p/build/{HOST}/p/app").out == "7"
    assert [path.name for path in (tree / "p/build").iterdir() if path.is_dir()] == [HOST]
