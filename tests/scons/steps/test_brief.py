"""What `condbuild` shows on a terminal, in both ways of building."""

import re
from textwrap import dedent

import pytest

from tests.copies.ways import both_ways
from tests.harness import HOST
from tests.scons.projects import EMPTY_MAIN, matrix
from tests.terminal import on_terminal

pytestmark = pytest.mark.host("linux")

TWO = "mode=debug,release"
APP = 'env.Program("app", env.Glob("*.c"), CCFLAGS=["-Wall"])\n'
BROKEN = "int f(void) { return 0 }\n"


def write(tree, way, body, files):
    script = matrix(body) if way == "matrix" else "env = Environment()\n" + dedent(body)
    tree.write({"SConstruct": script, **files})


@pytest.mark.parametrize("way", ["matrix", "copy"])
def test_a_shared_error_is_printed_once_with_a_command_that_can_be_pasted(tree, way):
    main = "int main(void) {\n#ifdef NDEBUG\n  int quick;\n#endif\n  int both;\n  return 0;\n}\n"
    write(tree, way, APP, {"main.c": main, "f.c": BROKEN})
    screen = on_terminal(tree, "build", TWO, "-k", "-j2", status=2)
    for message in ("error: expected", "unused variable 'quick'", "unused variable 'both'"):
        assert screen.text.count(message) == 1, screen.text
    assert re.search(r"\x1b\[01;31m(\x1b\[K)?error", screen.raw)
    shared = " ".join(screen.text.partition("Shared by ")[2].partition("\n\n")[0].split())
    assert shared.startswith(f"{HOST}-debug, {HOST}-release: ")
    assert "the error at f.c:1:" in shared and "main.c:5:" in shared and "main.c:3:" not in shared
    assert "scons:" not in screen.text
    table = screen.text.rpartition("\n\n")[2].splitlines()
    assert sum("f.c" in line for line in table) == 2 and max(map(len, table)) <= 60
    (command,) = (line for line in screen.lines if " -o " in line)
    assert "error: expected" in tree.run("sh", "-c", command, status=1).err


@both_ways
def test_a_good_build_leaves_only_its_table(tree, way):
    write(tree, way, APP, {"main.c": EMPTY_MAIN})
    screen = on_terminal(tree, "build", TWO, NO_COLOR="1")
    assert "Compiling main.c" in screen.raw and "Linking app" in screen.raw
    assert not re.search(r"\x1b\[[0-9;]*m", screen.raw)
    assert screen.text.split()[:3] == ["variant", "toolchain", "result"]


@pytest.mark.thorough
@both_ways
def test_commands_are_printed_where_they_are_wanted(tree, way):
    write(tree, way, APP, {})
    runs = [
        lambda: on_terminal(tree, "build", "-v").text,
        lambda: on_terminal(tree, "build", "-n").text,
        lambda: on_terminal(tree, "build", TERM="dumb").raw,
        lambda: tree.condbuild("build").out,
    ]
    if way == "matrix":
        runs.append(lambda: on_terminal(tree, module="SCons").text)
    for number, run in enumerate(runs):
        tree.write({"main.c": f"int main(void) {{ return {number}; }}\n"})
        assert " -c -Wall main.c" in run()


@pytest.mark.thorough
@both_ways
def test_nothing_that_a_step_prints_is_lost(tree, way):
    body = """
        def python(target, source, env):
            print("from Python")
            open(str(target[0]), "w").close()
        first = env.Command("a.txt", [], "printf 'no line end'; touch $TARGET")
        env.Depends(env.Object("main.c", CC=File("loud").abspath), first)
        env.Command("b.txt", [], python)
        env.Command("c.txt", [], "echo gave up >&2; exit 3")
    """
    loud = b"#!/bin/sh\ncase $* in *main.c*) seq 30000; printf 'caf\\351' >&2;; esac\nexec gcc \"$@\"\n"
    write(tree, way, body, {"main.c": EMPTY_MAIN, "loud": loud})
    (tree / "loud").chmod(0o755)
    screen = on_terminal(tree, "build", "-k", status=2)
    assert [line for line in screen.lines if line.isdigit()] == [str(n + 1) for n in range(30000)]
    for line in ("no line end", "from Python", "gave up", "caf\ufffd", "Making c.txt failed"):
        assert line in screen.lines
    assert "echo gave up >&2; exit 3" in screen.text and "Error 3" in screen.text


@pytest.mark.thorough
def test_copies_share_our_warnings_and_keep_their_hints(tree):
    write(tree, "copy", APP, {"main.c": '#include "absent.h"\n', "_skipped.c": ""})
    screen = on_terminal(tree, "build", TWO, "-k", status=2)
    assert screen.text.count("starts with an underscore\n  hint") == 1
    assert screen.text.count("absent.h: No such file") == 1


@pytest.mark.parametrize("title", ["My App", "it's `5` $HOME \\ *;"])
def test_a_printed_command_can_be_pasted(tree, title):
    main = "#include <stdio.h>\nint main(void) { puts(TITLE); }\n"
    settings = "[flags]\ntitle = { string = true }"
    write(tree, "matrix", APP, {"main.c": main, "condbuild.toml": settings})
    lines = [line for line in tree.scons(f"d=title={title}").lines if line.startswith("gcc ")]
    (app,) = tree.root.glob("build/*/app")
    for path in (app, app.with_name("main.o")):
        path.unlink()
    tree.run("sh", "-ec", "\n".join(lines))
    assert tree.run(app).out == title + "\n"


@pytest.mark.thorough
@both_ways
def test_the_files_that_failed_links_leave_out_are_listed_once(tree, way):
    main = "int f(void);\nint main(void) { return f(); }\n"
    write(tree, way, APP, {"main.c": main, "f_darwin.c": "", "f_windows.c": ""})
    screen = on_terminal(tree, "build", TWO, "-k", status=2)
    assert screen.text.count("f_darwin.c") == 1 and "plain" not in screen.text


FAILING = '#include <stdio.h>\nint main(void) { puts("bad sum"); return 1; }\n'


@pytest.mark.parametrize("way", ["matrix", "copy"])
def test_a_failed_test_is_shown_only_in_the_report(tree, way):
    write(tree, way, APP, {"main.c": FAILING, "condbuild.toml": '[tests]\nprograms = ["app"]'})
    screen = on_terminal(tree, "test", status=1)
    assert "Running app" in screen.raw and "\x1b[1;31mfailed" in screen.raw
    assert screen.text.split()[:3] == ["failed", HOST, "app"] and screen.text.count("bad sum") == 1


@pytest.mark.thorough
def test_a_run_that_fails_a_build_has_its_output_and_its_status(tree):
    write(tree, "matrix", 'env.Run("app.log", env.Program("app", "main.c"))', {"main.c": FAILING})
    text = on_terminal(tree, "build", status=2).text
    assert text.index("Running app failed") < text.index("bad sum") < text.index("exit status 1")


@pytest.mark.thorough
@both_ways
def test_a_quiet_build_leaves_the_terminal_to_the_program(tree, way):
    write(tree, way, APP, {"main.c": FAILING})
    screen = on_terminal(tree, "run", status=1)
    assert "Compiling main.c" in screen.raw and screen.text.strip() == "bad sum"


@pytest.mark.thorough
def test_an_interrupted_compile_is_not_shown_with_its_command(tree):
    stopped = '#!/bin/sh\ncase $* in *main.c*) kill -INT $$;; esac\nexec gcc "$@"\n'
    write(tree, "matrix", 'env.Object("main.c", CC=File("cc").abspath)', {"main.c": "", "cc": stopped})
    (tree / "cc").chmod(0o755)
    screen = on_terminal(tree, "build", status=2)
    assert "main.o]" in screen.text and " -c " not in screen.text
