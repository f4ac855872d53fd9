"""A script with environments for several platforms: which of them a variant applies to."""

import pytest

from tests.harness import need
from tests.scons.projects import ARM64, EMPTY_MAIN, MINGW, commands, row

pytestmark = pytest.mark.host("linux")

BOARD = "arm-none-eabi-gcc"
FIRMWARE = f"""
cpu = ["-mcpu=cortex-m0", "-nostdlib"]
board = dict(CC="{BOARD}", CCFLAGS=cpu, LINKFLAGS=cpu)
"""
FLASHER = 'env = Environment()\nenv.Program("flasher", Glob("host/*.c"))\n'
WAYS = {
    "first": 'Environment(**board).Program("image", Glob("fw/*.c"))\n' + FLASHER,
    "clone": FLASHER + 'fw = env.Clone()\nfw.Replace(**board)\nfw.Program("image", fw.Glob("fw/*.c"))',
    "overrides": FLASHER + 'env.Program("image", Glob("fw/*.c"), **board)',
    "host from it": 'fw = Environment(**board)\nfw.Program("image", Glob("fw/*.c"))\n'
    'fw.Clone(CC="gcc", CCFLAGS=[], LINKFLAGS=[]).Program("flasher", Glob("host/*.c"))',
}
SOURCES = {
    "host/main.c": EMPTY_MAIN,
    "fw/start.c": "void _start(void) { for (;;); }",
    # Only a variant's filter takes this for a file of that system.
    "fw/usb_darwin.c": "int usb;",
}


def machine(tree, path):
    return tree.run("file", "-b", path).out


def of(result, source):
    (line,) = (line for line in commands(result) if line.endswith(source))
    return line


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("variant", "flasher"), [("windows-amd64", "PE32+"), ("linux-amd64", "x86-64")])
def test_firmware_beside_a_host_tool_builds_as_under_plain_scons(tree, way, variant, flasher):
    need(BOARD, MINGW, "file")
    files = {"host/port_darwin.c": "#error", "SConstruct": FIRMWARE + WAYS[way], **SOURCES}
    words = "build", "-Q", f"variant={variant}-release+fast"
    result = tree.write(files).condbuild(*words)
    folder = next((tree / "build").glob(f"{variant}*"))
    assert "ARM" in machine(tree, folder / "image")
    assert flasher in machine(tree, next(folder.glob("flasher*")))
    assert "-DFAST" in of(result, "host/main.c")
    assert result.out.count("own environment for none-arm builds as under plain scons") == 1
    assert f"CC={BOARD}" not in result.text

    assert "up to date" in tree.condbuild(*words).lines[-1]
    assert "built" in tree.write({"fw/usb_darwin.c": "int usb2;"}).condbuild(*words).lines[-1]
    plain = commands(tree.scons("-n", "image"))
    assert len(plain) == 3
    assert set(plain) <= set(commands(result))


@pytest.mark.parametrize("way", WAYS)
def test_a_bare_metal_variant_applies_to_the_firmware(tree, way):
    need(BOARD, "file")
    tree.write({"SConstruct": 'print("reading")' + FIRMWARE + WAYS[way], **SOURCES})
    result = tree.condbuild("build", "-Q", "variant=none-arm+fast")
    assert "-DFAST" in of(result, "fw/start.c")
    assert "usb_darwin.o" not in result.out
    assert of(result, "host/main.c") == "gcc -o host/main.o -c host/main.c"
    assert "ARM" in machine(tree, "build/none-arm+fast/image")
    tree.run(tree / "build/none-arm+fast/flasher")
    assert tree.condbuild("build", "-Q", "variant=none-arm+fast").out.count("reading") == 1


@pytest.mark.thorough
def test_the_checks_of_a_scripts_own_environment_answer_for_its_platform(tree):
    need(MINGW, ARM64, "file")
    script = f"""
    env = Environment()
    plug = env.Clone()
    for tool in ("gcc", "gnulink"):
        plug.Tool(tool)
    plug.Replace(CC="{MINGW}", SHLIBPREFIX="", SHLIBSUFFIX=".dll")
    checks = Configure(plug)
    if not checks.CheckCHeader("windows.h"):
        Exit(1)
    checks.Finish().SharedLibrary("plug", "main.c")
    if not ARGUMENTS.get("alone"):
        env.Program("maker", env.Object("maker.o", "main.c"))
    """
    tree.write({"SConstruct": script, "main.c": EMPTY_MAIN}).condbuild("build", "arch=arm64")
    assert "PE32+" in machine(tree, "build/linux-arm64/plug.dll")
    assert "aarch64" in machine(tree, "build/linux-arm64/maker")
    # As the only one, the environment is the variant's, whose compiler has no windows.h.
    tree.condbuild("build", "arch=arm64", "--", "alone=1", status=1)


@pytest.mark.parametrize("compiler", ['env["CC"]', '"env " + env["CC"]'])
def test_a_copy_of_the_variants_compiler_is_no_choice_of_the_scripts(tree, compiler):
    need(MINGW)
    script = f'env = Environment()\nenv.Program("a.c")\nEnvironment(CC={compiler}).Program("b.c")'
    tree.write({"SConstruct": script, "a.c": EMPTY_MAIN, "b.c": EMPTY_MAIN})
    result = tree.condbuild("build", "-Q", "os=windows")
    assert row(result, "windows-amd64")[-1].endswith("{a.exe, b.exe}")


def test_a_wrapper_is_run_only_if_its_target_is_asked_for(tree):
    need(BOARD, "file")
    script = FIRMWARE + FLASHER + 'env.Program("image", "fw/start.c", **{**board, "CC": "./cross"})'
    tree.write({"SConstruct": script, "cross": f'#!/bin/sh\ntouch ran\nexec {BOARD} "$@"\n', **SOURCES})
    (tree / "cross").chmod(0o755)
    tree.condbuild("build", "--", "flasher")
    assert not list(tree.root.rglob("ran"))
    tree.condbuild("build", "--", "image")
    assert "ARM" in machine(tree, "build/linux-amd64/image")


def test_a_host_tools_check_does_not_stop_the_firmwares_variant(tree):
    need(BOARD, "file")
    check = 'c = Configure(Environment())\nc.CheckCHeader("sys/epoll.h") or Exit(1)\nc.Finish()\n'
    tree.write({"SConstruct": FIRMWARE + check + WAYS["clone"], **SOURCES})
    assert "reading the scripts again" in tree.condbuild("build", "variant=none-arm").out
    tree.run(tree / "build/none-arm/flasher")
    assert "ARM" in machine(tree, "build/none-arm/image")
    assert "again" not in tree.condbuild("build", "variant=none-arm").out


@pytest.mark.thorough
def test_a_further_environment_with_checks_may_be_added_later(tree):
    need(MINGW, ARM64)
    tree.write({"SConstruct": FLASHER, **SOURCES}).condbuild("build", "arch=arm64")
    added = f"""
checks = Configure(env.Clone(CC="{MINGW}"))
assert checks.CheckCHeader("windows.h") or Exit(1)
checks.Finish().Object("fw/start.c")
"""
    tree.write({"SConstruct": FLASHER + added}).condbuild("build", "arch=arm64")


def test_an_environment_is_the_scripts_own_as_soon_as_it_has_its_compiler(tree):
    need(BOARD, MINGW)
    script = f"""
    import os
    env = Environment(ENV=os.environ)
    env.Program("flasher", "host/main.c")
    fw = env.Clone(CC="{BOARD}")
    print("seen:", fw.subst("image$PROGSUFFIX $AR"), fw.backtick("echo $PKG_CONFIG_LIBDIR").strip())
    fw.Object("fw/start.c")
    """
    tree.write({"SConstruct": script, **SOURCES})
    assert tree.scons("-n").lines[0] in tree.condbuild("build", "os=windows").lines


def test_two_environments_may_make_the_same_check(tree):
    need(MINGW, ARM64)
    script = f"""
    for env in (Environment(CC="{MINGW}"), Environment()):
        checks = Configure(env)
        print("links:", checks.CheckFunc("fork"))
        checks.Finish().Object(f"{{env['CC']}}.o", "main.c")
    """
    result = tree.write({"SConstruct": script, "main.c": EMPTY_MAIN}).condbuild("build", "arch=arm64")
    assert [line for line in result.lines if "links:" in line] == ["links: False", "links: True"]


def test_an_error_of_sconss_names_the_scripts_line(tree):
    tree.write({"SConstruct": 'Object("a.c")\nObject("a.c", CCFLAGS="-w")', "a.c": ""})
    assert 'SConstruct", line 2' in tree.condbuild("build", status=2).err
