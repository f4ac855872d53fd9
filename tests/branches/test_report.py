import json
import os
import re
import subprocess
import sys

import pytest

from tests.harness import environment, need

pytestmark = pytest.mark.host("linux")

SCRIPT = """
    env = Environment(tools=["default", "condbuild"])

    def build(env):
        {}
        return env.Object(env.Glob("src/*.c"))

    env.Matrix(build)
"""
PROJECT = {
    "SConstruct": SCRIPT.format('env.Append(CPPPATH=[Dir("#include").abspath], CCFLAGS=["-MMD", "-Werror"])'),
    "condbuild.toml": '[flags]\ntls = {}\n[matrix]\nvariants = ["linux-amd64", "windows-amd64"]',
    "include/port.h": """\
        #ifndef PORT_H
        #define PORT_H
        #include <limits.h>
        #ifdef _WIN32
        #elif PATH_MAX == 4096
        #else
        #endif
        #endif
        """,
    "src/a.c": """\
        #include "port.h"
        #define DROP(x)
        DROP(
        #ifdef __linux__
        1
        #endif
        )
        #if defined(TLS) && defined(_WIN32)
        #endif
        int a;
        """,
}
BOTH = ["linux-amd64", "windows-amd64"]


@pytest.fixture
def built(tree):
    need("x86_64-w64-mingw32-gcc")
    tree.write(PROJECT).scons()
    return tree


def compiled(run, *arguments, status=0):
    rows = json.loads(run("branches", "--format", "json", *arguments, status=status).out)
    return {f"{row['path']}:{row['line']}": row["variants"] for row in rows}


def test_each_format(built, run, tmp_path):
    need("genhtml")
    before = {name: (built / name).stat().st_mtime_ns for name in built.files()}
    rows = json.loads(run("branches", "--format", "json").out)
    assert list(rows[0]) == ["path", "line", "condition", "variants", "suggestion"]
    assert [tuple(row.values()) for row in rows] == [
        ("include/port.h", 4, "#ifdef _WIN32", ["windows-amd64"], None),
        ("include/port.h", 5, "#elif PATH_MAX == 4096", ["linux-amd64"], None),
        ("include/port.h", 6, "#else (after #elif PATH_MAX == 4096)", [], None),
        ("src/a.c", 4, "#ifdef __linux__", ["linux-amd64"], None),
        ("src/a.c", 8, "#if defined(TLS) && defined(_WIN32)", [], "windows-amd64+tls"),
    ]
    text = run("branches", "--fail-under", "60").out
    assert "include/port.h  2 of 3  66.6%\n" in text
    assert "src/a.c:8: #if defined(TLS) && defined(_WIN32)\n  windows-amd64+tls would compile it\n" in text
    assert "2 variants compile 3 of 5 branches (60.0%)" in text
    printed = run("branches", "src", "--format", "github", "--fail-under", "50.1", status=1)
    assert printed.out.startswith("::warning file=src/a.c,line=8,title=uncompiled-branch::")
    assert "less than 50.1%" in printed.err
    info = run("branches", "--format", "lcov").out
    # lcov 2 refuses a line that is hit while none of its branches is, and the other way round.
    assert re.findall(r"BRDA:(\d+),\d+,\d+,(\d+)", info) == re.findall(r"\bDA:(\d+),(\d+)", info)
    (tmp_path / "info").write_text(info)
    page = built.run("genhtml", "--branch-coverage", tmp_path / "info", "-o", tmp_path / "html")
    assert "(3 of 5 branches)" in page.out
    assert before == {name: (built / name).stat().st_mtime_ns for name in built.files()}


def test_variables_choose_among_the_builds(built, run):
    assert compiled(run, "include", "os=windows") == {
        "include/port.h:4": ["windows-amd64"],
        "include/port.h:5": [],
        "include/port.h:6": [],
    }
    assert "only linux-amd64, windows-amd64" in run("branches", "d=tls", status=2).err
    assert "`scons variant=windows-amd64+tls`" in run("branches", "variant=branches", status=2).err
    built.scons("variant=branches")
    assert compiled(run, "variant=branches")["src/a.c:8"] == ["windows-amd64+tls"]

    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "condbuild_plugin", "branches", "--format", "lcov"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=theirs, env=environment(), check=True)
    assert b"preprocessing 3 of 3" in os.read(ours, 4096)

    built.write({"src/a.c": "#ifdef _WIN32\n#include <missing.h>\n#endif\n"})
    printed = run("branches", "os=windows", status=1)
    assert "windows-amd64 cannot preprocess it" in printed.err
    assert "src/a.c:2:10: fatal error: missing.h" in printed.err


def test_with_no_build_it_says_what_to_run(tree, run):
    tree.write(PROJECT)
    assert "run `scons`, or `condbuild build`" in run("branches", status=2).err
    tree.write({"build/linux-amd64/compile_commands.json": "[{"})
    assert "is not a list of compile commands" in run("branches", status=2).err


def test_generated_headers_and_the_scripts_environment(tree, run):
    generate = """env.Command("src/config.h", [], "echo '#define ON_$CONDBUILD_OS' > $TARGET"); env["ENV"]["CPATH"] = "extra" """
    tree.write(
        {
            "SConstruct": SCRIPT.format(generate),
            "condbuild.toml": 'sources = ["src"]\n' + PROJECT["condbuild.toml"],
            "src/a.c": '#include "config.h"\n#include "../other/x.h"\n#define S(x) #x\n#include S(y.def)\n',
            "other/x.h": "#ifdef ON_linux\n#else\n#endif\n",
            "extra/y.def": "#if 1\n#endif\n",
            "tests/unrelated.h": "#if 1\n#endif\n",
        }
    )
    need("x86_64-w64-mingw32-gcc")
    tree.scons()
    assert compiled(run) == {"extra/y.def:1": BOTH, "other/x.h:1": BOTH[:1], "other/x.h:2": BOTH[1:]}


def test_zig_itself_is_asked_and_not_the_clang_that_editors_are_given(tree, run):
    pytest.importorskip("ziglang")
    text = "#include <TargetConditionals.h>\n#if TARGET_OS_OSX && __clang_major__ >= 20\n#else\n#endif\n"
    tree.write({"SConstruct": SCRIPT.format("pass"), "src/a.c": text}).scons("variant=darwin-arm64")
    assert compiled(run, "variant=darwin-arm64") == {"src/a.c:2": ["darwin-arm64"], "src/a.c:3": []}


@pytest.mark.parametrize("duplicate", ["hard-copy", "soft-copy", "copy"])
def test_a_build_in_place_from_a_variant_dir(tree, run, duplicate):
    script = f"""
        SetOption("duplicate", "{duplicate}")
        env = Environment(tools=["default", "condbuild"])
        VariantDir("build/obj", "src")
        env.Object("build/obj/a.c")
    """
    tree.write({"SConstruct": script, "src/a.c": '#include "a.h"\n', "src/a.h": "#ifdef X\n#else\n#endif\n"})
    tree.scons("d=x", ".", "compile_commands.json")
    assert compiled(run) == {"src/a.h:1": ["linux-amd64+x"], "src/a.h:2": []}


def test_a_file_that_cannot_be_measured_is_an_error(tree, run):
    tree.write(
        {
            "SConstruct": SCRIPT.format("pass"),
            "src/a.c": f'#include "{tree / "a.h"}"',
            "a.h": "#if 1\n#endif\n",
        }
    )
    tree.scons()
    assert "a.h: is included by an absolute path" in run("branches", status=1).err


def test_after_condbuild_build(tree, run, monkeypatch):
    need("x86_64-w64-mingw32-gcc")
    tree.write(
        {
            "app/SConstruct": """
                env = Environment(CPPPATH=["../common"])
                with open("config.h", "w") as file:
                    file.write("#define GENERATED\\n")
                env.Object("a.c")
                """,
            "app/condbuild.toml": PROJECT["condbuild.toml"],
            "app/config.h": "",
            "app/a.c": '#include "config.h"\n#include <x.h>\n#if defined(GENERATED) && defined(TLS)\n#endif\n',
            "common/x.h": "#ifdef _WIN32\n#else\n#endif\n",
        }
    )
    tree.condbuild("build", "variant=branches", "d=tls", "os=windows", cwd="app")
    monkeypatch.chdir("app")
    names = ["windows-amd64+tls"]
    assert compiled(run, ".", "../common") == {
        "a.c:3": names,
        "../common/x.h:1": names,
        "../common/x.h:2": [],
    }
    tree.write({"app/a.c": "#if 1\n#endif\n"})
    assert "a.c: has changed since windows-amd64+tls was built" in run("branches", status=1).err


@pytest.mark.parametrize(
    "setting", ['env.Append(CCFLAGS=["-isystem", vendor])', 'env["ENV"]["C_INCLUDE_PATH"] = vendor']
)
def test_the_projects_own_system_headers(tree, run, setting):
    tree.write(
        {
            "SConstruct": SCRIPT.format(f'vendor = Dir("#vendor").abspath; {setting}'),
            "src/a.c": "#include <lib/x.h>\n",
            "vendor/lib/x.h": '#include "y.h"\n',
            "vendor/lib/y.h": "#if 1\n#endif\n",
        }
    ).scons()
    assert compiled(run) == {"vendor/lib/y.h:1": ["linux-amd64"]}


def test_a_toolchain_that_is_not_the_one_that_has_built(tree, run):
    need("clang")
    script = 'env = Environment()\nenv.Tool("condbuild")\nenv.Matrix(lambda env: env.Object("a.c"))'
    tree.write({"SConstruct": script, "a.c": "#ifdef __clang__\n#endif"}).scons("toolchain=clang")
    assert "1 of 1" in run("branches", "toolchain=clang").out
    assert "no such variant has been built" in run("branches", "toolchain=gcc", status=2).err
