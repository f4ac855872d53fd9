"""Scripts that know nothing of `[libraries]`, in each way of building."""

import shutil

import pytest

from tests.harness import need
from tests.libraries.packages import MAIN, AptSource, compiled, describing, write_files
from tests.scons.projects import MINGW, commands, in_place, matrix, output

pytestmark = pytest.mark.host("linux")

CONDA = 'channels = ["../shelf"]\n[libraries]\ngreet = "*"\n'
PLAIN = 'env.Program("app", "main.c", LIBS=["greet"])\n'
ASKING = """
conf = Configure(env)
assert conf.CheckLibWithHeader("greet", "greet.h", "c")
assert conf.TryRun("#include <greet.h>\\nint main(void) { return !greet_word(); }\\n", ".c")[0]
conf.Finish()
env.ParseConfig("pkg-config --cflags --libs greet")
env.ParseConfig("greet-config")
assert all(os.path.isfile(f"{folder}/greet.h") for folder in env["CPPPATH"])
env.Program("app", "main.c")
"""
ASKED = "#if !BY_PKG_CONFIG || !BY_CONFIG\n#error\n#endif\n" + MAIN
ways = pytest.mark.parametrize("way", ["copy", "matrix", "in place"])


def build(tree, way, body, variant="linux-amd64", **options):
    """Gives the result, and what the program prints."""
    scripts = {"copy": "env = Environment()\n" + body, "matrix": matrix(body), "in place": in_place(body)}
    tree.write({"SConstruct": "import os\n" + scripts[way]})
    if way == "copy":
        result = tree.condbuild("build", "-Q", f"variant={variant}", **options)
    else:
        result = tree.scons(f"variant={variant}", **options)
    if way == "in place" and variant == "linux-amd64":
        return result, output(tree, "app")
    return result, output(tree, f"build/{variant}/app")


@ways
def test_checks_and_config_programs_find_a_package(tree, channel, way):
    need("pkg-config")
    channel.add_greet("1.0")
    tree.write({"condbuild.toml": CONDA, "main.c": ASKED})
    assert build(tree, way, ASKING)[1] == "1.0 1.0 hello"
    assert (tree / "condbuild.lock").exists()


@pytest.mark.thorough
@pytest.mark.parametrize("way", ["copy", "matrix"])
def test_a_cross_build_gets_its_own_platforms(tree, channel, way):
    need("pkg-config", "qemu-aarch64")
    channel.add_greet("1.0")
    channel.add_greet("2.0", "linux-aarch64")
    tree.write({"condbuild.toml": CONDA, "main.c": ASKED})
    assert build(tree, way, ASKING, "linux-arm64")[1] == "2.0 2.0 hello"
    assert "linux-amd64" not in (tree / "condbuild.lock").read_text()


@pytest.mark.thorough
@ways
def test_another_version_rebuilds_and_the_same_needs_no_channel_or_solver(tree, channel, way):
    channel.add_greet("1.0")
    tree.write({"condbuild.toml": CONDA, "main.c": MAIN})
    build(tree, way, PLAIN)
    channel.add_greet("2.0")
    tree.condbuild("libraries", "--update")
    shutil.rmtree(channel.folder)
    assert build(tree, way, PLAIN)[1] == "2.0 2.0 hello"
    result = build(tree, way, PLAIN, env={"PYTHONPROFILEIMPORTTIME": "1"}, fork=False)[0]
    assert not commands(result)
    assert "libraries.conda.lock" in result.text
    assert "rattler" not in result.text


@pytest.mark.thorough
@ways
def test_a_change_in_a_folder_rebuilds(tree, way):
    sdk = tree.root.parent / "my sdk/linux-amd64"
    tree.write(
        {"condbuild.toml": '[libraries]\ngreet = { path = "../my sdk/$CONDBUILD_VARIANT" }', "main.c": MAIN}
    )
    for version in ("1.0", "2.0"):
        for files in compiled(version):
            write_files(sdk, files)
        assert build(tree, way, PLAIN)[1] == f"{version} {version} hello"
    assert not commands(build(tree, way, PLAIN)[0])
    assert not (tree / "condbuild.lock").exists()


@pytest.mark.thorough
@ways
def test_what_a_folders_headers_and_links_lead_to_is_an_input(tree, way):
    real, sdk = tree.root.parent / "real", tree.root.parent / "sdk"
    write_files(real, {"include/w.h": b'#include "../src/impl.h"\n', "include/v.h": "../src/v.h"})
    write_files(real, {"src/impl.h": b"#define W 1\n", "src/v.h": b"#define V 1\n"})
    write_files(sdk, {"include": "../real/include", "lib/libn.a": "../../real/libn.a"})
    main = '#include <stdio.h>\n#include <w.h>\n#include <v.h>\nextern int n;\nint main(void) { printf("%d%d%d%d", C, W, V, n); }'
    tree.write({"condbuild.toml": 'libraries.w.path = "../sdk"', "main.c": main})
    body = """conf = Configure(env)
is_new = conf.TryCompile("#include <w.h>\\nint a[W - 2];\\n", ".c")
conf.Finish()
env.Program("app", "main.c", LIBS=["n"], CPPDEFINES={"C": int(is_new)})
"""

    def archive(number):
        write_files(real, {"n.c": f"int n = {number};".encode()})
        tree.run("gcc", "-c", real / "n.c", "-o", real / "n.o")
        tree.run("ar", "rc", real / "libn.a", real / "n.o")

    archive(1)
    assert build(tree, way, body)[1] == "0111"
    assert not commands(build(tree, way, body)[0])
    for number, printed in ((0, "0011"), (2, "1211")):
        write_files(real, {"src/impl.h": f"#define W {number}\n".encode()})
        assert build(tree, way, body)[1] == printed
    write_files(real, {"src/v.h": b"#define V 2\n"})
    assert build(tree, way, body)[1] == "1221"
    archive(2)
    assert build(tree, way, body)[1] == "1222"


def test_a_missing_folder_is_named(tree):
    tree.write({"condbuild.toml": '[libraries]\ngreet = { path = "sdk" }', "SConstruct": in_place(PLAIN)})
    assert f"is not there: {tree / 'sdk'}" in tree.scons(status=2).err
    tree.scons("-c")


@pytest.mark.thorough
def test_debians_packages_come_with_their_libraries_and_run_no_script(tree, tmp_path, monkeypatch):
    need("pkg-config", "qemu-aarch64")
    source = AptSource(tmp_path / "debian")
    monkeypatch.setenv("APT_CONFIG", str(source.settings))
    lib = "lib/aarch64-linux-gnu/"
    # As libpulse does, it loads a library of its own from a subfolder.
    greet, word = compiled("1.0", "linux-aarch64", f"-Wl,--enable-new-dtags,-rpath,/usr/{lib}own")
    development = {
        f"usr/{path.replace('lib/', lib)}": it for path, it in (greet | describing("/usr")).items()
    }
    development[f"usr/{lib}libgreet.so"] = f"/usr/{lib}libgreet.so.1"
    development["DEBIAN/postinst"] = f"#!/bin/sh\ntouch {tmp_path}/ran\n".encode()
    source.add("libgreet-dev", "1.0-1", "arm64", development, "Depends: libword1, generator\n")
    source.add(
        "libword1", "1.0-1", "arm64", {path.replace("lib/", f"{lib}own/"): it for path, it in word.items()}
    )
    source.add("generator", "1", "arm64", {"usr/bin/generator": b""}, "Multi-Arch: foreign\n")
    tree.write({"condbuild.toml": '[libraries]\ngreet = { debian = "libgreet-dev" }', "main.c": ASKED})
    result, printed = build(tree, "copy", ASKING, "linux-arm64")
    assert printed == "1.0 1.0 hello"
    assert "downloading 2 of Debian's packages" in result.text
    assert not (tmp_path / "ran").exists()

    assert "apt cannot get libgreet-dev for amd64" in tree.condbuild("libraries", status=2).err
    assert "for Linux with glibc" in tree.condbuild("libraries", "os=windows", status=2).err
    shutil.rmtree(source.folder)
    assert tree.condbuild("libraries", "arch=arm64").lines[1].split()[1:3] == ["greet", "1.0-1"]


@pytest.mark.thorough
def test_a_plugin_is_a_further_source(tree):
    for files in compiled("1.0"):
        write_files(tree.root.parent / "store/greet-1.0", files)
    plugin = """
        import os
        from condbuild_plugin import LibraryFolder, LibrarySource, hookimpl

        class Store(LibrarySource):
            key = "store"

            def get(self, order):
                top = os.path.join(os.path.dirname(order.root), "store")
                return [LibraryFolder(path=f"{top}/{n}-{v}", versions={n: v}) for n, v in order.wanted.items()]

        @hookimpl
        def condbuild_library_sources():
            return [Store()]
    """
    settings = 'plugins = ["store"]\n[libraries]\ngreet = { store = "1.0", version = "*" }'
    tree.write({"condbuild.toml": settings, "store.py": plugin, "main.c": MAIN})
    assert build(tree, "copy", PLAIN)[1] == "1.0 1.0 hello"


@pytest.mark.thorough
def test_a_cxx_library_from_msvc_is_named_when_mingw_cannot_link_it(tree):
    need("clang", "llvm-ar", "x86_64-w64-mingw32-g++")
    tree.write({"shape.cpp": "int area(int side) { return side * side; }", "sdk/lib/.keep": ""})
    tree.run("clang", "--target=x86_64-pc-windows-msvc", "-c", "shape.cpp", "-o", "shape.obj")
    tree.run("llvm-ar", "rc", "sdk/lib/shape.lib", "shape.obj")
    tree.write(
        {
            "condbuild.toml": '[libraries]\nshape = { path = "sdk" }',
            "SConstruct": 'Program("app", "main.cpp", LIBS=["shape"])',
            "main.cpp": "int area(int);\nint main() { return area(0); }",
        }
    )
    assert "shape.lib has C++ built with MSVC" in tree.condbuild("build", "os=windows", status=2).text

    tree.write({"shape.c": "int area(int side) { return side * side; }"})
    tree.run(MINGW, "-c", "shape.c", "-o", "shape.obj")
    tree.run("llvm-ar", "rc", "sdk/lib/shape.lib", "shape.obj")
    assert "MSVC" not in tree.condbuild("build", "os=windows", status=2).text


@pytest.mark.thorough
def test_a_config_script_needs_no_run_bit(tree):
    files = {"sdk/bin/x-config": "#!/bin/sh\necho -DBY_CONFIG\n", "sdk/include/x.h": ""}
    tree.write({**files, "condbuild.toml": 'libraries.x.path = "sdk"'})
    tree.write({"SConstruct": 'env = Environment()\nenv.ParseConfig("x-config")\nprint(*env["CPPDEFINES"])'})
    assert "BY_CONFIG" in tree.condbuild("build").lines
