"""What a script sets survives a cross build, and the standard variables are enough for its own commands."""

import re

import pytest

from tests.harness import need
from tests.scons.projects import ARM64, EMPTY_MAIN, TOOL, commands, in_place, matrix, one_message

EVERYTHING = """
def build(env):
    static = env.StaticLibrary("s", ["a.c", "b.cpp", "c.s", "d.S"])
    env.SharedLibrary("v", ["a.c", "b.cpp"], SHLIBVERSION=env.get("SHLIBVERSION", "1.2.3"))
    env.SharedLibrary("u", "e.c")
    env.LoadableModule("m", "f.c", LDMODULEVERSION=env["LDMODULEVERSION"].replace("$SHLIBVERSION", "1.2.3"))
    env.Program("app", "g.c")
"""
SOURCES = dict.fromkeys(("a.c", "b.cpp", "c.s", "d.S", "e.c", "f.c", "g.c"), "")
# SCons's manual has these for compiling, archiving and linking C with GCC. The programs have tests of their own.
FLAGS = """ARFLAGS ASFLAGS ASPPFLAGS CCFLAGS CFLAGS CPPDEFINES CPPFLAGS CPPPATH CXXFLAGS LDMODULEFLAGS
    LDMODULEVERSIONFLAGS LIBPATH LIBS LINKFLAGS RANLIBFLAGS RPATH SHCCFLAGS SHCFLAGS SHCXXFLAGS SHLIBVERSIONFLAGS
    SHLINKFLAGS"""
TEXTS = """CPPDEFPREFIX CPPDEFSUFFIX INCPREFIX INCSUFFIX LDMODULEPREFIX LDMODULESUFFIX LDMODULEVERSION LIBDIRPREFIX
    LIBDIRSUFFIX LIBLINKPREFIX LIBLINKSUFFIX LIBPREFIX LIBSUFFIX OBJPREFIX OBJSUFFIX PROGPREFIX PROGSUFFIX
    RPATHPREFIX RPATHSUFFIX SHLIBPREFIX SHLIBSUFFIX SHLIBVERSION SHOBJPREFIX SHOBJSUFFIX SONAME SOVERSION AS"""
COMMANDS = """ARCOM ASCOM ASPPCOM CCCOM CXXCOM LDMODULECOM LINKCOM RANLIBCOM SHCCCOM SHCXXCOM SHLINKCOM
    _CCCOMCOM _CPPDEFFLAGS _CPPINCFLAGS _LIBDIRFLAGS _LIBFLAGS"""
DISPLAYED = "ARCOMSTR ASCOMSTR CCCOMSTR CXXCOMSTR LDMODULECOMSTR LINKCOMSTR SHCCCOMSTR SHLINKCOMSTR"
IN_TURN = f"""
import os
{EVERYTHING}
def change(env, name, how):
    mark = ("." if "SUFFIX" in name else "") + "MARK" + name + "END"
    if how == "append":
        env.Append(**{{name: [mark] if name in {FLAGS.split()} else " " + mark}})
    else:
        env[name] = [mark] if name in {FLAGS.split()} else mark

base = Environment(tools=["gnulink", "gcc", "g++", "gas", "ar"], CPPDEFINES=["D"], CPPPATH=["i"], LIBS=["l"], LIBPATH=["p"], RPATH=["r"], IMPLICIT_COMMAND_DEPENDENCIES=False)
settings = [(name, "replace") for name in {(FLAGS + " " + TEXTS + " " + DISPLAYED).split()}]
settings += [(name, "append") for name in {(FLAGS + " " + COMMANDS).split()}]
when = ARGUMENTS["when"]
for name, how in settings:
    env, folder = base.Clone(), how + name
    if when in ("plain", "before"):
        change(env, name, how)
    if when != "plain":
        env.Tool("condbuild")
    if when in ("after", "matrix"):
        change(env, name, how)
    os.makedirs(folder, exist_ok=True)
    for source in {list(SOURCES)}:
        open(os.path.join(folder, source), "a").close()
    with open(os.path.join(folder, "SConscript"), "w") as script:
        script.write("Import('env', 'build')\\nbuild(env)")
    read = lambda env: SConscript(folder + "/SConscript", exports={{"env": env, "build": build}})
    env.Matrix(read) if when == "matrix" else read(env)
"""


def marks(result):
    """How many commands have each variable's mark."""
    counts = {}
    for line in result.lines:
        for name in {part.partition("END")[0] for part in line.split("MARK")[1:]}:
            counts[name] = counts.get(name, 0) + 1
    return counts


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("when", "words"),
    [
        ("after", []),
        pytest.param("before", ["toolchain=zig"], marks=pytest.mark.slow),
        pytest.param("matrix", ["toolchain=zig"], marks=pytest.mark.slow),
        pytest.param("before", ["os=windows", "arch=amd64"], marks=pytest.mark.slow),
    ],
)
def test_each_variable_is_found_wherever_plain_scons_has_it(tree, when, words):
    need(ARM64)
    tree.may_change("append*", "replace*")
    tree.write({"SConstruct": IN_TURN})
    plain = marks(tree.scons("-n", "when=plain"))
    assert set(plain) == set(f"{FLAGS} {TEXTS} {COMMANDS} {DISPLAYED}".split())
    for_windows = "os=windows" in words
    cross = marks(tree.scons("-n", f"when={when}", *words, *([] if for_windows else ["arch=arm64"])))
    if for_windows:
        # As with SCons's mingw tool, a DLL has no version, no links to it and no search path.
        assert set(plain) - set(cross) <= {name for name in plain if re.search("VERSION|RPATH|SONAME", name)}
    else:
        assert [name for name in plain if cross.get(name, 0) < plain[name]] == []


@pytest.mark.host("linux")
@pytest.mark.parametrize("before", [True, False])
def test_a_name_that_equals_the_hosts_is_still_the_scripts(tree, before):
    own = 'env.Replace(SHLIBSUFFIX=".so")\n'
    start = f'env = Environment()\n{own}env.Tool("condbuild")\n' if before else TOOL + own
    body = """
env["PROGSUFFIX"] = ""
env.Matrix(lambda env: print(env.Program("app", "a.c")[0].name, env.SharedLibrary("mod", "a.c")[0].name))
"""
    tree.write({"SConstruct": start + body, "a.c": ""})
    assert tree.scons("-sn", "variant=darwin-arm64,windows-amd64").lines[:2] == [
        "app libmod.so",
        "app mod.so",
    ]
    assert tree.scons("-sn", "variant=windows-amd64").lines[0] == "app mod.so"


@pytest.mark.host("linux")
def test_apples_versions_reach_the_library(tree):
    need("llvm-objdump")
    body = """
    env.SharedLibrary("x", "x.c", SHLIBVERSION="4.2.3", APPLELINK_COMPATIBILITY_VERSION="4.1.0")
    env.SharedLibrary("y", "x.c", APPLELINK_CURRENT_VERSION=ARGUMENTS.get("version", "7.8.9"))
    env.SharedLibrary("dated", "x.c", SHLIBVERSION="20240101")
    """
    tree.write({"SConstruct": in_place(body), "x.c": "int x;"}).scons("variant=darwin-arm64")
    found = tree.run("llvm-objdump", "--macho", "--dylibs-used", "libx.dylib", "liby.dylib").out
    assert "@rpath/libx.4.dylib (compatibility version 4.1.0, current version 4.2.3)" in found
    assert "current version 7.8.9" in found
    one_message(tree.scons("variant=darwin-arm64", "version=1.x", status=2), "bad APPLELINK_CURRENT_VERSION")


@pytest.mark.host("posix")
def test_a_function_among_the_flags_is_called_no_earlier_than_by_plain_scons(tree):
    body = """
    flags = env.Textfile("flags.txt", ["-DMADE"])
    env["READ"] = lambda target, source, env, for_signature: open("flags.txt").read()
    env.Depends(env.Object("x.c", CCFLAGS=["$READ"]), flags)
    """
    assert "-DMADE" in commands(tree.write({"SConstruct": in_place(body), "x.c": ""}).scons())[0]


@pytest.mark.parametrize(
    "lines",
    [
        'env.Append(LIBS=["m"])\nenv.Append(LIBS=env.When("windows", ["m", "ws2_32"]))',
        'env.Append(LIBS=env.When("windows", ["m", "ws2_32"]))\nenv.AppendUnique(LIBS=["m"])',
        'env.Append(LIBS=["m"])\nenv.AppendUnique(LIBS=env.When("windows", ["ws2_32", "m"]), delete_existing=True)',
        'env.Append(LIBS=env.When("windows", ["m", "ws2_32"], ["m"]))',
        'env.Append(LIBS="m", LINKFLAGS=env.When("windows", "-mwindows -s"), CPPDEFINES=env.When("windows", {"W": 1}))',
    ],
)
def test_the_host_keeps_what_the_script_gave_to_all(tree, lines):
    show = '\nprint(env.ForHost().subst("$_LIBFLAGS $LINKFLAGS $_CPPDEFFLAGS"))'
    assert tree.write({"SConstruct": TOOL + lines + show}).scons("os=windows").lines[0] == "-lm"


@pytest.mark.host("linux")
def test_what_a_plugin_adds_or_removes_stays_with_its_variant(tree):
    script = """
    class Plugin:
        def condbuild_configure(self, env, variant):
            if variant.os == "linux":
                env["CCFLAGS"].remove("-Wall")
                env.Append(LIBS=["m", "dl", "rt"], CPPDEFINES={"LINUX": 1})
                env["ENV"]["ONLY"] = "linux"
                del env["ENV"]["ALL"], env["MINE"]

    env = Environment(CCFLAGS=Split("-O1 -Wall -g"), MINE="mine")
    env["ENV"]["ALL"] = "all"
    env.Tool("condbuild", plugins=[Plugin()])
    env.Append(LIBS=["m"], CCFLAGS=["-w"], CPPDEFINES=["OWN"])
    env.AppendUnique(LIBS=["dl"])
    env["ENV"]["LATER"] = "later"

    def show(env):
        exported = [env["ENV"].get(name) for name in ("ONLY", "ALL", "LATER")]
        print(env.subst("$CCFLAGS $_LIBFLAGS $_CPPDEFFLAGS $MINE"), *filter(None, exported))

    env.Matrix(show, os=["linux", "windows"], arch="amd64")
    """
    assert tree.write({"SConstruct": script}).scons().lines[:2] == [
        "-O1 -g -w -ldl -lm -lm -ldl -lrt -DOWN -DLINUX=1 linux later",
        "-O1 -Wall -g -w -ldl -lm -DOWN mine all later",
    ]


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    "words", [[], ["arch=arm64"], ["arch=arm64", "toolchain=zig"], ["os=none", "arch=arm"]]
)
def test_a_scripts_own_compile_command_gets_the_target_and_the_mode(tree, words):
    need(ARM64, "clang")
    body = """
    for name, flags in (("mode", []), ("own", ["-O0", "-UNDEBUG"])):
        env.Command(name, "k.c", "$CC -E -P $CFLAGS $CCFLAGS $_CCCOMCOM $SOURCE -o $TARGET", CCFLAGS=flags)
    """
    tests = {"NDEBUG": "release", "__OPTIMIZE__": "fast", "__arm__": "arm", "__aarch64__": "arm"}
    tree.write(
        {
            "SConstruct": in_place(body),
            "k.c": "".join(f"#ifdef {macro}\n{word}\n#endif\n" for macro, word in tests.items()),
            "condbuild.toml": '[toolchains.b]\nwhen = "none"\ncc = "clang"\nccflags = ["--target=arm-none-eabi"]',
        }
    ).scons("mode=release", *words)
    arm = ["arm"] if words else []
    assert (tree / "mode").read_text().split() == ["release", "fast", *arm]
    assert (tree / "own").read_text().split() == arm


@pytest.mark.host("linux")
@pytest.mark.parametrize("variant", ["linux-amd64-release", "linux-arm64-debug"])
def test_a_precompiled_header_is_used(tree, variant):
    need(ARM64)
    body = """
    made = env.Command("pch.h.gch", "pch.h", "$CC -x c-header $CFLAGS $CCFLAGS $_CCCOMCOM $SOURCE -o $TARGET")
    env.Depends(env.Object("m.c", CPPPATH=["."], CCFLAGS=["-H", "-Winvalid-pch"]), made)
    """
    tree.write({"SConstruct": matrix(body), "pch.h": "#define V 0\n", "m.c": "#include <pch.h>\nint v = V;"})
    result = tree.scons(f"variant={variant}")
    assert result.err.startswith("! ")
    assert "warning" not in result.err


@pytest.mark.host("linux")
def test_a_scripts_own_link_command_gets_the_toolchains_flags(tree):
    settings = '[toolchains.mine]\nwhen = "true"\nlinkflags = ["-Wl,--defsym,from_table=1"]'
    body = 'env.Command("app", env.Object("main.c"), "$LINK $LINKFLAGS -o $TARGET $SOURCES $_LIBFLAGS")'
    tree.write({"SConstruct": in_place(body), "condbuild.toml": settings, "main.c": EMPTY_MAIN}).scons()
    assert "from_table" in tree.run("readelf", "-s", "app").out


@pytest.mark.host("linux")
def test_cc_is_text_that_a_shell_runs(tree):
    body = """
    import subprocess
    subprocess.run(env["CC"] + " -c x.c -o read.o", shell=True, check=True)
    env.Command("built.o", "x.c", lambda target, source, env: subprocess.call(f"{env['CC']} -c x.c -o built.o", shell=True))
    env.Object("wrapped.o", "x.c", CC="env " + env["CC"])
    """
    result = tree.write({"SConstruct": in_place(body), "x.c": "int x;"}).scons("arch=arm64", "toolchain=zig")
    assert tree.run("readelf", "-h", "read.o", "built.o", "wrapped.o").out.count("AArch64") == 3
    assert "set aside" not in result.text


@pytest.mark.host("linux")
@pytest.mark.parametrize("words", [[], ["arch=arm64", "toolchain=zig"]])
def test_a_command_that_the_script_wrote_runs_as_it_is(tree, words):
    body = """
    env.Command("a", [], '@X="zig cc -target aarch64-linux-gnu" ./zig test -c pkg')
    env.Command("b", [], "@cd sub && ../zig cc -target aarch64-linux-gnu m.c -Llib")
    env.AddPostAction(env.Object("x.c"), "@./zig cc -target aarch64-linux-gnu -c -Lnowhere")
    """
    tree.write({"SConstruct": in_place(body), "zig": '#!/bin/sh\necho "ran $*"', "sub/lib/x": "", "x.c": ""})
    (tree / "zig").chmod(0o755)
    assert [line for line in tree.scons(*words).lines if line.startswith("ran")] == [
        "ran test -c pkg",
        "ran cc -target aarch64-linux-gnu m.c -Llib",
        "ran cc -target aarch64-linux-gnu -c -Lnowhere",
    ]


@pytest.mark.host("linux")
@pytest.mark.parametrize("words", [["arch=arm64"], ["arch=arm64", "toolchain=zig"], ["toolchain=zig"]])
def test_the_options_of_as_work_everywhere(tree, words):
    need(ARM64)
    flags = "--defsym A=1 --defsym=B=2 -I inc --noexecstack --fatal-warnings --gdwarf-2" + " --64" * (
        len(words) == 1 and "zig" in words[0]
    )
    text = '.include "c.inc"\n.globl sum\n.set sum, A + B + C\n'
    tree.write(
        {
            "SConstruct": in_place(f'env.Object(["a.s", "b.S"], ASFLAGS=Split("{flags}"))'),
            "a.s": text,
            "b.S": text,
        }
    )
    assert tree.write({"inc/c.inc": ".set C, 4\n"}).scons(*words).err == ""
    symbols = tree.run("readelf", "-s", "a.o", "b.o").lines
    assert [int(line.split()[1], 16) for line in symbols if line.endswith(" sum")] == [7, 7]
    assert commands(tree.scons(*words)) == []


@pytest.mark.host("posix")
def test_the_reason_for_a_rebuild_shows_sconss_own_command_line(tree):
    tree.write({"SConstruct": in_place('env.Object("x.c")'), "x.c": ""}).scons()
    out = tree.scons("mode=debug", "--debug=explain").out
    assert "action: $CC -o $TARGET -c $CFLAGS $CCFLAGS $_CCCOMCOM $SOURCES\n" in out
