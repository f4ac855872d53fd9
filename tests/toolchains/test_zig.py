"""zig does what GCC and Apple's clang do with an option, or the build says that it does not."""

import pefile
import pytest
from macholib.MachO import MachO

from tests.harness import need
from tests.scons.projects import EMPTY_MAIN, MINGW, commands, in_place, matrix

pytestmark = pytest.mark.host("linux")

LC_VERSION_MIN_MACOSX, LC_BUILD_VERSION = 0x24, 0x32


def oldest_macos(path):
    for load, command, _ in MachO(str(path)).headers[0].commands:
        if load.cmd in (LC_VERSION_MIN_MACOSX, LC_BUILD_VERSION):
            version = int(command.minos if load.cmd == LC_BUILD_VERSION else command.version)
            return f"{version >> 16}.{version >> 8 & 255}"
    return None


@pytest.mark.slow
def test_a_windows_program_is_of_the_kind_that_mingw_makes(tree):
    need(MINGW)
    body = """
    for name, flags in {"gui": "-mwindows", "both": "-mwindows -mconsole", "plain": ""}.items():
        for source in ("main", "win"):
            own = env.Clone(CCFLAGS=Split(flags + " -Werror"), LINKFLAGS=Split(flags), LIBS=["gdi32"] * (not flags))
            own.Program(f"{name}-{source}", own.Object(f"{name}-subsystem-{source}.o", f"{source}.c"))
    """
    win = "#include <windows.h>\nint WINAPI WinMain(HINSTANCE a, HINSTANCE b, LPSTR c, int d) { return !GetStockObject(0); }"
    script = matrix(body, 'os="windows", toolchain=["gcc", "zig"]')
    tree.write({"SConstruct": script, "main.c": EMPTY_MAIN, "win.c": win}).scons()
    kinds = {
        toolchain: {
            path.name: pefile.PE(data=path.read_bytes(), fast_load=True).OPTIONAL_HEADER.Subsystem
            for path in (tree / f"build/windows-amd64@{toolchain}").glob("*.exe")
        }
        for toolchain in ("gcc", "zig")
    }
    assert kinds["zig"] == kinds["gcc"]
    assert sorted(kinds["zig"].values()) == [2, 2, 3, 3, 3, 3]


def test_the_oldest_macos_reaches_the_compiler(tree):
    source = '_Static_assert(__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__ == 101300, "");'
    script = in_place('env.Object("x.c", CCFLAGS=["-Werror", "-mmacosx-version-min=10.13", "-flto"])')
    result = tree.write({"SConstruct": script, "x.c": source}).scons("variant=darwin-amd64")
    assert oldest_macos(tree / "x.o") == "10.13"
    assert "-flto is left out" in result.err


@pytest.mark.slow
def test_the_oldest_macos_from_the_environment_and_from_an_option(tree):
    body = """
    env.Program("own", env.Object("own.o", "main.c"), LINKFLAGS=["-mmacosx-version-min=12.0"])
    env.Program("app", "main.c")
    """
    tree.write({"SConstruct": matrix(body, 'os="darwin", arch="arm64"'), "main.c": EMPTY_MAIN})
    # No Mac with an Arm processor is older than 11.
    for asked, got in (("10.15", "11.0"), ("12.0", "12.0")):
        tree.scons(env={"MACOSX_DEPLOYMENT_TARGET": asked})
        assert [oldest_macos(tree / "build/darwin-arm64" / name) for name in ("app", "own")] == [got, "12.0"]
    assert commands(tree.scons(env={"MACOSX_DEPLOYMENT_TARGET": "12.0"})) == []


@pytest.mark.thorough
def test_two_architectures_get_a_hint(tree):
    script = in_place('env.Object("x.c", CCFLAGS="-arch x86_64 -arch arm64")')
    result = tree.write({"SConstruct": script, "x.c": ""}).scons("variant=darwin-amd64", status=None)
    assert "os=darwin arch=amd64,arm64" in result.err


@pytest.mark.slow
def test_only_gc_sections_drops_what_nothing_uses(tree):
    body = """
    main = env.Object("main.c", CCFLAGS=["-O2", "-fdata-sections"])
    env.Program("kept", main, LINKFLAGS=["-O2"])
    env.Program("dropped", main, LINKFLAGS=["-O2", "-Wl,--gc-sections"])
    """
    main = 'const char version[] = "@(#) 1.0";\n' + EMPTY_MAIN
    tree.write({"SConstruct": matrix(body, 'toolchain=["gcc", "zig"]'), "main.c": main}).scons()
    for toolchain in ("gcc", "zig"):
        folder = tree / f"build/linux-amd64@{toolchain}"
        assert [b"@(#)" in (folder / name).read_bytes() for name in ("kept", "dropped")] == [True, False]


@pytest.mark.thorough
def test_a_linkers_option_that_zig_refuses(tree):
    body = """
    env.Program("a", "main.c", LINKFLAGS=["-Wl,-rpath-link,lib", "-Wl,--warn-common"])
    env.Program("b", "main.c", LINKFLAGS=["-Wl,-z", "-Wl,now", "-Xlinker", "--wrap=puts"])
    """
    tree.write({"SConstruct": in_place(body), "main.c": EMPTY_MAIN})
    assert "does not take --wrap: leave it out" in tree.scons("toolchain=zig", "-k", status=2).err
    tree.run(tree / "a")


@pytest.mark.thorough
def test_the_oldest_macos_under_a_table_that_names_zig(tree):
    settings = '[toolchains.mine]\nwhen = "darwin"\ncc = ["zig", "cc", "--target=aarch64-macos-none"]'
    script = in_place('env.Object("x.c", CCFLAGS=["-mmacos-version-min=12"])')
    tree.write({"SConstruct": script, "x.c": "", "condbuild.toml": settings}).scons("variant=darwin-arm64")
    assert oldest_macos(tree / "x.o") == "12.0"
