"""`env.Release`. Its archives are read by tar, unzip and sha256sum, and their programs are run."""

import hashlib
import os
import re
import shutil
import time

import pytest

from tests.copies.projects import commit
from tests.harness import Tree, need
from tests.releases.archives import unpacked
from tests.scons.projects import MAIN, MINGW, in_place, matrix, one_message, output, word

SOURCES = {"main.c": MAIN, "word.c": word("packed"), "README": "read me\n"}
APP = 'return env.Release("app", [env.Program("app", env.Glob("*.c")), "README"], version="1.2")'


@pytest.fixture(autouse=True)
def _releases_go_into_the_project(tree):
    tree.may_change("dist", "*/p/dist", "../another/folder/dist")


def checked(tree):
    need("sha256sum")
    return [line.removesuffix(": OK") for line in tree.run("sha256sum", "-c", "SHA256SUMS", cwd="dist").lines]


def assert_same_elsewhere(tree, sources, *arguments):
    other = Tree(tree.root.parent / "another" / "folder").write(sources)
    for name in sources:
        os.utime(other / name, (1e9, 1e9))
    # A linker's time is in seconds.
    time.sleep(1)
    with other.guarded():
        other.run("sh", "-c", 'umask 077; scons -Q "$@"', "sh", *arguments)
    assert (other / "dist/SHA256SUMS").read_text() == (tree / "dist/SHA256SUMS").read_text()


@pytest.mark.host("linux")
def test_archives_and_their_checksums(tree):
    need(MINGW)
    passing_on = 'import os\nenv["ENV"].update(os.environ)'
    sources = {**SOURCES, "SConstruct": matrix(APP, 'os=["linux", "windows"]', before=passing_on)}
    both = ["app-1.2-linux-amd64.tar.gz", "app-1.2-windows-amd64.zip"]
    tree.write(sources).scons("linux-amd64")
    assert checked(tree) == both[:1]
    tree.scons("os=windows")
    assert checked(tree) == both
    assert_same_elsewhere(tree, sources)

    linux, windows = (unpacked(tree, name) for name in both)
    assert (linux.files(), windows.files()) == ({"app", "README"}, {"app.exe", "README"})
    assert output(linux, "app") == "packed"
    assert not os.access(linux / "README", os.X_OK)
    assert all(" 0/0 " in line for line in tree.run("tar", "tvf", f"dist/{both[0]}").lines)

    (tree / "dist" / both[1]).unlink()
    tree.write({"README": "changed\n"}).scons("os=linux")
    assert checked(tree) == both[:1]
    assert "is up to date" in tree.scons("os=linux").out
    tree.scons("-c")
    assert not [path for path in tree.files() if path.startswith("dist/")]


@pytest.mark.host("linux")
def test_a_windows_program_gets_its_dlls(tree):
    need(MINGW.replace("gcc", "g++"), "x86_64-w64-mingw32-objdump")
    tree.write(
        {
            "main.c": MAIN,
            "word.cpp": '#include <string>\nextern "C" const char *word() {'
            " static std::string text(3, 'x'); return text.c_str(); }\n",
            "SConstruct": matrix("""
                library = env.SharedLibrary("word", "word.cpp")
                env.Release("app", {"bin": env.Program("app", "main.c", LIBS=library)})
            """),
        }
    ).scons("os=windows")
    away = unpacked(tree, "app-windows-amd64.zip")
    assert {"bin/app.exe", "bin/word.dll", "bin/libstdc++-6.dll"} < away.files()
    assert output(away, "bin/app.exe") == "xxx"
    for name in ("app.exe", "word.dll"):
        headers = away.run("x86_64-w64-mingw32-objdump", "-p", f"bin/{name}", env={"TZ": "UTC"}).out
        assert set(re.findall(r"Time/Date(?: stamp)?\s+(\S.*)", headers)) <= {"0", "Thu Jan  1 00:00:00 1970"}
        assert "Time/Date" in headers


@pytest.mark.host("linux")
def test_folders_hold_the_variants_own_files(tree):
    body = """
        library = env.SharedLibrary("word", "word.c", SHLIBVERSION="1.2.3")
        app = env.Program("app", "main.c", LIBS=library, RPATH=env.Literal("\\\\$$ORIGIN"))
        env.Command("data/name.txt", [], "echo $CONDBUILD_VARIANT > $TARGET")
        env.Alias("dist", env.Release("app", {"": app, "share": ["data", "data/name.txt"]}))
    """
    tree.write(
        {**SOURCES, "data/deep/é.txt": "kept", "SConstruct": matrix(body, 'mode=["debug", "release"]')}
    )
    (tree / "data/link").symlink_to("deep/é.txt")
    tree.scons("dist")
    assert len(checked(tree)) == 2
    tree.write({"data/deep/new.txt": ""}).scons("dist")
    shutil.rmtree(tree / "build")
    for variant in ("linux-amd64-debug", "linux-amd64-release"):
        away = unpacked(tree, f"app-{variant}.tar.gz")
        assert output(away, "app") == "packed"
        data = {name.removeprefix("share/data/") for name in away.files() if "/data/" in name}
        assert data == {"name.txt", "link", "deep/é.txt", "deep/new.txt"}
        assert {(away / name).read_text() for name in ("share/name.txt", "share/data/name.txt")} == {
            f"{variant}\n"
        }
        assert (away / "share/data/link").is_symlink()


@pytest.mark.host("linux")
def test_variants_that_are_built_in_copies_share_one_list(tree):
    tree.write({**SOURCES, "SConstruct": in_place(APP.replace("return ", "Default(") + ")")})
    both = [f"app-1.2-linux-amd64-{mode}.tar.gz" for mode in ("debug", "release")]
    tree.scons("mode=debug,release", "-j2")
    assert checked(tree) == both
    assert "Packing" not in tree.scons("mode=debug,release").out
    (tree / "dist/SHA256SUMS").unlink()
    tree.scons("mode=debug,release", ".")
    assert checked(tree) == both


@pytest.mark.host("linux")
def test_debug_information_names_no_folder(tree):
    sources = {**SOURCES, "SConstruct": in_place(APP.removeprefix("return "))}
    tree.write(sources).scons("mode=debug")
    assert checked(tree) == ["app-1.2-linux-amd64-debug.tar.gz"]
    assert_same_elsewhere(tree, sources, "mode=debug")


@pytest.mark.host("linux")
@pytest.mark.slow
def test_zig_gives_the_same_bytes_elsewhere(tree):
    sources = {**SOURCES, "SConstruct": matrix(APP, 'os="windows", mode="release"')}
    tree.write(sources).scons("toolchain=zig")
    assert output(unpacked(tree, "app-1.2-windows-amd64-release.zip"), "app.exe") == "packed"
    assert_same_elsewhere(tree, sources, "toolchain=zig")


@pytest.mark.host("linux")
@pytest.mark.slow
def test_a_mac_program_with_debug_information_is_the_same_elsewhere_and_still_signed(tree):
    need("llvm-objdump")
    sources = {**SOURCES, "SConstruct": matrix(APP, 'os="darwin", arch="arm64", mode="debug"')}
    tree.write(sources).scons()
    assert_same_elsewhere(tree, sources)
    away = unpacked(tree, "app-1.2-darwin-arm64-debug.tar.gz")
    headers = away.run("llvm-objdump", "--macho", "--private-headers", "app").out
    end = int(re.search(r"LC_CODE_SIGNATURE.*?dataoff (\d+)", headers, re.DOTALL)[1])
    data, page = (away / "app").read_bytes(), 16384
    hashes = (hashlib.sha256(data[:end][at : at + page]).digest() for at in range(0, end, page))
    assert b"".join(hashes) in data[end:]


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ('"a/b", "README"', "cannot be a part of an archive's name"),
        ('"a", {"../up": "README"}', "outside the archive"),
        ('"a", []', "no files"),
        ('"a", ["README", "doc/README"]', "README and doc/README would both be"),
    ],
)
def test_a_mistake_is_one_message(tree, arguments, phrase):
    tree.write({"README": "1", "doc/README": "2", "SConstruct": matrix(f"env.Release({arguments})")})
    one_message(tree.scons(status=2), phrase)
    assert not list(tree.root.glob("dist/*"))


@pytest.mark.host("linux")
def test_a_library_with_a_version_that_is_linked_by_name(tree):
    body = """
env.SharedLibrary("word", "word.c", SHLIBVERSION="1.2.3")
env.Append(LINKFLAGS=["-Wl,-rpath,'$$ORIGIN'"])
env.Release("app", env.Program("app", "main.c", LIBS=["word"], LIBPATH=["."]))
"""
    tree.write({**SOURCES, "SConstruct": matrix(body)}).scons()
    shutil.rmtree(tree / "build")
    assert output(unpacked(tree, "app-linux-amd64.tar.gz"), "app") == "packed"


@pytest.mark.host("linux")
def test_an_archive_that_a_build_in_a_copy_has_overwritten(tree):
    tree.write({**SOURCES, "SConstruct": in_place(APP.removeprefix("return "))}).scons()
    tree.write({"word.c": word("other")}).condbuild("build")
    tree.write(SOURCES).scons()
    assert output(unpacked(tree, "app-1.2-linux-amd64.tar.gz"), "app") == "packed"


@pytest.mark.host("linux")
def test_a_program_in_a_folder_gets_its_shared_libraries(tree):
    body = r"""
    library = env.SharedLibrary("word", "word.c")
    app = env.Program("app", "main.c", LIBS=["word"], LIBPATH=["."], RPATH=env.Literal("\\$$ORIGIN"))
    env.Install("stage/bin", app)
    env.Release("app", "stage")
    """
    tree.write({**SOURCES, "SConstruct": matrix(body)}).scons()
    tree.write({"word.c": word("newer")}).scons()
    assert output(unpacked(tree, "app-linux-amd64.tar.gz"), "stage/bin/app") == "newer"


@pytest.mark.host("posix")
def test_copies_with_sources_beside_the_project_give_the_same_bytes(tree):
    script = in_place('env.Release("app", env.Program("app", ["main.c", "../common/word.c"]))')
    sums = set()
    for place in ("one", "another"):
        checkout = Tree(tree / place).write(
            {"p/SConstruct": script, "p/main.c": MAIN, "common/word.c": word("w")}
        )
        checkout.condbuild("build", "mode=debug", cwd="p")
        sums.add((checkout / "p/dist/SHA256SUMS").read_text())
    assert len(sums) == 1


BOTH_WAYS = pytest.mark.parametrize("in_copies", [False, True])


def releasing(tree, files, *, in_copies):
    """Gives the function that builds two variants, or those that its arguments name."""
    body = f'env.Alias("dist", env.Release("app", {files!r}))'
    tree.write({"SConstruct": in_place(body) if in_copies else matrix(body)})

    def build(*arguments, mode="debug,release", **options):
        return tree.scons("dist", f"mode={mode}", *arguments, **options)

    return build


DEBUG, RELEASE = (f"app-linux-amd64-{mode}.tar.gz" for mode in ("debug", "release"))


@pytest.mark.host("linux")
@BOTH_WAYS
def test_a_changed_run_bit_or_link_packs_again(tree, in_copies):
    build = releasing(tree.write({"go": "", "d/a": "", "d/b": ""}), ["go", "d"], in_copies=in_copies)

    def listed():
        build()
        return tree.run("tar", "tvf", f"dist/{DEBUG}").out

    (tree / "d/link").symlink_to("a")
    assert "link -> a" in listed()
    (tree / "d/link").unlink()
    (tree / "d/link").symlink_to("b")
    assert "link -> b" in listed()
    for count, name in enumerate(("go", "d/a"), 1):
        (tree / name).chmod(0o755)
        assert listed().count("-rwxr-xr-x") == count
    assert "Packing" not in build().out


@pytest.mark.host("linux")
@BOTH_WAYS
def test_the_users_checksums_and_those_of_other_variants_stay(tree, in_copies):
    mine = f"# old releases\n{'0' * 64}  app-0.9-linux-amd64.tar.gz\n"
    build = releasing(tree.write({"a": "", "dist/SHA256SUMS": mine}), ["a"], in_copies=in_copies)

    def added():
        text = (tree / "dist/SHA256SUMS").read_text()
        assert text.startswith(mine)
        return text.removeprefix(mine).split()[1::2]

    build("-j2")
    tree.write({"a": "changed"})
    build("-j2")
    assert added() == [DEBUG, RELEASE]
    build("-c", mode="debug")
    assert added() == [RELEASE]
    build("-c")
    assert (added(), os.listdir(tree / "dist")) == ([], ["SHA256SUMS"])


@pytest.mark.host("linux")
def test_checksums_from_before_there_was_a_record_are_cleaned(tree):
    build = releasing(tree.write({"a": ""}), ["a"], in_copies=False)
    build()
    (tree / "dist/.condbuild-checksums").unlink()
    build("-c", mode="debug")
    assert checked(tree) == [RELEASE]


@pytest.mark.host("linux")
@BOTH_WAYS
def test_a_checked_in_archive_is_neither_replaced_nor_cleaned(tree, in_copies):
    tree.may_change(".condbuild-unfinished")
    build = releasing(tree.write({"a": "", f"dist/{DEBUG}": "published"}), ["a"], in_copies=in_copies)
    commit(tree)
    assert f"{DEBUG} is checked in" in build(status=2).err
    build("-c")
    assert (tree / "dist" / DEBUG).read_text() == "published"
    (tree / "dist" / DEBUG).unlink()
    build()
    assert checked(tree) == [DEBUG, RELEASE]


@pytest.mark.host("linux")
def test_a_disk_that_fills_up_leaves_the_old_archive(tree):
    tree.may_change(".condbuild-unfinished")
    build = releasing(tree.write({"a": ""}), ["a"], in_copies=False)
    build()
    before = {path: path.read_bytes() for path in (tree / "dist").iterdir()}
    tree.write({"a": os.urandom(400_000)})
    full = tree.run("sh", "-c", "ulimit -f 200; scons -Q dist mode=debug", status=2)
    one_message(full, f"cannot write dist/{DEBUG}")
    assert {path: path.read_bytes() for path in (tree / "dist").iterdir()} == before
    assert "Packing" in build(mode="debug").out


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("dist", "dist is not a folder"),
        ("dist/SHA256SUMS/a", "SHA256SUMS is a folder"),
        ("data/\udcff.txt", r"data/\xff.txt, which is not UTF-8"),
    ],
    ids=["dist", "checksums", "name"],
)
def test_a_file_that_is_in_the_way_is_one_message(tree, name, phrase):
    tree.write({name: "", "data/a": "", "SConstruct": matrix('env.Release("app", "data")')})
    one_message(tree.scons("os=windows", status=2), phrase)
    assert not list(tree.root.glob("dist/*.zip"))


@pytest.mark.host("linux")
def test_a_program_that_loads_a_library_by_its_path_in_the_project(tree):
    body = r"""
    library = env.SharedLibrary("lib/word", "word.c")
    env.Release("app", env.Program("app", "main.c", %s, RPATH=env.Literal("\\$$ORIGIN")))
    """
    result = tree.write({**SOURCES, "SConstruct": in_place(body % "LIBS=library")}).scons()
    assert "app loads lib/libword.so by that path" in result.err
    result = tree.write({"SConstruct": in_place(body % 'LIBS=["word"], LIBPATH=["lib"]')}).scons()
    assert (result.err, output(unpacked(tree, "app-linux-amd64.tar.gz"), "app")) == ("", "packed")


@pytest.mark.parametrize("script", [matrix, in_place])
def test_the_whole_project_is_refused(tree, script):
    tree.write({**SOURCES, "SConstruct": script('env.Release("app", ["README", "."])')})
    one_message(tree.scons(status=2), "cannot pack the whole project")
