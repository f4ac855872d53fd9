"""A variant's environment has what SCons's own tools would give it, and does as theirs does."""

import re
from textwrap import dedent

import pytest

from tests.harness import need
from tests.scons.projects import (
    ARM64,
    EMPTY_MAIN,
    MAIN,
    MINGW,
    TOOL,
    commands,
    in_place,
    matrix,
    output,
    word,
)

pytestmark = pytest.mark.host("linux")


@pytest.mark.parametrize("before", [False, True])
def test_a_list_may_be_appended_to_parts_of_commands(tree, before):
    change = 'env.Append(_LIBFLAGS=["-lm"], _CPPDEFFLAGS=["-DLAST"])\n'
    load = 'if ARGUMENTS.get("tool"): env.Tool("condbuild")\n'
    script = 'env = Environment(LIBS=["c"], CPPDEFINES=["FIRST"])\n' + (
        change + load if before else load + change
    )
    settings = '[modes.small]\nlinkflags = ["-s"]'
    tree.write({"SConstruct": script + 'env.Program("a.c")', "a.c": EMPTY_MAIN, "condbuild.toml": settings})
    assert commands(tree.scons("-n", "tool=1")) == commands(tree.scons("-n"))
    compile_, link = (set(line.split()) for line in commands(tree.scons("tool=1", "mode=small", "d=more")))
    assert {"-DFIRST", "-DLAST", "-DMORE=1"} <= compile_
    assert {"-lc", "-lm", "-s"} <= link


def test_a_command_may_be_edited_as_text(tree):
    need(ARM64)
    script = """
    env = Environment()
    env.Append(CCCOM=" -pipe")
    if "$CCFLAGS $_CCCOMCOM" in env["CCCOM"]:
        env["CCCOM"] = env["CCCOM"].replace("$CC -o", "$CC -w -o").replace("$_CCCOMCOM", "$_CCCOMCOM -DLAST")
    env.Object("a.c")
    """
    tree.write({"SConstruct": script, "a.c": ""})
    assert commands(tree.condbuild("build", "-Qn")) == commands(tree.scons("-n"))
    (line,) = commands(tree.condbuild("build", "-Qn", "arch=arm64", "mode=release", "d=more"))
    assert line == f"{ARM64} -O2 -DNDEBUG -w -o a.o -c -DMORE=1 -DLAST a.c -pipe"


@pytest.mark.parametrize("linker", ['"g++"', 'env["CXX"]'])
def test_a_program_in_c_is_still_linked_as_cxx(tree, linker):
    need(ARM64, "aarch64-linux-gnu-g++")
    body = f'env.Program("a.c", LIBS=env.Library("b.cpp"), LINK={linker})'
    files = {"a.c": "int *b(void); int main(void) { return !b(); }"}
    files["b.cpp"] = 'extern "C" int *b() { return new int; }'
    tree.write({"SConstruct": in_place(body), **files}).scons("arch=arm64", "toolchain=gcc")


def test_a_compiler_whose_target_is_not_asked_for_is_not_run(tree):
    body = 'env.Alias("first", env.Program("a.c"))\nenv.Clone(CC="./logged").Program("b.c")'
    tree.write({"SConstruct": in_place(body), "a.c": EMPTY_MAIN, "b.c": EMPTY_MAIN})
    tree.write({"logged": '#!/bin/sh\ntouch ran\nexec gcc "$@"\n'})
    (tree / "logged").chmod(0o755)
    tree.scons("first")
    assert not (tree / "ran").exists()
    tree.scons("b")
    assert (tree / "ran").exists()


def test_a_soname_without_a_version_is_ignored(tree):
    body = """
    env.SharedLibrary("w", "w.c", SONAME="libw.so.9")
    env.Program("app", "main.c", LIBS=["w"], LIBPATH=["."])
    """
    tree.write({"SConstruct": matrix(body), "w.c": word("found"), "main.c": MAIN}).scons()
    assert output(tree, "build/linux-amd64/app", env={"LD_LIBRARY_PATH": "build/linux-amd64"}) == "found"


def test_the_versions_are_those_of_the_variants_compilers(tree):
    need(ARM64)
    body = 'print([env.get(name) for name in ("CCVERSION", "CXXVERSION", "PROGEMITTER", "SHLINKCOMSTR")])'
    tree.write({"SConstruct": matrix(body, after=body.replace("env", "env.ForHost()", 1))})
    zigs = re.search(r"version (\S+)", tree.run("python-zig", "cc", "--version").out)[1]
    hosts = tree.run("gcc", "-dumpfullversion").out.strip()
    lines = tree.scons("-s", "variant=darwin-arm64,haiku-amd64").lines
    assert lines == [str([version, version, None, None]) for version in (zigs, None, hosts)]


@pytest.mark.parametrize(
    ("words", "families"),
    [
        ([], "gcc clang clang gcc clang"),
        (["arch=arm64"], "gcc gcc gcc gcc gcc"),
        (["os=darwin", "arch=arm64"], "clang clang clang clang clang"),
    ],
)
def test_the_compilers_family_follows_the_compiler_in_use(tree, words, families):
    need("clang", ARM64)
    body = """
    found = [env["CONDBUILD_COMPILER"], env.Clone(CC="clang")["CONDBUILD_COMPILER"]]
    for env["CC"] in (File("wrapper").abspath, "gcc"):
        found.append(env["CONDBUILD_COMPILER"])
    assert all(family in {"gcc", "clang"} for family in found)
    env.Object("a.c", CC="clang", CCCOMSTR=" ".join(map(str, found)) + " $CONDBUILD_COMPILER")
    """
    tree.write({"SConstruct": in_place(body), "a.c": "", "wrapper": '#!/bin/sh\nexec clang "$@"\n'})
    (tree / "wrapper").chmod(0o755)
    assert tree.scons("-n", *words).lines[-1] == families


@pytest.mark.parametrize("toolchain", ["gcc", pytest.param("zig", marks=pytest.mark.slow)])
def test_windows_has_a_builder_for_resources(tree, toolchain):
    need(MINGW)
    body = """
    assert not hasattr(env.ForHost(), "RES")
    made = env.RES("res/one.rc") + env.RES("second", "res/two.rc", CPPDEFINES=["WANTED"])
    print(*(node.name for node in made))
    env.Program("app", ["main.c", made])
    """
    files = {"res/one.rc": '#include "text.h"\n1 RCDATA { TEXT }\n', "res/text.h": '#define TEXT "early"\n'}
    files["res/two.rc"] = '#ifdef WANTED\n2 RCDATA { "wanted" }\n#endif\n'
    tree.write({"SConstruct": matrix(body), "main.c": EMPTY_MAIN, **files})
    assert tree.scons("os=windows", f"toolchain={toolchain}").lines[0] == "one.o second.o"
    tree.write({"res/text.h": '#define TEXT "edited"\n'}).scons("os=windows", f"toolchain={toolchain}")
    program = next(tree.root.glob("build/*/app.exe")).read_bytes()
    assert b"edited" in program
    assert b"wanted" in program


@pytest.mark.parametrize("has_matrix", [False, True])
@pytest.mark.parametrize(("variant", "library"), [("darwin-arm64", "libw.dylib"), ("windows-amd64", "w.dll")])
def test_targets_can_be_asked_for_by_their_names_on_this_machine(tree, variant, library, has_matrix):
    need(MINGW)
    body = """
    env.SharedObject(["w.c", "other.c"])
    env.SharedLibrary("w", "w.os")
    env.Command("own.bin", env.SharedObject("named.os", "w.c"), "$CC -shared -o $TARGET $SOURCE")
    """
    script = matrix(body) if has_matrix else "env = Environment()\n" + dedent(body)
    tree.write({"SConstruct": script, "w.c": word("inside"), "other.c": ""})
    tree.condbuild("build", f"variant={variant}", "--", "other.os", "libw.so", "own.bin")
    folder = tree / "build" / variant
    assert list(folder.glob("other.*o*"))
    assert all(b"inside" in (folder / name).read_bytes() for name in (library, "own.bin"))


def test_a_debugger_finds_the_objects_of_a_library_for_macos(tree):
    tree.write({"SConstruct": 'SharedLibrary("w", "w.c", CCFLAGS="-g")', "w.c": word("inside")})
    tree.condbuild("build", "variant=darwin-arm64")
    (named,) = re.findall(rb"(?<=\0)[ -~]+\.o(?=\0)", (tree / "build/darwin-arm64/libw.dylib").read_bytes())
    assert (tree / "build/darwin-arm64" / named.decode()).is_file()


def test_a_program_variable_may_hold_what_is_no_text(tree):
    tree.write({"SConstruct": TOOL + 'env.Object("a.c", RANLIB=True)', "a.c": ""}).scons("toolchain=gcc")


def test_the_nearest_sconstruct_is_built(tree):
    outer = {"SConstruct": "Exit(3)", "condbuild.toml": 'build_dir = "elsewhere"'}
    tree.write({**outer, "demo/SConstruct": 'Program("src/a.c")', "demo/src/a.c": EMPTY_MAIN})
    tree.may_change("demo/build").condbuild("build", cwd="demo/src")
    tree.run(tree / "demo/build/linux-amd64/src/a")
