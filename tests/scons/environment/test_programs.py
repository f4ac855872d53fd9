"""Which compiler a variant gets, and that its output is for that variant."""

import os
import shutil

import pytest

from tests.harness import need
from tests.scons.projects import (
    ARM64,
    EMPTY_MAIN,
    MINGW,
    TOOL,
    commands,
    in_place,
    matrix,
    one_message,
    row,
)

pytestmark = pytest.mark.host("linux")

APP = 'return env.Program("app", "main.c")'


def table(text):
    return {"condbuild.toml": f'[toolchains.mine]\nwhen = "true"\n{text}', "main.c": EMPTY_MAIN}


def script(tree, name, text):
    tree.write({name: f"#!/bin/sh\n{text}\n"})
    (tree / name).chmod(0o755)


@pytest.mark.parametrize("variant", ["linux-arm64", "windows-amd64", "darwin-amd64-release"])
def test_a_configured_compiler_for_another_platform_is_refused(tree, variant):
    need("clang")
    result = tree.write({"SConstruct": matrix(APP), **table('cc = "clang"')}).scons(
        f"variant={variant}", status=2
    )
    one_message(result, "the toolchain 'mine' builds for linux-amd64", variant)
    assert commands(result) == []
    assert row(result, variant)[2] == "failed"
    assert "obstacle" not in result.text


@pytest.mark.parametrize(
    ("settings", "flags"),
    [('cc = ["gcc", "-m32"]', ""), ('ccflags = ["-m32"]', ""), ('cc = "gcc"', "-m32"), ('cc = "./cc32"', "")],
)
def test_a_compiler_is_judged_with_all_its_flags(tree, settings, flags):
    script(tree, "cc32", 'exec gcc -m32 "$@"')
    tree.write({"SConstruct": matrix(f'env.Object("main.c", CCFLAGS="{flags}")'), **table(settings)})
    tree.scons("arch=386")
    assert "80386" in tree.run("readelf", "-h", "build/linux-386/main.o").out
    if "cc32" not in settings:
        one_message(
            tree.scons("arch=amd64", status=2), "builds for linux-386, not for the variant linux-amd64"
        )


def test_the_scripts_flags_cannot_take_a_found_compiler_elsewhere(tree):
    tree.write({"SConstruct": matrix('env.Object("main.c", CCFLAGS="-m32")'), "main.c": EMPTY_MAIN})
    one_message(tree.scons(status=2), "with the script's flags, gcc builds for linux-386")


@pytest.mark.parametrize(
    ("variant", "made"),
    [("linux-arm64", "linux-amd64"), ("windows-amd64", "linux-amd64"), ("linux-amd64-musl", "linux-amd64")],
)
def test_what_was_linked_is_checked_where_the_compiler_does_not_say(tree, variant, made):
    script(tree, "cc", '[ "$1" != -dumpmachine ] && exec gcc "$@"')
    tree.write({"SConstruct": matrix(APP), **table('cc = "./cc"')})
    for _ in range(2):
        result = tree.scons(f"variant={variant}", status=2)
        one_message(result, f"the linker made a file for {made}, not for the variant {variant}")
        assert row(result, variant)[2] == "failed"
        assert not list((tree / "build" / variant).glob("app*"))
    tree.scons("variant=linux-amd64")


def test_bare_metal_is_never_refused(tree):
    result = tree.write({"SConstruct": matrix(APP), **table('cc = "gcc"')}).scons(
        "variant=none-amd64,none-arm"
    )
    assert result.err.count("warning") == 1
    assert "not for the variant none-arm" in result.err


def test_the_scripts_cross_compiler_gets_a_warning_in_place_and_is_refused_in_a_matrix(tree):
    need(MINGW)
    own = f'env["CC"] = "{MINGW}"\n'
    result = tree.write({"SConstruct": in_place(own + 'env.Object("main.c")'), "main.c": EMPTY_MAIN}).scons()
    assert (
        f"warning: the script's CC ({MINGW}) builds for windows-amd64, not for the variant linux-amd64"
        in result.err
    )
    assert tree.scons("os=windows").err == ""
    one_message(
        tree.write({"SConstruct": matrix(APP, before=own)}).scons(status=2), "builds for windows-amd64"
    )


@pytest.mark.parametrize(
    "start", ['env = Environment(CC="clang")\nenv.Tool("condbuild")\n', TOOL + 'env["CC"] = "clang"\n']
)
def test_one_line_says_that_the_scripts_compiler_is_set_aside(tree, start):
    need("clang", ARM64, MINGW)
    tree.write({"SConstruct": start + 'env.Matrix(lambda env: env.Object("main.c"))', "main.c": EMPTY_MAIN})
    assert "set aside" not in tree.scons().text
    (line,) = (
        line for line in tree.scons("variant=host,linux-arm64,windows-amd64").lines if "set aside" in line
    )
    assert all(word in line for word in ("CC=clang", "linux-arm64", "windows-amd64"))


@pytest.mark.parametrize("before", [True, False])
def test_a_compiler_that_suits_is_kept_with_its_own_cxx(tree, before):
    need("clang", "clang++")
    own = 'env["CC"] = "clang --target=mipsel-linux-gnu"\n'
    start = f'env = Environment()\n{own}env.Tool("condbuild")\n' if before else TOOL + own
    tree.write({"SConstruct": start + 'env.Object(["a.c", "b.cpp"])', "a.c": "int a;", "b.cpp": "int b;"})
    result = tree.scons("arch=mipsle")
    assert [line.split()[0] for line in result.lines] == ["clang", "clang++"]


PLUGINS = """
from condbuild_plugin import Toolchain

class Offer:
    def __init__(self, name, os):
        self.name, self.os = name, os

    def condbuild_toolchain(self, variant):
        return Toolchain(name=self.name, ccflags=["-D" + self.name]) if variant.os == self.os else None

env = Environment()
env.Tool("condbuild", plugins=[Offer("board", "none"), Offer("one", "linux"), Offer("two", "linux")])
env.Matrix(lambda env: env.Object("main.c"), variants=[ARGUMENTS["only"]])
"""


@pytest.mark.parametrize(("name", "variant"), [("one", "host"), ("two", "host"), ("board", "none-amd64")])
def test_every_plugins_toolchain_can_be_named(tree, name, variant):
    tree.write({"SConstruct": PLUGINS, "main.c": EMPTY_MAIN})
    assert f" -D{name} " in commands(tree.scons("-n", f"toolchain={name}", f"only={variant}"))[0]


def test_an_unknown_toolchain_is_an_error_even_with_nothing_to_compile(tree):
    one_message(tree.write({"SConstruct": TOOL}).scons("toolchain=zog", status=2), "unknown toolchain 'zog'")


def test_a_scripts_own_command_says_that_there_is_no_toolchain(tree):
    tree.write({"SConstruct": in_place('env.Command("x.i", "x.c", "$CC -E $SOURCE > $TARGET")'), "x.c": ""})
    result = tree.scons("os=haiku", status=2)
    one_message(result, "no C toolchain for haiku-amd64")
    assert "no-toolchain-for" not in result.text


@pytest.fixture
def without_cxx(tree):
    """An environment in which the cross gcc for arm64 is installed, and its g++ is not."""
    need(ARM64)
    folder = tree.root.parent / "bin"
    folder.mkdir()
    for name in ("sh", ARM64, "aarch64-linux-gnu-ar", "aarch64-linux-gnu-ranlib"):
        (folder / name).symlink_to(shutil.which(name))
    return {"PATH": str(folder)}


def test_a_variant_with_cxx_takes_zig_for_everything_if_gcc_has_no_cxx(tree, without_cxx):
    body = """
    env.Clone().Library("c", "a.c", CPPDEFINES=["X"])
    env.Object(env.When("cxx", ["b.cpp"]) + ["d.c"])
    """
    tree.write(
        {"SConstruct": matrix(body, 'arch="arm64", flags=[[], ["cxx"]]'), "a.c": "", "b.cpp": "", "d.c": ""}
    )
    result = tree.scons(env=without_cxx)
    assert [row(result, name)[1] for name in ("linux-arm64", "linux-arm64+cxx")] == [ARM64, "zig"]
    assert all(("zig " in line) == ("+cxx" in line) for line in commands(result))
    assert len(commands(result)) == 9
    assert f"{ARM64}; with C++, zig" in tree.condbuild("doctor", "arch=arm64", env=without_cxx).out
    one_message(tree.scons("toolchain=gcc", env=without_cxx, status=2), "g++-aarch64-linux-gnu")


@pytest.mark.parametrize(
    ("setup", "words", "answer"),
    [
        ("", ["arch=arm64"], True),
        ("", ["arch=arm64", "toolchain=gcc"], False),
        ('env["CXX"] = "g++-99"', [], False),
    ],
)
def test_check_cxx_answers(tree, without_cxx, setup, words, answer):
    body = f'env["ENV"]["PATH"] = {without_cxx["PATH"]!r} + {os.pathsep!r} + "/usr/bin" * {not words}\n'
    body = (
        f'env = Environment()\n{body}env.Tool("condbuild")\n{setup}\nprint(bool(Configure(env).CheckCXX()))'
    )
    assert tree.write({"SConstruct": body}).scons(*words, env=without_cxx).lines[0] == str(answer)


@pytest.mark.parametrize(
    ("variant", "option", "spelling"),
    [
        ("linux-arm64", "-march=armv8-a+crc", "-mcpu=generic+v8a+crc"),
        ("linux-arm64", "-mcpu=cortex-a53+nocrypto", "-mcpu=cortex_a53-crypto"),
        ("linux-amd64", "-march=x86-64-v2", "-mcpu=x86_64_v2"),
        ("linux-riscv64", "-march=rv64gc", "-mcpu=generic_rv64+m+a+f+d+c"),
    ],
)
def test_zig_gets_a_hint_with_the_spelling_that_it_takes(tree, variant, option, spelling):
    tree.write({"SConstruct": in_place('env.Object("x.c", CCFLAGS=ARGUMENTS["flag"])'), "x.c": "int x;"})
    words = f"variant={variant}", "toolchain=zig"
    assert f"its spelling is {spelling}\n" in tree.scons(*words, f"flag={option}", status=2).err
    assert "hint" not in tree.write({"x.c": "#error"}).scons(*words, f"flag={spelling}", status=2).err
    tree.write({"x.c": "int x;"}).scons(*words, f"flag={spelling}")


@pytest.mark.parametrize(
    ("line", "culprit"),
    [
        ('env.StaticLibrary("x", host_object)', "f.o"),
        ('env.Program("app", ["main.c", host_object])', "f.o"),
        ('env.Program("app", "main.c", LIBS=["f"], LIBPATH=["."])', "libf.a"),
    ],
)
def test_the_hosts_code_does_not_get_into_a_windows_target(tree, line, culprit):
    need(MINGW)
    tree.may_change("f.o", "libf.a")
    before = 'host_object = env.Object("f.c")\nenv.StaticLibrary("f", host_object)'
    tree.write({"SConstruct": matrix(line, before=before), "main.c": EMPTY_MAIN, "f.c": "void f(void) {}"})
    one_message(tree.scons("os=windows,linux", status=2), f"{culprit} holds code for amd64 (ELF)")
    tree.scons("os=linux")


def test_data_that_the_hosts_linker_has_wrapped_may_be_linked(tree):
    need(MINGW)
    blob = 'env.Command("blob.o", "blob", "ld -r -b binary $SOURCE -o $TARGET")'
    body = f'env.Program("app", ["main.c", {blob}])'
    tree.write({"SConstruct": matrix(body), "main.c": EMPTY_MAIN, "blob": "cargo"}).scons("os=windows")
    assert b"cargo" in (tree / "build/windows-amd64/app.exe").read_bytes()


def test_options_in_a_compiler_that_is_set_aside_still_count(tree):
    need(ARM64)
    text = 'env["CC"] = "gcc -m64 -std=c99 -DFEATURE"\nenv.Object("main.c")'
    check = "#if !defined FEATURE || __STDC_VERSION__ != 199901L\n#error\n#endif"
    result = tree.write({"SConstruct": f"{TOOL}\n{text}", "main.c": check}).scons("arch=arm64")
    assert "set aside" in result.out
    assert "-m64" not in commands(result)[-1]
