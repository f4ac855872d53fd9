"""The package as users get it, away from this checkout."""

import shutil
import sys

import pytest
import SCons

from tests.harness import REPOSITORY, Tree, need
from tests.scons.projects import MAIN, MINGW, output, word

pytestmark = pytest.mark.host("linux")

ORDINARY = 'env = Environment()\nenv.Program("app", Glob("*.c"))\n'
SOURCES = {"main.c": MAIN, "w_windows.c": word("Windows"), "w_default.c": word("other")}


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_one_more_line_cross_compiles_an_ordinary_script(tree, tmp_path, source):
    need("git", MINGW, "wine")
    outside = Tree(tmp_path)
    if source == "wheel":
        outside.run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", REPOSITORY)
        (package,) = tmp_path.glob("*.whl")
    else:
        package = f"git+{REPOSITORY.as_uri()}"
    outside.run(sys.executable, "-m", "venv", "venv")
    outside.run("venv/bin/pip", "install", package)
    tree.write({"SConstruct": ORDINARY.replace("\n", '\nenv.Tool("condbuild")\n', 1), **SOURCES})
    tree.run(outside / "venv/bin/scons", "os=windows")
    assert output(tree, "app.exe") == "Windows"

    missing = tree.run(outside / "venv/bin/scons", "os=darwin", status=2)
    assert "ziglang" in missing.err
    assert tree.run(outside / "venv/bin/condbuild", "init", "new").out.count("wrote") == 5


def test_the_entry_point_of_init_serves_an_scons_from_elsewhere(tree, tmp_path):
    need(MINGW, "wine")
    ignore = shutil.ignore_patterns("condbuild.*", "docbook")
    shutil.copytree(SCons.__path__[0], tmp_path / "elsewhere/SCons", ignore=ignore)
    # -S leaves out site-packages, so this Python knows nothing of condbuild.
    foreign = [sys.executable, "-S", "-m", "SCons", "-Q", "os=windows"]
    env = {"PYTHONPATH": str(tmp_path / "elsewhere")}
    tree.write(SOURCES).condbuild("init")
    tree.run(*foreign, env=env)
    assert output(tree, "build/windows-amd64/app.exe") == "Windows"
    assert "-target" in tree.run(*foreign, "toolchain=zig", "-n", env=env).out
    assert "needs condbuild" in tree.run(*foreign, env={**env, "PATH": "nowhere"}, status=1).err
