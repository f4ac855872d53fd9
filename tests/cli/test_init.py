"""`condbuild init`, then `scons`, ends in a program that runs."""

import pytest

from tests.harness import HOST


def prints(text):
    return f'#include <stdio.h>\nint main(void) {{ puts("{text}"); return 0; }}\n'


def first_build(tree, program="app"):
    assert "warning" not in tree.scons().text
    return tree.run(tree / f"build/{HOST}" / program).out.strip()


def test_an_empty_folder_gets_a_hello_which_gives_way_to_the_first_source(tree):
    tree.condbuild("init")
    assert first_build(tree) == "Hello from condbuild."
    tree.write({"main.cpp": prints("mine")})
    assert first_build(tree) == "mine"


def test_a_new_folder(tree):
    tree.condbuild("init", "new/project")
    tree.scons(cwd="new/project")
    assert tree.run(tree / f"new/project/build/{HOST}/app").out == "Hello from condbuild.\n"


def test_the_sources_that_are_there(tree):
    main = '#include <iostream>\n#include "root.h"\nint main() { std::cout << root(49); }'
    tree.write(
        {
            "src/main.cpp": main,
            "include/root.h": 'extern "C" double root(double);',
            "src/root.c": "#include <math.h>\n/* main() { */\ndouble root(double x) { return sqrt(x); }",
            "src/root_windows.c": "#error",
        }
    )
    assert "hello" not in tree.condbuild("init").text
    assert first_build(tree) == "7"


@pytest.mark.host("linux")
@pytest.mark.parametrize("other", ["tests/main.c", "a [$x]{1,2}.c", "out/CMakeFiles/id.c"])
def test_other_programs_are_left_out(tree, other):
    tree.write({"app/main_linux.c": prints("app"), "app/main_windows.c": prints("no"), other: prints("no")})
    assert tree.condbuild("init").err.endswith(f"with a main: {other}\n")
    assert first_build(tree, "app2") == "app"


@pytest.mark.host("posix")
def test_sources_with_no_main_get_the_hello(tree):
    tree.write({"lib.c": "int one(void) { return 1; }"}).condbuild("init")
    assert first_build(tree) == "Hello from condbuild."
    assert (tree / f"build/{HOST}/lib.o").exists()
