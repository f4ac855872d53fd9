"""DLLs, import libraries and resources, under MinGW and zig alike."""

import pytest

from tests.harness import need
from tests.scons.projects import EMPTY_MAIN, MAIN, MINGW, commands, in_place, one_message, output, word

both = pytest.mark.parametrize("toolchain", ["gcc", pytest.param("zig", marks=pytest.mark.slow)])


@pytest.fixture(autouse=True)
def _mingw():
    need(MINGW, "wine")


def build(tree, toolchain, *words, **options):
    return tree.scons("os=windows", f"toolchain={toolchain}", *words, **options)


@both
def test_a_dll_takes_a_def_file_another_dll_and_an_archive(tree, toolchain):
    body = """
    inner, static = env.SharedLibrary("inner", "inner.c"), env.StaticLibrary("static", "static.c")
    env.Program("app", ["main.c", env.SharedLibrary("outer", ["outer.c", "outer.def", inner, static])])
    """
    files = {
        "inner.c": "int inner(void) { return 1; }",
        "static.c": "int archived(void) { return 2; }",
        "outer.c": 'int inner(void), archived(void);\nint hidden;\nconst char *word(void) { return "0123" + inner() + archived(); }',
        "outer.def": "EXPORTS\nword\n",
    }
    build(tree.write({"SConstruct": in_place(body), "main.c": MAIN, **files}), toolchain)
    assert output(tree, "app.exe") == "3"
    assert "hidden" not in tree.run("x86_64-w64-mingw32-objdump", "-p", "outer.dll").out


@both
@pytest.mark.parametrize("naming", ['"x"', '"libx"', '"x", SHLIBPREFIX="lib"', '"x", SHLIBSUFFIX=".pyd"'])
def test_every_spelling_of_a_dll_gets_one_import_library(tree, toolchain, naming):
    body = (
        f'env.SharedLibrary({naming}, source="x.c")\nenv.Program("app", "main.c", LIBS=["x"], LIBPATH=["."])'
    )
    build(tree.write({"SConstruct": in_place(body), "main.c": MAIN, "x.c": word("x")}), toolchain, "app.exe")
    assert {name for name in tree.files() if name.endswith((".a", ".lib"))} == {"libx.dll.a"}
    assert output(tree, "app.exe") == "x"


@both
def test_no_import_lib(tree, toolchain):
    body = 'env.SharedLibrary("x", "x.c", no_import_lib=True)\nenv.LoadableModule("m", "x.c")'
    build(tree.write({"SConstruct": in_place(body), "x.c": word("x")}), toolchain)
    assert {name for name in tree.files() if name.endswith((".a", ".lib", ".dll"))} == {"x.dll", "m.dll"}


def test_mingw_writes_a_def_file_if_asked(tree):
    body = 'env.SharedLibrary("x", "x.c", WINDOWS_INSERT_DEF=True)'
    build(tree.write({"SConstruct": in_place(body), "x.c": word("x")}), "gcc")
    assert "word" in (tree / "x.def").read_text()


@both
@pytest.mark.parametrize("name", ["x.lib", "libx.lib", "libx.a", "x.dll.a"])
def test_a_change_to_whatever_the_linker_finds_links_again(tree, toolchain, name):
    tree.write(
        {"SConstruct": in_place('env.Program("app", "main.c", LIBS=["x"], LIBPATH=["sdk"])'), "main.c": MAIN}
    )
    for text in ("old", "newer"):
        tree.write({"sdk/x.c": word(text)}).run(MINGW, "-c", "x.c", cwd="sdk")
        tree.run("x86_64-w64-mingw32-ar", "rcs", name, "x.o", cwd="sdk")
        build(tree, toolchain)
        assert text.encode() + b"\0" in (tree / "app.exe").read_bytes()


@both
def test_cleaning_removes_what_a_link_made_and_nothing_else(tree, toolchain):
    exporting = "__declspec(dllexport) int exported;\n" + EMPTY_MAIN
    own = {"codec.lib": "vendor's", "other.pdb": "mine"}
    body = 'env.Program("codec", "main.c")\nenv.Program("other", "other.c")'
    before = tree.write({"SConstruct": in_place(body), "main.c": exporting, "other.c": "", **own}).files()
    build(tree, toolchain, "-c")
    build(tree, toolchain, "codec.exe", "mode=debug")
    build(tree, toolchain, "-c")
    assert tree.files() - {".sconsign.dblite"} == before
    assert (tree / "codec.lib").read_text() == "vendor's"


def test_one_resource_with_two_sets_of_macros_is_an_error_and_with_one_is_shared(tree):
    body = """
    env.Program("a", ["a.c", "v.rc"], CPPDEFINES={"WHO": 1})
    env.Program("b", ["b.c", "v.rc"], CPPDEFINES={"WHO": ARGUMENTS["who"]})
    """
    tree.write(
        {
            "SConstruct": in_place(body),
            "a.c": EMPTY_MAIN,
            "b.c": EMPTY_MAIN,
            "v.rc": 'STRINGTABLE { WHO, "x" }\n',
        }
    )
    assert build(tree, "gcc", "who=1").err == ""
    for toolchain in ("gcc", "zig"):
        result = build(tree, toolchain, "who=2", status=2)
        one_message(result, "Two environments with different actions", "v.rc.o")
        assert "@" not in result.err
        assert "zig-0" not in result.err


@pytest.mark.parametrize(("role", "program"), [("ar", "ar"), ("rc", "windres")])
def test_an_upgraded_archiver_or_resource_compiler_rebuilds(tree, role, program):
    settings = f'[toolchains.mine]\nwhen = "true"\nprefix = "x86_64-w64-mingw32-"\n{role} = "./tool"'
    body = 'env.Library("x", "x.c")\nenv.Object("v.rc")'
    tree.write(
        {
            "SConstruct": in_place(body),
            "condbuild.toml": settings,
            "x.c": "",
            "v.rc": 'STRINGTABLE { 1, "x" }\n',
        }
    )
    for version in "12":
        tree.write({"tool": f'#!/bin/sh\n# {version}\nexec x86_64-w64-mingw32-{program} "$@"\n'})
        (tree / "tool").chmod(0o755)
        assert any("/tool " in line for line in build(tree, "mine").lines)
    assert commands(build(tree, "mine")) == []
