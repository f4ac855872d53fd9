"""`condbuild run`."""

import subprocess
import sys

import pytest

from tests.harness import HOST, environment, need
from tests.scons.goals.ways import ALL, unedited
from tests.scons.projects import ARM64, EMPTY_MAIN, MAIN, MINGW, matrix, word

pytestmark = pytest.mark.host("linux")

FILTER = r"""
#include <stdio.h>
#include <stdlib.h>
const char *word(void);
int main(int count, char **words) {
    for (int i = 1; i < count; i++) printf("[%s]", words[i]);
    printf(" %s %s %c ", word(), getenv("GREETING"), fgetc(fopen("here.txt", "r")));
    for (int c; (c = getchar()) != EOF;) putchar(c);
    return 7;
}
"""
WITH_LIBRARY = """
library = env.SharedLibrary("lib/word", "word.c")
env.Program("out/app", "main.c", LIBS=["word"], LIBPATH=["lib"])
"""


def typed(tree, text, *words, cwd=".", **variables):
    """Run condbuild with something on its standard input."""
    command = [sys.executable, "-m", "condbuild_plugin", *words]
    with tree.guarded(into_variants=True):
        options = {"cwd": tree / cwd, "env": environment(**variables), "timeout": 200}
        return subprocess.run(command, input=text, text=True, capture_output=True, check=False, **options)


@pytest.mark.parametrize(
    ("script", "variable", "tools"),
    [
        (unedited, "arch=arm64", [ARM64, "qemu-aarch64"]),
        (unedited, "os=windows", [MINGW, "wine"]),
        *((script, "os=host", []) for script in ALL),
    ],
)
def test_a_program_gets_the_users_input_folder_and_variables(tree, script, variable, tools):
    need(*tools)
    files = {"main.c": FILTER, "word.c": word("linked"), "data/here.txt": "h"}
    tree.write({"SConstruct": script(WITH_LIBRARY), **files})
    result = typed(tree, "typed", "run", variable, "--", "a b", "$X", "--", "os=x", cwd="data", GREETING="hi")
    assert (result.returncode, result.stdout) == (7, "[a b][$X][--][os=x] linked hi h typed"), result.stderr
    assert "main.c" in result.stderr


@pytest.mark.parametrize("script", [unedited, matrix])
def test_only_the_named_program_is_built_and_a_failed_build_runs_nothing(tree, script):
    body = 'env.Program("out/app", ["main.c", "word.c"])\nenv.Program("broken", "broken.c")'
    tree.write({"SConstruct": script(body), "main.c": MAIN, "word.c": word("one"), "broken.c": "?"})
    error = tree.condbuild("run", status=2).err
    assert error.startswith(f"condbuild: error: {HOST} has 2 programs: out/app, broken")
    assert tree.condbuild("run", f"build/{HOST}/out/app").out == "one\n"
    result = tree.write({"word.c": "?"}).condbuild("run", "app", status=2)
    assert result.out == ""
    assert "word.c:1" in result.err


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["ap"], "did you mean"),
        (["app", "input.txt"], "go after --"),
        (["os=linux,windows"], "this means 2: linux-amd64, windows-amd64"),
        (["variant=darwin-arm64"], "nothing here runs darwin-arm64"),
        (["fast=1"], "[arguments]"),
    ],
)
def test_a_mistake_is_one_message_and_compiles_nothing(tree, words, message):
    tree.write({"SConstruct": unedited('env.Program("app", "main.c")'), "main.c": EMPTY_MAIN})
    result = tree.condbuild("run", *words, status=2)
    assert message in result.err
    assert result.err.count("error:") == 1
    assert not list(tree.root.rglob("*.o"))


@pytest.mark.thorough
def test_a_matrix_without_this_machine_gets_a_warning(tree):
    tree.write({"SConstruct": matrix(axes='os=["windows"]'), "main.c": MAIN, "word.c": word("native")})
    result = tree.condbuild("run")
    assert result.out == "native\n"
    assert "variant=windows-amd64" in result.err


@pytest.mark.thorough
@pytest.mark.parametrize("script", [unedited, matrix])
@pytest.mark.parametrize(
    ("variable", "go", "tools"),
    [("os=host", "run", ["gdb"]), ("arch=arm64", "continue", [ARM64, "qemu-aarch64", "gdb-multiarch"])],
)
def test_gdb_stops_in_a_library_and_shows_its_source(tree, script, variable, go, tools):
    need(*tools)
    tree.write({"SConstruct": script(WITH_LIBRARY), "main.c": MAIN, "word.c": word("seen"), "sub/x": ""})
    scratch = tree.root.parent / ("too long for a socket" * 5)
    scratch.mkdir()
    session = f"set breakpoint pending on\nbreak word\n{go}\nbacktrace\ncontinue\n"
    result = typed(tree, session, "run", "--gdb", "mode=debug", variable, cwd="sub", TMPDIR=str(scratch))
    assert 'return "seen";' in result.stdout, result.stdout + result.stderr
    assert "main.c:3" in result.stdout
    assert "exited normally" in result.stdout


@pytest.mark.thorough
def test_gdb_says_that_it_cannot_work_under_wine(tree):
    need(MINGW, "wine")
    tree.write({"SConstruct": unedited('env.Program("app", "main.c")'), "main.c": EMPTY_MAIN})
    assert "runs under wine" in tree.condbuild("run", "--gdb", "os=windows", status=2).err
