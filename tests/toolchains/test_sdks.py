"""Toolchains that are found without settings, shared tables, sysroots and pkg-config."""

import shutil

import pytest

from condbuild_plugin import select
from tests.harness import need, need_file
from tests.scons.projects import (
    ARM64,
    EMPTY_MAIN,
    MAIN,
    MINGW,
    in_place,
    matrix,
    one_message,
    output,
    row,
    word,
)

pytestmark = pytest.mark.host("linux")

HELLO = {"main.c": MAIN, "word.c": word("hello")}


def test_clang_cross_compiles_where_it_has_a_c_library(tree):
    need("clang", ARM64, MINGW, "qemu-aarch64", "wine")
    body = 'env.Run("app.log", env.Program("app", env.Glob("*.{c,cpp}")))'
    script = matrix(body, 'variants=["linux-arm64", "windows-amd64", "linux-ppc64", "linux-amd64-musl"]')
    in_cxx = '#include <string>\nextern "C" const char *word() { static std::string w("hello"); return w.c_str(); }'
    result = tree.write({"main.c": MAIN, "word.cpp": in_cxx, "SConstruct": script}).scons(
        "toolchain=clang", "-k", status=2
    )
    assert "clang --target=aarch64-linux-gnu " in result.out
    for variant in ("linux-arm64", "windows-amd64"):
        assert (tree / "build" / variant / "app.log").read_text() == "hello\n", result.text
    for variant in ("linux-ppc64", "linux-amd64-musl"):
        assert f"no clang toolchain for {variant}" in result.err


def test_a_table_named_clang_wins(tree):
    tree.write({**HELLO, "SConstruct": matrix(), "condbuild.toml": '[toolchains.clang]\ncc = "gcc"'})
    assert tree.scons("toolchain=clang").lines[0].startswith("gcc ")


def test_bare_metal_compilers_and_their_tools(tree):
    need("arm-none-eabi-gcc", "riscv64-unknown-elf-gcc", "avr-gcc")
    machines = {"arm": "ELF32 ARM", "riscv": "ELF32 RISC-V", "riscv64": "ELF64 RISC-V", "avr": "ELF32 Atmel"}
    body = """
        app = env.Program("app", env.Glob("*.c"), LINKFLAGS=["-nostdlib", "-Wl,-e,main"])
        env.Command(["app.bin", "small"], app, ["$OBJCOPY -O binary $SOURCE $TARGET", "$STRIP -o ${TARGETS[1]} $SOURCE"])
    """
    script = matrix(body, f'os="none", arch={list(machines)}')
    tree.write({"main_avr.c": EMPTY_MAIN, "SConstruct": script}).scons()
    for arch, machine in machines.items():
        header = tree.run("readelf", "-h", f"build/none-{arch}/small").out.split()
        assert [header[header.index(key) + 1] for key in ("Class:", "Machine:")] == machine.split()
        assert 0 < (tree / f"build/none-{arch}/app.bin").stat().st_size < 100


def test_avr_is_a_tag_and_takes_no_name_from_a_project(tree):
    tree.write({"a.c": "// condbuild: avr\n"})
    for variant, selected in (("none-avr", True), ("none-arm", False), ("none-arm+avr", True)):
        assert [d.selected for d in select(["a.c", "b_avr.c"], variant)] == [selected, True]


def test_doctor_shows_what_is_found(tree):
    need("clang", "emcc", "node", "arm-none-eabi-gcc", "riscv64-unknown-elf-gcc", "avr-gcc")
    result = tree.condbuild("doctor")
    assert row(result, "js-wasm")[1:] == ["emscripten", "node"]
    for variant, compiler in (("arm", "arm-none-eabi"), ("riscv64", "riscv64-unknown-elf"), ("avr", "avr")):
        assert row(result, f"none-{variant}")[1].startswith(f"{compiler}-gcc")
    assert "toolchain=clang builds for linux-amd64" in result.out
    assert "Choose from clang, gcc" in tree.condbuild("matrix", "toolchain=gcc,clagn", status=2).err


@pytest.mark.slow
def test_emscripten_writes_and_cleans_two_files(tree):
    need("emcc", "node")
    body = 'return env.Run("app.log", env.Program("app", env.Glob("*.c")))'
    tree.write({**HELLO, "SConstruct": matrix(body)}).scons("os=emscripten")
    assert (tree / "build/js-wasm/app.log").read_text() == "hello\n"
    (tree / "build/js-wasm/app.wasm").unlink()
    tree.scons("os=js")
    assert (tree / "build/js-wasm/app.wasm").exists()
    assert "is up to date" in tree.scons("os=js").out
    tree.scons("os=js", "-c")
    assert not list(tree.root.glob("build/js-wasm/app*"))


PC = "prefix=/usr\nName: word\nDescription: a word\nVersion: 1\nCflags: -I${prefix}/include/word\nLibs: -lword\n"
SHARED_TABLE = """
[toolchains.pi]
when = "linux and arm64"
prefix = "${PI_SDK}/bin/aarch64-linux-gnu-"
sysroot = "~/pi"
linkflags = ["-Wl,-rpath,$ORIGIN"]
"""


def test_a_shared_table_with_a_sysroot(tree):
    need(ARM64, "pkg-config")
    tree.may_change("home/.cache")
    home = {"HOME": str(tree / "home"), "PI_SDK": str(shutil.which(ARM64)).removesuffix(f"/bin/{ARM64}")}
    body = """
        if env.Match("arm64"):
            env.ParseConfig("pkg-config --cflags --libs word")
        app = env.Program("app", "main.c" if env.Match("arm64") else "host.c")
        env.Command("size.txt", app, "$SIZE $SOURCE > $TARGET")
    """
    usr = "home/pi/usr"
    tree.write(
        {
            "condbuild.toml": SHARED_TABLE,
            "SConstruct": matrix(body),
            "host.c": EMPTY_MAIN,
            "main.c": "#include <stdio.h>\n#include <word.h>\n#include <top.h>\nint main(void) { puts(word()); }",
            "word.c": word("from the sysroot"),
            f"{usr}/include/word/word.h": "const char *word(void);",
            f"{usr}/include/top.h": "",
            f"{usr}/lib/pkgconfig/word.pc": PC,
        }
    )
    # Debian's cross compiler names its C library by an absolute path, which the linker seeks in the sysroot.
    (tree / usr / "aarch64-linux-gnu").symlink_to("/usr/aarch64-linux-gnu")
    tree.run(ARM64, "-c", "word.c")
    tree.run("aarch64-linux-gnu-ar", "rcs", f"{usr}/lib/libword.a", "word.o")

    without = {**home, "PI_SDK": ""}
    tree.scons(env=without)
    one_message(tree.scons("arch=arm64", env=without, status=2), "the environment variable PI_SDK")
    one_message(tree.scons("arch=arm64", env={**home, "HOME": str(tree.root)}, status=2), "is not a folder")
    tree.scons("arch=arm64", env=home)
    assert output(tree, "build/linux-arm64/app") == "from the sysroot"
    assert "$ORIGIN" in tree.run("readelf", "-d", "build/linux-arm64/app").out
    assert "bss" in (tree / "build/linux-arm64/size.txt").read_text()


def test_pkg_config_answers_for_windows_and_the_release_has_its_dll(tree):
    need(MINGW, "pkg-config", "unzip")
    need_file("/usr/x86_64-w64-mingw32/lib/zlib1.dll")
    tree.may_change("dist")
    body = """
        env.ParseConfig("pkg-config --cflags --libs zlib")
        env.Release("app", env.Program("app", "main.c"))
    """
    main = (
        '#include <stdio.h>\n#include <zlib.h>\nint main(void) { printf("%lx", crc32(0, (Bytef *)"a", 1)); }'
    )
    result = tree.write({"main.c": main, "SConstruct": matrix(body)}).scons("os=windows")
    assert "-L/usr/x86_64-w64-mingw32/lib" in result.out
    tree.run("unzip", "-q", "dist/app-windows-amd64.zip", "-d", "away")
    assert output(tree, "away/app-windows-amd64/app.exe") == "e8b7be43"


def test_the_hosts_packages_are_not_the_targets(tree):
    need("pkg-config")
    need_file("/usr/lib/x86_64-linux-gnu/pkgconfig/zlib.pc")
    script = """
        env["ENV"] = dict(env["ENV"], PKG_CONFIG_PATH="own")
        env.ParseConfig("pkg-config --libs word")
        env.ForHost().ParseConfig("pkg-config --libs zlib")
        try:
            env.ParseConfig("pkg-config --libs zlib")
        except OSError:
            print("optional, with", *env["LIBS"])
        env.ParseConfig("pkg-config --libs zlib")
    """
    tree.write({"own/word.pc": PC, "SConstruct": in_place(script)}).scons()
    result = tree.scons("os=freebsd", status=2)
    assert "optional, with word" in result.out
    one_message(result, "SConstruct:11", "no answer for freebsd-amd64")


def test_the_shells_search_path_is_the_hosts(tree):
    need("pkg-config")
    script = matrix('env.ParseConfig("pkg-config --libs word")', before='import os\nenv["ENV"] = os.environ')
    tree.write({"own/word.pc": PC, "SConstruct": script}).scons(env={"PKG_CONFIG_PATH": "own"})
    one_message(tree.scons("os=freebsd", env={"PKG_CONFIG_PATH": "own"}, status=2), "no answer")


def test_another_sdk_with_the_same_wrapper_script_rebuilds(tree):
    wrapper = '#!/bin/sh\nexec gcc -isystem "$(dirname "$0")/../include" "$@"\n'
    settings = '[toolchains.sdk]\nwhen = "linux"\ncc = "$SDK/bin/cc"'
    tree.write(
        {"SConstruct": matrix(), "condbuild.toml": settings, "main.c": MAIN, "w.c": "#include <sdk.h>"}
    )
    for name in ("one", "two"):
        sdk = tree.root.parent / name
        tree.write({f"../{name}/bin/cc": wrapper, f"../{name}/include/sdk.h": word(name)})
        (sdk / "bin/cc").chmod(0o755)
        tree.scons(env={"SDK": str(sdk)})
        assert output(tree, "build/linux-amd64/app") == name


def test_a_table_with_only_flags_adds_to_the_variants_compiler(tree):
    need(ARM64, MINGW)
    settings = """
        [toolchains.more]
        when = "not 386"
        ccflags = ["-DMORE"]

        [toolchains.narrow]
        when = "386"
        ccflags = ["-m32", "-DMORE"]
    """
    tree.write({"condbuild.toml": settings, "SConstruct": matrix('env.Object("x.c")')})
    tree.write({"x.c": "#ifndef MORE\n#error\n#endif\nint x;"})
    result = tree.scons("variant=linux-amd64,linux-386,linux-arm64,windows-amd64,darwin-arm64")
    assert [row(result, name)[1] for name in ("linux-amd64", "linux-386", "linux-arm64", "darwin-arm64")] == [
        *("more", "narrow", ARM64, "zig")
    ]


@pytest.mark.thorough
def test_a_table_may_name_a_zig_that_is_not_on_path(tree):
    settings = '[toolchains.mine]\nwhen = "darwin"\ncc = ["zig", "cc", "-target", "aarch64-macos"]'
    script = matrix('env.Library("x", ["x.c", "y.cpp"])')
    tree.write({"condbuild.toml": settings, "SConstruct": script, "x.c": "int x;", "y.cpp": "int y;"})
    assert row(tree.scons("variant=darwin-arm64"), "darwin-arm64")[1:3] == ["mine", "built"]


def test_the_sysroot_goes_only_before_the_paths_that_lie_in_it(tree):
    need("pkg-config")
    own = tree.root.parent / "own sdk"
    body = f"""
        env["ENV"]["PKG_CONFIG_PATH"] = "{own}"
        env.ParseConfig("pkg-config --cflags own")
        print(*env["CPPPATH"], sep="\\n")
    """
    tree.write(
        {
            "condbuild.toml": '[toolchains.pi]\nwhen = "arm64"\nsysroot = "../root"',
            "SConstruct": in_place(body),
            "../root/usr/share/pkgconfig/word.pc": PC,
            "../own sdk/own.pc": f'Name: own\nDescription:\nVersion: 1\nRequires: word\nCflags: -I"{own}"',
        }
    )
    assert tree.scons("arch=arm64").lines[:2] == [str(own), str(tree.root.parent / "root/usr/include/word")]
