"""examples/library."""

import shutil
import zlib

import pytest

from tests.harness import Tree, need

GCC_VARIANTS = ["linux-amd64", "linux-arm64", "windows-amd64"]
GCC_TOOLS = ["aarch64-linux-gnu-gcc", "qemu-aarch64", "x86_64-w64-mingw32-gcc", "wine"]


def logs(tree, variant):
    return {log.stem: log.read_text() for log in (tree / "build" / variant / "tests").glob("*.log")}


def row(result, variant):
    (line,) = (line for line in result.lines if line.startswith(variant + "  "))
    return line


def assert_tested(tree, result, variant):
    windows = variant.startswith("windows")
    found = logs(tree, variant)
    assert found.pop("tool") == f"{zlib.crc32(b'123456789'):08x}  digits.txt\n"
    assert set(found) == {"crc32_test", "path_windows_test" if windows else "path_default_test"}
    assert all(text.startswith("ok: ") for text in found.values())
    assert "3 passed" in row(result, variant)
    config = (tree / "build" / variant / "lib/config.h").read_text()
    assert ("#define HAVE_GETC_UNLOCKED" in config) != windows


@pytest.mark.host("linux")
def test_one_command_tests_linux_and_windows(tree):
    need(*GCC_TOOLS)
    sources = tree.copy_example("library").files()
    result = tree.scons("test", "os=linux,windows")
    for variant in GCC_VARIANTS:
        assert_tested(tree, result, variant)
    assert sum(line.endswith(" generator/make_table.c") for line in result.lines) == 1
    assert {path for path in tree.files() - sources if not path.startswith(("build/", ".sconsign"))} == set()

    assert "`test' is up to date" in tree.scons("test", "os=linux,windows").out


@pytest.mark.host("linux")
@pytest.mark.slow
def test_one_command_tests_wasi_too(tree):
    need(*GCC_TOOLS)
    result = tree.copy_example("library").scons("test")
    for variant in [*GCC_VARIANTS, "wasip1-wasm"]:
        assert_tested(tree, result, variant)


@pytest.mark.host("linux")
def test_the_flag_adds_a_method_and_its_test(tree):
    tree.copy_example("library").scons("variant=linux-amd64")
    assert "usage" in tree.run(tree / "build/linux-amd64/tool/filesum", "README.md", "adler32", status=2).err

    tree.scons("test", "variant=linux-amd64", "d=adler")
    assert logs(tree, "linux-amd64+adler")["adler32_d_adler_test"].startswith("ok: ")
    summed = tree.run(tree / "build/linux-amd64+adler/tool/filesum", "README.md", "adler32")
    assert summed.out == f"{zlib.adler32((tree / 'README.md').read_bytes()):08x}  README.md\n"


@pytest.mark.host("linux")
def test_a_mistake_in_the_generator_fails_the_tests(tree):
    tree.copy_example("library").scons("test", "variant=linux-amd64")
    generator = tree / "generator/make_table.c"
    generator.write_text(generator.read_text().replace("0xEDB88320", "0x82F63B78"))
    result = tree.scons("test", "variant=linux-amd64", status=2)
    assert "FAILED: " in result.err
    assert "1 failed" in row(result, "linux-amd64")


OVERFLOW = """
#include <stdlib.h>
#include "filesum.h"
int main(void) {
    char *nine = calloc(9, 1);
    filesum_crc32.add(0, nine, 10);
    free(nine);
}
"""


@pytest.mark.host("linux")
def test_only_the_sanitizer_sees_a_planted_overflow(tree):
    need("clang")
    tree.copy_example("library").write({"tests/overflow_test.c": OVERFLOW})
    result = tree.scons("test", "-k", "variant=host,host-asan", "toolchain=gcc,clang", status=2)
    for compiler in ("gcc", "clang"):
        assert "4 passed" in row(result, f"linux-amd64@{compiler}")
        assert "3 passed, 1 failed" in row(result, f"linux-amd64-asan@{compiler}")
        assert "heap-buffer-overflow" in logs(tree, f"linux-amd64-asan@{compiler}")["overflow_test"]


@pytest.mark.host("linux")
@pytest.mark.slow
def test_the_web_is_tested_under_node(tree):
    need("emcc", "node")
    assert_tested(tree, tree.copy_example("library").scons("test", "os=js"), "js-wasm")


@pytest.mark.host("linux")
@pytest.mark.slow
def test_each_release_runs_somewhere_else(tree, tmp_path):
    need(*GCC_TOOLS, "emcc", "node", "unzip", "sha256sum")
    tree.copy_example("library").may_change("dist").scons("release")
    tree.scons("release", "os=js")
    assert len(tree.run("sha256sum", "-c", "SHA256SUMS", cwd="dist").lines) == 5
    away = Tree((tree / "dist").rename(tmp_path / "away")).write({"digits": "123456789"})
    shutil.rmtree(tree / "build")
    commands = {
        "linux-amd64.tar.gz": "{}",
        "linux-arm64.tar.gz": "qemu-aarch64 -L /usr/aarch64-linux-gnu {}",
        "windows-amd64.zip": "wine {}.exe",
        "wasip1-wasm.tar.gz": "python -P -m condbuild_plugin.toolchains.wasi {}.wasm",
        "js-wasm.tar.gz": "node --no-experimental-fetch {}.js",
    }
    for name, command in commands.items():
        away.run(*(["unzip"] if name.endswith(".zip") else ["tar", "xf"]), f"filesum-1.0-{name}")
        program = f"./filesum-1.0-{name.partition('.')[0]}/bin/filesum"
        assert away.run(*command.format(program).split(), "digits").out == "cbf43926  digits\n"


def test_check_finds_nothing(tree):
    assert "0 errors and 0 notes" in tree.copy_example("library").condbuild("check").text
