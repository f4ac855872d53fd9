"""`env.Run` does the same under every runner."""

import shutil

import pytest

from tests.harness import HOST, need, need_file
from tests.scons.projects import ARM64, MAIN, MINGW, commands, in_place, matrix, one_message, row, word

pytestmark = pytest.mark.host("linux")

READER = r"""
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
    printf("%s %s ", getenv("A"), getenv("B"));
    printf("%c %c", fgetc(fopen("here", "r")), fgetc(fopen(words[1], "r")));
    return 0;
}
"""


@pytest.mark.parametrize(
    ("script", "variant", "tools"),
    [
        (matrix, HOST, []),
        (in_place, HOST, []),
        (matrix, "linux-arm64", [ARM64, "qemu-aarch64"]),
        (matrix, "windows-amd64", [MINGW, "wine"]),
        pytest.param(matrix, "wasip1-wasm", [], marks=pytest.mark.slow),
        pytest.param(matrix, "js-wasm", ["emcc", "node"], marks=pytest.mark.slow),
    ],
)
def test_variables_and_the_folder_reach_the_program_and_run_it_again(tree, script, variant, tools):
    need(*tools)
    body = """
    env.Append(LINKFLAGS=env.When("js", ["-sNODERAWFS"]))
    app = env.Program("app", "main.c")
    env.Run("t.log", app, [File("input")], ENV={"B": ARGUMENTS["b"]}, chdir=ARGUMENTS["in"])
    env["ENV"]["A"] = ARGUMENTS["a"]
    """
    tree.write({"SConstruct": script(body), "main.c": READER, "one/here": "1", "two/here": "2", "input": "i"})

    def logged(*words):
        tree.scons(f"variant={variant}", *words)
        return next(tree.root.rglob("t.log")).read_text()

    assert logged("a=a", "b=b c", "in=one") == "a b c 1 i"
    assert logged("a=x", "b=b c", "in=one") == "x b c 1 i"
    assert logged("a=x", "b=y", "in=one") == "x y 1 i"
    assert logged("a=x", "b=y", "in=two") == "x y 2 i"
    assert commands(tree.scons(f"variant={variant}", "a=x", "b=y", "in=two")) == []


@pytest.mark.thorough
def test_a_folder_that_only_the_build_makes_is_the_variants(tree):
    body = """
    data = env.Command("made/here", [], "printf m > $TARGET")
    env.Run("t.log", env.Program("app", "main.c"), [data], ENV={"A": 1, "B": 2}, chdir="made")
    """
    tree.write({"SConstruct": matrix(body), "main.c": READER}).scons()
    assert (tree / "build" / HOST / "t.log").read_text() == "1 2 m m"


@pytest.mark.thorough
def test_a_skipped_program_does_not_pass_the_next_time(tree):
    body = 'env.Run("t.log", env.Program("app", "main.c"), skip_status=77)'
    tree.write({"SConstruct": matrix(body), "main.c": "int main(void) { return 77; }"})
    for _ in range(2):
        assert row(tree.scons(), HOST)[3] == "1 skipped"


@pytest.mark.thorough
@pytest.mark.parametrize("option", ['ENV="A=1"', 'ENV={"A=": 1}', "skip_status=0", "chdir=1.5"])
def test_a_wrong_option_is_named_with_its_line(tree, option):
    tree.write({"SConstruct": in_place(f'env.Run("t.log", "app", {option})')})
    one_message(tree.scons(status=2), "SConstruct:3", f"the {option.partition('=')[0]} of env.Run")


@pytest.mark.thorough
def test_qemu_finds_the_libraries_of_the_sysroot(tree):
    need(ARM64, "qemu-aarch64")
    need_file("/usr/aarch64-linux-gnu/lib/libc.so.6")
    root = tree.root.parent / "root"
    shutil.copytree("/usr/aarch64-linux-gnu/lib", root / "lib", ignore=shutil.ignore_patterns("*.a", "*san*"))
    (root / "usr/lib").mkdir(parents=True)
    (root / "usr/aarch64-linux-gnu").symlink_to("/usr/aarch64-linux-gnu")
    settings = '[toolchains.board]\nwhen = "arm64"\nprefix = "aarch64-linux-gnu-"\nsysroot = "../root"'
    body = 'env.Run("t.log", env.Program("app", "main.c", LIBS=["word"]))'
    tree.write(
        {"SConstruct": matrix(body), "main.c": MAIN, "word.c": word("there"), "condbuild.toml": settings}
    )
    tree.run(ARM64, "-shared", "-fPIC", "word.c", "-o", root / "usr/lib/libword.so")
    tree.scons("arch=arm64")
    assert (tree / "build/linux-arm64/t.log").read_text() == "there\n"


@pytest.mark.thorough
def test_a_sysroot_may_have_only_further_libraries(tree):
    settings = '[toolchains.mine]\nwhen = "linux"\nsysroot = "../root"'
    root = tree.root.parent / "root"
    (root / "usr/lib").mkdir(parents=True)
    for path in ("usr/include", "usr/lib/x86_64-linux-gnu", "lib", "lib64"):
        (root / path).symlink_to(f"/{path}")
    body = 'env.Run("t.log", env.Program("app", "main.c", LIBS=["word"]))'
    tree.write(
        {"SConstruct": matrix(body), "main.c": MAIN, "word.c": word("there"), "condbuild.toml": settings}
    )
    tree.run("gcc", "-shared", "-fPIC", "word.c", "-o", root / "usr/lib/libword.so")
    tree.scons()
    assert (tree / "build" / HOST / "t.log").read_text() == "there\n"


@pytest.mark.thorough
def test_a_program_whose_loader_is_missing_is_not_run(tree):
    body = 'env.Run("t.log", env.Program("app", ["main.c", "word.c"], LINKFLAGS="-Wl,-I/no/ld.so"))'
    tree.write({"SConstruct": matrix(body), "main.c": MAIN, "word.c": word("")})
    for _ in range(2):
        result = tree.scons()
        assert row(result, HOST)[3] == "1 not run"
        assert "lacks /no/ld.so" in result.err
