"""`collect`, in each way of building."""

import shutil

import pytest

from tests.copies.projects import TWO, commit, git, printing
from tests.harness import HOST, need

SETTINGS = 'collect = ["bin/**"]\n[arguments]\ndebug = ["kind=debug"]\nrelease = ["kind=release"]'
WAYS = ["copies", "matrix"]


def project(tree, way, body):
    """`body` has `env`, and `kind` for the variant's mode."""
    lines = "".join(f"    {line.strip()}\n" for line in body.strip().splitlines())
    calls = {
        "copies": 'build(Environment(), ARGUMENTS.get("kind"))',
        "matrix": 'env = Environment(tools=["default", "condbuild"])\n'
        'env.Matrix(lambda env: build(env, env.subst("$CONDBUILD_VARIANT").split("-")[-1]))',
    }
    tree.write({"SConstruct": f"def build(env, kind):\n{lines}{calls[way]}\n", "condbuild.toml": SETTINGS})
    tree.may_change("bin", ".condbuild-collected")


def collected(tree):
    return {name for name in tree.files() if name.startswith("bin/")}


@pytest.mark.host("linux")
@pytest.mark.parametrize("way", WAYS)
def test_programs_are_collected_with_their_libraries_and_cleaned(tree, way):
    body = r"""
        library = env.SharedLibrary("lib/v", "v.c", SHLIBVERSION="1.2")
        env.Program(f"bin/{kind}/app", ["main.c", library], RPATH=env.Literal("\\$$ORIGIN/libs"))
    """
    project(tree, way, body)
    tree.write({"v.c": "int v = 1;", "main.c": printing("v", "extern int v;"), "bin/notes": "mine"})
    commit(tree)
    tree.condbuild("build", "-j2", TWO)
    assert collected(tree) == {"bin/notes"} | {
        f"bin/{kind}/{name}" for kind in ("debug", "release") for name in ("app", "libs/libv.so.1")
    }
    assert "condbuild: collected" not in tree.condbuild("build", TWO).out
    shutil.rmtree(tree / "build")
    tree.write({"v.c": "int v = 2;"})
    tree.condbuild("build", "mode=debug")
    assert [tree.run(tree / f"bin/{kind}/app").out for kind in ("debug", "release")] == ["2", "1"]
    tree.condbuild("build", "-c", TWO)
    assert git(tree, "status", "--short", "--", ":!build", ":!.sconsign*", ":!compile_*") == " M v.c\n"
    assert [path.name for path in (tree / "bin").iterdir()] == ["notes"]


@pytest.mark.parametrize("way", WAYS)
def test_collected_files_are_no_sources(tree, way):
    body = """
        print("found", *(node.name for node in Glob("bin/*.c")), "end")
        env.Textfile(f"bin/{kind}{ARGUMENTS.get('v', '')}.c", [kind], TEXTFILESUFFIX="")
    """
    project(tree, way, body)
    tree.write({"bin/mine.c": ""})
    tree.condbuild("build", TWO)
    again = tree.condbuild("build", TWO, "--", "v=2")
    assert {line.partition("found")[2] for line in again.lines if "found" in line} == {" mine.c end"}
    assert "left over" not in again.text
    assert collected(tree) == {"bin/mine.c", "bin/debug2.c", "bin/release2.c"}
    assert tree.condbuild("list").lines == ["bin/mine.c"]
    script = 'env = Environment(tools=["condbuild"])\nprint(*env.Glob("bin/*.c"))'
    assert tree.write({"SConstruct": script}).scons().lines[0].replace("\\", "/") == "bin/mine.c"


@pytest.mark.thorough
@pytest.mark.parametrize("way", WAYS)
def test_two_variants_with_one_path_and_the_way_out(tree, way):
    project(tree, way, 'env.Textfile("bin/x.txt", [kind])')
    tree.write({"condbuild.toml": SETTINGS + '\n[matrix]\nmode = ["debug", "release"]'})
    tree.condbuild("build", "mode=debug")
    result = tree.condbuild("build", "mode=release", status=2)
    assert "would both be collected as bin/x.txt" in result.err
    assert "failed" in result.out
    assert (tree / "bin/x.txt").read_text() == "debug"
    tree.condbuild(*result.err.partition("first: condbuild ")[2].split()[:3])
    tree.condbuild("build", "mode=release")
    assert (tree / "bin/x.txt").read_text() == "release"


@pytest.mark.thorough
@pytest.mark.parametrize("way", WAYS)
def test_another_mode_replaces_the_file_but_not_in_one_build(tree, way):
    project(tree, way, 'env.Textfile("bin/x.txt", [kind])')
    tree.condbuild("build", "mode=debug")
    result = tree.condbuild("build", "mode=release")
    assert f"replaces what was collected from {HOST}-debug: bin/x.txt" in result.out
    assert (tree / "bin/x.txt").read_text() == "release"
    assert "would both be collected" in tree.condbuild("build", TWO, status=2).text


@pytest.mark.thorough
@pytest.mark.parametrize("way", WAYS)
def test_variants_share_a_file_while_its_bytes_are_equal(tree, way):
    project(tree, way, 'env.Textfile("bin/x.txt", [ARGUMENTS.get(kind, "old")])')
    tree.condbuild("build", TWO)
    assert "replaces" not in tree.condbuild("build", "-j2", TWO, "--", "debug=new", "release=new").text
    assert (tree / "bin/x.txt").read_text() == "new"
    # The first variant is as it was, and only the second changes.
    result = tree.condbuild("build", TWO, "--", "debug=new", "release=other", status=2)
    assert "would both be collected" in result.text
    assert (tree / "bin/x.txt").read_text() == "new"


@pytest.mark.thorough
def test_a_build_of_one_target_leaves_the_committed_outputs_of_others(tree):
    project(tree, "copies", 'env.Textfile("bin/a.txt", ["a"])\nenv.Textfile("bin/b.txt", ["b"])')
    tree.condbuild("build")
    commit(tree)
    for text in ("b", "from a colleague"):
        tree.write({"bin/b.txt": text}).condbuild("build", "bin/a.txt")
        assert (tree / f"build/{HOST}/bin/b.txt").read_text() == "b"
    assert git(tree, "ls-files", "--deleted") == ""


@pytest.mark.thorough
@pytest.mark.host("posix")
@pytest.mark.parametrize("way", WAYS)
def test_only_what_a_run_has_built_is_collected(tree, way):
    body = """
        env.Alias("a", env.Command("bin/a", "a.in", "cp $SOURCE $TARGET && cp $SOURCE ${TARGET}.side"))
        env.Alias("b", env.Command("bin/b", "b.in", "grep good $SOURCE > $TARGET"))
    """
    project(tree, way, body)
    tree.write({"a.in": "1", "b.in": "good"})
    tree.condbuild("build", "-n")
    assert collected(tree) == set()
    tree.condbuild("build")
    tree.write({"a.in": "2", "b.in": "bad"})
    tree.condbuild("build", "-k", status=2)
    assert (tree / "bin/a").read_text() == "1"
    tree.condbuild("build", "a")
    assert [(tree / "bin" / name).read_text() for name in ("a", "a.side", "b")] == ["2", "2", "good\n"]
    assert (
        "would remove what was collected: bin/a, bin/a.side, bin/b" in tree.condbuild("build", "-c", "-n").out
    )
    assert len(collected(tree)) == 3
    tree.condbuild("build", "-c", "a")
    assert "bin/b" in collected(tree)
    assert "bin/a" not in collected(tree)
    tree.write({"bin/b": "edited"})
    assert "or is in git: bin/b" in tree.condbuild("build", "-c").out
    assert (tree / "bin/b").read_text() == "edited"


@pytest.mark.thorough
@pytest.mark.parametrize("way", WAYS)
def test_the_files_in_a_folder_that_is_a_target_are_collected(tree, way):
    project(tree, way, 'env.Install("bin", "x.framework")')
    tree.write({"x.framework/Resources/Info.plist": "1"}).condbuild("build")
    assert collected(tree) == {"bin/x.framework/Resources/Info.plist"}
    assert "condbuild: " not in tree.condbuild("build").text
    tree.condbuild("build", "-c")
    assert collected(tree) == set()


@pytest.mark.thorough
@pytest.mark.host("linux")
def test_a_windows_program_gets_the_compilers_dlls(tree):
    need("x86_64-w64-mingw32-g++", "wine")
    project(tree, "copies", 'env.Program("bin/app", "main.cpp")')
    tree.write({"main.cpp": '#include <iostream>\nint main() { std::cout << "hello"; }'})
    tree.condbuild("build", "os=windows")
    assert "bin/libstdc++-6.dll" in collected(tree)
    assert tree.run("wine", tree / "bin/app.exe").out == "hello"
