"""Programs that run during a build: tests, generators and configure checks."""

import sys

import pytest

from tests.harness import HOST, need
from tests.scons.projects import (
    ARM64,
    EMPTY_MAIN,
    MAIN,
    MINGW,
    commands,
    compiled,
    in_place,
    matrix,
    one_message,
    output,
    row,
)

ECHO = """
#include <stdio.h>
int main(int count, char **words) {
    for (int i = 1; i < count; i++) printf("[%s]", words[i]);
    fflush(stdout);
    fputs("!", stderr);
    return count == 1 ? 3 : 0;
}
"""
THREE = "variant=host,linux-arm64,windows-amd64"
GENERATOR = r"""
#include <stdio.h>
#include "shared.h"
#ifdef X
#error a flag reached the host
#endif
int main(void) { printf("const char *word(void) { return \"%s\"; }\n", WORD); return 0; }
"""


@pytest.mark.host("linux")
def test_run_passes_arguments_as_text_and_logs_both_streams(tree):
    need(ARM64, MINGW, "wine", "qemu-aarch64")
    body = """
    app = env.Program("app", "main.c")
    env.Alias("test", env.Run("app.log", app, ["$CC `x` 'a b'", File("data.txt"), 7]))
    """
    result = tree.write({"SConstruct": matrix(body), "main.c": ECHO, "data.txt": ""}).scons("test", THREE)
    for variant in ("linux-amd64", "linux-arm64", "windows-amd64"):
        assert (tree / f"build/{variant}/app.log").read_text() == "[$CC `x` 'a b'][data.txt][7]!"
        assert row(result, variant)[3] == "1 passed"
    assert commands(tree.scons("test", THREE)) == []
    assert len(commands(tree.write({"data.txt": "new"}).scons("test"))) == 1


@pytest.mark.host("posix")
def test_a_failing_program_fails_every_build_and_shows_its_output(tree):
    tree.write({"SConstruct": matrix('env.Run("app.log", env.Program("app", "main.c"))'), "main.c": ECHO})
    for _ in range(2):
        result = tree.scons(status=2)
        one_message(result, "!\n", "failed with exit status 3")
        assert row(result, HOST)[2:4] == ["failed", "1 failed"]


@pytest.mark.host("linux")
@pytest.mark.parametrize("script", [matrix, in_place])
def test_no_runner_is_never_a_pass(tree, script):
    tree.write(
        {"SConstruct": script('env.Run("app.log", env.Program("app", "main.c"))'), "main.c": EMPTY_MAIN}
    )
    for _ in range(2):
        result = tree.scons("variant=darwin-arm64")
        assert "darwin-arm64 were not run" in result.err
        assert "passed" not in result.text
    assert next(tree.root.rglob("app.log")).read_text().startswith("not run")

    tree.write(
        {"condbuild.toml": "plugins = ['mine']", "mine.py": "def condbuild_runner(): return ['echo', 'ran']"}
    )
    assert "not run" not in tree.scons("variant=darwin-arm64").text
    assert next(tree.root.rglob("app.log")).read_text().startswith("ran ./")


@pytest.mark.host("linux")
@pytest.mark.parametrize("script", [matrix, in_place])
def test_a_generator_is_built_once_and_runs_natively(tree, script):
    need(ARM64, MINGW, "wine")
    body = """
    env.Append(LIBS=env.When("windows", ["ws2_32"]), CPPPATH=["inc"])
    generator = env.ForHost().Program("tools/generator", ["tools/generator.c", "common.c"])
    env.Command("made.c", generator, "./$SOURCE > $TARGET")
    env.Program("app", env.Glob("*.c"))
    """
    files = {
        "tools/generator.c": GENERATOR,
        "inc/shared.h": '#define WORD "made"',
        "main.c": MAIN,
        "common.c": "",
    }
    tree.write({"SConstruct": script(body), **files})
    result = tree.scons(THREE if script is matrix else "os=windows", "d=x", "-j2")
    assert compiled(result).count("tools/generator.c") == 1
    assert "warning" not in result.err
    assert output(tree, "build/windows-amd64+x/app.exe" if script is matrix else "app.exe") == "made"
    assert commands(tree.scons("os=windows", "d=x")) == []


CHECKS = """
check = Configure(env, config_h="#inc/config.h")
answers = [
    check.CheckHeader("windows.h"),
    check.CheckFunc("fork"),
    check.CheckTypeSize("long"),
    check.CheckTypeSize("big", "typedef char big[100];"),
    check.CheckTypeSize("no_such_type"),
    *check.TryRun('#include <stdio.h>\\nint main(void) { printf("%d\\\\n", (char)-1); return 0; }', ".c"),
]
env = check.Finish()
print("answers", env["CONDBUILD"], [int(answer or 0) for answer in answers])
env.Run("log", env.Program("app", "main.c", CPPPATH=["#inc"]))
"""


@pytest.mark.host("linux")
def test_configure_answers_for_the_target_and_caches_for_each(tree):
    need(ARM64, MINGW, "wine", "qemu-aarch64")
    source = (
        '#include <stdio.h>\n#include "config.h"\nint main(void) { printf("%d", SIZEOF_LONG); return 0; }'
    )
    before = tree.write({"SConstruct": matrix(CHECKS), "main.c": source}).files()
    result = tree.scons(THREE + ",darwin-arm64")
    assert [line for line in result.lines if line.startswith("answers")] == [
        "answers linux-amd64 [0, 1, 8, 100, 0, 1, -1]",
        "answers linux-arm64 [0, 1, 8, 100, 0, 1, 255]",
        "answers windows-amd64 [1, 0, 4, 100, 0, 1, -1]",
        "answers darwin-arm64 [0, 1, 8, 100, 0, 0, 0]",
    ]
    assert "TryRun cannot run its program" in result.err
    assert (tree / "build/windows-amd64/log").read_text() == "4"
    assert {path.split("/")[0] for path in tree.files() - before} == {"build", ".sconsign.dblite"}

    again = tree.run(sys.executable, "-m", "SCons", "os=windows", fork=True)
    assert "answers windows-amd64 [1, 0, 4, 100, 0, 1, -1]" in again.lines
    assert ["(cached)" in line for line in again.lines if line.startswith("Checking")] == [True] * 5
    assert commands(again) == []


@pytest.mark.host("linux")
def test_configure_with_no_compiler_is_an_error_rather_than_a_no(tree):
    body = 'check = Configure(env)\ncheck.CheckHeader("stdio.h")\ncheck.Finish().Program("app", "main.c")'
    tree.write({"SConstruct": matrix(body, 'os=["haiku", "linux"]'), "main.c": EMPTY_MAIN})
    one_message(tree.scons(status=2), "no C toolchain for haiku-amd64")
    result = tree.scons("-k", status=2)
    one_message(result, "no C toolchain for haiku-amd64")
    assert [row(result, name)[2] for name in ("haiku-amd64", "linux-amd64")] == ["failed", "built"]


@pytest.mark.parametrize("script", [matrix, in_place])
def test_run_follows_the_files_in_a_folder_among_its_arguments(tree, script):
    source = """
    #include <stdio.h>
    int main(int count, char **words) {
        char path[999];
        sprintf(path, "%s/deep/a", words[1]);
        return fgetc(fopen(path, "r")) != 'o';
    }
    """
    body = 'env.Run("t.log", env.Program("t", "t.c"), [Dir("#cases")])'
    tree.write({"SConstruct": script(body), "t.c": source, "cases/deep/a": "ok"}).scons()
    assert commands(tree.scons()) == []
    assert "failed with exit status 1" in tree.write({"cases/deep/a": "broken"}).scons(status=2).err
