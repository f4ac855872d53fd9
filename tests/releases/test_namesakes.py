"""A program gets the library that it is linked with, though another has its name, or there is an error."""

import re

import pytest

from tests.harness import need
from tests.releases.archives import unpacked
from tests.scons.projects import MAIN, MINGW, matrix, output, word

pytestmark = pytest.mark.host("linux")

LINUX = "app-linux-amd64.tar.gz"
TWO = """
env.SharedLibrary("l1/x", "first.c")
env.SharedLibrary("l2/x", "second.c")
main = env.Object("main.c")
env.Program("bin/one", main, LIBS=["x"], LIBPATH=["l1"])
env.Program("bin/two", main, LIBS=["x"], LIBPATH=["l2"])
"""


def unedited(body):
    return f"env = Environment()\n{body}"


both_ways = pytest.mark.parametrize("script", [unedited, pytest.param(matrix, marks=pytest.mark.thorough)])


@pytest.fixture(autouse=True)
def sources(tree):
    tree.write({"main.c": MAIN, "first.c": word("first"), "second.c": word("second")}).may_change("dist")


def release(tree, files, *variables, **options):
    tree.write({"condbuild.toml": f'[release]\nname = "app"\nfiles = {files}\n'})
    return tree.condbuild("release", *variables, **options)


def names_both(result, program, name):
    return re.search(rf"{program} is linked with l2/{name}, but .* would load \S*{name}", result.text)


@both_ways
def test_one_folder_cannot_have_both(tree, script):
    result = release(tree.write({"SConstruct": script(TWO)}), '["one", "two"]', status=2)
    assert names_both(result, "two", "libx.so")
    assert not list(tree.root.glob("dist/*.gz"))


@pytest.mark.thorough
@pytest.mark.parametrize("files", ['["two", "l1/libx.so"]', '{bin = ["one", "two"], lib = ["l1", "l2"]}'])
def test_a_listed_namesake_is_refused(tree, files):
    result = release(tree.write({"SConstruct": unedited(TWO)}), files, status=2)
    assert "l1/libx.so" in result.text and "l2/libx.so" in result.text


@pytest.mark.thorough
@pytest.mark.parametrize("more", ["", ', lib = ["l1/libx.so"]', ', lib = ["l1", "l2"]'])
def test_folders_of_their_own_keep_them_apart(tree, more):
    release(tree.write({"SConstruct": unedited(TWO)}), f'{{a = ["one"], b = ["two"]{more}}}')
    away = unpacked(tree, LINUX)
    assert (output(away, "a/one"), output(away, "b/two")) == ("first", "second")


@pytest.mark.thorough
@both_ways
def test_a_stripped_copy_is_the_same_library(tree, script):
    body = TWO + 'env.Command("small/libx.so", "l2/libx.so", "strip -o $TARGET $SOURCE")'
    release(tree.write({"SConstruct": script(body)}), '["two", "small/libx.so"]')
    assert output(unpacked(tree, LINUX), "two") == "second"


@pytest.mark.thorough
@both_ways
def test_neither_dll_lies_beside_the_programs(tree, script):
    need(MINGW, "wine")
    result = release(tree.write({"SConstruct": script(TWO)}), '["one", "two"]', "os=windows", status=2)
    assert "once unpacked it would load l1/x.dll" in result.text
    assert names_both(tree.condbuild("build", "os=windows"), "bin/two.exe", "x.dll")
    ran = [tree.condbuild("run", name, "os=windows").out.strip() for name in ("one", "two")]
    assert ran == ["first", "second"]


@pytest.mark.thorough
@both_ways
def test_a_dll_that_is_built_beside_anothers_program(tree, script):
    need(MINGW, "wine")
    tree.write({"SConstruct": script(TWO.replace("l1", "bin"))})
    assert names_both(tree.condbuild("build", "os=windows"), "bin/two.exe", "x.dll")
    assert "cannot run" in tree.condbuild("run", "two", "os=windows", status=2).err


@pytest.mark.thorough
@both_ways
def test_collect_refuses_them(tree, script):
    tree.write({"SConstruct": script(TWO), "condbuild.toml": 'collect = ["bin/*"]'})
    assert names_both(tree.condbuild("build", status=2), "bin/two", "libx.so")
    assert not (tree / "bin").exists()


@pytest.mark.thorough
def test_the_order_of_files_does_not_matter(tree):
    body = TWO.replace('["l2"]', r'["l1"], RPATH=env.Literal("\\$$ORIGIN/lib")')
    tree.write({"SConstruct": unedited(body)})
    archives = set()
    for files in ('{bin = ["two", "one"]}', '{bin = ["one", "two"]}'):
        release(tree, files)
        archives.add((tree / "dist" / LINUX).read_bytes())
    away = unpacked(tree, LINUX)
    assert (len(archives), output(away, "bin/one"), output(away, "bin/two")) == (1, "first", "first")


@pytest.mark.thorough
@both_ways
def test_the_hint_for_a_library_without_a_soname_works(tree, script):
    tree.write(
        {"vendor/README": "", "SConstruct": script('env.Program("app", ["main.c", "vendor/libv.so"])')}
    )
    tree.run("gcc", "-shared", "-fPIC", "first.c", "-ovendor/libv.so")
    hint = re.search(r"link it with (.*) in place", release(tree, '["app"]').text)[1]
    assert tree.condbuild("run").out.strip() == "first"
    assert hint in tree.condbuild("run", cwd="vendor", status=2).err
    tree.write({"SConstruct": script(f'env.Program("app", "main.c", {hint})')})
    assert "warning" not in release(tree, '["app"]').text
    assert tree.condbuild("run", cwd="vendor").out.strip() == output(unpacked(tree, LINUX), "app") == "first"


@pytest.mark.thorough
@pytest.mark.parametrize("system", ["linux", "windows"])
def test_run_passes_over_a_namesake_in_another_librarys_folder(tree, system):
    need(*([MINGW, "wine"] if system == "windows" else []))
    body = """
x, y = env.SharedLibrary("l2/x", "second.c"), env.SharedLibrary("l1/a", "a.c")
env.Program("bin/three", "three.c", LIBS=[y, x])
"""
    body = TWO.replace('env.SharedLibrary("l2/x", "second.c")', "") + body
    three = "int a(void);\nint b(void) { return a(); }\n" + MAIN
    tree.write({"SConstruct": matrix(body), "a.c": "int a(void) { return 0; }", "three.c": three})
    tree.condbuild("build", f"os={system}")
    assert tree.condbuild("run", "three", f"os={system}").out.strip() == "second"
