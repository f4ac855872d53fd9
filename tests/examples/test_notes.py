"""examples/notes with conda-forge's libraries, and its script with Debian's."""

import hashlib
import re
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from condbuild_plugin.binaries.reading import read
from tests.harness import Tree, need

pytestmark = [pytest.mark.host("linux"), pytest.mark.slow]

QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]


def notes_in(database):
    with closing(sqlite3.connect(database)) as connection:
        return [zlib.decompress(packed) for (packed,) in connection.execute("select packed from notes")]


def test_four_platforms_are_built_tested_and_released(tree, tmp_path):
    need("aarch64-linux-gnu-gcc", "qemu-aarch64", "x86_64-w64-mingw32-gcc", "wine", "pkg-config", "unzip")
    tree.copy_example("notes").may_change("condbuild.lock", "dist")
    assert "3 passed" in tree.condbuild("test").text
    assert "://" not in (tree / "condbuild.lock").read_text()

    tree.condbuild("release")
    away = Tree((tree / "dist").rename(tmp_path / "away"))
    shutil.rmtree(tree / "build")
    runners = {"linux-amd64": [], "linux-arm64": QEMU, "windows-amd64": ["wine"], "darwin-arm64": None}
    for variant, runner in runners.items():
        name, is_windows = f"notes-1.0-{variant}", variant.startswith("windows")
        away.run(*(["unzip", f"{name}.zip"] if is_windows else ["tar", "xf", f"{name}.tar.gz"]))
        program = away / name / ("notes.exe" if is_windows else "notes")
        assert not any(path.startswith("/") for path in read(program).run_paths)
        assert list((away / name).glob("*sqlite3*"))
        assert {"libzlib", "libsqlite"} <= {path.name for path in (away / name / "licenses").iterdir()}
        if runner is not None:
            away.run(*runner, program, "my.db", variant)
    assert notes_in(away / "my.db") == [b"linux-amd64\0", b"linux-arm64\0", b"windows-amd64\0"]


def test_the_script_builds_with_debians_packages(tree):
    need("aarch64-linux-gnu-gcc", "qemu-aarch64", "pkg-config", "apt-get")
    settings = '[libraries]\nzlib = { debian = "zlib1g-dev" }\nsqlite = { debian = "libsqlite3-dev" }'
    tree.copy_example("notes").write({"condbuild.toml": settings}).condbuild("build", "arch=arm64")
    tree.run(*QEMU, tree / "build/linux-arm64/notes", "my.db", "milk")
    assert notes_in(tree / "my.db") == [b"milk\0"]


def test_a_macos_library_that_names_another_by_its_path_on_the_build_machine(tree):
    need("llvm-objdump")
    files = {"SConstruct": 'Program("m.c", LIBS=["ncurses"])', "condbuild.toml": 'libraries.ncurses = "*"'}
    tree.write({**files, "m.c": "#include <ncurses.h>\nint main(void) { return !initscr(); }"})
    result = tree.may_change("condbuild.lock").condbuild("build", "variant=darwin-arm64", status=2)
    assert "libncurses.dylib re-exports another library, at which zig's linker crashes" in result.err
    folder = tree.condbuild("libraries", "variant=darwin-arm64").lines[-1].split(maxsplit=3)[3]
    (library,) = Path(folder).glob("lib/libncurses.?.dylib")
    headers = tree.run("llvm-objdump", "--macho", "--private-headers", library).out
    assert re.search(r"LC_REEXPORT_DYLIB\s+cmdsize \d+\s+name @rpath/libtinfo", headers)
    # The page that was changed is signed anew, whichever size the signer gave its pages.
    data = library.read_bytes()
    assert any(hashlib.sha256(data[:size]).digest() in data for size in (4096, 16384))
