"""Which shared library a program loads, when it is run and once it is unpacked."""

import re
import shutil

import pytest

from tests.harness import need
from tests.releases.archives import unpacked
from tests.scons.projects import MAIN, MINGW, commands, in_place, matrix, output, word

pytestmark = [pytest.mark.host("linux"), pytest.mark.thorough]

SETTINGS = '[libraries]\nword = { path = "sdk" }\n'


@pytest.mark.parametrize(
    ("script", "variant"), [(in_place, "linux-amd64"), (matrix, "linux-amd64"), (matrix, "windows-amd64")]
)
def test_a_changed_library_runs_the_program_again(tree, script, variant):
    body = 'env.Run("t.log", env.Program("app", "main.c", LIBS=["word"]))'
    tree.write({"SConstruct": script(body), "main.c": MAIN, "condbuild.toml": SETTINGS})
    tree.write({"sdk/lib/README": "", "sdk/bin/README": ""}).may_change("sdk")
    words = ["gcc", "-fPIC", "-o", "sdk/lib/libword.so"]
    more = ["-Wl,--out-implib,sdk/lib/libword.dll.a"] if "windows" in variant else []
    if more:
        need(MINGW, "wine")
        words = [MINGW, "-o", "sdk/bin/word.dll"]
    log = tree / ("t.log" if script is in_place else f"build/{variant}/t.log")
    for text in ("one", "other"):
        tree.write({"word.c": word(text)}).run(*words, "-shared", "word.c", *more)
        more = []  # only the DLL changes
        tree.scons(f"variant={variant}")
        assert log.read_text().strip() == text
    assert not commands(tree.scons(f"variant={variant}"))


@pytest.mark.parametrize(
    ("variables", "expected"),
    [('{"LD_LIBRARY_PATH": Dir("other").abspath}', "other"), ("os.environ", "own"), ("{}", "own")],
)
def test_only_the_library_path_that_a_run_is_given_comes_first(tree, variables, expected):
    body = f"""
    import os
    env["ENV"].update(os.environ)
    libraries = [env.SharedLibrary(name + "/word", name + ".c") for name in ("own", "other", "installed")]
    app = env.Program("app", "main.c", LIBS=["word"], LIBPATH=["own"])
    env.Depends(env.Run("t.log", app, ENV={variables}), libraries)
    """
    sources = {f"{name}.c": word(name) for name in ("own", "other", "installed")}
    tree.write({"SConstruct": in_place(body), "main.c": MAIN, **sources})
    tree.scons(env={"LD_LIBRARY_PATH": str(tree / "installed")})
    assert (tree / "t.log").read_text().strip() == expected


def test_a_vendors_runpath_is_named_and_the_hint_works(tree):
    outer = "const char *inner(void);\nconst char *word(void) { return inner(); }\n"
    tree.write({"word.c": outer, "inner.c": word("packed").replace("word", "inner"), "sdk/lib/README": ""})
    tree.may_change("sdk", "dist")
    folder, link = tree / "sdk/lib", ["gcc", "-shared", "-fPIC", "-o"]
    tree.run(*link, folder / "libinner.so", "inner.c")
    flags = [f"-L{folder}", "-linner", f"-Wl,--enable-new-dtags,-rpath,{folder}"]
    tree.run(*link, folder / "libword.so", "word.c", *flags)
    tree.write({"main.c": MAIN, "condbuild.toml": SETTINGS + '[release]\nname = "app"\nfiles = ["app"]\n'})
    said = tree.write({"SConstruct": 'Program("app", "main.c", LIBS=["word"])'}).condbuild("release").err
    assert f"its own RUNPATH ({folder})" in said
    setting = re.search(r"with libinner.so too, and with (.*)", said)[1]
    tree.write({"SConstruct": f'Program("app", "main.c", LIBS=["word", "inner"], {setting})'})
    assert "will not find" not in tree.condbuild("release").err
    shutil.rmtree(folder)
    assert output(unpacked(tree, "app-linux-amd64.tar.gz"), "app") == "packed"
