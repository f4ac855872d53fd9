"""The variants of a matrix share the project's folder and one SCons. None may get what is another's."""

import os

import pytest

from tests.harness import need
from tests.scons.projects import MAIN, matrix, one_message, output, row, word

pytestmark = pytest.mark.host("linux")

TWO = 'flags=[[], ["a"]]'
NAMES = ["linux-amd64", "linux-amd64+a"]
BY_FLAG = f"#ifdef A\n{word('a')}#else\n{word('plain')}#endif\n"
COUNT_WALKS = """
import atexit, os, sys
from condbuild_plugin.scons.overlay.snapshot import Snapshot
walks, plain = [], Snapshot.__init__
Snapshot.__init__ = lambda *given: walks.append(1) or plain(*given)
atexit.register(lambda: print("walks", len(walks)))
"""


def texts(tree, name):
    return [(tree / "build" / variant / name).read_text().strip() for variant in NAMES]


@pytest.mark.parametrize(
    "line",
    [
        'os.system(f"echo {name} > words.tbl")',
        'os.write(os.open("words.tbl", os.O_RDWR | os.O_CREAT | os.O_TRUNC), name.encode())',
    ],
)
def test_an_included_file_of_any_name_that_the_script_writes_differently(tree, line):
    body = f'import os\nname = env.When("a", "1", "2")\n{line}\nenv.Object("n.c")'
    tree.may_change("words.tbl")
    tree.write({"SConstruct": matrix(body, TWO), "n.c": 'int n =\n#include "words.tbl"\n;'})
    for _ in range(2):
        result = tree.scons("-k", status=2)
        one_message(result, "writes words.tbl differently for linux-amd64 and linux-amd64+a")
        assert row(result, NAMES[0])[2] == "failed"


def test_a_log_and_a_cache_fail_nothing(tree):
    body = """
    print(env["CONDBUILD"], file=open("read.log", "a"), flush=True)
    cached = "test -f cached || echo dear > cached"
    env.Command("out", [], f"{cached}; echo $CONDBUILD_VARIANT | tee -a run.log | cat - cached > $TARGET")
    """
    result = tree.may_change("*.log", "cached").write({"SConstruct": matrix(body, TWO)}).scons()
    assert texts(tree, "out") == [f"{name}\ndear" for name in NAMES]
    assert "read.log changed from one variant's reading to the next" in result.err
    assert "cached, run.log changed in the project" in result.err


def with_make(tree, command):
    need("make")
    body = f'env.Program("app", ["main.c", env.Command("w.o", "ext/w.c", {command!r})])'
    return tree.may_change("ext/w.o").write(
        {"SConstruct": matrix(body, TWO), "main.c": MAIN, "ext/w.c": BY_FLAG}
    )


@pytest.mark.parametrize("jobs", ["-j1", "-j2"])
def test_objects_that_make_has_left_for_another_variant(tree, jobs):
    with_make(tree, 'make -s -C ext w.o CPPFLAGS="$_CPPDEFFLAGS" && sleep 0.1 && ld -r -o $TARGET ext/w.o')
    for _ in range(2):
        result = tree.scons(jobs, status=2)
        one_message(result, "has found ext/w.o as linux-amd64", "condbuild build")
        for name, wanted in zip(NAMES, ["plain", "a"], strict=True):
            assert row(result, name)[2] == "failed" or output(tree, f"build/{name}/app") == wanted


def test_the_same_in_one_run_after_another(tree):
    with_make(tree, 'make -s -C ext w.o CPPFLAGS="$_CPPDEFFLAGS" && cp ext/w.o $TARGET')
    assert "ext/w.o changed in the project" in tree.scons(f"variant={NAMES[0]}").err
    one_message(tree.scons(f"variant={NAMES[1]}", status=2), "has found ext/w.o as linux-amd64 built it")


def test_objects_that_each_variant_makes_anew_are_right(tree):
    with_make(tree, 'make -sB -C ext w.o CPPFLAGS="$_CPPDEFFLAGS" && cp ext/w.o $TARGET').scons()
    assert [output(tree, f"build/{name}/app") for name in NAMES] == ["plain", "a"]


def test_a_tool_that_make_builds_once_is_right(tree):
    need("make")
    body = 'env.Command("out", [], "make -s -C tools say && tools/say $CONDBUILD_VARIANT > $TARGET")'
    say = "#include <stdio.h>\nint main(int n, char **words) { puts(words[1]); }"
    tree.may_change("tools/say").write({"SConstruct": matrix(body, TWO), "tools/say.c": say}).scons()
    assert texts(tree, "out") == NAMES


def test_an_undeclared_file_that_another_variants_command_has_written_since(tree):
    body = """
    stamp = env.Command("stamp", [], "sh configure $CONDBUILD_VARIANT && touch $TARGET")
    env.Alias("configured", stamp)
    env.Command("out", "name.txt", "cp $SOURCE $TARGET")
    """
    tree.write({"SConstruct": matrix(body, TWO), "configure": "echo $1 > name.txt", "name.txt": ""})
    tree.may_change("name.txt").scons("configured")
    one_message(tree.scons("-k", status=2), "needs name.txt as its own command wrote it")


def test_a_source_that_is_saved_during_the_build_stays_and_fails_nothing(tree):
    save = "grep -q saved notes || echo saved > notes"
    body = f'env.Command("out", "notes", "{save}; true $CONDBUILD_VARIANT; cp $SOURCE $TARGET")'
    tree.write({"SConstruct": matrix(body, TWO), "notes": ""}).may_change("notes").scons()
    assert [(tree / "notes").read_text().strip(), *texts(tree, "out")] == ["saved"] * 3


@pytest.mark.parametrize("kind", ["file", "link", "nothing"])
@pytest.mark.parametrize("last", ["mv new name", "cat new > name"])
def test_a_command_that_writes_its_target_into_the_project(tree, kind, last):
    body = f'env.Command("name", [], ["echo $CONDBUILD_VARIANT > new", "{last}", "rm -f new"])'
    tree.write({"SConstruct": matrix(body, TWO), "name" if kind == "file" else "other": "mine"})
    if kind == "link":
        os.symlink("other", tree / "name")
    result = tree.scons("-j2")
    assert texts(tree, "name") == NAMES
    assert (tree / "name").is_symlink() == (kind == "link")
    assert not (tree / "name").exists() if kind == "nothing" else (tree / "name").read_text() == "mine"
    assert "warning" not in result.err


def test_the_projects_text_outlasts_a_build_that_is_killed(tree):
    action = "lambda **_: open('name', 'w').write('new') and 'die' in ARGUMENTS and os._exit(9)"
    script = matrix(f'env.Command("name", [], {action})', before="import os")
    tree.write({"SConstruct": script, "name": "mine"}).may_change("name*").scons("die=1", status=9)
    assert "what it held before is in name.orig" in tree.scons().err
    assert (tree / "name.orig").read_text() == "mine"


def test_a_compiler_behind_variables_gets_the_variants_header(tree):
    body = """
    made = env.Textfile("w.h", ['#define W "made"'])
    env.Command("app", ["main.c", "w.c", made], "LANG=C env TZ=UTC $CC -o $TARGET main.c w.c")
    """
    source = '#include "w.h"\nconst char *word(void) { return W; }'
    tree.write({"SConstruct": matrix(body), "main.c": MAIN, "w.c": source, "w.h": "#error"}).scons()
    assert output(tree, "build/linux-amd64/app") == "made"


def test_a_command_that_would_miss_a_generated_source_gets_a_warning(tree):
    body = 'env.Command("list", env.Textfile("doc/made.txt", [""]), "ls doc > $TARGET")'
    result = tree.write({"SConstruct": matrix(body), "doc/mine.txt": ""}).scons()
    assert "is not told where the variant's doc/made.txt is" in result.err


def test_only_own_commands_cost_walks(tree):
    body = """
    env.Program("app", ["main.c", env.Library("w", "w.c")])
    env.Install("out", env.Textfile("made.h", [""]))
    for number in range(int(ARGUMENTS.get("own", 0))):
        env.Command(f"{number}.txt", [], "touch $TARGET")
    """
    tree.write({"SConstruct": matrix(body, TWO, before=COUNT_WALKS), "main.c": MAIN, "w.c": BY_FLAG})
    assert [tree.scons(f"own={own}").lines[-1] for own in (0, 9, 9)] == ["walks 0", "walks 3", "walks 0"]


def test_what_a_reading_leaves_in_scons_reaches_only_the_rest_of_the_script(tree):
    body = """
    if not env.Match("a"):
        Export(only_plain=1)
    Default(None)
    Default(env.Install("out", env.Textfile("name.txt", [""])))
    SConscript("show", {"env": env})
    """
    show = 'Import("*")\nprint("only_plain" in globals(), len(FindInstalledFiles()))'
    result = tree.write({"SConstruct": matrix(body, TWO, after='SConscript("show")'), "show": show}).scons()
    assert result.lines[:3] == ["True 1", "False 1", "True 2"]
    assert texts(tree, "out/name.txt") == ["", ""]


def test_another_variants_library_gets_a_warning(tree):
    body = """
    kept[:] = kept or env.Library("w", "w.c")
    env.Program("app", "main.c", LIBS=kept)
    """
    tree.write({"SConstruct": matrix(body, TWO, before="kept = []"), "main.c": MAIN, "w.c": BY_FLAG})
    assert "linux-amd64+a uses build/linux-amd64/libw.a" in tree.scons("-n").err
