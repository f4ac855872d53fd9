"""What a target is made from, beyond what SCons knows: in place, under env.Matrix and in a copy."""

import shutil

import pytest

from tests.harness import Tree, need
from tests.scons.projects import EMPTY_MAIN, commands, compiled, in_place, matrix, output

pytestmark = pytest.mark.host("linux")

FOLDER = "build/linux-amd64/"
every_way = pytest.mark.parametrize("way", ["in place", "matrix", "copy"])


class Project:
    def __init__(self, tree, way, body, files=()):
        self.tree, self.way = tree, way
        self.folder = "" if way == "in place" else FOLDER
        script = matrix(body) if way == "matrix" else in_place(body)
        tree.write({"SConstruct": "import os\n" + script, **dict(files)})

    def build(self, *arguments, files=(), **options):
        self.tree.write(dict(files))
        if self.way == "copy":
            return self.tree.condbuild("build", "-Q", *arguments, **options)
        return self.tree.scons(*arguments, **options)

    def prints(self, *arguments, **options):
        self.build(*arguments, **options)
        return output(self.tree, self.folder + "app")

    def read(self, name):
        return (self.tree / self.folder / name).read_text()


def printing(*values, before=""):
    text = " ".join(["%ld"] * len(values))
    given = ", ".join(f"(long){value}" for value in values)
    return f'#include <stdio.h>\n{before}\nint main(void) {{ printf("{text}", {given}); return 0; }}\n'


@every_way
def test_the_files_that_a_compile_names(tree, way):
    body = """
    for name, macro in (("wrapped", {"CC": "env A=1 tools/cc"}), ("forced", {"CCFLAGS": "-include first.h"}),
                        ("listed", {"CCFLAGS": "@options -MMD -MF ${TARGET}.d"}), ("same", {})):
        env.Object(name + ".c", CPPPATH=["inc"], **macro)
    env.Program("app", ["wrapped.o", "forced.o", "listed.o", "same.o"])
    """
    files = {f"{name}.c": f"int {name} = N;" for name in ("wrapped", "forced", "listed")}
    files["same.c"] = printing("wrapped", "forced", "listed", before="extern int wrapped, forced, listed;")
    files |= {"inc/first.h": '#include "deep.h"\n', "options": "-imacros macros.inc"}

    def numbered(n):
        define = f"#define N {n}\n"
        return {"tools/cc": f'#!/bin/sh\nexec gcc -DN={n} "$@"\n', "inc/deep.h": define, "macros.inc": define}

    project = Project(tree, way, body, files | numbered(1))
    (tree / "tools/cc").chmod(0o755)
    assert project.prints() == "1 1 1"
    assert commands(project.build()) == []
    assert len(compiled(project.build(files=numbered(2)))) == 3
    assert output(tree, project.folder + "app") == "2 2 2"


@every_way
def test_the_files_that_a_link_names(tree, way):
    body = """
    env.Command("made.ld", "made.in", Copy("$TARGET", "$SOURCE"))
    flags = "-no-pie -Wl,-Map=app.map,-T,outer.ld made.ld -Xlinker --dependency-file -Xlinker app.d"
    Default(env.Program("app", "main.c", LINKFLAGS=flags, LIBPATH=["ld"]))
    """
    files = {
        "main.c": printing("a", "b", before="extern char a[], b[];"),
        "ld/outer.ld": "INCLUDE inner.ld\nSECTIONS { .mine : { *(.mine) } } INSERT AFTER .text;",
    }
    project = Project(tree, way, body, files | {"ld/inner.ld": "a = 1;", "made.in": "b = 1;"})
    assert project.prints() == "1 1"
    assert commands(project.build()) == []
    assert project.prints(files={"ld/inner.ld": "a = 2;"}) == "2 1"
    assert project.prints(files={"made.in": "b = 2;"}) == "2 2"


@pytest.mark.parametrize("way", ["in place", "matrix"])
def test_a_generator_that_has_the_forced_include_too(tree, way):
    body = """
    env.Append(CCFLAGS=["-include", "all.h"])
    env.StaticLibrary("part", "part.c", CPPDEFINES=["EARLY"])
    tool = env.Program("tool", "tool.c", CPPDEFINES=["EARLY"], LIBS=["part"], LIBPATH=["."])
    env.Command("made.h", tool, "${SOURCE.abspath} > $TARGET")
    env.Program("app", "main.c")
    """
    files = {
        "all.h": '#ifndef EARLY\n#include "made.h"\n#endif\n',
        "tool.c": '#include <stdio.h>\nextern int n;\nint main(void) { printf("#define N %d\\n", n); }',
        "main.c": printing("N"),
    }
    project = Project(tree, way, body, files | {"part.c": "int n = 1;"})
    assert project.prints() == "1"
    assert commands(project.build()) == []
    assert project.prints(files={"part.c": "int n = 2;"}) == "2"


@every_way
def test_the_variables_that_steer_a_compiler(tree, way):
    body = """
    env["ENV"].update(os.environ)
    env.Program("app", "main.c")
    """
    files = {"main.c": printing("N", before="#include <n.h>"), "a/n.h": "#define N 1", "b/n.h": "#define N 2"}
    project = Project(tree, way, body, files)
    assert project.prints(env={"CPATH": "a"}) == "1"
    other = {"C_INCLUDE_PATH": "b"}
    assert project.prints(env=other) == "2"
    assert project.prints(env=other, files={"b/n.h": "#define N 3"}) == "3"
    longer = {"PATH": "/usr/bin:/bin:/nowhere", "LIBRARY_PATH": "lib"}
    result = project.build(env=other | longer)
    assert (len(commands(result)), compiled(result)) == (1, [])


@every_way
@pytest.mark.parametrize("end", ["exit 1", "kill -9 {os.getpid()}"], ids=["failed", "killed"])
def test_what_an_unfinished_command_has_left(tree, way, end):
    body = f"""
    end = f"; {end}" if "bad" in open(File("#in").srcnode().abspath).read() else ""
    env.Precious(env.Command("out", "in", "cat $SOURCE > $TARGET" + end))
    env.Alias("other", env.Command("other.txt", [], "touch $TARGET"))
    """
    project = Project(tree, way, body, {"in": "good", "condbuild.toml": "build_record = false"})
    project.build()
    before = tree.files()
    assert project.build(files={"in": "bad"}, status=None).status != 0
    assert project.read("out") == "bad"
    project.build("other", files={"in": "good"})
    project.build()
    assert project.read("out") == "good"
    assert {name for name in tree.files() - before if "unfinished" in name} == set()


def test_a_copy_builds_again_what_something_else_has_changed(tree):
    project = Project(tree, "copy", 'env.Program("app", "main.c")', {"main.c": printing(1)})
    project.build()
    assert project.prints(files={FOLDER + "app": "spoiled"}) == "1"


@pytest.mark.parametrize("way", ["in place", "copy"])
def test_a_cache_serves_only_the_same_variant(tmp_path, way):
    body = f"""
    CacheDir({str(tmp_path / "cache")!r})
    env["ENV"].update(KIND=env["CONDBUILD"].mode, CPATH=Dir("#inc").abspath)
    env.Command("kind", [], "echo $$KIND > $TARGET")
    env.Object("main.c")
    """
    first = Project(Tree(tmp_path / "first"), way, body, {"main.c": EMPTY_MAIN})
    shutil.copytree(tmp_path / "first", tmp_path / "second")
    second = Project(Tree(tmp_path / "second"), way, body)
    first.build("mode=debug")
    second.build("mode=release")
    assert [path.read_text() for path in second.tree.root.rglob("kind")] == ["release\n"]
    second.build("mode=release", "-c")
    assert second.build("mode=debug").out.count("Retrieved") == 2


@pytest.mark.parametrize("way", ["matrix", "copy"])
def test_a_debugger_finds_each_variants_split_debug_information(tree, way):
    need("gdb")
    body = """
    env.Command("src/n.h", [], "echo '#define N 0' > $TARGET")
    env.Program("app", "src/main.c", CCFLAGS="-g -gsplit-dwarf", CPPDEFINES={"M": len(env["CONDBUILD"].mode)})
    """
    files = {"src/main.c": '#include "n.h"\nint letters = M + N;\n' + EMPTY_MAIN}
    Project(tree, way, body, files).build("mode=debug,release")
    for mode in ("debug", "release"):
        (app,) = tree.root.glob(f"build/*{mode}/app")
        asked = ("-ex", "print letters", "-ex", "list main", "-ex", "info source")
        said = tree.run("gdb", "-nx", "-batch", *asked, app, cwd="..").out
        assert f"$1 = {len(mode)}" in said
        assert f"Located in {tree / 'src/main.c'}" in said


def test_a_command_in_place_sees_no_file_of_ours(tree):
    project = Project(tree, "in place", 'env.Command("seen", [], "ls -A > $TARGET")')
    project.build()
    assert "condbuild" not in project.read("seen")


def test_a_version_script_that_a_variant_dir_copies(tree):
    script = """
    Import("env")
    env.SharedLibrary("x", "x.c", LINKFLAGS=["-Xlinker", "--version-script", "-Xlinker", File("x.map")])
    """
    files = {"src/SConscript": script, "src/x.c": "int first, second;", "src/x.map": "{ local: second; };"}
    project = Project(tree, "matrix", 'SConscript("src/SConscript", "env", variant_dir="out")', files)
    project.build()
    project.build(files={"src/x.map": "{ local: first; };"})
    exported = tree.run("nm", "-D", FOLDER + "out/libx.so").out
    assert ("first" in exported, "second" in exported) == (False, True)


def test_a_debugger_is_not_led_to_the_duplicate_that_a_build_in_place_left(tree):
    need("gdb")
    tree.write({"SConstruct": 'SConscript("src/SConscript", variant_dir="out")', "src/main.c": EMPTY_MAIN})
    tree.write({"src/SConscript": 'Program("app", "main.c", CCFLAGS="-g")'})
    tree.scons()
    (tree / "src/main.c").unlink()
    tree.write({"src/main.c": "int main(void) { return 0; } /* newer */"})
    tree.condbuild("build")
    (app,) = tree.root.glob("build/*/out/app")
    assert "newer" in tree.run("gdb", "-nx", "-batch", "-ex", "list main", app).out
