"""A variant builds what its script builds in place in a clean checkout, whatever lies in the tree."""

import json
import shutil
import tarfile
import zipfile
from textwrap import dedent

import pytest

from tests.harness import EXE, HOST, Tree, need
from tests.scons.projects import (
    EMPTY_MAIN,
    MAIN,
    commands,
    compiled,
    in_place,
    matrix,
    one_message,
    output,
    row,
)

TWO = 'flags=[[], ["a"]]'
APP = f"build/{HOST}/app{EXE}"
MAKE = 'def make(path, text):\n    return env.Textfile(File(path), [text, ""])\n'
NAME = '#include "name.h"\nconst char *word(void) { return NAME; }\n'
NAMED = MAKE + """make("src/name.h", '#define NAME "$CONDBUILD_VARIANT"')\n"""
PROGRAM = 'env.Program("app", ["main.c", "src/w.c"])\n'
FILES = {"main.c": MAIN, "src/w.c": NAME}


def both(tree):
    return [output(tree, f"build/{HOST}{flag}/app") for flag in ("", "+a")]


@pytest.mark.host("posix")
def test_a_build_in_place_changes_nothing_for_the_matrix(tree):
    body = NAMED + 'env.Program("app", ["main.c", env.Library("w", "src/w.c")])'
    tree.write({"SConstruct": in_place(body), **FILES}).scons()
    result = tree.write({"SConstruct": matrix(body, TWO)}).scons()
    assert both(tree) == [HOST, f"{HOST}+a"]
    assert row(result, HOST)[2:] == ["built", f"build/{HOST}/{{libw.a, app}}"]
    assert commands(tree.scons()) == []


@pytest.mark.host("posix")
def test_what_a_build_in_place_left_is_no_source_unless_git_has_it(tree):
    need("git")
    program = 'env.Program("app", ["main.c", Glob("src/*.c")], CPPPATH=["inc"])'
    left = NAMED + 'make("src/more.c", "int more;")\n'
    tree.write({"SConstruct": in_place(left + program), "inc/name.h": '#define NAME "inc"', **FILES}).scons()
    tree.write({"SConstruct": matrix(program)})
    for _ in range(2):
        result = tree.scons()
        assert "src/name.h is left over from a build in place" in result.out
        assert (output(tree, APP), "more" in result.out.replace("src/more.c is left", "")) == ("inc", False)
    tree.run("sh", "-c", "git init -q . && git add src")
    assert {"src/more.c", "src/w.c"} <= set(compiled(tree.scons()))
    assert output(tree, APP) == HOST


@pytest.mark.host("posix")
def test_what_a_build_in_place_left_in_a_folder_is_not_packed(tree):
    body = """
env.Zip("all.zip", "data")
env.Tar("all.tar", "data")
env.Command("all.txt", Dir("data"), "ls $SOURCE > $TARGET")
"""
    tree.write({"SConstruct": in_place(MAKE + 'make("data/left.txt", "x")'), "data/mine.txt": ""}).scons()
    tree.write({"SConstruct": matrix(body)}).scons()
    folder = tree / "build" / HOST
    with zipfile.ZipFile(folder / "all.zip") as zipped, tarfile.open(folder / "all.tar") as tarred:
        assert (zipped.namelist(), tarred.getnames()) == (["data/mine.txt"], ["data", "data/mine.txt"])
    assert (folder / "all.txt").read_text() == "mine.txt\n"
    assert commands(tree.scons()) == []


@pytest.mark.parametrize("between", [in_place, matrix])
def test_a_file_that_was_once_generated_may_become_a_source(tree, between):
    tree.write({"SConstruct": in_place(NAMED + PROGRAM), **FILES}).scons()
    tree.write({"SConstruct": between(PROGRAM), "src/name.h": '#define NAME "kept"'}).scons()
    result = tree.write({"SConstruct": matrix(PROGRAM), "src/w.c": NAME + "int more;"}).scons()
    assert (output(tree, APP), "left over" in result.out) == ("kept", False)


@pytest.mark.host("posix")
@pytest.mark.parametrize("accident", ["copied", "no database", "failed generator"])
def test_an_old_output_hides_nothing(tree, accident):
    status = 2 * (accident == "failed generator")
    writer = f"""env.Command("src/name.h", [], "echo '#define NAME \\"old\\"' > $TARGET; exit {status}")\n"""
    tree.write({"SConstruct": matrix(writer + PROGRAM.replace("])", '], CPPPATH=["inc"])')), **FILES}).scons(
        status=status
    )
    if accident == "copied":
        tree.run("cp", "-r", ".", "../copy")
        tree = Tree(tree.root.parent / "copy")
    elif accident == "no database":
        (tree / ".sconsign.dblite").unlink()
    script = matrix(PROGRAM.replace("])", '], CPPPATH=["inc"])'))
    tree.write({"SConstruct": script, "inc/name.h": '#define NAME "new"'}).scons()
    assert output(tree, APP) == "new"


@pytest.mark.host("linux")
def test_an_old_shared_library_does_not_hide_the_static_one(tree):
    body = 'env.{}("lib/w", "w.c")\nenv.Program("app", "main.c", LIBS=["w"], LIBPATH=["#lib"])'
    tree.write({"main.c": MAIN, "w.c": 'const char *word(void) { return "w"; }'})
    tree.write({"SConstruct": matrix(body.format("SharedLibrary"))}).scons()
    tree.write({"SConstruct": matrix(body.format("StaticLibrary"))}).scons()
    assert "libw.so" not in tree.run("readelf", "-d", APP).out


@pytest.mark.host("posix")
def test_what_a_command_writes_besides_its_target_is_found(tree):
    body = """
    stamp = env.Command("src/stamp", [], "echo '#define NAME \\"besides\\"' > ${TARGET.dir}/name.h; touch $TARGET")
    objects = env.Object(["main.c", "src/w.c"])
    env.Depends(objects[1], stamp)
    env.Depends(stamp, objects[0])
    env.Program("app", objects)
    """
    tree.write({"SConstruct": matrix(body), "src/name.h": '#define NAME "default"', **FILES})
    for source in (NAME, NAME + "int again;"):
        tree.write({"src/w.c": source}).scons()
        assert output(tree, APP) == "besides"


@pytest.mark.host("posix")
@pytest.mark.parametrize("is_checked_in", [False, True])
def test_one_file_is_one_node(tree, is_checked_in):
    body = """
    def names(path):
        globs = [glob(prefix + path[:-1] + "*") for glob in (Glob, env.Glob) for prefix in ("", "#")]
        spelled = [path, "#" + path, "src/../" + path, Dir("#").abspath + "/" + path]
        return {*map(File, spelled), *env.arg2nodes(spelled, env.Entry), *(node for glob in globs for node in glob)}

    early = File("#src/name.h")
    made = env.Textfile(early, ["made"])
    print(len(names("src/w.c")), names("src/name.h") == set(made), early is made[0], open(File("main.c").abspath).read(1))
    """
    tree.write(
        {"SConstruct": matrix(body, TWO), **FILES, **({"src/name.h": "default"} if is_checked_in else {})}
    )
    assert tree.scons("-n").lines[:2] == [f"1 True {not is_checked_in} #"] * 2


@pytest.mark.host("posix")
def test_a_file_may_be_named_before_its_builder_is_called(tree):
    body = """
    table = File("#table.txt")
    env.AlwaysBuild(table)
    env.Alias("table", table)
    env.Depends(env.Command("by_variable", [], "cat $TABLE > $TARGET", TABLE=table), table)
    env.Command("by_name", "#table.txt", "cat $SOURCE > $TARGET")
    env.Command(table, [], f"echo $CONDBUILD_VARIANT > {table.abspath}")
    """
    tree.write({"SConstruct": matrix(body, TWO), "table.txt": "checked in\n"}).scons()
    for name in ("by_variable", "by_name"):
        assert (tree / f"build/{HOST}+a/{name}").read_text() == f"{HOST}+a\n"
    assert len(commands(tree.scons("table"))) == 2
    assert (tree / "table.txt").read_text() == "checked in\n"


@pytest.mark.host("posix")
@pytest.mark.parametrize("script", [in_place, matrix])
def test_other_globs_do_not_change_what_is_built(tree, script):
    body = """
    everything, found = env.Glob("*.c", filter=False), Glob("*.c")
    env.Glob("*.c", filter=False)
    env.Library("some", ["x.cc"] + found + ["y.cc"])
    env.SharedLibrary("all", everything + [])
    """
    tree.write({"SConstruct": script(body), **dict.fromkeys(["a.c", "b_windows.c", "x.cc", "y.cc"], "")})
    assert compiled(tree.scons("-n")) == ["a.c", "a.c", "b_windows.c", "x.cc", "y.cc"]


@pytest.mark.host("posix")
def test_what_one_variant_names_or_generates_is_nothing_to_the_next(tree):
    tree.may_change(f"gen/{HOST}*.c")
    body = """
    if not env.Match("a"):
        env.Object("named.o", File("x_windows.c"))
    env.Textfile(env.File("#gen/${CONDBUILD_VARIANT}.c"), ["int v;"])
    print(*[node.name for node in env.Library("l", [node for node in Glob("*.c")] + env.Glob("gen/*.c"))[0].sources])
    """
    tree.write({"SConstruct": matrix(body, TWO), "a.c": "", "x_windows.c": ""})
    assert [tree.scons().lines[1] for _ in range(2)] == [f"a.o {HOST}+a.o"] * 2


def members(path):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}
    with tarfile.open(path) as archive:
        return {m.name: archive.extractfile(m).read() if m.isfile() else m.linkname for m in archive}


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    "call",
    [
        'env.Zip("x.zip", ["docs", "notes.txt", "made.txt"])',
        'env.Zip("x.zip", "docs", ZIPROOT="docs")',
        'env.Zip("x.zip", staged, ZIPROOT=Dir("#stage"))',
        'env.Zip("x.zip", "notes.txt", ZIPROOT=Dir("."))',
        'env.Tar("x.tar", ["#stage", "docs", "made.txt", "notes.txt"])',
        'env.Command("x.tar", staged, "tar -C $STAGE -cf $TARGET .", STAGE=Dir("#stage"))',
        'env.Command("x.tar", staged, "tar -C $STAGEDIR -cf $TARGET .", STAGEDIR="stage")',
        'env.Command("x.tar", staged, "tar -cf ${TARGET.abspath} .", chdir="stage")',
        'env.Command("x.tar", "docs", "tar -C $SOURCE -cf $TARGET .")',
        'env.Command("x.tar", env.Install("copy", "docs"), "tar -C $SOURCE -cf $TARGET .")',
    ],
)
def test_archives_hold_what_they_hold_in_place(tree, call):
    tree.may_change("../clean/docs/b.txt")
    body = (
        MAKE
        + f"""staged = env.Install("#stage/share", "made.txt")\n{call}\nmake("made.txt", "made")\nmake("docs/b.txt", "b")\n"""
    )
    name = "x.zip" if "zip" in call else "x.tar"
    tree.write({"notes.txt": "notes", "docs/a.txt": "a", "docs/b.txt": "default"})
    (tree / "docs/link.txt").symlink_to("a.txt")
    clean = Tree(shutil.copytree(tree.root, tree.root.parent / "clean", symlinks=True))
    clean.write({"SConstruct": in_place(body)}).scons()
    if "docs" in call:
        tree.write({"SConstruct": matrix(body + 'make("docs/old.txt", "old")')}).scons("docs")
    tree.write({"SConstruct": matrix(body)}).scons()
    assert members(tree / "build/linux-amd64" / name) == members(clean / name)
    assert row(tree.scons(), "linux-amd64")[2] == "up to date"


@pytest.mark.host("posix")
def test_an_alias_from_outside_names_every_variants_folder(tree):
    after = 'Alias("install", "#stage")\nAlias("program", "app")'
    body = 'env.Install("#stage/doc", "a.txt")\nenv.Program("app", "main.c")'
    tree.write({"SConstruct": matrix(body, TWO, after=after), "a.txt": "", "main.c": EMPTY_MAIN})
    assert tree.scons("install").out.count("Install file") == 2
    assert len(compiled(tree.scons("program"))) >= 1
    assert both(tree) == ["", ""]


@pytest.mark.host("posix")
def test_configure_follows_the_scripts_own_folders(tree):
    body = """
    env.Replace(CONFIGUREDIR="out/checks", CONFIGURELOG="#logs/checks.log")
    conf = Configure(env, config_h="#src/name.h")
    assert conf.CheckCHeader("stdio.h")
    conf.Define("NAME", '"%s"' % env["CONDBUILD"])
    conf.Finish()
    """
    before = tree.write(
        {"SConstruct": matrix(body + PROGRAM.rstrip(), TWO), "src/name.h": "#error", **FILES}
    ).files()
    tree.scons()
    assert both(tree) == [HOST, f"{HOST}+a"]
    assert {path.split("/")[0] for path in tree.files() - before} == {"build", ".sconsign.dblite"}
    assert "stdio.h" in (tree / f"build/{HOST}+a/logs/checks.log").read_text()


@pytest.mark.host("posix")
def test_sconss_compilation_database_has_one_variant(tree):
    body = 'env.Tool("compilation_db")\nenv.CompilationDatabase("db.json")\n' + NAMED + PROGRAM
    tree.write({"SConstruct": matrix(body, TWO), **FILES}).scons()
    entries = json.loads((tree / f"build/{HOST}+a/db.json").read_text())
    assert [entry["file"] for entry in entries] == [str(tree / "main.c"), str(tree / "src/w.c")]
    (tree / f"build/{HOST}+a/src/w.o").unlink()
    tree.run("sh", "-c", entries[1]["command"], cwd=entries[1]["directory"])
    assert f"{HOST}+a".encode() in (tree / f"build/{HOST}+a/src/w.o").read_bytes()


@pytest.mark.parametrize("path", ["build", f"build/{HOST}", f"build/{HOST}/notes.txt"])
def test_a_build_folder_that_is_the_projects_is_refused(tree, path):
    before = tree.write({"SConstruct": matrix(), "main.c": EMPTY_MAIN, path: "mine"}).files()
    one_message(tree.scons(status=2), "build_dir")
    assert (tree.files(), (tree / path).read_text()) == (before, "mine")
    tree.write({"condbuild.toml": 'build_dir = "out"'}).scons()


@pytest.mark.host("posix")
def test_built_means_that_the_outputs_are_there(tree):
    tree.write({"SConstruct": matrix('env.Command("check", [], "true")')})
    assert row(tree.scons(), HOST)[2:] == ["ran", "-"]
    tree.write({"SConstruct": matrix('env.Program("app", "main.c", LINKCOM="true")'), "main.c": EMPTY_MAIN})
    result = tree.scons(status=2)
    one_message(result, f"the command for build/{HOST}/app succeeded, but did not write it")
    assert row(result, HOST)[2] == "failed"


@pytest.mark.host("posix")
@pytest.mark.parametrize("script", [in_place, matrix])
def test_configure_checks_see_what_has_been_declared_before_them(tree, script):
    body = """
    make("src/made.h", '#include "beside.h"')
    env.Append(LIBS=env.Library("w", "src/w.c"), CPPPATH=["#"])
    conf = Configure(env)
    print(bool(conf.CheckCHeader("src/made.h")), bool(conf.CheckFunc("word")))
    conf.Finish()
    env.Program("app", "main.c")
    """
    tree.write(
        {"SConstruct": script(NAMED + dedent(body)), "src/beside.h": "", "src/name.h": "#error", **FILES}
    )
    if script is in_place:
        tree.may_change("src/name.h")
    for _ in range(2):
        assert "True True" in tree.scons().lines
        assert output(tree, APP if script is matrix else "app") == HOST


@pytest.mark.host("posix")
@pytest.mark.parametrize("is_checked_in", [False, True])
@pytest.mark.parametrize(
    "action",
    [
        'Copy("src/name.h", "$SOURCE")',
        'lambda source, **_: open("src/name.h", "w").write(source[0].get_text_contents()) and 0',
        '"cp $SOURCE src/name.h"',
    ],
)
def test_an_action_that_spells_out_its_target_writes_no_source(tree, action, is_checked_in):
    body = (
        MAKE + f"""env.Command("src/name.h", make("text", '#define NAME "$CONDBUILD_VARIANT"'), {action})\n"""
    )
    default = {"src/name.h": "#error"} if is_checked_in else {}
    tree.write({"SConstruct": matrix(body + PROGRAM, TWO), **FILES, **default}).scons("-j2")
    assert both(tree) == [HOST, f"{HOST}+a"]
    assert {f"src/{path.name}": path.read_text() for path in (tree / "src").glob("*.h")} == default


@pytest.mark.host("posix")
def test_a_header_that_the_script_writes_must_be_the_same_for_all(tree):
    tree.may_change("src/name.h")
    body = """with open("src/name.h", "w") as file:\n    file.write('#define NAME "%s"' % {})\n""" + PROGRAM
    tree.write({"SConstruct": matrix(body.format('"same"'), TWO), **FILES}).scons()
    assert both(tree) == ["same", "same"]
    result = tree.write({"SConstruct": matrix(body.format('env["CONDBUILD"]'), TWO)}).scons(status=2)
    one_message(result, f"writes src/name.h differently for {HOST} and {HOST}+a")


@pytest.mark.host("posix")
def test_a_source_prints_as_it_does_in_place(tree):
    printing = 'Import("env")\nprint(*Glob("*.c"), *env.Glob("*/*.c"), File("#main.c"))\n'
    tree.write(
        {"SConscript": printing + 'SConscript("src/SConscript", "env")', "src/SConscript": printing, **FILES}
    )
    ours, plain = (
        tree.write({"SConstruct": s('SConscript("SConscript", "env")')}).scons() for s in (matrix, in_place)
    )
    assert ours.lines[:2] == plain.lines[:2] == ["main.c src/w.c main.c", f"w.c {tree / 'main.c'}"]


def test_a_source_package_has_the_names_that_it_has_in_place(tree):
    body = 'env.Tool("packaging")\nenv.Package(NAME="w", VERSION="1", PACKAGETYPE="src_zip", source=["main.c", "src/name.h"])'
    tree.write({"SConstruct": matrix(NAMED + body), **FILES}).scons()
    ours = members(tree / f"build/{HOST}/w-1.zip")
    tree.write({"SConstruct": in_place(NAMED + body)}).scons()
    assert ours == members(tree / "w-1.zip") != {}


@pytest.mark.host("linux")
def test_rpath_follows_the_libraries(tree):
    body = 'env.SharedLibrary("#lib/w", "src/w.c")\nenv.Program("app", "main.c", LIBS=["w"], LIBPATH=["#lib"], RPATH=[Dir("#lib").abspath])'
    tree.write({"SConstruct": matrix(NAMED + body, TWO), **FILES}).scons()
    assert both(tree) == ["linux-amd64", "linux-amd64+a"]


@pytest.mark.host("posix")
def test_what_other_variants_collect_in_the_project_compiles_nothing_again(tree):
    tree.may_change("dist")
    body = 'env.Install("#dist/$CONDBUILD_VARIANT", env.Program("app", "main.c"))'
    tree.write({"SConstruct": matrix(body, TWO), "main.c": EMPTY_MAIN}).scons("variant=host")
    assert compiled(tree.scons()) == ["main.c"]
    assert commands(tree.scons("variant=host")) == []
