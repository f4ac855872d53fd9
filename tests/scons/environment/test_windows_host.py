"""A real Windows Python as the host, under wine, and its commands against those from Linux and macOS."""

import re
import shutil

import pytest

from tests.scons.projects import EMPTY_MAIN, MAIN, matrix, row, word
from tests.windows import Windows

# Now and then, wine fails to start a process that it starts at any other time.
pytestmark = [
    pytest.mark.host("linux"),
    pytest.mark.thorough,
    pytest.mark.flaky(reruns=2, only_rerun="unknown OSError exception code 22"),
]


@pytest.fixture(scope="module")
def windows(tmp_path_factory):
    machine = Windows(tmp_path_factory.mktemp("windows"))
    yield machine
    machine.shut_down()


def test_the_command_line_selects_for_the_host(tree, windows):
    tree.write({"src/io_windows.c": "", "src/io_default.c": "", "src/x.c": "// condbuild: msvc\r\n"})
    assert windows.condbuild(tree, "list", "src").out.replace("\\", "/").split() == ["src/io_windows.c"]
    assert "io_default.c" in windows.condbuild(tree, "list", "src", "os=linux").out
    assert windows.condbuild(tree, "matrix").out.split() == ["windows-amd64"]
    # A developer's prompt has Visual Studio on its PATH.
    tree.write({"vs/cl.exe": ""})
    assert windows.condbuild(tree, "matrix", path=tree / "vs").out.split() == ["windows-amd64-msvc"]


def test_without_visual_studio_the_host_is_gnu(tree, windows):
    windows.condbuild(tree.write({"main.c": EMPTY_MAIN}), "init")
    assert set(re.findall(r"-target (\S+)", windows.scons(tree, "-n").out)) == {"x86_64-windows-gnu"}


def test_debug_reaches_msvcs_linker(tree, windows):
    script = """
    env = Environment(tools=["msvc", "mslink", "mslib"], MSVC_USE_SCRIPT=None, CC="cl.exe")
    env.Tool("condbuild")
    env.Program("app", "main.c")
    env.SharedLibrary("x", "x.c")
    """
    tree.write({"SConstruct": script, "main.c": "", "x.c": ""})
    for mode, count in (("debug", 1), ("release", 0)):
        links = [line for line in windows.scons(tree, "-n", f"mode={mode}").lines if line.startswith("link ")]
        assert [line.split().count("/DEBUG") for line in links] == [count, count]


def test_a_matrix_is_built_and_run(tree, windows):
    body = """
    if env.Match("made"):
        env.Textfile("src/word.h", ['#define WORD "generated"'], TEXTFILESUFFIX="")
    env.Run("log", env.Program("app", env.Glob("src/*.c")))
    """
    settings = f"[toolchains.tcc]\nwhen = 'windows'\ncc = '{windows.compiler}'"
    source = '#include "word.h"\nconst char *word(void) { return WORD SUFFIX; }'
    files = {"src/main.c": MAIN, "src/w_windows.c": source, "src/w_default.c": word("default")}
    tree.write({"SConstruct": matrix(body, 'flags=[[], ["made"]]'), "condbuild.toml": settings, **files})
    tree.write({"src/word.h": '#define WORD "checked in"\n'})
    flag = 'd=suffix=" & more"'

    def logs():
        return [
            path.read_text().strip()
            for path in sorted(tree.root.glob("build/windows-*/log"), key=lambda p: "made" in str(p))
        ]

    result = windows.scons(tree, flag)
    assert logs() == ["checked in & more", "generated & more"]
    names = [line.split()[0] for line in result.lines if line.startswith("windows-amd64")]
    assert [row(result, name)[1:4] for name in names] == [["tcc", "built", "1 passed"]] * 2
    assert "tcc.exe" not in windows.scons(tree, flag).out

    tree.write({"src/w_windows.c": source.replace("WORD SUFFIX", 'WORD "!"')})
    windows.scons(tree, flag)
    assert logs() == ["checked in!", "generated!"]


def test_a_librarys_links_are_copies_where_windows_allows_no_links(tree, windows):
    script = matrix('env.SharedLibrary("x", "x.c", SHLIBVERSION="1.2.3")', 'variants=["none-amd64"]')
    settings = f"[toolchains.tcc]\nwhen = 'none'\ncc = '{windows.compiler}'"
    for text in ("old", "newer"):
        windows.scons(tree.write({"SConstruct": script, "condbuild.toml": settings, "x.c": word(text)}))
        for name in ("libx.so", "libx.so.1"):
            assert text.encode() + b"\0" in (tree / "build/none-amd64" / name).read_bytes()


HOSTS = """
mac = dict(platform="darwin", tools=["gcc", "g++", "applelink", "ar", "as"])
env = Environment(**{"mac": mac, "mingw": {"tools": ["mingw"]}}.get(ARGUMENTS.get("like"), {}))
env.Append(SHLINKFLAGS=["-Wl,-z,defs"], SHCCFLAGS=["-fvisibility=hidden"], ASFLAGS=["--defsym", "Z=1"], CXXFLAGS=["-w"])
env.Tool("condbuild")
env.Append(CPPPATH=["inc"], CPPDEFINES={"A": 1}, LIBS=["m"], LIBPATH=["lib"], RPATH=["/opt"], LINKFLAGS=["-s"])

def build(env):
    static = env.StaticLibrary("s", ["a.c", "b.S", "c.s", "d.C"])
    env.SharedLibrary("v", ["a.c", "d.C", "b.S"], SHLIBVERSION="1.2.3")
    env.SharedLibrary("u", "e.cpp")
    env.LoadableModule("m", "f.c")
    env.Program("app", ["g.c", "r.rc", static])
    env.Program("cxx", "h.C")

env.Matrix(build, variants=["linux-arm64-release+fast", "darwin-amd64", "windows-arm64-debug", "linux-amd64-musl"])
"""


def test_the_commands_from_three_hosts_are_the_same(tree, windows):
    names = ("a.c", "b.S", "c.s", "d.C", "e.cpp", "f.c", "g.c", "h.C", "r.rc")
    tree.write({"SConstruct": HOSTS, **dict.fromkeys(names, "")})

    def same_spelling(result):
        text = re.sub(r"\\+", "/", result.out).replace('"', "")
        return sorted(re.sub(r"\S*/zig(\.exe)? ", "zig ", text).splitlines())

    linux = same_spelling(tree.scons("-n", "toolchain=zig"))
    assert sum(line.startswith("zig ") for line in linux) > 70
    assert same_spelling(tree.scons("-n", "toolchain=zig", "like=mac")) == linux
    assert same_spelling(windows.scons(tree, "-n", "toolchain=zig")) == linux
    assert same_spelling(windows.scons(tree, "-n", "toolchain=zig", "like=mingw")) == linux
    (versioned,) = (line for line in linux if "-o build/linux-amd64-musl/libv.so.1.2.3" in line)
    assert versioned.startswith("zig c++ ")
    assert "-shared -Wl,-z,defs -Wl,-soname=libv.so.1 " in versioned


def test_a_second_build_waits_for_the_first_unless_that_has_started_it(tree, windows):
    script = """
import os, subprocess, sys, time
def pause(target, source, env):
    again = [sys.executable, "-m", "SCons", "-Q", "inner=1"]
    subprocess.run(again, check=True, capture_output=True, input=b"")
    open("begun", "w").close()
    while not os.path.exists("go"):
        time.sleep(0.1)
env = Environment(tools=[])
env.Tool("condbuild")
env.Matrix(lambda env: env.AlwaysBuild(env.Alias("pause", [], pause)) if "pause" in ARGUMENTS else None)
"""
    second = """
import os, subprocess, sys, time
def start(*words):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-m", "SCons", "-Q", *words], **pipes)
first = start("pause", "pause=1")
while first.poll() is None and not os.path.exists("begun"):
    time.sleep(0.1)
second = start()
print(second.stderr.readline())
open("go", "w").close()
print(first.communicate(), second.communicate())
sys.exit(first.returncode or second.returncode)
"""
    tree.write({"SConstruct": script, "both.py": second})
    assert "waiting for another build" in windows.python(tree, "both.py").out
    shutil.rmtree(tree / "build", ignore_errors=True)
    for option in ("-n", "-c"):
        windows.scons(tree, option)
        assert not (tree / "build").exists()


def test_a_copy_reaches_what_a_script_only_asks_about(tree, windows):
    script = 'import os\nprint("found", os.path.isfile(os.path.dirname(Dir("#").abspath) + "/far/a"))'
    result = windows.condbuild(tree.write({"SConstruct": script, "../far/a": ""}), "build", "-Q")
    assert [line for line in result.lines if line.startswith("found")][-1] == "found True"


def test_sources_and_folders_on_another_drive(tree, windows):
    windows.python(tree, "-c", "import os; os.makedirs('C:/far'); open('C:/far/x.c', 'w').write('int x;')")
    body = (
        'env.Textfile("g.h", [""])\nenv.Program("app", ["main.c", "C:/far/x.c"], CPPPATH=["C:/far", "C:/no"])'
    )
    tree.write({"SConstruct": matrix(body, 'os=["linux"]'), "main.c": EMPTY_MAIN})
    assert "x.c" in windows.scons(tree, "-n").out
    tree.write({"SConstruct": "env = Environment()\n" + body})
    assert "x.c" in windows.condbuild(tree, "build", "-n", "os=linux").out
