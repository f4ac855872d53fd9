"""A disk that fails gives one message, and the next build is right."""

import os
import sys
import tempfile

import pytest

from tests.copies.projects import APP, printing
from tests.copies.ways import both_ways, build, printed
from tests.harness import HOST, need
from tests.scons.projects import commands, one_message

pytestmark = pytest.mark.host("linux")
FOLDER = f"build/{HOST}"
BUILD = (sys.executable, "-m", "condbuild_plugin", "build", "-Q")
#: With a generated header, the compilers of a matrix run in its tree.
BODY = (
    'env.Textfile("made.h", ["#define N 1"])\nenv.Program("app", env.Glob("*.c"), LINKFLAGS="-Wl,-Map=x.map")'
)
MAIN = printing("N", '#include "made.h"')


def with_room(tree, kilobytes, **options):
    with tree.guarded():
        return tree.run("sh", "-c", f'ulimit -f {2 * kilobytes}; exec "$@"', "sh", *BUILD, **options)


def as_a_user(tree, **options):
    """Root would read and write anything."""
    limit = []
    if os.geteuid() == 0:
        need("setpriv")
        limit = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"]
    with tree.guarded():
        return tree.run(*limit, *BUILD, **options)


def test_half_a_copied_file_does_not_stay(tree):
    body = 'env.Textfile("list", [str(Glob("*.bin", strings=True))])'
    build(tree, "copy", body)
    one_message(with_room(tree.write({"big.bin": bytes(200_000)}), 64, status=2), "cannot copy", "make room")
    (tree / "big.bin").unlink()
    build(tree, "copy", body)
    assert (tree / FOLDER / "list.txt").read_text() == "[]"


@both_ways
def test_a_record_that_does_not_fit(tree, way):
    assert printed(tree.write({"main.c": MAIN}), way, BODY) == "1"
    more = f'\nfor n in range(300): env.Textfile("{"long" * 10}%d" % n, [""])'
    build(tree, way, BODY + more, "-h")
    tree.write({"SConstruct": (tree / "SConstruct").read_text().replace("range(300)", "range(900)")})
    one_message(with_room(tree, 24, status=2), f"cannot write into {FOLDER}")
    assert printed(tree, way, BODY.replace("N 1", "N 2")) == "2"


@both_ways
def test_a_build_folder_that_is_read_only(tree, way):
    build(tree.write({"main.c": MAIN}), way, BODY)
    tree.write({"more.c": "int more;"})
    tree.run("chmod", "-R", "a-w", "build")
    try:
        one_message(as_a_user(tree, status=2), FOLDER, "Permission denied")
    finally:
        tree.run("chmod", "-R", "u+w", "build")
    assert printed(tree, way, BODY) == "1"


@both_ways
def test_fifos_and_a_folder_that_cannot_be_read(tree, way):
    build(tree.write({"main.c": MAIN, "secret/a": ""}), way, BODY)
    for path in ("pipe.h", f"{FOLDER}/other.h", f"{FOLDER}/config.log"):
        os.mkfifo(tree / path)
    (tree / "secret").chmod(0)
    try:
        result = as_a_user(tree.write({"main.c": MAIN.replace("(N)", "(N + 1)")}))
    finally:
        (tree / "secret").chmod(0o755)
    assert tree.run(tree / APP).out == "2"
    assert ("secret is not copied: Permission denied" in result.err) == (way == "copy")


def test_a_cache_on_another_file_system(tree):
    with tempfile.TemporaryDirectory(dir="/dev/shm") as cache:
        build(tree.write({"main.c": MAIN}), "matrix", BODY, env={"XDG_CACHE_HOME": cache})
    assert "main" in (tree / FOLDER / "x.map").read_text()


@both_ways
def test_a_cache_inside_the_project_holds_no_sources(tree, way):
    tree.write({"main.c": MAIN, "cache/zig/x.c": "#error"}).may_change("cache")
    body = BODY.replace('"*.c"', '"**/*.c"' if way == "matrix" else '"*.c") + Glob("*/*/*.c"')
    for _ in range(2):
        result = build(tree, way, body, env={"XDG_CACHE_HOME": str(tree / "cache")})
    assert commands(result) == []
