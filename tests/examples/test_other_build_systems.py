"""examples/make and examples/cmake."""

import pytest

from tests.harness import need

pytestmark = pytest.mark.host("linux")

GREETER = '#include <stdio.h>\n__attribute__((constructor)) static void greet(void) { puts("new"); }\n'


def follow_changes(tree, build):
    def hello():
        build()
        return tree.run("build/hello").lines

    assert hello() == ["Linux, plain text"]
    built = (tree / "build/hello").stat().st_mtime_ns
    build()
    assert (tree / "build/hello").stat().st_mtime_ns == built

    tree.write({"src/greet_linux.c": GREETER})
    assert hello() == ["new", "Linux, plain text"]
    (tree / "src/greet_linux.c").rename(tree / "src/greet_windows.c")
    assert hello() == ["Linux, plain text"]
    tree.write({"src/system_linux.c": "// condbuild: false\n" + (tree / "src/system_linux.c").read_text()})
    assert hello() == ["another system, plain text"]

    tree.write({"src/broken.c": "//go:build linux &&\n"})
    assert "src/broken.c:1: bad //go:build line" in build(status=None).text
    (tree / "src/broken.c").unlink()
    assert hello() == ["another system, plain text"]


def test_make(tree):
    need("make", "cc")
    tree.copy_example("make")
    follow_changes(tree, lambda **options: tree.run("make", **options))
    tree.run("make", "WORDS=-d use_ssl")
    assert tree.run("build/hello").out == "another system, TLS 1.3\n"


def test_make_for_windows(tree):
    need("make", "x86_64-w64-mingw32-gcc")
    words = ["WORDS=os=windows arch=amd64", "CC=x86_64-w64-mingw32-gcc", "PROGRAM=build/hello.exe"]
    tree.copy_example("make").run("make", *words)
    program = (tree / "build/hello.exe").read_bytes()
    assert (program[:2], b"Windows\0" in program, b"Linux\0" in program) == (b"MZ", True, False)


@pytest.mark.parametrize("generator", ["Unix Makefiles", "Ninja"])
def test_cmake(tree, generator):
    need("cmake", "make", "ninja", "cc")
    tree.copy_example("cmake").run("cmake", "-G", generator, "-B", "build")
    follow_changes(tree, lambda **options: tree.run("cmake", "--build", "build", **options))
    tree.run("cmake", "-B", "build", "-DWORDS=-d;use_ssl")
    tree.run("cmake", "--build", "build")
    assert tree.run("build/hello").out == "another system, TLS 1.3\n"
