"""Several patterns in one `env.Glob`, folders in its `exclude`, and globs that find nothing."""

import pytest

from tests.scons.projects import TOOL, compiled, in_place, matrix, one_message

FILES = dict.fromkeys(
    ["a.c", "b.cpp", "x_windows.cpp", "{y,z}.h", "src/c.c", "src/hal/d.c", "src/hal/x/e.c"], ""
)
FOUND = {
    '"*.{c,cpp}"': "a.c b.cpp",
    '["*.cpp", "*.c", "a.*"]': "a.c b.cpp",
    '("*.c", ["*.cpp"])': "a.c b.cpp",
    '"*.c", "*.cpp"': "a.c b.cpp",
    '"*.c", "*.cpp", "src/*.c"': "a.c b.cpp c.c",
    '"{.,src}/*.c"': "a.c c.c",
    '"{y,z}.h"': "{y,z}.h",
    '"*.{c, cpp}"': "a.c b.cpp",
    '"{*.{c,cpp},src/*.c}"': "a.c b.cpp c.c",
    '"**/*.c*", exclude="{a.c, b.{cc,cpp}, src/hal/, *.o}"': "c.c",
    '"{src/**,lib}/*.c", exclude="src/hal"': "c.c",
    "[]": "",
    '"*.c", True, False, False': "a.c",
    '"*.{c,cpp}", exclude="{a,q}.c"': "b.cpp",
    '"src/**/*.c", exclude="src/hal"': "c.c",
    '"src/**/*.c", exclude=["#src/hal/x/"]': "c.c d.c",
    '"src/**/*.c", exclude=Dir("src/hal")': "c.c",
    '"**/*.c", exclude="**/x"': "a.c c.c d.c",
    '"src/**/*.c", exclude="src/ha"': "c.c d.c e.c",
    '"src/**/*.c", exclude="src/*"': "d.c e.c",
    '"src/*/*.c", exclude="src/hal"': "d.c",
}


@pytest.mark.parametrize("script", [in_place, matrix])
def test_what_is_found(tree, script):
    body = "".join(f"print(*[node.name for node in env.Glob({arguments})])\n" for arguments in FOUND)
    result = tree.write({**FILES, "SConstruct": script(body)}).scons("-n")
    assert dict(zip(FOUND, result.lines, strict=False)) == FOUND


def test_a_list_as_the_second_argument_is_refused(tree):
    result = tree.write({"SConstruct": TOOL + 'env.Glob("*.c", ["a.c"])'}).scons(status=2)
    one_message(result, "SConstruct:3", "exclude=[")


@pytest.mark.parametrize("builder", ["Program", "StaticLibrary", "SharedLibrary"])
def test_no_source_names_the_glob(tree, builder):
    body = f'env.{builder}("app", env.Glob("sorce/*.c") + env.Glob("*.cc"))'
    result = tree.write({**FILES, "SConstruct": matrix(body, 'mode=["debug", "release"]')}).scons(
        "-n", status=None
    )
    for pattern in ("sorce/*.c", "*.cc"):
        assert result.err.count(f"SConstruct:5: the glob '{pattern}' matched nothing") == 1


@pytest.mark.host("posix")
def test_files_for_other_platforms_only_are_fine_in_a_library(tree):
    tree.write({**FILES, "SConstruct": in_place('env.Library("x", env.Glob("x_*"))')})
    assert tree.scons("-n").err == ""
    tree.write({"SConstruct": in_place('env.Program("x", env.Glob("x_*"))')})
    assert "matched only files that the variant leaves out" in tree.scons("-n", status=None).err


def test_an_empty_glob_beside_a_source_is_fine(tree):
    tree.write({**FILES, "SConstruct": in_place('env.Program("x", env.Glob("*.S") + env.Glob("*.c"))')})
    assert tree.scons("-n").err == ""


def test_a_bare_glob_is_named_too(tree):
    tree.write({"SConstruct": in_place('env.Program("x", Glob("*.c"))')})
    assert "SConstruct:3: the glob '*.c' matched nothing" in tree.scons("-n", status=None).err


@pytest.mark.host("posix")
@pytest.mark.parametrize("script", [in_place, matrix])
def test_links_that_branch_are_refused(tree, script):
    for level in range(25):
        tree.write({f"d{level}/a.c": ""})
        for name in ("l", "r"):
            (tree / f"d{level}/{name}").symlink_to(f"../d{level + 1}")
    tree.write({"SConstruct": script('env.Glob("**/*.c")')})
    one_message(tree.scons(status=2), "over 1,000 ways")


def test_globs_that_are_added_up_in_place_are_still_filtered(tree):
    body = (
        'sources = Glob("a*.c")\nsources += Glob("b*.c")\nsources.extend(Glob("c*.c"))\nenv.Object(sources)'
    )
    names = [f"{stem}{suffix}.c" for stem in "abc" for suffix in ("", "_plan9")]
    tree.write({"SConstruct": matrix(body), **dict.fromkeys(names, "")})
    assert compiled(tree.scons("-n")) == ["a.c", "b.c", "c.c"]


def test_without_the_disk_only_declared_files_are_found(tree):
    body = """
    env.Textfile("made.txt", [""])
    print([node.name for glob in (Glob, env.Glob) for node in glob("*.txt", ondisk=False)])
    """
    result = tree.write({"SConstruct": matrix(body), "on_disk.txt": ""}).scons("-n")
    assert "['made.txt', 'made.txt']" in result.lines
