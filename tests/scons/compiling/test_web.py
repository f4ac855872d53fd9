"""A web program's further files."""

import shutil

import pytest

from tests.harness import need
from tests.scons.projects import EMPTY_MAIN, commands, in_place, matrix, one_message

pytestmark = [pytest.mark.host("linux"), pytest.mark.thorough]

PAGE = (
    'page = env.Program("app.html", "main.c", PROGSUFFIX=".html", LINKFLAGS=["--preload-file", "assets"])\n'
)
FILES = {"app.html", "app.js", "app.wasm", "app.data"}


@pytest.fixture(autouse=True)
def _sources(tree):
    need("emcc")
    tree.write({"main.c": EMPTY_MAIN, "assets/a.txt": "a"})


def made_in(folder):
    return {path.name for path in folder.glob("app.*")}


@pytest.mark.parametrize("script", [lambda body: f"env = Environment()\n{body}", matrix])
def test_install_the_cache_and_cleaning_take_them_along(tree, script):
    cache = tree.root.parent / "cache"
    body = f'env.CacheDir({str(cache)!r})\n{PAGE}Install("site", page)'
    tree.write({"SConstruct": script(body)}).may_change("../cache").condbuild("build", "os=js")
    shutil.rmtree(tree / "build")
    assert not commands(tree.condbuild("build", "os=js"))
    folder = tree / "build/js-wasm"
    assert made_in(folder) == made_in(folder / "site") == FILES
    tree.condbuild("build", "os=js", "--", "-c")
    assert made_in(folder) == made_in(folder / "site") == set()


def test_a_script_may_declare_and_install_them_itself(tree):
    body = """
        made = env.Program(["app.html", "app.js"], "main.c", PROGSUFFIX="")
        env.SideEffect("app.wasm", made)
        env.Install("site", ["app.html", "app.js"])
    """
    tree.write({"SConstruct": matrix(body)}).scons("os=js")
    assert made_in(tree / "build/js-wasm/site") == FILES - {"app.data"}


def test_a_script_of_the_projects_is_not_overwritten(tree):
    tree.write({"app.js": "mine", "SConstruct": in_place(PAGE)})
    one_message(tree.scons("os=js", status=2), "would overwrite app.js")
