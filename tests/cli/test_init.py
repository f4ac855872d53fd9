"""`condbuild init`, then `condbuild build`, ends in a program that runs."""

import pytest

from tests.copies.projects import commit, git
from tests.harness import HOST


def prints(text):
    return f'#include <stdio.h>\nint main(void) {{ puts("{text}"); return 0; }}\n'


def first_build(tree, program="app"):
    assert "warning" not in tree.condbuild("build").text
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


def test_git_ignores_what_a_build_leaves(tree):
    commit(tree.write({"main.c": prints("mine"), "build/release.sh": ""}))
    tree.condbuild("init")
    tree.write({"condbuild.local.toml": "", "build/new.sh": ""}).condbuild("build")
    assert git(tree, "ls-files", "--others", "--exclude-standard").split() == [
        ".gitignore",
        "SConstruct",
        "build/new.sh",
        "condbuild.toml",
        "site_scons/site_tools/condbuild.py",
    ]


@pytest.mark.parametrize("is_repository", [True, False])
def test_a_gitignore_is_kept_and_what_it_lacks_is_named(tree, is_repository):
    rule = "*.local.*" if is_repository else "condbuild.local.toml"
    tree.write({"SConstruct": "", ".gitignore": rule, "condbuild.toml": 'build_dir = "out[1]"'})
    if is_repository:
        commit(tree)
    lines = tree.condbuild("init").out.partition("Add this to .gitignore:")[2].partition("\n\n")[0].split()
    assert lines == [r"/out\[1\]/"]
    assert (tree / ".gitignore").read_text() == rule
    assert "gitignore" not in tree.write({".gitignore": f"{rule}\n{lines[0]}"}).condbuild("init").out


def test_a_source_that_is_put_into_tests_is_a_test(tree):
    tree.write({"src/main.c": prints("mine"), "src/two.c": "int two(void) { return 2; }"}).condbuild("init")
    checking = "int two(void);\nint main(void) {{ return two() != {}; }}"
    tree.write({"tests/sum.c": checking.format(2)}).condbuild("test")
    assert tree.condbuild("run").out == "mine\n"
    assert "wrong" in tree.write({"tests/wrong.c": checking.format(3)}).condbuild("test", status=1).out
