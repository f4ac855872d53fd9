"""Changing a tree between builds."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from tests.copies.projects import printing
from tests.copies.ways import both_ways, printed
from tests.harness import HOST, environment, need
from tests.scons.projects import ARM64, MAIN, TOOL, commands, compiled, in_place, matrix, output, word

TWO = 'flags=[[], ["a"]]'
LIBRARY = 'env.Program("app", ["main.c", env.Library("w", {glob}("w*.c"))])'


@pytest.mark.host("linux")
def test_going_back_to_a_variant_runs_no_command(tree):
    need(ARM64)
    tree.write({"SConstruct": matrix(), "main.c": MAIN, "w.c": word("w")})
    assert [len(commands(tree.scons(words))) for words in ("d=a", "arch=arm64", "d=a")] == [3, 3, 0]


@pytest.mark.host("linux")
@pytest.mark.parametrize("glob", ["env.Glob", "Glob"])
@pytest.mark.parametrize("shape", ["matrix", "duplicating"])
def test_renames_headers_and_siblings_change_the_set(tree, shape, glob):
    tree.may_change("out/w_linux.c")  # a hard link to the source, so our edits reach it
    script = 'Import("env")\n' + LIBRARY.format(glob=glob)
    top = (
        'env.Matrix("src/SConscript")'
        if shape == "matrix"
        else 'SConscript("src/SConscript", "env", variant_dir="out")'
    )
    folder = "build/linux-amd64/src" if shape == "matrix" else "out"
    tree.write(
        {
            "SConstruct": TOOL + top,
            "src/SConscript": script,
            "src/main.c": MAIN,
            "src/w_default.c": word("default"),
        }
    )

    def built():
        tree.scons()
        return output(tree, f"{folder}/app"), tree.run("ar", "t", f"{folder}/libw.a").lines

    assert built() == ("default", ["w_default.o"])
    tree.write({"src/w_linux.c": word("linux")})
    assert built() == ("linux", ["w_linux.o"])
    tree.write({"src/w_linux.c": word("linux", "// condbuild: arm64\n")})
    assert built() == ("default", ["w_default.o"])
    tree.write({"src/w_linux.c": word("again")})
    assert built() == ("again", ["w_linux.o"])
    (tree / "src/w_linux.c").rename(tree / "src/w_windows.c")
    assert built() == ("default", ["w_default.o"])


@pytest.mark.host("posix")
@pytest.mark.parametrize("configured", [False, True])
def test_a_compiler_that_is_upgraded_in_place_rebuilds(tree, configured):
    compiler = tree / "bin/cc"
    settings = '[toolchains.own]\nwhen = "true"\ncc = "bin/cc"' if configured else ""
    before = "" if configured else f"env['CC'] = {str(compiler)!r}"
    source = '#include <stdio.h>\nint main(void) { printf("%d", VERSION); return 0; }'
    tree.write({"SConstruct": matrix(before=before), "condbuild.toml": settings, "main.c": source})
    for version in ("1", "2"):
        tree.write({"bin/cc": f'#!/bin/sh\nexec gcc -DVERSION={version} "$@"\n'})
        compiler.chmod(0o755)
        tree.scons()
        assert output(tree, f"build/{HOST}/app") == version


def test_headers_are_followed_for_each_variant(tree):
    body = """
    if env.Match("a"):
        env.Textfile("inc/config.h", ['#include "deep_a.h"'], TEXTFILESUFFIX="")
    env.Program("app", ["main.c", "w.c"], CPPPATH=["inc", "other"])
    """
    tree.write(
        {
            "SConstruct": matrix(body, TWO),
            "main.c": MAIN,
            "w.c": '#include "config.h"\nconst char *word(void) { return WORD; }',
            "other/config.h": '#include "deep.h"',
            "other/deep.h": '#define WORD "1"',
            "other/deep_a.h": '#define WORD "2"',
        }
    )

    def words():
        tree.scons()
        return [output(tree, f"build/{HOST}{flag}/app") for flag in ("", "+a")]

    assert words() == ["1", "2"]
    tree.write({"other/deep_a.h": '#define WORD "3"'})
    assert words() == ["1", "3"]
    tree.write({"other/deep.h": '#define WORD "4"'})
    assert words() == ["4", "3"]
    tree.write({"config.h": '#define WORD "beside"'})
    assert words() == ["beside", "beside"]


@pytest.mark.host("posix")
@pytest.mark.parametrize("header", ["version.h", "inc/deep/version.h"])
def test_a_generated_header_that_is_checked_in_takes_over(tree, header):
    program = 'env.Program("app", ["main.c", "w.c"], CPPPATH=["inc"])\n'
    generators = "".join(
        f"env.Textfile({name!r}, ['#define V \"made\"'], TEXTFILESUFFIX='')\n" for name in (header, "other.h")
    )
    source = f'#include "{header.removeprefix("inc/")}"\nconst char *word(void) {{ return V; }}'
    tree.write({"SConstruct": matrix(generators + program, TWO), "main.c": MAIN, "w.c": source}).scons()
    edited = {f"build/{HOST}+a/{header}": '#define V "edited by somebody"'}
    tree.write({"SConstruct": matrix(program, TWO), header: '#define V "checked in"', **edited})
    tree.scons("-n")
    assert (tree / f"build/{HOST}/{header}").exists()
    assert tree.scons().out.count("condbuild: removed") == 1
    assert output(tree, f"build/{HOST}/app") == "checked in"
    assert {f"build/{HOST}/other.h", *edited} <= tree.files()
    assert f"build/{HOST}/app" not in "".join(commands(tree.scons()))


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    "setting",
    [
        'CCFLAGS="-DWORD=${SOURCE.filebase}$N"',
        'CPPDEFINES=["WORD=${SOURCE.filebase}$N"]',
        "CCFLAGS=\"$F\", F=lambda target, source, env, for_signature: f\"-DWORD={source[0].name[0]}{env['N'] * (source[0].name[0] == 'w')}\"",
        'CCFLAGS="-DWORD=w$N"',
    ],
)
def test_commands_that_differ_by_file_are_noticed(tree, setting):
    body = f'env.Replace(N=ARGUMENTS["n"], {setting})\nenv.Program("app", env.Glob("*.c"))'
    source = "#define S2(x) #x\n#define S(x) S2(x)\nconst char *word(void) { return S(WORD); }"
    tree.write({"SConstruct": matrix(body, TWO), "main.c": MAIN, "w.c": source})
    for n in "12":
        tree.scons(f"n={n}")
        assert output(tree, f"build/{HOST}+a/app") == f"w{n}"


@pytest.mark.host("posix")
def test_the_shortcut_gives_sconss_own_signatures_and_dependencies(tree):
    after = """
    import atexit, SCons.Executor, SCons.Tool

    def compare():
        for app in results.values():
            for target in app[0].sources:
                ours = target.get_executor()
                plain = SCons.Executor.Executor(target.builder.action, target.env, [], [target], target.sources)
                headers = target.sources[0].get_implicit_deps(
                    target.env, SCons.Tool.SourceFileScanner, plain.get_build_scanner_path
                )
                same = ours.get_contents() == plain.get_contents() and str(ours) == str(plain)
                print(type(ours).__name__, same, target.implicit == headers + plain.get_implicit_deps())

    env.AlwaysBuild(env.Alias("compare", list(results.values()), Action(lambda **_: compare(), None)))
    """
    body = 'env.Append(CPPPATH=["inc"], CPPDEFINES={"A": "b c"})\napp = env.Program("app", env.Glob("*.c"))\nfor o in app[0].sources: o.attributes.keep_targetinfo = 1\nreturn app'
    files = {
        "main.c": '#include "a.h"\n' + MAIN,
        "w.c": word("w"),
        "inc/a.h": "#include <b.h>",
        "inc/b.h": "",
    }
    result = tree.write({"SConstruct": matrix(body, TWO, after=after), **files}).scons(
        "-s", "compare", "mode=debug"
    )
    assert result.lines == ["_MatrixCompile True True"] * 4


@pytest.mark.host("linux")
def test_two_checkouts_share_a_cache_dir(tree):
    need(ARM64)
    tree.may_change("cache")
    script = matrix(
        LIBRARY.format(glob="env.Glob"),
        'variants=["host", "host+a", "linux-arm64", "darwin-arm64"]',
        before='CacheDir("../cache")\nenv.Append(CPPPATH=["#inc"])',
    )
    files = {"SConstruct": script, "main.c": '#include "h.h"\n' + MAIN, "inc/h.h": "", "w.c": word("w")}
    tree.write({f"{checkout}/{name}": text for checkout in ("one", "other") for name, text in files.items()})
    assert commands(tree.scons(cwd="one"))
    shutil.rmtree(tree / "one")
    assert commands(tree.scons(cwd="other")) == []
    assert output(tree, "other/build/linux-amd64+a/app") == "w"


@pytest.mark.host("posix")
def test_a_build_that_is_killed_half_way_is_finished_by_the_next(tree):
    stalling = """\
    #!/bin/sh
    case "$*" in *" -c "*w.c)
        if [ -e stall ]; then
            while [ "$1" != -o ]; do shift; done
            echo half > "$2"; touch stalled; sleep 60
        fi
    esac
    exec gcc "$@"
    """
    settings = '[toolchains.own]\nwhen = "true"\ncc = "./cc"'
    files = {"cc": stalling, "stall": "", "condbuild.toml": settings, "main.c": MAIN, "w.c": word("whole")}
    tree.write({"SConstruct": matrix(axes=TWO), **files})
    (tree / "cc").chmod(0o755)
    command = [sys.executable, "-m", "SCons", "-s"]
    with (
        tree.may_change("stalled").guarded(),
        subprocess.Popen(command, env=environment(), start_new_session=True) as build,
    ):
        while not (tree / "stalled").exists() and build.poll() is None:
            time.sleep(0.05)
        os.killpg(build.pid, signal.SIGKILL)
    assert build.returncode == -signal.SIGKILL
    (tree / "stall").unlink()
    tree.scons()
    assert [output(tree, f"build/{HOST}{flag}/app") for flag in ("", "+a")] == ["whole", "whole"]


@pytest.mark.host("linux")
@pytest.mark.slow
def test_two_builds_at_once_on_a_cold_zig_cache(tree):
    files = {"SConstruct": in_place('env.Program("app", env.Glob("*.c"))'), "main.c": MAIN, "w.c": word("w")}
    tree.write({f"{folder}/{name}": text for folder in "ab" for name, text in files.items()})
    cold = environment(ZIG_GLOBAL_CACHE_DIR=str(tree / "cache"))
    command = [sys.executable, "-m", "SCons", "-Q", "toolchain=zig"]
    builds = [
        subprocess.Popen(command, cwd=tree / folder, env=cold, stderr=subprocess.PIPE) for folder in "ab"
    ]
    errors = [build.communicate()[1].decode() for build in builds]
    assert [build.returncode for build in builds] == [0, 0], errors
    assert [output(tree, f"{folder}/app") for folder in "ab"] == ["w", "w"]
    assert any((tree / "cache").iterdir())
    assert compiled(tree.scons("toolchain=zig", cwd="a")) == []


@pytest.mark.host("posix")
def test_an_environment_that_an_action_changes_is_followed(tree):
    body = """
    def probe(target, source, env):
        env.Append(CPPDEFINES=[("N", ARGUMENTS["n"] + str(len(env["CONDBUILD_FLAGS"])))])

    late = env.Object("w.c")
    env.Depends(late, env.AlwaysBuild(env.Alias(f"probe {env['CONDBUILD']}", env.Object("main.c"), probe)))
    env.Program("app", ["main.o", late])
    """
    source = "#define S2(x) #x\n#define S(x) S2(x)\nconst char *word(void) { return S(N); }"
    tree.write({"SConstruct": matrix(body, TWO), "main.c": MAIN, "w.c": source})
    for n in "12":
        tree.scons(f"n={n}")
        assert [output(tree, f"build/{HOST}{flag}/app") for flag in ("", "+a")] == [f"{n}0", f"{n}1"]


@pytest.mark.host("posix")
def test_interactive_builds_see_new_includes(tree):
    source = '#include "h.h"\nconst char *word(void) { return V; }'
    tree.write({"SConstruct": matrix(axes=TWO), "main.c": MAIN, "w.c": source, "h.h": '#define V "1"'})
    tree.write({"h2": '#include "k.h"', "k.h": '#define V "2"', "k2": '#define V "333"'})
    tree.write({"script": "build\nshell cp h2 h.h\nbuild\nshell cp k2 k.h\nbuild\nexit\n"})
    with tree.may_change("h.h", "k.h").guarded():
        tree.run("sh", "-c", "scons -Q --interactive < script")
    assert output(tree, f"build/{HOST}+a/app") == "333"


@pytest.mark.host("posix")
def test_a_toolchains_cxx_and_env_count(tree):
    tree.write({"SConstruct": matrix('env.Object("x.cpp")'), "x.cpp": ""})
    for option, value in (("-O1", "a"), ("-O2", "a"), ("-O2", "b")):
        settings = f'[toolchains.own]\nwhen = "true"\ncxx = "./cxx"\nenv = {{ V = "{value}" }}'
        tree.write({"cxx": f'#!/bin/sh\nexec g++ {option} "$@"\n', "condbuild.toml": settings})
        (tree / "cxx").chmod(0o755)
        assert compiled(tree.scons()) == ["x.cpp"]


@pytest.mark.thorough
@both_ways
def test_objects_whose_calls_override_a_variable_each_follow_their_own_value(tree, way):
    body = """
    objects = [env.Object(name, "v.c", CPPDEFINES=[f"NAME={name}", f"V={ARGUMENTS[name]}"]) for name in "ab"]
    objects += [env.Object(f"{name}.c", CCFLAGS=f"-DV={ARGUMENTS[name]}") for name in "ce"]
    env.Program("app", ["main.c", *objects])
    """
    main = printing("a * 1000 + b * 100 + c * 10 + e", "extern int a, b, c, e;")
    tree.write({"v.c": "int NAME = V;", "c.c": "int c = V;", "e.c": "int e = V;", "main.c": main})
    for digits in ("1111", "1212", "2211", "1111"):
        assert printed(tree, way, body, *map("=".join, zip("abce", digits, strict=True))) == digits
