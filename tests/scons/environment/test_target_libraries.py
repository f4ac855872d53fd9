"""What a cross build says of the headers, libraries and options that its target or compiler lacks."""

import pytest

from tests.harness import need, need_file
from tests.scons.projects import ARM64, EMPTY_MAIN, MAIN, MINGW, in_place, matrix, output, word

pytestmark = pytest.mark.host("linux")

ways = pytest.mark.parametrize("way", ["matrix", "in place", "copies"])


@pytest.fixture(autouse=True)
def _compilers():
    need(MINGW, ARM64)


def build(tree, way, body, *arguments, **options):
    script = {"matrix": matrix, "in place": in_place}.get(way)
    tree.write(
        {"SConstruct": script(body) if script else in_place(body).replace('env.Tool("condbuild")', "")}
    )
    return tree.scons(*arguments, **options) if script else tree.condbuild("build", *arguments, **options)


def last_hint(result):
    """As one line."""
    return " ".join(result.err[result.err.rindex("condbuild: hint:") :].split())


def lines_to_add(result):
    return result.err[result.err.index("    [libraries]") :]


@ways
def test_the_lines_for_a_missing_header_make_it_build(tree, way):
    home = {"HOME": str(tree.root.parent / "home")}
    tree.may_change("../home/.cache").write({"main.c": "#include <codec/word.h>\n" + MAIN})
    result = build(tree, way, 'env.Program("app", "main.c")', "arch=arm64", status=2, env=home)
    assert "linux-arm64 lacks the header codec/word.h" in last_hint(result)
    header = "../home/codec/linux-arm64/include/codec/word.h"
    tree.write({"condbuild.toml": lines_to_add(result), header: word("found")})
    assert "hint" not in build(tree, way, 'env.Program("app", "main.c")', "arch=arm64", env=home).err
    (program,) = (path for path in tree.root.rglob("app") if path.is_file())
    assert tree.run("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", program).out == "found\n"


@ways
def test_one_table_for_all_variants_and_libraries(tree, way):
    variants = "variant=windows-amd64" + ("" if way == "in place" else ",linux-arm64")
    body = 'env.Program("app", "main.c", LIBS=["sqlite3", "uv", "m"])'
    result = build(tree.write({"main.c": EMPTY_MAIN}), way, body, variants, "-k", status=2)
    assert lines_to_add(result).split() == ["[libraries]", "libsqlite", "=", '"*"', "libuv", "=", '"*"']


@pytest.mark.parametrize(
    ("line", "variant", "advice"),
    [
        ("#include <Windows.h>", "windows-amd64", "write windows.h"),
        ('#include "Sub/Own.h"', "windows-amd64", "write sub/own.h"),
        ("#include <sys/select.h>", "windows-amd64", "belongs to Unix, and is nothing to install"),
        ("#include <sys/io.h>", "linux-arm64", "belongs to other systems or processors"),
        ("#include <windows.h>", "linux-arm64", "belongs to Windows, and is nothing to install"),
        ("#include <Cocoa/Cocoa.h>", "darwin-arm64", "SDKROOT"),
        ("#include <WinSock2.h>", "windows-amd64@zig", "write winsock2.h"),
    ],
)
def test_what_no_library_would_help(tree, line, variant, advice):
    tree.write({"x.c": line + "\n", "sub/own.h": ""})
    result = build(tree, "matrix", 'env.Object("x.c")', f"variant={variant}", status=2)
    assert advice in last_hint(result)
    assert "[libraries]" not in result.err


@pytest.mark.thorough
@pytest.mark.parametrize("source", ['#include "generated.h"\n', "not C"])
def test_a_mistake_in_the_project_gets_no_such_hint(tree, source):
    assert (
        "hint"
        not in build(tree.write({"x.c": source}), "copies", 'env.Object("x.c")', "os=windows", status=2).err
    )


@pytest.mark.thorough
def test_a_library_of_this_machine_is_named_by_its_debian_package(tree):
    need("dpkg-query", "apt-get")
    need_file("/usr/lib/x86_64-linux-gnu/libcrypt.so")
    tree.write({"main.c": EMPTY_MAIN})
    result = build(tree, "matrix", 'env.Program("main.c", LIBS=["crypt"])', "arch=arm64", status=2)
    assert 'crypt = { debian = "libcrypt-dev", when = "linux and arm64" }' in lines_to_add(result)


@ways
@pytest.mark.parametrize(
    "asking",
    [
        'conf.CheckLib("uv") or Exit(1)',
        'conf.CheckHeader("uv.h") or Exit(1)',
        "conf.Has() or Exit(1)",
        'env.ParseConfig("pkg-config --libs libuv")',
    ],
)
def test_a_script_that_stops_for_a_library(tree, way, asking):
    need("pkg-config")
    has = 'lambda context: context.TryAction("pkg-config --exists libuv")[0]'
    body = f'conf = Configure(env, {{"Has": {has}}})\nconf.CheckLib("png")\n{asking}'
    for _ in ("fresh", "cached"):
        result = build(tree, way, body, "os=windows", status=None)
        assert lines_to_add(result).split() == ["[libraries]", "libuv", "=", '"*"']


@ways
def test_a_link_leaves_out_the_parts_of_the_c_library_that_the_target_lacks(tree, way):
    body = """
    conf = Configure(env)
    assert not conf.CheckLib("rt") and conf.CheckLib("m")
    env.Append(LIBS=["rt", "dl", "pthread"])
    assert conf.CheckFunc("puts") and not conf.CheckLib("dl")
    conf.Finish().Program("app", ["main.c", "word.c"])
    """
    result = build(tree.write({"main.c": MAIN, "word.c": word("linked")}), way, body, "os=windows")
    assert [result.text.count(f"leave out -l{name}\n") for name in ("rt", "dl", "m", "pthread")] == [
        1,
        1,
        0,
        0,
    ]
    assert "hint" not in result.err
    assert next(tree.root.rglob("app.exe"))


@pytest.mark.thorough
def test_a_projects_own_libdl_is_linked(tree):
    body = 'env.Library("lib/dl", "word.c")\nenv.Program("app", "main.c", LIBS=["dl", "rt"], LIBPATH="lib")'
    result = build(tree.write({"main.c": MAIN, "word.c": word("own")}), "matrix", body, "os=windows")
    assert "-lrt" in result.err
    assert "-ldl" not in result.err
    assert output(tree, "build/windows-amd64/app.exe") == "own"


@ways
def test_a_check_that_says_no_because_of_an_option(tree, way):
    body = """
    def tries(context):
        context.env.Append(CCFLAGS=["-mtried"])
        answer = context.TryCompile("int x;", ".c")
        context.env["CCFLAGS"].remove("-mtried")
        return answer

    conf = Configure(env, {"Tries": tries})
    conf.Tries()
    env.Append(CCFLAGS=["-msse2"])
    conf.CheckHeader("zlib.h") or Exit(1)
    """
    for _ in ("fresh", "cached"):
        errors = build(tree, way, body, "arch=arm64", status=None).err
        assert errors.count("refuses an option") == 1
        assert "-msse2" in errors
        assert "[libraries]" not in errors


@ways
def test_a_folder_of_this_machine_gets_a_warning(tree, way):
    body = 'env.Object(["x.c", "y.c"], CPPPATH=["/usr/include", "/usr/x86_64-w64-mingw32/include"])'
    result = build(tree.write({"x.c": "", "y.c": "#include <stdio.h>\n"}), way, body, "os=windows", status=2)
    assert result.err.count("holds this machine's files") == 1
    assert "warning: /usr/include holds" in result.err
    assert "This machine's own /usr/include/stdio.h includes it" in last_hint(result)


@pytest.mark.thorough
def test_no_warning_for_this_machine_or_for_a_folder_that_the_table_names(tree):
    settings = '[toolchains.mine]\nwhen = "arm64"\nccflags = ["-idirafter", "/usr/include"]'
    tree.write({"x.c": "", "condbuild.toml": settings})
    assert build(tree, "matrix", 'env.Object("x.c", CPPPATH="/usr/include")', "arch=amd64,arm64").err == ""


@pytest.mark.thorough
def test_the_scripts_own_command_counts_too(tree):
    body = 'env.Object("a.c")\nenv.Command("b.o", "b.c", "$CC -c $SOURCE -o $TARGET")'
    tree.write({"a.c": "#include <uv.h>\n", "b.c": "#include <png.h>\n"})
    result = build(tree, "copies", body, "os=windows", "-k", status=2)
    assert lines_to_add(result).split() == ["[libraries]", "libuv", "=", '"*"', "libpng", "=", '"*"']


@pytest.mark.thorough
@pytest.mark.parametrize("options", [[], ["-h"]])
def test_an_optional_library_gets_no_hint(tree, options):
    body = 'conf = Configure(env)\nconf.CheckLib("png")\nconf.Finish()\nHelp("text")'
    assert "hint" not in build(tree, "in place", body, "os=windows", *options).err
