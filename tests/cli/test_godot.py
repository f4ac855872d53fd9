"""`condbuild init` in a Godot extension, whose godot-cpp is a small model with the real one's switches."""

import tomllib

import pytest

from tests.harness import need

GODOT_CPP = """
import os, sys
Import("env")
switches = Variables(args=ARGUMENTS)
switches.Add(EnumVariable("platform", "", "linux", ["linux", "macos", "windows", "android", "ios", "web"]))
switches.Add(EnumVariable("arch", "", "x86_64", ["x86_32", "x86_64", "arm32", "arm64", "rv64", "wasm32"]))
switches.Add(EnumVariable("target", "", "editor", ["editor", "template_debug", "template_release"]))
switches.Update(env)
if env["platform"] == "macos":
    env["CC"] = os.environ["OSXCROSS_ROOT"] + "/target/bin/arm64-apple-darwin16-clang"
    env.Append(CCFLAGS=["-arch", env["arch"]], LINKFLAGS=["-arch", env["arch"]])
elif env["platform"] == "windows":
    env.Replace(CC="x86_64-w64-mingw32-gcc", SHLIBSUFFIX=".dll")
elif env["platform"] == "web":
    env.Replace(CC="emcc", SHLIBSUFFIX=".wasm")
    env.Append(CCFLAGS=["-sSIDE_MODULE=1"], LINKFLAGS=["-sSIDE_MODULE=1"])
"""
SCRIPT = """
env = Environment(tools=["default"], PLATFORM="").Clone()
SConscript("godot-cpp/SConstruct", "env")
library = env.SharedLibrary(env.subst("bin/libx.${target}.$arch$SHLIBSUFFIX"), "x.c", SHLIBPREFIX="")
env.Install("game/bin/$platform", library)
"""
MANIFEST = """
[libraries]
linux.debug.x86_64 = "./linux/libx.template_debug.x86_64.so"
; linux.release.x86_64 = "./linux/libx.template_release.x86_64.so"
macos.debug = "res://bin/macos/libx.template_debug.arm64.dylib"
[icons]
X = "res://icons/x.svg"
"""
EXTENSION = {
    "SConstruct": SCRIPT,
    "x.c": "int entry(void) { return 42; }",
    "game/project.godot": 'config/features=PackedStringArray("4.5", "Mobile")',
    "game/bin/x.gdextension": MANIFEST,
    "godot-cpp/SConstruct": GODOT_CPP,
    "godot-cpp/tools/godotcpp.py": "",
    "godot-cpp/test/project/t.gdextension": '[libraries]\nlinux = "bin/t.so"',
}


def started(tree, changes=()):
    tree.write(EXTENSION | dict(changes)).may_change("game/bin", ".condbuild-collected").condbuild("init")
    return tomllib.loads((tree / "condbuild.toml").read_text())


@pytest.mark.host("linux")
def test_the_library_is_where_godot_looks_or_the_build_says_so(tree):
    assert started(tree)["collect"] == ["game/bin/**"]
    assert tree.condbuild("build", "variant=host").err == ""
    calling = "import ctypes; print(ctypes.CDLL('game/bin/linux/libx.template_debug.x86_64.so').entry())"
    assert tree.run("python3", "-c", calling).out == "42\n"
    warning = "Godot will not load game/bin/linux/libx.template_release.x86_64.so"
    assert warning in tree.condbuild("build", "variant=linux-amd64-release").err


@pytest.mark.slow
@pytest.mark.host("linux")
def test_one_command_builds_for_each_platform(tree):
    need("aarch64-linux-gnu-gcc", "x86_64-w64-mingw32-gcc", "emcc", "file")
    started(tree)
    assert "-soname`" not in tree.condbuild("build").text
    for name, kind in {
        "linux/libx.template_debug.x86_64.so": "x86-64",
        "linux/libx.template_debug.arm64.so": "aarch64",
        "windows/libx.template_debug.x86_64.dll": "(DLL)",
        "web/libx.template_debug.wasm32.wasm": "WebAssembly",
        "macos/libx.template_debug.arm64.dylib": "Mach-O 64-bit arm64",
    }.items():
        assert kind in tree.run("file", "-b", f"game/bin/{name}").out


@pytest.mark.parametrize(
    ("libraries", "patterns"),
    [
        ('macos = "res://addons/x [1]/x.framework/x"', ["game/addons/x ?1?/**"]),
        ('linux.arm64 = "a/linux/arm64/x.so"\nweb = "../b/x.wasm"', ["game/b/**", "game/bin/a/**"]),
        ('linux = "/usr/lib/x.so"', ["**/*.{so,dll,dylib,wasm}"]),
    ],
)
def test_what_is_collected(tree, libraries, patterns):
    assert started(tree, {"game/bin/x.gdextension": f"[libraries]\n{libraries}"})["collect"] == patterns


@pytest.mark.host("linux")
def test_the_settings_fit_the_project(tree):
    changes = {f"godot-cpp/gdextension/extension_api-4-{minor}.json": "" for minor in (3, 4, 10)}
    changes["godot-cpp/tools/macos.py"] = 'FLAGS = ["-framework", "Cocoa"]'
    changes["game/bin/x.gdextension"] = '[libraries]\nweb = "x.nothreads.wasm"'
    settings = started(tree, changes | {"project.godot": ""})
    assert settings["arguments"]["true"] == ["api_version=4.4"]
    assert settings["arguments"]["js"] == ["platform=web", "threads=no"]
    assert "darwin" not in tree.condbuild("matrix").out
    assert "/.build/\n" in (tree / ".gitignore").read_text()


def test_settings_that_are_there_are_kept_and_the_missing_ones_shown(tree):
    tree.write({"SConstruct": SCRIPT, "condbuild.toml": "# mine"})
    assert '"platform=windows"' in tree.condbuild("init").out
    assert (tree / "condbuild.toml").read_text() == "# mine"


def test_godot_3_has_other_switches(tree):
    assert started(tree, {"SConstruct": 'headers = "godot-cpp/godot-headers"'}) == {}
