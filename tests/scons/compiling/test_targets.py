"""Languages, libraries and platforms, on every toolchain."""

import json
import re
import struct

import pytest

from tests.harness import need
from tests.scons.projects import (
    ARM64,
    EMPTY_MAIN,
    MAIN,
    MINGW,
    commands,
    compiled,
    in_place,
    matrix,
    one_message,
    output,
    row,
    word,
)

pytestmark = pytest.mark.host("linux")

slow = pytest.mark.slow
RUNNABLE = [
    ("linux-amd64", "gcc", ["g++"]),
    ("linux-arm64", "gcc", ["aarch64-linux-gnu-g++", "qemu-aarch64"]),
    ("windows-amd64", "gcc", ["x86_64-w64-mingw32-g++", "wine"]),
    pytest.param("linux-amd64", "zig", [], marks=slow),
    pytest.param("linux-arm64", "zig", ["qemu-aarch64"], marks=slow),
    pytest.param("windows-amd64", "zig", ["wine"], marks=slow),
]
WINDOWS = [("gcc", [MINGW, "wine"]), pytest.param("zig", ["wine"], marks=slow)]
MACH_O = b"\xcf\xfa\xed\xfe"

MIXED = {
    "SConstruct": matrix(
        """
        env.Append(LIBPATH=["lib", "."], LINKFLAGS=env.When("linux", ["-pthread"]))
        inner = env.SharedLibrary("lib/inner", "inner.c")
        env.SharedLibrary("lib/my.lib", "shared.cpp", LIBS=[inner], SHLIBVERSION="1.2.3")
        env.StaticLibrary("data", env.Glob("data.S"))
        app = env.Program("app-1.0", "main.cpp", LIBS=["my.lib", "inner", "data"])
        env.Run("log", app)
        """
    ),
    "inner.c": "int inner(void) { return 40; }",
    "shared.cpp": 'extern "C" int inner();\nint shared() { return inner(); }',
    "data.S": """
        #ifdef __APPLE__
        #define two _two
        #endif
        .data
        .globl two
        two: .long 2
        #ifdef __linux__
        .section .note.GNU-stack,"",%progbits
        #endif
        """,
    "main.cpp": """
        #include <cstdio>
        #include <thread>
        int shared();
        extern "C" int two;
        int main() {
            int sum = 0;
            std::thread([&] { try { throw shared(); } catch (int n) { sum = n + two; } }).join();
            std::printf("%d", sum);
        }
        """,
}


@pytest.mark.parametrize(("variant", "toolchain", "programs"), RUNNABLE)
def test_cpp_assembly_and_libraries_link_and_run(tree, variant, toolchain, programs):
    need(*programs)
    words = ["-j2", f"variant={variant}", f"toolchain={toolchain}"]
    before = tree.write(MIXED).files()
    tree.scons(*words)
    folder = tree / f"build/{variant}"
    assert (folder / "log").read_text() == "42"
    if "windows" in variant:
        assert {"my.lib.dll", "libmy.lib.dll.a", "inner.dll"} <= {p.name for p in (folder / "lib").iterdir()}
        assert (folder / "app-1.0.exe").exists()
    else:
        needed = re.findall(r"Shared library: \[(.*)\]", tree.run("readelf", "-d", folder / "app-1.0").out)
        assert "libmy.lib.so.1" in needed
        assert "[libinner.so]" in tree.run("readelf", "-d", folder / "lib/libmy.lib.so").out
    assert commands(tree.scons(*words)) == []

    # The program may come out the same, and must run again all the same.
    tree.write({"inner.c": "int inner(void) { return 50; }"}).scons(*words)
    assert (folder / "log").read_text() == "52"
    tree.scons("-c", *words)
    assert tree.files() - {".sconsign.dblite"} == before


@slow
def test_cpp_assembly_and_libraries_link_for_macos(tree):
    result = tree.write(MIXED).scons("-j2", "variant=darwin-arm64")
    program = (tree / "build/darwin-arm64/app-1.0").read_bytes()
    assert program.startswith(MACH_O)
    assert b"@rpath/libmy.lib.1.dylib\0" in program
    assert (tree / "build/darwin-arm64/lib/libmy.lib.1.dylib").resolve().name == "libmy.lib.1.2.3.dylib"
    assert row(result, "darwin-arm64")[3] == "1 not run"


def test_a_dylib_is_named_for_the_rpath(tree):
    body = 'env.Program("app", ["main.c", env.SharedLibrary("w.x", "w.c")])'
    tree.write({"SConstruct": matrix(body), "main.c": MAIN, "w.c": word("w")}).scons("variant=darwin-arm64")
    assert (tree / "build/darwin-arm64/libw.x.dylib").read_bytes().startswith(MACH_O)
    assert b"@rpath/libw.x.dylib\0" in (tree / "build/darwin-arm64/app").read_bytes()


def test_plain_assembly_goes_to_the_targets_assembler(tree):
    need(ARM64)
    files = {
        "main.c": "int f(void);\nint main(void) { return f(); }",
        "f_arm64.s": ".globl f\nf: mov w0, #0\nret\n",
    }
    tree.write({"SConstruct": matrix('env.Program("app", env.Glob("*.[cs]"))'), **files}).scons("arch=arm64")
    assert output(tree, "build/linux-arm64/app") == ""


def icon(colour):
    image = struct.pack("<IiiHHIIiiII", 40, 1, 2, 1, 32, 0, 0, 0, 0, 0, 0) + colour + bytes(4)
    return struct.pack("<HHHBBBBHHII", 0, 1, 1, 1, 1, 0, 0, 1, 32, len(image), 22) + image


@pytest.mark.parametrize(("toolchain", "programs"), WINDOWS)
@pytest.mark.parametrize(("name", "encoding"), [("app.rc", "utf-8"), ("app_windows.rc", "utf-16")])
def test_resources_are_linked_on_windows_only(tree, toolchain, programs, name, encoding):
    need(*programs)
    script = '#include <winver.h>\n#include "ids.h"\n1 ICON "art/app.ico"\nSTRINGTABLE { GREETING, "from a resource" }\n'
    source = """
    #include <stdio.h>
    #ifdef _WIN32
    #include <windows.h>
    int main(void) { char text[99]; LoadStringA(GetModuleHandleA(0), 7, text, 99); puts(text); return 0; }
    #else
    int main(void) { return 0; }
    #endif
    """
    tree.write({"SConstruct": matrix('env.Program("app", env.Glob("src/app*"))'), "src/app.c": source})
    tree.write({f"src/{name}": script.encode(encoding), "src/ids.h": "#define GREETING 7\n"})
    for colour in (b"\x11\x22\x33\x44", b"\x55\x66\x77\x88"):
        tree.write({"src/art/app.ico": icon(colour)}).scons("os=windows", f"toolchain={toolchain}")
        assert colour in (tree / "build/windows-amd64/app.exe").read_bytes()
    assert output(tree, "build/windows-amd64/app.exe") == "from a resource"
    assert len(commands(tree.scons())) == 2


@slow
def test_an_old_glibc_needs_no_newer_symbol(tree):
    tree.write({"SConstruct": matrix(), "main.c": MAIN, "w.c": word("old")}).scons("abi=gnu.2.17")
    program = "build/linux-amd64-gnu.2.17/app"
    versions = re.findall(r"GLIBC_2\.(\d+)", tree.run("readelf", "-V", program).out)
    assert 0 < max(map(int, versions)) <= 17
    assert output(tree, program) == "old"


@slow
@pytest.mark.parametrize(
    ("variant", "programs"),
    [
        ("linux-amd64-musl", []),
        ("linux-riscv64", ["qemu-riscv64"]),
        ("linux-386", ["qemu-i386"]),
        ("linux-arm", ["qemu-arm"]),
        ("wasip1-wasm", []),
    ],
)
def test_further_targets_run(tree, variant, programs):
    need(*programs)
    source = '#include <stdio.h>\nint main(int n, char **v) { printf("%d %s", (int)sizeof v, v[1]); return n - 2; }'
    body = 'env.Run("log", env.Program("app", "main.c"), ["a b"])\nenv.Alias("bad", env.Run("#bad", "app"))'
    tree.write({"SConstruct": matrix(body), "main.c": source})
    tree.scons(f"variant={variant}", f"build/{variant}/log")
    assert (tree / f"build/{variant}/log").read_text() == f"{8 if '64' in variant else 4} a b"
    tree.scons(f"variant={variant}", "bad", status=2)


@slow
def test_freebsd(tree):
    tree.write({"SConstruct": matrix(), "main.c": MAIN, "w_bsd.c": word("w")}).scons("os=freebsd")
    assert "/libexec/ld-elf.so.1" in tree.run("readelf", "-l", "build/freebsd-amd64/app").out


def test_bare_metal_through_a_configured_toolchain(tree):
    need("arm-none-eabi-gcc")
    settings = """
    [toolchains.board]
    when = "none and arm"
    prefix = "arm-none-eabi-"
    ccflags = ["-mcpu=cortex-m4", "-mthumb"]
    linkflags = ["-nostdlib", "-Wl,-e,start"]
    """
    body = 'return env.Program("firmware.elf", ["start.c", env.Library("hal", env.Glob("hal*.c"))])'
    files = {"start.c": "void hal(void);\nvoid start(void) { hal(); }", "hal_arm.c": "void hal(void) {}"}
    result = tree.write({"SConstruct": matrix(body), "condbuild.toml": settings, **files}).scons(
        "os=none", "arch=arm"
    )
    assert row(result, "none-arm") == ["none-arm", "board", "built", "build/none-arm/firmware.elf"]
    assert "v7E-M" in tree.run("readelf", "-A", "build/none-arm/firmware.elf").out


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        ([], "assert -2147483648"),
        (["mode=debug"], "assert -2147483648"),
        (["mode=release"], "none -2147483648"),
    ],
)
@pytest.mark.parametrize("optimised", ["", "-O2"])
def test_a_program_means_the_same_under_gcc_and_zig(tree, words, wanted, optimised):
    source = """
    #include <assert.h>
    #include <limits.h>
    #include <stdio.h>
    int main(void) {
        const char *checked = "none", *today = __DATE__;
        volatile int big = INT_MAX;
        assert((checked = "assert"));
        printf("%s %d", checked, big + !!today[0]);
        return 0;
    }
    """
    tree.write(
        {"SConstruct": in_place(f'env.Program("app", "main.c", CCFLAGS="{optimised}")'), "main.c": source}
    )
    for toolchain in ("gcc", "zig"):
        tree.scons(f"toolchain={toolchain}", *words)
        assert output(tree, "app") == wanted
        assert (b"today" in (tree / "app").read_bytes()) == (words == ["mode=debug"])


def test_zig_warns_again_when_it_compiles_again(tree):
    tree.write({"SConstruct": in_place('env.Object("x.c")'), "x.c": "#warning careful\n"})
    for _ in range(2):
        assert "careful" in tree.scons("toolchain=zig").err
        tree.scons("-c", "toolchain=zig")


def test_a_host_with_no_compiler_uses_zig(tree):
    script = """
    env = Environment()
    env["ENV"]["PATH"] = "nowhere"
    env["SHELL"] = "/bin/sh"
    env.Tool("condbuild")
    env.Matrix(lambda env: env.Program("app", env.Glob("*.c")))
    """
    result = tree.write({"SConstruct": script, "main.c": MAIN, "w.c": word("w")}).scons(
        env={"PATH": "nowhere"}
    )
    assert row(result, "linux-amd64")[1] == "zig"
    assert output(tree, "build/linux-amd64/app") == "w"


@pytest.mark.parametrize(
    ("variant", "phrase"),
    [
        ("darwin-arm64", "set the environment variable SDKROOT"),
        ("windows-amd64-msvc", "needs Visual Studio"),
        ("haiku-amd64", "no C toolchain for haiku-amd64"),
        ("none-arm", "the C compiler 'no-such-gcc' of the toolchain 'board' is not installed"),
    ],
)
def test_what_cannot_be_built_says_so_once_and_the_rest_is_built(tree, variant, phrase):
    body = 'env.Program("app", env.Glob("*.c"), FRAMEWORKS=env.When("darwin", ["Cocoa"]))'
    settings = '[toolchains.board]\nwhen = "none"\nprefix = "no-such-"'
    tree.write({"SConstruct": matrix(body), "condbuild.toml": settings, "main.c": MAIN, "w.c": word("w")})
    result = tree.scons("-k", f"variant={variant},host", status=2)
    one_message(result, phrase)
    assert [row(result, name)[2] for name in (variant, "linux-amd64")] == ["failed", "built"]


def test_frameworks_come_from_sdkroot(tree):
    stub = """\
    --- !tapi-tbd
    tbd-version: 4
    targets: [ arm64-macos ]
    install-name: '/System/Library/Frameworks/Mock.framework/Mock'
    exports:
      - targets: [ arm64-macos ]
        symbols: [ _mock ]
    ...
    """
    framework = "sdk/System/Library/Frameworks/Mock.framework"
    tree.write(
        {f"{framework}/Mock.tbd": stub, f"{framework}/Headers/Mock.h": "int mock(void);", "sdk/usr/lib/x": ""}
    )
    tree.write({"main.c": "#include <Mock/Mock.h>\nint main(void) { return mock(); }"})
    tree.write({"SConstruct": in_place('env.Program("app", "main.c", FRAMEWORKS=["Mock"])')})
    tree.scons("variant=darwin-arm64", env={"SDKROOT": str(tree / "sdk")})
    assert b"Mock.framework/Mock\0" in (tree / "app").read_bytes()


def test_each_variant_has_compile_commands_that_clangd_can_use(tree):
    need("clangd", MINGW, ARM64)
    tree.write(
        {
            "SConstruct": matrix('env.Object(env.Glob("*.c"), CPPPATH=["inc"])'),
            "inc/h.h": "#include <stdio.h>\n#include <stddef.h>\nchar text[sizeof(TEXT) == 6 ? 1 : -1];",
            "x_darwin.c": '#include "h.h"\n#include <mach/mach.h>\n#ifndef __APPLE__\n#error\n#endif',
            "x_windows.c": '#include "h.h"\n#include <io.h>\n#ifndef _WIN32\n#error\n#endif',
            "x_linux.c": '#include "h.h"\n#include <elf.h>\n#ifndef __aarch64__\n#error\n#endif',
            "condbuild.toml": "[flags]\ntext = { string = true }",
        }
    )
    tree.scons("variant=darwin-arm64,windows-amd64,linux-arm64", "d=text=a $`b", "compile_commands.json")
    assert not list(tree.root.rglob("*.o"))
    folders = list(tree.root.glob("build/*/"))
    assert len(folders) == 3
    for folder in folders:
        (entry,) = json.loads((folder / "compile_commands.json").read_text())
        assert entry["file"] == str(tree / f"x_{folder.name.split('-')[0]}.c")
        tree.run("clangd", f"--compile-commands-dir={folder}", f"--check={entry['file']}")


def test_compile_commands_in_place_come_only_when_asked_for(tree):
    tree.write(
        {"SConstruct": in_place('env.Program("app", env.Glob("*.c"))'), "a.c": EMPTY_MAIN, "b_ios.c": ""}
    )
    assert compiled(tree.scons()) == ["a.c"]
    assert not (tree / "compile_commands.json").exists()
    tree.scons("compile_commands.json", "d=x")
    (entry,) = json.loads((tree / "compile_commands.json").read_text())
    assert entry["arguments"] == ["gcc", "-o", "a.o", "-c", "-DX=1", "a.c"]


@pytest.mark.host("linux")
def test_zigs_assembler_gets_the_options_of_gnus(tree):
    body = 'env.Object("f.s", ASFLAGS=["--gstabs", "--warn", "-Iinc"])'
    tree.write({"SConstruct": matrix(body), "f.s": '.include "f.inc"\n', "inc/f.inc": "marker: nop\n"})
    assert tree.scons("toolchain=zig").err == ""
    (made,) = tree.root.glob("build/*/f.o")
    assert b"marker" in made.read_bytes()
    assert b".debug_line" in made.read_bytes()
