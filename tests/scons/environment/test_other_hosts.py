"""Windows and macOS as hosts, as far as they can be simulated."""

import sys

import pytest

from condbuild_plugin import CondbuildError
from condbuild_plugin.core import host
from condbuild_plugin.scons.environment.literals import Escape
from tests.harness import need
from tests.scons.projects import ARM64, MAIN, MINGW, commands, word

pytestmark = pytest.mark.host("linux")

PRETEND = """
from condbuild_plugin.core import host
host.detect = lambda: {host!r}
env = Environment(tools=[])
shell = {{name: env[name] for name in ("SHELL", "SPAWN", "PSPAWN", "ESCAPE", "ENV")}}
env = Environment(platform={platform!r}, tools={tools!r}, MSVC_USE_SCRIPT=False, MSVC_SETUP_RUN=True)
env.Replace(**shell, PLATFORM="posix", MAXLINELENGTH=100000)
{tool}
env.Program("app", ["main.c", env.Library("w", "w.c")])
env.SharedLibrary("shared", "s.c")
"""
WINDOWS = {"host": ("windows", "amd64", "msvc"), "platform": "win32", "tools": ["msvc", "mslink", "mslib"]}
MAC = {"host": ("darwin", "arm64", None), "platform": "darwin", "tools": ["gcc", "g++", "applelink", "ar"]}
FILES = {"main.c": MAIN, "w.c": word("w"), "s.c": "int s;"}


def dry_run(tree, pretended, tool, *words):
    result = tree.write({"SConstruct": PRETEND.format(**pretended, tool=tool), **FILES}).scons("-n", *words)
    return result.lines


@pytest.mark.parametrize("pretended", [WINDOWS, MAC])
def test_the_hosts_own_commands_are_left_as_they_are(tree, pretended):
    # A compiler that is not SCons's default counts as the script's choice, installed or not.
    own = 'env["CC"] = "/opt/compiler"\n'
    plain = dry_run(tree, pretended, own)
    assert len(plain) >= 6
    assert dry_run(tree, pretended, own + 'env.Tool("condbuild")') == plain


def test_msvc_gets_flags_and_modes_in_its_own_spelling(tree):
    lines = dry_run(
        tree, WINDOWS, 'env["CC"] = "/opt/cl"\nenv.Tool("condbuild")', "mode=release", "d=level=3"
    )
    assert lines[0].split() == [
        "/opt/cl",
        "/O2",
        "/DNDEBUG",
        "/Fomain.obj",
        "/c",
        "main.c",
        "/nologo",
        "/DLEVEL=3",
    ]


@pytest.mark.parametrize("pretended", [WINDOWS, MAC])
def test_those_hosts_cross_compile_with_gccs_command_line(tree, pretended):
    need(ARM64, "qemu-aarch64")
    script = PRETEND.format(**pretended, tool='env.Tool("condbuild")')
    result = tree.write({"SConstruct": script, **FILES}).scons("variant=linux-arm64", "d=x")
    assert "aarch64-linux-gnu-gcc -o main.o -c -DX=1 main.c" in commands(result)
    assert tree.run("qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", "app").out == "w\n"
    assert "[libshared.so]" in tree.run("readelf", "-d", "libshared.so").out


def test_values_pass_through_cmd_exe_unchanged(tree):
    need(MINGW, "wine")
    source = '#include <stdio.h>\nint main(int n, char **v) { while (*++v) printf("[%s]", *v); return 0; }'
    tree.write({"echo.c": source}).run(MINGW, "echo.c", "-o", "show.exe")
    escape = Escape(lambda text: f'"{text}"', for_cmd=True)
    values = ['/DA="two words"', "/DB=a&echo>ran", "/DC=back\\", '/DD=\\"(x)|y^', "/DE=a b\\"]
    tree.write({"run.bat": "@show.exe " + " ".join(map(escape, values)) + "\r\n"})
    assert tree.run("wine", "cmd", "/c", "run.bat").out.strip() == "".join(f"[{value}]" for value in values)
    with pytest.raises(CondbuildError, match="line break"):
        escape("/DA=one\ntwo")


@pytest.mark.parametrize(
    ("platform", "machine", "wanted"),
    [
        ("darwin", "arm64", ("darwin", "arm64", None)),
        ("freebsd14", "amd64", ("freebsd", "amd64", None)),
        ("sunos5", "i86pc", ("solaris", "amd64", None)),
        ("win32", "ARM64", ("windows", "arm64", "gnu")),
        ("linux", "armv7l", ("linux", "arm", "gnu")),
    ],
)
def test_hosts_are_named(monkeypatch, platform, machine, wanted):
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setattr("os.uname", lambda: type("Name", (), {"machine": machine}))
    monkeypatch.setenv("PROCESSOR_ARCHITECTURE", machine)
    assert host.detect.__wrapped__() == wanted
