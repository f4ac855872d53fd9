"""DLLs, import libraries and resources, under MinGW and zig alike."""

import pytest

from tests.harness import need
from tests.scons.projects import (
    EMPTY_MAIN,
    MAIN,
    MINGW,
    commands,
    in_place,
    matrix,
    one_message,
    output,
    word,
)

pytestmark = pytest.mark.host("linux")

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


@both
def test_a_string_in_cppdefines_reaches_a_resource(tree, toolchain):
    body = r"""
    env.Append(CPPDEFINES=[("TITLE", '\\"%s\\"' % ARGUMENTS["title"]), ("ID", 7)])
    env.Library("a", "v.rc")
    env.Append(CPPDEFINES=[("FILE", '\\"late.bin\\"')])
    env.Library("b", "v.rc", CPPDEFINES=[("TITLE", '\\"other\\"')]) if ARGUMENTS.get("twice") else None
    """
    tree.write({"SConstruct": matrix(body), "v.rc": "ID RCDATA { TITLE }\n8 RCDATA FILE\n"})
    for title, data in [("first", "early"), ("second", "early"), ("second", "edited")]:
        build(tree.write({"late.bin": data}), toolchain, f"title={title}")
        made = next(tree.root.rglob("v.rc.o")).read_bytes()
        assert title.encode() in made
        assert data.encode() in made
    one_message(build(tree, toolchain, "title=x", "twice=1", status=2), "different actions", "v.rc.o")


@both
@pytest.mark.parametrize("script", [in_place, matrix])
def test_a_flags_text_reaches_a_resource_unchanged(tree, toolchain, script):
    body = 'env.Library("a", "my res/v.rc")\nenv.Library("b", "my res/v.rc")'
    files = {
        "my res/v.rc": "STRINGTABLE { ID, NAME }\n",
        "condbuild.toml": "[flags]\nname.string = true\nid = {}",
    }
    tree.write({"SConstruct": script(body), **files})
    for text in ("1.0", 'it\'s (a) `touch ran`; $HOME & \\ more??/ "so"'):
        build(tree, toolchain, f"d=name={text}", "d=id=(3+4)")
        newest = max(tree.root.rglob("v.rc.o"), key=lambda path: path.stat().st_mtime_ns)
        assert text.encode("utf-16-le") in newest.read_bytes()
    assert not list(tree.root.rglob("ran"))
    assert commands(build(tree, toolchain, f"d=name={text}", "d=id=(3+4)")) == []


@pytest.mark.parametrize(
    ("named", "file"),
    [('"art/logo.bin"', "art/logo.bin"), ("LOGO", "res/logo.bin"), ('"x.bin"', "more/x.bin")],
)
@pytest.mark.parametrize("script", [in_place, matrix])
def test_a_resources_file_from_the_top_or_from_a_macro(tree, script, named, file):
    tree.write(
        {
            "SConstruct": script('env.Library("a", "res/v.rc", RCFLAGS="-Imore")'),
            "res/v.rc": f"1 RCDATA {named}\n",
        }
    )
    tree.write({"condbuild.toml": '[flags]\nlogo = { string = true, default = "logo.bin" }'})
    for data in (b"first data", b"other data"):
        build(tree.write({file: data}), "gcc")
        assert data in next(tree.root.rglob("v.rc.o")).read_bytes()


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


@pytest.mark.parametrize("name", ["x.def", "libx.dll.a"])
def test_a_side_file_never_replaces_the_projects_own(tree, name):
    body = 'env.SharedLibrary("x", "x.c", WINDOWS_INSERT_DEF=True)'
    tree.write({"SConstruct": in_place(body), "x.c": word("x"), name: "mine"})
    assert f"no build made {name}" in build(tree, "gcc").text
    assert commands(build(tree, "gcc")) == []
    build(tree, "gcc", "-c")
    assert tree.files() == {"SConstruct", "x.c", name, ".sconsign.dblite"}
    assert (tree / name).read_text() == "mine"


def test_an_import_library_is_still_the_builds_after_its_record_is_lost(tree):
    build(tree.write({"SConstruct": in_place('env.SharedLibrary("x", "x.c")'), "x.c": word("x")}), "gcc")
    (tree / ".sconsign.dblite").unlink()
    build(tree.write({"x.c": "int newer;"}), "gcc")
    assert b"newer" in (tree / "libx.dll.a").read_bytes()


@pytest.mark.slow
def test_zig_replaces_only_its_own_debug_database(tree):
    body = 'main = env.Object("main.c")\nenv.Program("a", main)\nenv.Program("b.x", main, PROGSUFFIX="")'
    body += '\nenv.Program("c", main, PROGSUFFIX="")'
    build(tree.write({"SConstruct": in_place(body), "main.c": EMPTY_MAIN, "a.pdb": "mine"}), "zig")
    first = (tree / "b.pdb").read_bytes()
    build(tree.write({"main.c": "int more;" + EMPTY_MAIN}), "zig")
    assert (tree / "a.pdb").read_text() == "mine"
    assert (tree / "b.pdb").read_bytes() != first
    assert (tree / "a.exe").read_bytes()[:2] == (tree / "c").read_bytes()[:2] == b"MZ"


@pytest.mark.parametrize("folder", ["", "build/windows-amd64/"])
def test_the_script_may_name_the_import_library(tree, folder):
    body = """
    x = env.SharedObject("x.c")
    env.SharedLibrary("i", x, IMPLIBPREFIX="", IMPLIBSUFFIX=".lib")
    env.SharedLibrary("j", x, LINKFLAGS=["-Wl,--out-implib,j.lib"])
    env.SharedLibrary(["k.dll", "k.lib"], x)
    """
    build(tree.write({"SConstruct": (matrix if folder else in_place)(body), "x.c": word("x")}), "gcc")
    assert {n for n in tree.files() if n.endswith((".a", ".lib"))} == {f"{folder}{n}.lib" for n in "ijk"}
    assert commands(build(tree, "gcc")) == []


def test_a_program_with_no_suffix_gets_its_name(tree):
    body = 'env.Program("app", "main.c", PROGSUFFIX="")'
    build(tree.write({"SConstruct": in_place(body), "main.c": EMPTY_MAIN, "app.exe": "mine"}), "gcc")
    assert (tree / "app").read_bytes()[:2] == b"MZ"
    assert (tree / "app.exe").read_text() == "mine"
    assert commands(build(tree, "gcc")) == []


def test_a_link_in_a_copy_that_writes_nothing_is_an_error_and_no_traceback(tree):
    body = 'env.Program("app", "main.c", LINKCOM="true")'
    tree.write({"SConstruct": in_place(body), "main.c": EMPTY_MAIN})
    result = tree.scons("os=linux,windows", status=2)
    assert "AttributeError" not in result.text
    assert "app" in result.err
