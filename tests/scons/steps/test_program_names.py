"""A target of the command line is named as in the project, in each way of building."""

import pytest

from tests.copies.ways import both_ways, build
from tests.harness import need
from tests.scons.projects import EMPTY_MAIN, MINGW, in_place, matrix

pytestmark = pytest.mark.host("linux")

BODY = """
    env.Program("out/app", "main.c")
    env.Program("tool", "main.c")
    env.Library("work", "main.c")
"""


def made(tree):
    return {path for path in tree.files() if path.endswith(("app", "tool", ".exe", ".a"))}


def test_a_matrix_takes_the_names_of_the_project(tree):
    need(MINGW)
    tree.write({"SConstruct": matrix(BODY, 'os=["linux", "windows"]'), "main.c": EMPTY_MAIN})
    tree.scons("app")
    apps = {"build/linux-amd64/out/app", "build/windows-amd64/out/app.exe"}
    assert made(tree) == apps
    tree.write({"tool": "from a build in place"}).scons("os=windows", "tool", "libwork.a")
    assert made(tree) - apps == {"tool", "build/windows-amd64/tool.exe", "build/windows-amd64/libwork.a"}
    tree.scons("-c", "./out/app")
    assert not made(tree) & apps
    assert "Do not know how to make" in tree.scons("other/app", status=2).err


@pytest.mark.thorough
@both_ways
def test_an_alias_keeps_its_name(tree, way):
    tree.write({"main.c": EMPTY_MAIN})
    build(tree, way, BODY + '    env.Alias("tool", env.Program("other-app", "main.c"))', "tool", "app")
    assert made(tree) == {"build/linux-amd64/other-app", "build/linux-amd64/out/app"}


@pytest.mark.thorough
def test_in_place_for_windows(tree):
    need(MINGW)
    tree.write({"SConstruct": in_place(BODY), "main.c": EMPTY_MAIN}).scons("os=windows", "out/app")
    assert made(tree) == {"out/app.exe"}
