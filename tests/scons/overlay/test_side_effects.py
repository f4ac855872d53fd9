"""The files that commands write besides their targets are the variant's, also after a build in place."""

import os

import pytest

from tests.harness import HOST
from tests.scons.projects import MAIN, in_place, matrix, one_message, output, word

TWO = 'flags=[[], ["a"]]'
FOLDERS = [f"build/{HOST}", f"build/{HOST}+a"]
BY_FLAG = f"#ifdef A\n{word('a')}#else\n{word('plain')}#endif\n"
#: A generated header makes the compilers run in the tree of links.
with_and_without_tree = pytest.mark.parametrize("start", ["", 'env.Textfile("made.h", [""])\n'])


def after_a_build_in_place(tree, body):
    tree.write({"SConstruct": in_place(body), "main.c": MAIN, "w.c": word("in place")}).scons()
    return tree.write({"SConstruct": matrix(body, TWO), "w.c": BY_FLAG}).scons()


def words(tree, program="app", **options):
    return [output(tree, f"{folder}/{program}", **options) for folder in FOLDERS]


@pytest.mark.host("posix")
@with_and_without_tree
@pytest.mark.parametrize(
    ("given", "name", "declare"),
    [
        ("w.d", '"w.d"', "SideEffect"),
        ("w.d", '"w.d"', "Ignore"),
        ("${TARGET}.d", 'str(made[0]) + ".d"', "SideEffect"),
    ],
)
def test_a_header_that_only_parse_depends_knows(tree, start, given, name, declare):
    body = f"""
made = env.Object("w.c", CCFLAGS=["-MD", "-MF", "{given}"])
env.{declare}({name}, made)
env.ParseDepends({name})
env.Program("app", ["main.c", made])
"""
    tree.write(
        {"SConstruct": matrix(start + body, TWO), "main.c": MAIN, "w.c": '#define H "w.h"\n#include H'}
    )
    for text in ("one", "one", "two"):
        tree.write({"w.h": word(text)}).scons()
        assert words(tree) == [text, text]


@pytest.mark.host("linux")
def test_the_links_to_a_library_with_a_version(tree):
    body = """
library = env.SharedLibrary("w", "w.c", SHLIBVERSION="1.2.3")
env.InstallVersionedLib("lib", library)
env.Program("app", "main.c", LIBS=["w"], LIBPATH=["."], RPATH=[Dir("lib").abspath])
"""
    after_a_build_in_place(tree, body)
    assert words(tree) == ["plain", "a"]
    tree.scons("-c")
    assert {os.readlink(tree / link) for link in ("libw.so", "libw.so.1", "lib/libw.so")} == {"libw.so.1.2.3"}


@pytest.mark.host("linux")
@with_and_without_tree
def test_a_side_effect_that_is_installed(tree, start):
    body = """
app = env.Program("app", ["main.c", "w.c"], LINKFLAGS=["-Wl,-Map=${TARGET}.map"])
env.SideEffect("app.map", app)
env.Depends(env.Install("out", "app.map"), app)
"""
    after_a_build_in_place(tree, start + body)
    for folder in FOLDERS:
        assert f"OUTPUT({folder}/app " in (tree / folder / "out/app.map").read_text()


@pytest.mark.host("linux")
@pytest.mark.parametrize("option", ["-Wl,-Map=maps/app.map", "-Wl,-Map,maps/app.map,--gc-sections"])
def test_a_map_file_is_not_written_through_the_tree(tree, option):
    body = f'env.Textfile("made.h", [""])\nenv.Program("app", ["main.c", "w.c"], LINKFLAGS=["{option}"])'
    tree.write(
        {"SConstruct": matrix(body, TWO), "main.c": MAIN, "w.c": BY_FLAG, "maps/app.map": "mine"}
    ).scons()
    assert (tree / "maps/app.map").read_text() == "mine"
    for folder in FOLDERS:
        assert f"OUTPUT({folder}/app " in (tree / folder / "maps/app.map").read_text()


@pytest.mark.host("linux")
@with_and_without_tree
def test_an_archive_among_the_linkers_options(tree, start):
    body = """
app = env.Program("app", "main.c", LINKFLAGS=["-Wl,-z,now,--whole-archive,libw.a,--no-whole-archive"])
env.Depends(app, env.Library("w", "w.c"))
"""
    after_a_build_in_place(tree, start + body)
    assert words(tree) == ["plain", "a"]


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("line", "warnings"),
    [
        ('env.AddPostAction(app, f"strip {app[0]}")', 1),
        ('env.Command("out", app, f"./{app[0]} > $TARGET")', 1),
        ('env.Command("out", app, f"./{app[0].path} > $TARGET")', 0),
        ('env.Command("out", app, "tar cf $TARGET -C ${SOURCE.dir} app")', 0),
        ('env.Command("out", app, ["echo running app", "./$SOURCE app > $TARGET"])', 0),
    ],
)
def test_a_command_that_names_the_old_program_gets_a_warning(tree, line, warnings):
    result = after_a_build_in_place(tree, f'app = env.Program("app", ["main.c", "w.c"])\n{line}')
    assert result.err.count("a command names app, which is the project's own file") == warnings


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("x.ld", 'with open("x.ld", "w") as file: file.write(which)'),
        ("x.h", 'os.system(f"echo {which} > new"); os.replace("new", "x.h")'),
        ("arch", 'os.system("rm -f arch"); os.symlink(which, "arch")'),
    ],
)
def test_an_input_that_the_script_makes_differently_for_each_variant(tree, name, line):
    tree.may_change(name)
    body = f'import os\nwhich = env.When("a", "one", "two")\n{line}'
    tree.write({"SConstruct": matrix(body, TWO), "one/x.h": "", "two/x.h": ""})
    one_message(tree.scons(status=2), f"writes {name} differently for {HOST} and {HOST}+a")


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    ("lines", "warning"),
    [
        ('env.Command("out", name, f"cat {name.abspath} > $TARGET")', "a command names inc/w.h"),
        (
            'env["ENV"]["CPATH"] = Dir("#inc").abspath\nenv.Object("w.c")',
            "CPATH leads to the project's own inc",
        ),
    ],
)
def test_an_absolute_path_to_a_checked_in_file_that_is_generated_gets_a_warning(tree, lines, warning):
    body = f'name = File("#inc/w.h")\nenv.Textfile(name, ["int made;"])\n{lines}'
    tree.write({"SConstruct": matrix(body, TWO), "inc/w.h": "", "w.c": "#include <w.h>"})
    assert tree.scons().err.count(warning) == 1


@pytest.mark.host("posix")
@pytest.mark.parametrize("joint", [" && ", '", "'])
@pytest.mark.parametrize("more", ["", 'env.SideEffect("probe", out)'])
def test_a_command_that_compiles_a_program_and_runs_it(tree, joint, more):
    body = f"""
env.Textfile("made.h", [""])
steps = ["$CC $_CPPDEFFLAGS -c -o tmp.o w.c", "$CC -o probe main.c tmp.o{joint}./probe > $TARGET"]
out = env.Command("out", ["main.c", "w.c"], steps)
{more}
"""
    after_a_build_in_place(tree, body)
    assert [(tree / folder / "out").read_text() for folder in FOLDERS] == ["plain\n", "a\n"]
    assert output(tree, "probe") == "in place"
    tree.write({"w.c": BY_FLAG.replace("plain", "again")}).scons("-j2")
    assert [(tree / folder / "out").read_text() for folder in FOLDERS] == ["again\n", "a\n"]


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    "options",
    ["-Wl,--exclude-libs,libw.a", "-Wl,-z,now,-O1,--exclude-libs=libw.a", "-Wl,--exclude-libs -Wl,libw.a"],
)
def test_a_librarys_name_among_the_linkers_options_is_no_path(tree, options):
    body = f"""
archive = env.Library("w", "w.c", CCFLAGS="-fPIC")
env.SharedLibrary("x", "main.c", LIBS=archive, LINKFLAGS="{options}")
"""
    tree.write({"SConstruct": matrix(body), "main.c": MAIN, "w.c": word("w")}).scons()
    symbols = tree.run("nm", "-D", "--defined-only", f"{FOLDERS[0]}/libx.so").out.split()
    assert ("main" in symbols, "word" in symbols) == (True, False)


@pytest.mark.host("posix")
def test_a_lock_outside_the_project_holds_for_all_variants(tree):
    busy = tree.root.parent / "busy"
    step = f'env.Command("out", [], "mkdir {busy} && sleep 0.3 && rmdir {busy} && touch $TARGET")'
    tree.write({"SConstruct": matrix(f'env.SideEffect("{busy}.lock", {step})', TWO)}).scons("-j2")
    assert all((tree / folder / "out").exists() for folder in FOLDERS)
