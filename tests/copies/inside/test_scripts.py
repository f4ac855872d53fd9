"""Scripts that are built for other platforms as they are."""

import os

import pytest

from tests.copies.projects import PROGRAM, TWO, built, printing
from tests.harness import HOST, need

WINDOWS = "build/windows-amd64"
LOADS = 'env = Environment(tools=["default", "condbuild"])\n'


@pytest.fixture
def mingw():
    need("x86_64-w64-mingw32-gcc")


def is_for_windows(path):
    return path.read_bytes()[:2] == b"MZ"


@pytest.mark.host("linux")
def test_every_environment_builds_for_the_variant(tree, mingw):
    need("wine")
    script = """\
        Program("global", "main.c")
        late = Environment(tools=[], OBJSUFFIX=".late.o")
        for tool in ("gcc", "gnulink"):
            late.Tool(tool)
        late.Program("late", "main.c")
        Environment(CC="gcc").Clone(OBJSUFFIX=".clone.o", tools=["g++"]).Program("clone", "main.c")
        conf = Configure(Environment(OBJSUFFIX=".conf.o"))
        defines = {"SIZE": conf.CheckTypeSize("long"), "HAS": int(conf.CheckCHeader("windows.h"))}
        conf.Finish().Program("app", Glob("src/*.c"), CPPDEFINES=defines)
    """
    tree.write({"SConstruct": script, "main.c": printing(0)})
    tree.write({"src/main.c": printing("SIZE * 100 + HAS * 10 + os", "extern int os;")})
    tree.write({"src/os_linux.c": "int os = 1;", "src/os_windows.c": "int os = 2;", "src/robot_arm.c": ""})
    before = tree.files()
    first = tree.condbuild("build", "os=linux,windows", "-j2").out
    assert all(is_for_windows(tree / f"{WINDOWS}/{name}.exe") for name in ("global", "late", "clone"))
    assert tree.run("build/linux-amd64/app").out == "801"
    assert tree.run("wine", f"{WINDOWS}/app.exe").out == "412"
    assert {path for path in tree.files() if not path.startswith("build/")} == before
    assert first.count('plain = ["src/robot_arm.c"]') == 1
    assert "plain" not in tree.condbuild("build", "os=linux,windows", "--", "app").out


@pytest.mark.host("linux")
def test_the_script_gets_its_own_arguments_only(tree):
    settings = '[arguments]\nrelease = ["a=1", "arch=x86_64"]\n"not windows" = ["b=2"]\nwindows = ["c=3"]'
    tree.write({"SConstruct": "print(sorted(ARGUMENTS.items()))", "condbuild.toml": settings})
    lines = tree.condbuild("build", TWO, "arch=amd64", "--", "b=4").lines
    assert "[linux-amd64-debug] [('b', '4')]" in lines
    assert "[linux-amd64-release] [('a', '1'), ('arch', 'x86_64'), ('b', '4')]" in lines
    assert "condbuild build -- debug=1" in tree.condbuild("build", "debug=1", status=2).err


@pytest.mark.host("posix")
def test_a_glob_means_what_it_means_to_scons(tree):
    tree.write(
        {"SConstruct": 'print(Glob("**/*.c", strings=True))', "a/b/x.c": "", "a/y.c": "", "a/z_arm.c": ""}
    )
    assert "['a/y.c']" in tree.condbuild("build").lines


@pytest.mark.host("linux")
@pytest.mark.parametrize("naming", ['Default("app")', 'Default(Alias("all", "app"))'])
def test_a_program_may_be_named_without_its_suffix(tree, mingw, naming):
    tree.write({"SConstruct": PROGRAM + naming, "main.c": printing(1)})
    tree.condbuild("build", "os=windows")
    assert is_for_windows(tree / f"{WINDOWS}/app.exe")


@pytest.mark.host("posix")
@pytest.mark.parametrize("start", [["-C", "p"], ["-u"], []])
def test_scons_builds_several_variants_without_a_matrix(tree, start):
    script = LOADS + 'print("mode is", ARGUMENTS["mode"])\nenv.Program("sub/app", env.Glob("*.c"))'
    main = printing("N + X", "#ifdef NDEBUG\n#define N 1\n#else\n#define N 0\n#endif")
    tree.write({"p/SConstruct": script, "p/main.c": main, "p/sub/keep": ""})
    result = tree.scons(*start, TWO, "-d", "x=2", cwd={"-C": ".", "-u": "p/sub"}.get("".join(start[:1]), "p"))
    assert [tree.run(f"p/build/{HOST}-{mode}+x-2/sub/app").out for mode in ("debug", "release")] == [
        "2",
        "3",
    ]
    assert f"[{HOST}-release+x-2] mode is release" in result.lines
    assert not (tree / "p/main.o").exists()


@pytest.mark.host("linux")
def test_a_tool_for_the_host_in_a_copy(tree, mingw):
    script = """\
        tool = env.ForHost().Program("tool", "tool.c")
        env.Command("value.h", tool, "echo '#define VALUE' `$SOURCE` > $TARGET")
        env.Program("app", "main.c")
    """
    tree.write(
        {"SConstruct": script, "tool.c": printing(7), "main.c": printing("VALUE", '#include "value.h"')}
    )
    tree.write({"SConstruct": LOADS + (tree / "SConstruct").read_text()})
    tree.scons("os=linux,windows")
    assert tree.run("build/linux-amd64/app").out == "7"
    assert is_for_windows(tree / f"{WINDOWS}/app.exe")


@pytest.mark.host("posix")
@pytest.mark.parametrize("place", ["SConstruct", "SConscript", "steps.py"])
def test_a_script_with_a_matrix_is_just_run(tree, place):
    tree.write({"SConstruct": 'SConscript("SConscript")', "SConscript": 'SConscript("steps.py")'})
    tree.write({place: LOADS + 'env.Matrix(lambda env: env.Program("app", "main.c"))', "main.c": printing(1)})
    assert built(tree, TWO, app=f"build/{HOST}-debug/app") == "1"
    assert not (tree / f"build/{HOST}-debug/main.c").exists()
    assert "gcc -o" not in tree.condbuild("build", TWO).out


@pytest.mark.host("posix")
@pytest.mark.parametrize("unused", [{"examples/SConscript": "env.Matrix(print)"}, {}])
def test_a_matrix_that_is_never_called(tree, unused):
    script = (
        'env.Program("app", "main.c", CPPDEFINES={"N": ARGUMENTS.get("n", "1") + ARGUMENTS.get("d", "")})\n'
    )
    script += "" if unused else "if False: env.Matrix(print)"
    tree.write({"SConstruct": LOADS + script, "main.c": printing("N"), **unused})
    tree.write({"condbuild.toml": '[matrix]\nmode = ["debug"]\n[arguments]\ndebug = ["n=2"]'})
    assert built(tree, "d=x", app=f"build/{HOST}-debug+x/app") == "2"
    assert not (tree / "main.o").exists()


@pytest.mark.parametrize(
    "keywords", ['flags={"ssl": {"default": True}}', '**{"flags": {"ssl": {"default": True}}}']
)
def test_settings_that_the_script_gives_to_the_tool(tree, keywords):
    script = f'env = Environment()\nenv.Tool("condbuild", {keywords})\nenv.Program("app", "main.c")'
    tree.write({"SConstruct": script, "main.c": printing("SSL", "#ifndef SSL\n#define SSL 0\n#endif")})
    assert built(tree, app=f"build/{HOST}+ssl/app") == "1"
    assert built(tree, "d=ssl=off") == "0"


@pytest.mark.host("linux")
def test_a_script_that_is_not_read_has_no_say(tree, mingw):
    tree.write({"SConstruct": PROGRAM, "main.c": printing(1), "unused/SConscript": LOADS})
    tree.write({"SConstruct.old": LOADS + "env.Matrix(print)"})
    tree.condbuild("build", "os=windows")
    assert is_for_windows(tree / f"{WINDOWS}/app.exe")


@pytest.mark.host("linux")
def test_a_script_that_blanks_the_platform_beside_an_unused_entry_point(tree, mingw):
    tree.write({"SConstruct": 'Environment(PLATFORM="").Program("main.c")', "main.c": printing(1)})
    tree.condbuild("init")
    tree.condbuild("build", "os=windows")
    assert is_for_windows(tree / f"{WINDOWS}/main.exe")


def test_each_variant_of_a_matrix_may_add_an_option(tree):
    script = (
        'def build(env):\n    AddOption("--level", "-L")\n    print(GetOption("level"))\nenv.Matrix(build)'
    )
    tree.write({"SConstruct": LOADS + script})
    assert tree.scons(TWO, "--level=3").lines[:2] == ["3", "3"]


@pytest.mark.host("posix")
def test_no_scons_is_needed_on_the_path(tree):
    tree.write({"SConstruct": PROGRAM, "main.c": printing(1)})
    assert built(tree, env={"PATH": os.defpath}) == "1"


@pytest.mark.host("linux")
def test_the_hint_for_the_hosts_branch(tree, mingw):
    script = (
        'linux = ARGUMENTS.get("platform", "linux") == "linux"\nProgram("main.c", LIBS=["asound"] * linux)'
    )
    tree.write({"SConstruct": script, "main.c": printing(1)})
    errors = tree.condbuild("build", "os=windows", status=2).err
    assert "lacks the library asound" in " ".join(errors.split())
    table = errors[errors.index("    [arguments]") :].split("\n\n")[0]
    tree.write({"condbuild.toml": table})
    assert "hint" not in tree.condbuild("build", "os=windows").err
    assert is_for_windows(tree / f"{WINDOWS}/main.exe")


@pytest.mark.host("linux")
@pytest.mark.parametrize("command", ['Program("tool.c"), "./$SOURCE"', '"tool", "./tool"'])
def test_the_hint_for_a_program_that_the_build_runs(tree, mingw, command):
    tree.write(
        {"SConstruct": f'Program("tool.c")\nCommand("out", {command} + " > $TARGET")', "tool.c": printing(1)}
    )
    errors = " ".join(tree.condbuild("build", "os=windows", status=2).err.split())
    assert "the build runs tool.exe, but has made it for windows-amd64" in errors


@pytest.mark.host("linux")
def test_a_compiler_for_another_platform_is_no_success(tree, mingw):
    tree.write({"SConstruct": 'Program("main.c", CC="x86_64-w64-mingw32-gcc")', "main.c": printing(1)})
    assert "os=windows" in tree.condbuild("build", status=2).err
