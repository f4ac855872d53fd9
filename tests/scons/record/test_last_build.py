"""The record of the last build saves checks, and never a rebuild."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from tests.harness import HOST, environment
from tests.scons.projects import MAIN, commands, compiled, matrix, output

TWO = 'flags=[[], ["a"]]'
BODY = 'env.Program("app", env.Glob("*.c"), CPPPATH=["first", "second"])'
SOURCE = '#include "word.h"\nconst char *word(void) { return WORD; }\n'
QUOTE = "#define S2(x) #x\n#define S(x) S2(x)\n#define WORD S(GIVEN)\n"
FOLDER = f"build/{HOST}"
RECORD = f"{FOLDER}/.condbuild-last-build"


def header(text):
    return f'#define WORD "{text}"\n'


def project(tree, body=BODY, files=(), **script):
    start = {"main.c": MAIN, "w.c": SOURCE, "second/word.h": header("one")}
    return tree.write({"SConstruct": matrix(body, TWO, **script), **start, **dict(files)})


def words(tree, *arguments, **options):
    tree.scons(*arguments, **options)
    return {output(tree, f"{FOLDER}{flag}/app") for flag in ("", "+a")}


def checked(tree, **options):
    """The objects that SCons itself comes to in a build."""
    lines = tree.scons("--debug=prepare", **options).lines
    return sorted(
        line.split()[-1] for line in lines if line.startswith("Preparing") and line.endswith(".o...")
    )


def settle(tree, **options):
    """Build until the record answers for every object, or the test would only try SCons's own check."""
    tree.scons(**options)
    assert checked(tree, **options) == []


@pytest.mark.host("posix")
def test_only_what_an_edit_touches_is_checked(tree):
    settle(project(tree))
    tree.write({"second/word.h": header("two")})
    assert checked(tree) == [f"{FOLDER}+a/w.o...", f"{FOLDER}/w.o..."]


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    "options", ["", ', variant_dir="out", duplicate=True', ', variant_dir="out", duplicate=False']
)
def test_a_copy_checks_only_what_an_edit_touches(tree, options):
    sources = {"src/main.c": MAIN, "src/w.c": SOURCE, "src/second/word.h": header("one")}
    scripts = {
        "src/SConscript": f"env = Environment()\n{BODY}",
        "SConstruct": f'SConscript("src/SConscript"{options})',
    }
    tree.write({**sources, **scripts}).condbuild("build")

    def after(edits):
        lines = tree.write(edits).condbuild("build", "--", "--debug=prepare").lines
        seen = [line.rpartition("/")[2] for line in lines if line.startswith("Preparing") and ".o..." in line]
        return seen, output(tree, f"{FOLDER}/{'out' if options else 'src'}/app")

    assert after({}) == ([], "one")
    assert after({"src/second/word.h": header("two")}) == (["w.o..."], "two")
    assert after({"src/first/word.h": header("hiding")}) == (["w.o..."], "hiding")
    assert after({}) == ([], "hiding")


@pytest.mark.host("posix")
def test_the_setting_turns_it_off(tree):
    project(tree, files={"condbuild.toml": "build_record = false"}).scons()
    assert len(checked(tree)) == 4
    assert RECORD not in tree.files()


@pytest.mark.host("posix")
def test_a_build_without_the_record_does_not_mislead_the_next(tree):
    settle(project(tree))
    assert words(tree.write({"condbuild.toml": "build_record = false", "second/word.h": header("two")})) == {
        "two"
    }
    assert words(tree.write({"condbuild.toml": "", "second/word.h": header("one")})) == {"one"}


@pytest.mark.host("posix")
@pytest.mark.parametrize("age", [0, 10 * 86400])
@pytest.mark.parametrize("name", ["second/word.h", "w.c"])
def test_an_edit_that_keeps_the_size_and_the_mtime(tree, name, age):
    path = project(tree) / name
    then = time.time_ns() - age * 10**9
    os.utime(path, ns=(then, then))
    settle(tree)
    path.write_text(path.read_text().replace("one", "two").replace("return WORD;", 'return"two";'))
    os.utime(path, ns=(then, then))
    assert words(tree) == {"two"}


@pytest.mark.host("posix")
@pytest.mark.parametrize("name", ["first/word.h", "word.h"])
def test_a_new_header_that_hides_an_old_one(tree, name):
    settle(project(tree))
    assert words(tree.write({name: header("new")})) == {"new"}
    (tree / name).unlink()
    assert words(tree) == {"one"}


@pytest.mark.host("posix")
def test_a_link_that_is_pointed_at_another_header(tree):
    project(tree, files={"x.h": header("xxx"), "y.h": header("yyy")})
    (tree / "word.h").symlink_to("x.h")
    settle(tree)
    (tree / "word.h").unlink()
    (tree / "word.h").symlink_to("y.h")
    assert words(tree) == {"yyy"}


PLUGIN = """
from condbuild_plugin import hookimpl

@hookimpl
def condbuild_configure(env):
    env.Append(CPPDEFINES={"GIVEN": "one"})
"""


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    ("files", "before"),
    [
        ({}, 'env.Append(CPPDEFINES={"GIVEN": "one"})'),
        ({"condbuild.toml": '[toolchains.own]\nwhen = "true"\ncc = "gcc"\nccflags = ["-DGIVEN=one"]'}, ""),
        ({"condbuild.toml": 'plugins = ["mine"]', "mine.py": PLUGIN}, ""),
        ({"cc": '#!/bin/sh\nexec gcc -DGIVEN=one "$@"\n'}, 'env["CC"] = File("cc").abspath'),
    ],
    ids=["script", "setting", "plugin", "compiler"],
)
def test_whatever_changes_the_command_or_the_compiler(tree, files, before):
    project(tree, files={"second/word.h": QUOTE, **files}, before=before)
    if "cc" in files:
        (tree / "cc").chmod(0o755)
    settle(tree)
    for name in ("SConstruct", *files):
        tree.write({name: (tree / name).read_bytes().replace(b"one", b"two")})
    assert words(tree) == {"two"}


@pytest.mark.host("posix")
def test_a_command_with_a_python_expression_is_left_to_scons(tree):
    before = 'env["ENV"]["W"] = ARGUMENTS["w"]\nenv.Append(CCFLAGS="-DGIVEN=${ENV[\'W\']}")'
    project(tree, files={"second/word.h": QUOTE}, before=before).scons("w=one")
    assert words(tree, "w=two") == {"two"}


@pytest.mark.host("posix")
def test_a_variable_of_the_environment(tree):
    before = 'import os\nenv.Append(CPPDEFINES={"GIVEN": os.environ["GIVEN"]})'
    settle(project(tree, files={"second/word.h": QUOTE}, before=before), env={"GIVEN": "one"})
    assert words(tree, env={"GIVEN": "two"}) == {"two"}


@pytest.mark.host("posix")
@pytest.mark.parametrize("name", ["w.o", "app"])
@pytest.mark.parametrize("is_deleted", [True, False])
def test_an_output_that_was_deleted_or_changed(tree, name, is_deleted):
    settle(project(tree))
    path = tree / FOLDER / name
    good, status = path.read_bytes(), path.stat()
    if is_deleted:
        path.unlink()
    else:
        path.write_bytes(good.replace(b"one\0", b"bad\0"))
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert words(tree) == {"one"}
    assert path.read_bytes() == good


@pytest.mark.host("linux")
def test_a_program_that_a_later_step_strips_is_not_linked_again(tree):
    body = f'app = {BODY}\nenv.Command("stamp", app, ["strip $SOURCE", Touch("$TARGET")])'
    project(tree, body).scons()
    assert commands(tree.scons()) == []


@pytest.mark.parametrize(
    "line",
    [
        "env.AlwaysBuild(w)",
        'own.Decider(lambda dependency, *_: dependency.name == "w.c")',
        'env.Depends(w, env.Value(ARGUMENTS["n"]))',
        'env.Depends(w, env.Textfile("n", [ARGUMENTS["n"]]))',
    ],
)
def test_the_scripts_own_reasons_to_rebuild(tree, line):
    body = f'own = env.Clone(CPPPATH=["second"])\nw = own.Object("w.c")\n{line}\nenv.Program("app", ["main.c", w])'
    project(tree, body, files={"condbuild.toml": "share_objects = false"}).scons("n=1")
    tree.scons("n=1")
    assert compiled(tree.scons("n=2")) == ["w.c", "w.c"]


def test_a_decider_that_goes_by_time(tree):
    project(tree, before='env.Decider("make")', files={"condbuild.toml": "share_objects = false"}).scons()
    tree.scons()
    later = time.time() + 10
    os.utime(tree / "w.c", (later, later))
    assert compiled(tree.scons()) == ["w.c", "w.c"]


# Runs gcc, then what the test has put into `afterwards`, once.
CC = """\
#!/bin/sh
gcc "$@" || exit
case "$*" in *"{when}"*) if [ -e afterwards ]; then mv afterwards now; . ./now; fi; esac
"""


def with_own_compiler(tree, when):
    settings = 'share_objects = false\n[toolchains.own]\nwhen = "true"\ncc = "./cc"'
    project(tree, files={"cc": CC.format(when=when), "condbuild.toml": settings})
    (tree / "cc").chmod(0o755)
    settle(tree.may_change("afterwards", "now"))


def start(**options):
    return subprocess.Popen([sys.executable, "-m", "SCons", "-Q"], env=environment(), text=True, **options)


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    "when", [f"-o {FOLDER}{flag}/{name}" for flag in ("", "+a") for name in ("w.o", "app")]
)
def test_a_build_that_is_killed_and_an_edit_that_is_taken_back(tree, when):
    with_own_compiler(tree, when)
    tree.write({"second/word.h": header("two"), "afterwards": "kill -9 0"})
    tree.scons(status=-signal.SIGKILL)
    assert words(tree.write({"second/word.h": header("one")})) == {"one"}


@pytest.mark.host("posix")
def test_a_header_that_is_saved_while_its_source_is_compiled(tree):
    tree.may_change("second/word.h")
    with_own_compiler(tree, " w.c")
    tree.write({"second/word.h": header("two"), "next": header("new"), "afterwards": "cp next second/word.h"})
    tree.scons()
    assert words(tree.write({"second/word.h": header("two")})) == {"two"}


@pytest.mark.host("posix")
def test_a_second_build_waits_for_the_first(tree):
    with_own_compiler(tree, " w.c")
    os.mkfifo(tree / "begun")
    os.mkfifo(tree / "go")
    tree.write({"second/word.h": header("two"), "afterwards": "echo > begun; read _ < go"})
    with tree.may_change("second/word.h").guarded(), start() as first:
        (tree / "begun").read_text()
        tree.write({"second/word.h": header("new")})
        with start(stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as second:
            said = second.stdout.readline()
            (tree / "go").write_text("\n")
            second.stdout.read()
    assert "waiting for another build" in said
    assert (first.returncode, second.returncode) == (0, 0)
    assert {output(tree, f"{FOLDER}{flag}/app") for flag in ("", "+a")} == {"new"}


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    "spoil",
    [
        lambda text: b"",
        lambda text: text[: len(text) // 2],
        lambda text: text.replace(b"word.h", b"ward.h"),
        lambda text: text.replace(b"(1, ", b"(0, ", 1),
        lambda text: b"\xff\0" * 99,
    ],
    ids=["empty", "cut", "changed", "other version", "garbage"],
)
def test_a_damaged_record_is_ignored_and_replaced(tree, spoil):
    settle(project(tree))
    (tree / RECORD).write_bytes(spoil((tree / RECORD).read_bytes()))
    assert checked(tree) == [f"{FOLDER}/main.o...", f"{FOLDER}/w.o..."]
    assert checked(tree) == []


@pytest.mark.host("posix")
def test_a_record_from_another_folder_is_ignored(tree):
    settle(project(tree))
    shutil.copy(tree / f"{FOLDER}+a/.condbuild-last-build", tree / RECORD)
    assert checked(tree) == [f"{FOLDER}/main.o...", f"{FOLDER}/w.o..."]


def test_deleting_sconsign_builds_everything_again(tree):
    settle(project(tree, files={"condbuild.toml": "share_objects = false"}))
    (tree / ".sconsign.dblite").unlink()
    assert compiled(tree.scons()) == ["main.c", "main.c", "w.c", "w.c"]


@pytest.mark.host("posix")
@pytest.mark.parametrize("names", [["a.cpp", "b.c", "c.c"], ["a.c", "b.c", "c.cpp"], ["a.c", "b.c", "c.c"]])
def test_the_linker_is_the_one_that_scons_chooses(tree, names):
    files = {name: "int main(void) { return 0; }" if name[0] == "a" else "" for name in names}
    line = f'env.Program("app", {names})'
    tree.write({**files, "SConstruct": matrix(line), "plain": f"env = Environment()\n{line}"})
    ours, plain = (commands(tree.scons("-n", *more))[-1].split()[0] for more in ([], ["-f", "plain"]))
    assert ours == plain


STEPS = {
    "always run": 'env.Depends(w, env.AlwaysBuild(env.Alias("made", [], "cp next second/word.h")))',
    "stamp": 'env.Depends(w, env.Command("stamp", "next", "cp next second/word.h; touch $TARGET"))',
    "beside a source": 'w[:0] = env.Command("a.c", "next", "cp next second/word.h; echo > $TARGET")',
}


@pytest.mark.host("posix")
@pytest.mark.parametrize("step", STEPS)
def test_a_header_that_an_earlier_step_writes_without_declaring_it(tree, step):
    tree.may_change("second/word.h")
    body = [
        'w = list(env.Object("w.c", CPPPATH=["second"]))',
        STEPS[step],
        'env.Program("app", [*w, "main.c"])',
    ]
    tree.write({"main.c": MAIN, "w.c": SOURCE, "second/word.h": header("one"), "next": header("one")})
    tree.write({"SConstruct": matrix("\n".join(body))})
    for text in ("one", "two", "new"):
        tree.write({"next": header(text)}).scons()
        assert output(tree, f"{FOLDER}/app") == text
        assert compiled(tree.scons()) == []


@pytest.mark.host("posix")
def test_a_search_path_that_is_relative_to_a_nested_script(tree):
    """SCons forgets the script's folder once an object is built, here a.o, which comes before the step."""
    script = """\
Import("env")
env.Append(CPPPATH=["first", "#second"])
a = env.Object("a.c")
env.Command("made.h", a, "echo > $TARGET")
env.Program("app", [a, "w.c", "main.c"])
"""
    files = {
        "sub/SConscript": script,
        "sub/a.c": "",
        "sub/w.c": '#include "made.h"\n' + SOURCE,
        "sub/main.c": MAIN,
    }
    tree.write({"SConstruct": matrix('SConscript("sub/SConscript", exports="env")'), **files})
    settle(tree.write({"second/word.h": header("one")}))
    tree.write({"sub/a.c": "int a;", "sub/first/word.h": header("new")}).scons()
    assert output(tree, f"{FOLDER}/sub/app") == "new"
