"""Axes, modes and toolchains in real builds."""

import pytest

from tests.harness import need
from tests.scons.projects import commands, in_place, matrix, output

pytestmark = pytest.mark.host("linux")

SETTINGS = """
[axes]
board = ["f4", "h7"]
[flags]
use_ssl = { default = true }
[modes.loud]
ccflags = ["-DLOUD"]
linkflags = ["-Wl,--defsym=loud=1"]
"""
MAIN = """
#include <stdio.h>
#define QUOTED(x) #x
#define TEXT(x) QUOTED(x)
int main(void) { puts(TEXT(BOARD BOARD_H7 USE_SSL LOUD __clang__)); }
"""


def test_each_variant_gets_its_macros_flags_and_compiler(tree):
    need("clang", "nm")
    body = """
        env.ForHost().Program("tool", "main.c")
        return env.Program("app", "main.c")
    """
    script = matrix(
        body, 'board=["f4", "h7"], mode="loud", toolchain=["gcc", "clang"], exclude="gcc and board == h7"'
    )
    tree.write({"condbuild.toml": SETTINGS, "main.c": MAIN, "SConstruct": script}).scons("d=use_ssl=off", ".")
    assert {path.parent.name: output(tree, str(path)) for path in tree.root.glob("build/*/app")} == {
        "linux-amd64-loud+board-f4@gcc": "f4 BOARD_H7 USE_SSL 1 __clang__",
        "linux-amd64-loud+board-f4@clang": "f4 BOARD_H7 USE_SSL 1 1",
        "linux-amd64-loud+board-h7@clang": "h7 1 USE_SSL 1 1",
    }
    assert " A loud" in tree.run("nm", "build/linux-amd64-loud+board-h7@clang/app").out
    assert output(tree, "build/host/tool") == "f4 BOARD_H7 1 LOUD __clang__"


def test_in_place_and_in_the_help(tree):
    script = in_place('env.Program("app", "main.c")')
    tree.write(
        {
            "condbuild.toml": SETTINGS + '[modes.release]\nccflags = ["-Os"]',
            "main.c": MAIN,
            "SConstruct": script,
        }
    )
    compile_, _ = commands(tree.scons("board=h7", "mode=release"))
    assert "-Os" in compile_
    assert "-O2" not in compile_
    assert output(tree, "app") == "h7 1 1 LOUD __clang__"
    text = " ".join(tree.scons("-h").out.split())
    for phrase in (
        "board=VALUE,... f4 (the default), h7",
        "debug, release, loud",
        "use_ssl=on|off (default: on)",
    ):
        assert phrase in text
