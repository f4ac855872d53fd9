"""The DLLs that lie beside a Windows program in its variant's folder."""

import pytest

from tests.harness import need
from tests.scons.projects import MAIN, MINGW, commands, in_place, matrix, output, word

pytestmark = pytest.mark.host("linux")

FOLDER = "build/windows-amd64"
BODY = """
library = env.SharedLibrary("lib/word", "word.c")
env.Install("stage", env.Program("app", "main.c", LIBS=library))
"""
both_ways = pytest.mark.parametrize("script", [lambda body: f"env = Environment()\n{body}", matrix])


@pytest.fixture
def build(tree):
    need(MINGW)
    tree.write({"main.c": MAIN, "word.c": word("first")})
    return lambda *arguments: tree.condbuild("build", "os=windows", "--", *arguments)


def dlls(tree):
    return {name.removeprefix(FOLDER + "/") for name in tree.files() if name.endswith(".dll")}


@both_ways
def test_they_follow_their_originals_and_go_with_the_program(tree, build, script):
    tree.write({"SConstruct": script(BODY)})
    build()
    assert dlls(tree) == {"lib/word.dll", "word.dll", "stage/word.dll"}
    (tree / FOLDER / "word.dll").touch()  # as after cp -r
    tree.write({"word.c": word("second")})
    build("lib/word.dll")
    assert (tree / FOLDER / "word.dll").read_bytes() == (tree / FOLDER / "lib/word.dll").read_bytes()
    build()
    assert output(tree, f"{FOLDER}/stage/app.exe") == "second"
    assert not commands(build())
    build("-c")
    assert not dlls(tree)


@pytest.mark.thorough
@both_ways
def test_no_glob_finds_them_and_a_file_of_the_users_stays(tree, build, script):
    tree.write({"SConstruct": script(f'assert not env.Glob("*.dll"), "seen"\n{BODY}')})
    build()
    (tree / FOLDER / "stage/word.dll").write_text("mine")
    assert "stage/word.dll, so it is kept" in build().text
    tree.write({"SConstruct": script('env.Program("app", ["main.c", "word.c"])')})
    build()
    assert "word.dll" not in dlls(tree)
    build("-c")
    assert (tree / FOLDER / "stage/word.dll").read_text() == "mine"


@pytest.mark.thorough
def test_in_place_one_line_names_them(tree):
    need(MINGW.replace("gcc", "g++"))
    main = '#include <iostream>\nint main() { std::cout << "hi"; }'
    result = tree.write({"app.cpp": main, "SConstruct": in_place('env.Program("app.cpp")')}).scons(
        "os=windows"
    )
    (line,) = (line for line in result.text.splitlines() if "libstdc++-6.dll" in line)
    assert not dlls(tree)
    tree.run("cp", *line.partition("beside it: ")[2].split(", "), ".")
    assert output(tree, "app.exe") == "hi"
