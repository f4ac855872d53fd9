"""What earlier builds and the user have left in a variant's folder is known, whatever its name."""

import json
import zipfile

import pytest

from tests.copies.projects import APP, PROGRAM, built, commit, printing
from tests.copies.ways import both_ways, build, printed
from tests.harness import HOST, need
from tests.scons.projects import commands

pytestmark = pytest.mark.host("posix")
FOLDER = f"build/{HOST}"
USES = 'env.Program("app", "main.c", CPPPATH=["inc"])\n'


def with_default(tree, name):
    return tree.write({"main.c": printing("VALUE", f'#include "{name}"'), f"inc/{name}": "#define VALUE 1"})


@both_ways
@pytest.mark.parametrize("name", ["table.log", "table.obj", "table"])
def test_an_old_output_of_any_name_is_passed_over_and_kept(tree, way, name):
    body = f'if ARGUMENTS: env.Command("{name}", [], "echo \'#define VALUE 2\' > $TARGET")\n' + USES
    with_default(tree, name)
    assert [printed(tree, way, body, *words) for words in (["x=1"], [])] == ["2", "1"]
    assert (tree / FOLDER / name).read_text() == "#define VALUE 2\n"
    assert not any("echo" in line for line in commands(build(tree, way, body, "x=1")))
    assert tree.run(tree / APP).out == "2"


@both_ways
def test_an_undeclared_file_goes_with_the_command_that_wrote_it(tree, way):
    body = """
    main = env.Object("main.c", CPPPATH=["inc"], CPPDEFINES=list(ARGUMENTS))
    env.Depends(main, env.Command("other", [], "touch $TARGET"))
    if "x" in ARGUMENTS:
        env.Depends(main, env.Command("stamp", [], "echo '#define VALUE 2' > ${TARGET.dir}/v.d; touch $TARGET"))
    env.Program("app", main)
    """
    with_default(tree, "v.d")
    runs = (["x=1"], ["x=1", "y=1"], [], ["x=1"])
    assert [printed(tree, way, body, *words) for words in runs] == ["2", "2", "1", "2"]
    assert "touch" not in build(tree, way, body, "x=1").out


@both_ways
@pytest.mark.parametrize("glob", ["Glob", "env.Glob"])
def test_a_glob_before_a_builder_never_finds_its_output(tree, way, glob):
    body = f"""
    found = {glob}("*.txt")
    env.Command("made.txt", [], "touch $TARGET ${{TARGET.dir}}/side.txt")
    print("found", *sorted(node.name for node in found))
    """
    tree.write({"own.txt": ""})
    assert [build(tree, way, body).lines[0] for _ in range(2)] == ["found own.txt"] * 2


def test_git_takes_a_regenerated_file_for_the_projects(tree):
    body = 'import os\nos.system("git describe --tags --dirty")\nenv.Textfile("v.txt", ["made"])'
    commit(tree.write({"SConstruct": "env = Environment()\n" + body, "v.txt": "checked in"}))
    assert [build(tree, "copy", body).lines[0] for _ in range(2)] == ["v1", "v1"]
    assert build(tree.write({"v.txt": "edited"}), "copy", body).lines[0] == "v1-dirty"


def test_a_file_that_the_script_no_longer_writes_is_gone(tree):
    with_default(tree, "v.h")
    writing = 'open("v.h", "w").write("#define VALUE 2")\n'
    assert [printed(tree, "copy", body) for body in (writing + USES, USES, writing + USES)] == ["2", "1", "2"]


@pytest.mark.parametrize("is_there", ['os.path.exists("stamp")', 'File("stamp").exists()'])
def test_a_file_that_the_script_writes_once_stays(tree, is_there):
    once = f'import os\nif not {is_there}:\n    print("writing")\n'
    once += '    open("stamp", "w"); open("v.h", "w").write("#define VALUE 2")\n'
    with_default(tree, "v.h")
    assert [printed(tree, "copy", once + USES) for _ in range(2)] == ["2", "2"]
    assert "writing" not in build(tree, "copy", once + USES).out
    assert tree.run(tree / APP).out == "2"


@pytest.mark.parametrize(
    "guard",
    ['os.path.isdir("made")', 'glob.glob("made/*.c")', 'glob.glob("*.stamp")', 'not os.system("ls made")'],
)
def test_what_a_script_unpacks_once_stays_in_every_build(tree, guard):
    body = f"""
    import glob, os
    if not ({guard}):
        os.mkdir("made")
        open("made/v.c", "w").write("int value = 2;")
        open("made.stamp", "w")
    env.Program("app", ["main.c", Glob("made/*.c")])
    """
    tree.write({"main.c": printing("value", "__attribute__((weak)) int value;")})
    runs = [[], [], ["other=1"], []]
    assert [printed(tree, "copy", body, *words) for words in runs] == ["2"] * len(runs)


def test_a_target_that_is_declared_only_while_it_is_missing(tree):
    body = 'import os\nif not os.path.exists("v.h"): env.Textfile("v.h", ["#define VALUE 2"])\n' + USES
    assert [printed(with_default(tree, "v.h"), "copy", body) for _ in range(3)] == ["2"] * 3


@both_ways
def test_an_installed_folder_is_packed_and_cleaned(tree, way):
    body = 'env.Tar("a.tar", env.Install("stage", "docs"))'
    build(tree.write({"docs/a": ""}), way, body)
    assert tree.run("tar", "tf", f"{FOLDER}/a.tar").lines == ["stage/docs/", "stage/docs/a"]
    build(tree, way, body, "-c")
    assert not (tree / FOLDER / "a.tar").exists()


def test_options_that_an_earlier_run_has_saved_stay(tree):
    body = """
    options = Variables("saved.py", ARGUMENTS)
    options.Add("n", default="1")
    options.Update(env)
    if ARGUMENTS:
        open("saved.py", "w").write("n = " + env["n"])
    env.Program("app", "main.c", CPPDEFINES={"N": env["n"]})
    """
    tree.write({"main.c": printing("N")})
    assert [printed(tree, "copy", body, *words) for words in (["n=5"], [], [])] == ["5", "5", "5"]


@both_ways
def test_a_configure_check_that_comes_and_goes(tree, way):
    body = """
    conf = Configure(env, conf_dir="checks")
    size = conf.CheckTypeSize("char[3]") if ARGUMENTS else conf.CheckCHeader("stdlib.h")
    conf.Finish().Program("app", "main.c", CPPDEFINES={"N": int(size)})
    """
    tree.write({"main.c": printing("N")})
    assert [printed(tree, way, body, *words) for words in (["x=1"], [], ["x=1"])] == ["3", "1", "3"]


@both_ways
def test_the_checks_of_a_build_in_place_are_no_variants(tree, way):
    body = 'conf = Configure(env)\nprint("found", bool(conf.CheckFunc("puts")))\nconf.Finish()'
    tree.write({"SConstruct": "env = Environment()\n" + body}).scons()
    (tree / ".sconsign.dblite").unlink()
    assert "found True" in build(tree, way, body).lines
    assert list((tree / FOLDER).glob(".sconf_temp/conftest_*.c"))


@both_ways
def test_a_precious_target_starts_from_the_checked_in_file(tree, way):
    body = 'env.Precious(env.Command("list", "more", "cat $SOURCE >> $TARGET"))'
    for files, expected in [({"list": "a", "more": "b"}, "ab"), ({"more": "c"}, "ac"), ({"list": "d"}, "dc")]:
        build(tree.write(files), way, body)
        assert (tree / FOLDER / "list").read_text() == expected
    assert commands(build(tree, way, body)) == []


@both_ways
def test_gettext_keeps_the_translations(tree, way):
    need("msgfmt")
    header = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n\n'
    tree.write({"m.c": 'int f(void) { gettext("yes"); }', "po/fr.po": header + 'msgid "yes"\nmsgstr "oui"\n'})
    build(tree, way, 'env.Tool("gettext")\nenv.MOFiles(env.Translate(["po/fr"], ["m.c"]))')
    assert b"oui" in (tree / FOLDER / "po/fr.mo").read_bytes()


@both_ways
@pytest.mark.parametrize("is_built_in_place", [False, True])
def test_a_deleted_header_is_gone_from_a_variant_dir(tree, way, is_built_in_place):
    tree.write({"src/main.c": printing("VALUE", '#include "v.h"'), "src/v.h": "#define VALUE 2"})
    body = 'VariantDir("obj", "src")\nenv.Program("app", "obj/main.c", CPPPATH=["inc"])'
    if is_built_in_place:
        tree.write({"SConstruct": "env = Environment()\n" + body}).scons()
    assert printed(tree.write({"inc/v.h": "#define VALUE 1"}), way, body) == "2"
    (tree / "src/v.h").unlink()
    assert printed(tree, way, body) == "1"


@both_ways
def test_a_generated_file_named_like_an_object_is_packed(tree, way):
    body = 'env.Depends(env.Zip("a.zip", "art"), env.Command("art/cube.o", [], "echo v > $TARGET"))'
    build(tree.write({"art/readme": ""}), way, body)
    assert sorted(zipfile.ZipFile(tree / FOLDER / "a.zip").namelist()) == ["art/cube.o", "art/readme"]


@both_ways
def test_ignored_files_in_a_variants_folder_are_still_the_users(tree, way):
    commit(tree.write({".gitignore": "build", "main.c": printing(1)}))
    mine = {f"{FOLDER}/{name}": "mine" for name in ("app", "compile_commands.json")}
    assert "files that no build made" in build(tree.write(mine), way, USES, status=2).err
    assert {name: (tree / name).read_text() for name in mine} == mine


@both_ways
def test_a_submodules_generated_file_that_is_checked_in_is_no_leftover(tree, way):
    making = 'Command("inc/v.h", [], "echo \'#define VALUE 1\' > $TARGET")'
    tree.write({"SConstruct": making, "main.c": printing("VALUE", "#include <v.h>")}).scons()
    commit(tree, cwd="inc")
    commit(tree)
    assert printed(tree, way, USES) == "1"


def test_no_edit_of_a_copy_is_ever_lost(tree):
    tree.write({"SConstruct": PROGRAM, "main.c": printing(1), "doc/a.txt": "", "b.txt": "", "c/d": ""})
    built(tree)
    for text in ("first", "second"):
        built(tree.write({f"{FOLDER}/b.txt": text}))
    tree.write({f"{FOLDER}/{name}": name for name in ("doc/a.txt", "doc/new.txt", "c/own", "e.txt")})
    tree.run("rm", "-r", "doc", "c")
    built(tree.write({"c": "now a file", "e.txt": "the project's"}))
    build(tree.write({f"{FOLDER}/main.c": "last"}), "matrix", USES)
    kept = {path.read_bytes() for path in (tree / "build").rglob("*") if path.is_file()}
    assert {b"first", b"second", b"doc/a.txt", b"doc/new.txt", b"c/own", b"e.txt", b"last"} <= kept


def test_a_copied_build_folder_has_no_edits(tree):
    built(tree.write({"p/SConstruct": PROGRAM, "p/main.c": printing(1)}), cwd="p", app=f"p/{APP}")
    tree.run("cp", "-r", "p", "q")
    assert tree.write({"q/main.c": printing(2)}).condbuild("build", cwd="q").err == ""


def test_an_old_output_that_the_script_names_is_used(tree):
    body = 'env.Command("b", "a", "cp $SOURCE $TARGET") if ARGUMENTS else env.Textfile(File("a"), ["made"])'
    build(tree, "copy", body)
    build(tree, "copy", body, "step=2")
    assert (tree / FOLDER / "b").read_text() == "made"


def test_only_our_own_archives_are_left_out_of_a_copy(tree):
    script = (
        'env = Environment(tools=["condbuild"])\nenv.Release("app", "a")\nprint(Glob("dist/*", strings=True))'
    )
    tree.write({"SConstruct": script, "a": "", "dist/vendor.zip": ""}).may_change("dist")
    tree.condbuild("build", "mode=debug")
    assert "['dist/vendor.zip']" in tree.condbuild("build", "mode=release").lines


@both_ways
def test_a_folder_of_the_first_format_comes_right(tree, way):
    body = """
    main = env.Object("main.c", CPPDEFINES=ARGUMENTS)
    env.Depends(main, env.Command("stamp", [], "echo '#define VALUE 2' > ${TARGET.dir}/v.h; touch $TARGET"))
    env.Program("app", main)
    """
    build(tree.write({"main.c": printing("VALUE", '#include "v.h"'), "v.h": "#define VALUE 1"}), way, body)
    path = tree / FOLDER / ".condbuild-outputs"
    record = {key: value for key, value in json.loads(path.read_text()).items() if key in ("outputs", "copy")}
    for stamps in record.get("copy", {}).get("files", {}).values():
        del stamps[2:]
    path.write_text(json.dumps(record))
    assert [printed(tree, way, body, f"N={n}") for n in (1, 2)] == ["2", "2"]


@pytest.mark.host("linux")
@pytest.mark.parametrize("language", ["c++", "fortran"])
def test_module_files_stay_with_their_variant(tree, language):
    need("gfortran")
    if language == "c++":
        body = 'env.Program("app", ["a.cc", "b.cc"], CXXFLAGS=["-std=c++20", "-fmodules-ts"])'
        module = "export module a;\n#ifdef NDEBUG\n#define N 1\n#else\n#define N 0\n#endif\nexport inline constexpr int n = N;"
        files, user = {"a.cc": module}, ("b.cc", "import a;\nint main() { return n + %d; }")
    else:
        body = 'env.Program("app", ["a.F90", "b.f90"], F90FLAGS=env.When("release", "-DN=1", "-DN=0"))'
        files = {"a.F90": "module a\ninteger, parameter :: v = N\nend module\n"}
        user = "b.f90", "program b\nuse a\ncall exit(v + %d)\nend\n"
    script = (
        f'Environment(tools=["default", "condbuild"]).Matrix(lambda env: {body}, mode=["debug", "release"])'
    )
    tree.write({"SConstruct": script, **files})
    for more in (10, 20):
        tree.write({user[0]: user[1] % more}).scons()
        tree.run(tree / f"{FOLDER}-debug/app", status=more)
        tree.run(tree / f"{FOLDER}-release/app", status=more + 1)
    assert commands(tree.scons()) == []


@both_ways
def test_a_linked_folder_with_a_generated_file_keeps_its_own_surroundings(tree, way):
    source = printing("ABOVE + MADE", '#include "../../above.h"\n#include "made.h"')
    tree.write({"../far/a/lib/m.c": source, "../far/above.h": "#define ABOVE 10", "above.h": "#error"})
    (tree / "src").mkdir()
    (tree / "src/lib").symlink_to("../../far/a/lib")
    build(tree, way, 'env.Textfile("src/lib/made.h", ["#define MADE 2"])\nenv.Program("app", "src/lib/m.c")')
    assert tree.run(next((tree / FOLDER).glob("**/app"))).out == "12"
