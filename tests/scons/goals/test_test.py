"""`condbuild test`."""

import re
from xml.etree import ElementTree

import pytest

from tests.harness import HOST, need
from tests.scons.goals.ways import ALL, unedited
from tests.scons.projects import ARM64, EMPTY_MAIN, MINGW, in_place, matrix
from tests.terminal import on_terminal

pytestmark = pytest.mark.host("linux")

PROGRAMS = 'for source in Glob("tests/*.c"):\n    env.Program(source)\nenv.Program("app", "app.c")'
FILES = {
    "condbuild.toml": '[tests]\nprograms = ["tests/test_*"]',
    "app.c": "no test needs this",
    "tests/test_good.c": EMPTY_MAIN,
    "tests/test_skip.c": "int main(void) { return 77; }",
}
BAD = '#include <stdio.h>\nint main(void) { puts("a < b \\1 & c"); return 3; }'


def verdicts(result):
    rows = (re.split(r"\s{2,}", line) for line in result.lines)
    return {(row[1], row[2]): row[0] for row in rows if len(row) >= 3}


@pytest.mark.parametrize("script", ALL)
def test_each_program_gets_a_line_and_a_failure_its_output(tree, script):
    tree.write({"SConstruct": script(PROGRAMS), **FILES, "tests/test_bad.c": BAD}).may_change("out")
    result = tree.condbuild("test", "--junit", "out/results.xml", status=1)
    assert verdicts(result) == {
        (HOST, "tests/test_bad"): "failed",
        (HOST, "tests/test_good"): "passed",
        (HOST, "tests/test_skip"): "skipped",
    }
    assert f"{HOST}: tests/test_bad failed with exit status 3\na < b" in result.out
    assert result.lines[-1] == "1 passed, 1 failed, 1 skipped"
    (suite,) = ElementTree.parse(tree / "out/results.xml").getroot()
    assert [suite.get(name) for name in ("name", "tests", "failures", "skipped")] == [HOST, "3", "1", "1"]
    assert suite.find("testcase[@name='tests/test_bad']/failure").text == "a < b \ufffd & c\n"
    assert tree.condbuild("test", "*good").lines[-1] == "1 passed"


@pytest.mark.parametrize("script", [matrix, in_place])
def test_a_scripts_run_is_made_again_each_time_and_only_with_its_arguments(tree, script):
    source = (
        "#include <stdio.h>\nint main(int n, char **words) { return fputc('x', fopen(words[1], \"a\")) < 0; }"
    )
    count = tree.root.parent / "count"
    body = f'env.Run("counts.log", env.Program("t", "t.c"), [{str(count)!r}])'
    tree.write({"SConstruct": script(body), "t.c": source, "condbuild.toml": 'tests.programs = ["t"]'})
    tree.may_change("../count")
    for _ in range(2):
        assert verdicts(tree.condbuild("test")) == {(HOST, "counts"): "passed"}
    assert count.read_text() == "xx"


@pytest.mark.thorough
@pytest.mark.parametrize("script", [unedited, matrix])
def test_a_variant_that_does_not_build_stops_no_other(tree, script):
    need(ARM64, MINGW, "qemu-aarch64", "wine")
    files = FILES | {
        "tests/test_good.c": f"#ifdef __x86_64__\n#ifndef _WIN32\n#error no\n#endif\n#endif\n{EMPTY_MAIN}"
    }
    tree.write({"SConstruct": script(PROGRAMS), **files})
    result = tree.condbuild("test", "test_good", "variant=host,linux-arm64,windows-amd64", status=2)
    assert list(verdicts(result).values()) == ["not built", "passed", "passed"]
    assert result.lines[-1] == f"2 passed, 1 not built; the build has failed for {HOST}"


@pytest.mark.thorough
def test_a_script_that_stops_for_one_variant_is_no_success(tree):
    body = f'if ARGUMENTS.get("stop"):\n    Exit(1)\n{PROGRAMS}'
    settings = FILES["condbuild.toml"] + '\n[arguments]\ndebug = ["stop=1"]'
    tree.write({"SConstruct": unedited(body), **FILES, "condbuild.toml": settings})
    assert f"failed for {HOST}-debug" in tree.condbuild("test", "mode=debug,release", status=2).lines[-1]


@pytest.mark.thorough
def test_not_run_is_a_failure_only_on_request(tree):
    settings = 'plugins = ["mine"]\ntests.programs = ["test_good"]'
    plugin = """
    from condbuild_plugin import hookimpl

    @hookimpl(wrapper=True)
    def condbuild_runner():
        yield
    """
    tree.write({"SConstruct": unedited(PROGRAMS), **FILES, "condbuild.toml": settings, "mine.py": plugin})
    assert tree.condbuild("test").lines[-1] == "1 not run"
    assert "nothing here runs" in tree.condbuild("test", "--require-runner", status=1).out


@pytest.mark.thorough
@pytest.mark.parametrize(
    "script",
    [
        matrix('env.Program("t", "t.c")', after='env.Run("own.log", env.Program("own", "own.c"))'),
        in_place(
            'env.Program("t", "t.c")\nhost = env.ForHost()\nhost.Run("own.log", host.Program("own", "own.c"))'
        ),
    ],
    ids=["outside the matrix", "for the host"],
)
def test_a_run_that_belongs_to_no_variant_is_a_test_too(tree, script):
    files = {"t.c": EMPTY_MAIN, "own.c": BAD, "condbuild.toml": 'tests.programs = ["t"]'}
    tree.write({"SConstruct": script, **files}).may_change("own*")
    assert tree.condbuild("test", "mode=debug", status=1).lines[-1] == "1 passed, 1 failed"


@pytest.mark.thorough
def test_a_terminal_names_the_program_that_runs(tree):
    screen = on_terminal(tree.write({"SConstruct": unedited(PROGRAMS), **FILES}), "test", "test_good")
    assert "Running tests/test_good" in screen.raw
    assert screen.text.endswith("\n1 passed\n")


@pytest.mark.thorough
def test_the_timeout_ends_a_test(tree):
    files = {
        "condbuild.toml": '[tests]\nprograms = ["app"]\ntimeout = 0.2',
        "app.c": "int main() { for (;;); }",
    }
    tree.write({"SConstruct": unedited(PROGRAMS), **files})
    assert "timed out after 0.2 s" in tree.condbuild("test", status=1).out


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("settings", "words", "message"),
    [
        ("", [], 'programs = ["tests/test_good"]'),
        ('tests.programs = ["check_*"]', [], "no program matches 'check_*'"),
        ("tests.timeout = 0", [], "tests.timeout"),
        (FILES["condbuild.toml"], ["test_good", "test_god"], "no test matches 'test_god'"),
        (FILES["condbuild.toml"], ["--junit", "app.c"], "no JUnit report"),
    ],
)
def test_a_mistake_is_never_a_success(tree, settings, words, message):
    tree.write({"SConstruct": unedited(PROGRAMS), **FILES, "condbuild.toml": settings})
    assert message in tree.condbuild("test", *words, status=2).err


@pytest.mark.thorough
def test_each_run_in_a_copy_starts_from_the_projects_files(tree):
    source = """
        #include <stdio.h>
        int main(void) { int was = fgetc(fopen("golden", "r"));
                         fputc('b', fopen("golden", "w")); return was != 'b'; }
    """
    tree.write({"SConstruct": 'Program("t.c")', "t.c": source, "golden": "a"})
    tree.write({"condbuild.toml": 'tests.programs = ["t"]'})
    for _ in range(3):
        result = tree.condbuild("test", status=1)
        assert verdicts(result) == {(HOST, "t"): "failed"}
        assert "was changed" not in result.text


@pytest.mark.thorough
@pytest.mark.parametrize("script", [unedited, matrix])
def test_a_program_that_another_builder_makes_is_run_or_named(tree, script):
    body = """
        env.Install("more/tests", env.Program("tests/test_good.c"))
        env.Install("tests", env.Program("obj/test_copy", "bad.c"))
        env.Command("tests/test_command", "bad.c", "$CC -o $TARGET $SOURCE")
        env.Command("tests/test_made.c", "bad.c", "cp $SOURCE $TARGET")
        env.Command("tests/test_data", [], "echo 1 > $TARGET")
    """
    tree.write({"SConstruct": script(body), **FILES, "bad.c": BAD})
    for _ in ("fresh", "built"):
        result = tree.condbuild("test", status=1)
        assert verdicts(result) == {(HOST, "tests/test_good"): "passed", (HOST, "tests/test_copy"): "failed"}
        assert re.findall(r"(test_\S+?)\W* matches \[tests\]", result.err) == ["test_command"]
        tree.condbuild("build")


@pytest.mark.thorough
def test_a_program_of_no_variant_is_named(tree):
    script = """
        env = Environment(tools=["default", "condbuild"])
        env.Program("tests/test_skip.c")
        Environment().Program("tests/test_plain", "app.c")
        def build(env):
            env.Program("tests/test_good.c")
            env.ForHost().Program("tests/test_host.c")
        env.Matrix(build, os=["linux"])
    """
    tree.write({"SConstruct": script, **FILES, "tests/test_host.c": BAD})
    errors = tree.condbuild("test").err
    assert re.search("test_skip.*outside env.Matrix", errors)
    assert re.search("test_host.*ForHost", errors)
    assert re.search("test_plain.*lacks the condbuild tool", errors)
    assert errors.count("matches [tests]") == 3


@pytest.mark.thorough
@pytest.mark.parametrize("script", [unedited, matrix])
def test_a_plugin_is_brought_up_to_date(tree, script):
    body = """
        plugin = env.SharedLibrary("p.c")[0]
        env.Program("tests/test_good.c", CPPDEFINES={"P": f"'\\"{plugin.abspath}\\"'"}, LIBS=["dl"])
        env.Program("app.c")
    """
    loads = '#include <dlfcn.h>\nint main(void) { return ((int (*)(void))dlsym(dlopen(P, 2), "f"))(); }'
    files = FILES | {"tests/test_good.c": loads, "app.c": EMPTY_MAIN, "p.c": "int f(void) { return 0; }"}
    tree.write({"SConstruct": script(body), **files}).condbuild("build")
    tree.write({"p.c": "int f(void) { return 3; }", "app.c": "broken"})
    assert "exit status 3" in tree.condbuild("test", status=1).out
    tree.write({"p.c": "int f(void) { return 4; }"}).condbuild("run", "test_good", status=4)


@pytest.mark.thorough
def test_nothing_is_installed_outside_the_project(tree):
    prefix = tree.root.parent / "prefix/tests"
    body = f"""
        env.Program("tests/test_good.c")
        env.Install({str(prefix)!r}, [env.SharedLibrary("p.c"), env.Program("test_other", "app.c")])
    """
    tree.write({"SConstruct": matrix(body), **FILES, "p.c": "int p;", "../prefix/tests/libp.so": "old"})
    assert "test_other" in tree.condbuild("test").err
    assert {file.name: file.read_bytes() for file in prefix.iterdir()} == {"libp.so": b"old"}
