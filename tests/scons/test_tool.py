"""Loading the tool leaves a project as it was."""

import sys

import pytest

from tests.harness import HOST, need
from tests.scons.projects import ARM64, EMPTY_MAIN, MAIN, TOOL, commands, in_place, matrix, output, word

ORDINARY = """
env = Environment(CCFLAGS=["-Wall"], CPPDEFINES={"A": 1, "B": None}, CPPPATH=["#include"])
%s
env.Append(LIBPATH=["."], RPATH=["/opt/x"])
static = env.StaticLibrary("s", ["s.c", "empty.S", "plain.s"])
shared = env.SharedLibrary("d", ["d.cpp"], SHLIBVERSION="1.2.3")
env.SharedLibrary("unversioned", ["s.c"])
env.LoadableModule("module", ["src/a.c"])
env.Program("app", env.Glob("src/*.c") + Glob("more/*.c"), LIBS=["s", "d"], CPPDEFINES=["C"])
"""


@pytest.mark.host("linux")
def test_the_commands_on_the_host_are_those_of_plain_scons(tree):
    need("gcc", "g++")
    stack = '.section .note.GNU-stack,"",%progbits\n'
    files = {"s.c": "int s;", "d.cpp": "int d;", "empty.S": stack, "plain.s": stack}
    tree.write({**files, "src/main.c": MAIN, "src/a.c": "int a;", "more/word.c": word("hi")})
    plain = tree.write({"SConstruct": ORDINARY % ""}).scons()
    plain_files = tree.files()

    tree.write({"SConstruct": ORDINARY % 'env.Tool("condbuild")'})
    assert commands(tree.scons()) == []
    tree.scons("-c")
    assert tree.scons().text == plain.text
    assert len(commands(plain)) > 10
    assert tree.files() == plain_files


def test_it_loads_from_the_tools_list_with_settings(tree):
    script = """
    env = Environment(tools=["default", ("condbuild", {"suffixes": {"mine": "false"}})])
    env.Program("app", env.Glob("*.c"))
    """
    tree.write({"SConstruct": script, "main.c": MAIN, "w.c": word("w"), "w_mine.c": "#error"}).scons()
    assert output(tree, "app") == "w"


def test_loading_imports_nothing_that_is_not_used(tree):
    script = TOOL + "import sys\nprint(sorted(sys.modules))"
    modules = tree.write({"SConstruct": script}).scons(fork=False).out
    assert "condbuild_plugin.scons" in modules
    for unused in ("'ziglang", "'wasmtime", "'tomllib", "condbuild_plugin.analysis.cover"):
        assert unused not in modules


@pytest.mark.host("linux")
def test_other_environments_are_untouched(tree):
    script = """
    other = Environment()
    env = other.Clone(tools=["condbuild"])
    other.Program("app", other.Glob("*.c"))
    assert not hasattr(other, "Matrix") and "CONDBUILD" not in other
    """
    result = tree.write({"SConstruct": script, "main.c": MAIN, "w_plan9.c": word("all")}).scons(
        "d=x", "os=windows"
    )
    assert commands(result)[0] == "gcc -o main.o -c main.c"
    assert output(tree, "app") == "all"


@pytest.mark.host("linux")
@pytest.mark.parametrize("script", ['Environment(CC="clang", AR="gcc-ar")\nenv.Tool("condbuild")', None])
@pytest.mark.parametrize("uses_matrix", [False, True])
def test_the_scripts_compiler_is_kept_for_the_host_only(tree, script, uses_matrix):
    need("clang", ARM64)
    start = f"env = {script}\n" if script else TOOL + 'env.Replace(CC="clang", AR="gcc-ar")\n'
    body = 'env.Program("app", ["main.c", env.Library("w", "w.c")])'
    build = f"env.Matrix(lambda env: {body})" if uses_matrix else body
    tree.write({"SConstruct": start + build, "main.c": MAIN, "w.c": word("w")})
    assert {line.split()[0] for line in commands(tree.scons())} == {"clang", "gcc-ar", "ranlib"}
    assert all(line.startswith("aarch64-linux-gnu-") for line in commands(tree.scons("arch=arm64")))


@pytest.mark.host("linux")
def test_a_compiler_that_builds_for_the_variant_is_kept(tree):
    need("clang", ARM64)
    script = matrix(
        'env["CC"] = "clang --target=aarch64-linux-gnu"\nenv.Program("app", "main.c")', 'arch="arm64"'
    )
    result = tree.write({"SConstruct": script, "main.c": EMPTY_MAIN}).scons()
    assert [line.split()[0] for line in commands(result)] == ["clang", "clang"]
    assert output(tree, "build/linux-arm64/app") == ""


@pytest.mark.host("posix")
def test_the_scripts_defines_flags_and_emitters_survive(tree):
    body = """
    env.Replace(CCFLAGS=["-O1"])
    env.Program("app", "main.c", CPPDEFINES=["OWN=2"])
    """
    before = 'env.Append(PROGEMITTER=[lambda target, source, env: (print("emitted"), (target, source))[1]])'
    source = '#include <stdio.h>\nint main(void) { printf("%d %d", OWN, LEVEL); return 0; }'
    result = tree.write({"SConstruct": matrix(body, before=before), "main.c": source}).scons(
        "d=level=3", "mode=debug"
    )
    assert "emitted" in result.lines
    assert "-O0 -g" in commands(result)[0].partition("-O1")[0]
    assert output(tree, f"build/{HOST}-debug+level-3/app") == "2 3"


@pytest.mark.host("linux")
def test_variables_and_arguments_work_as_before(tree):
    script = """
    variables = Variables()
    variables.Add(EnumVariable("mode", "the project's own", "slow", allowed_values=("slow", "fast")))
    env = Environment(variables=variables)
    env.Tool("condbuild", words={"mode": "profile", "arch": False})
    print(env["mode"], env["CONDBUILD"].name, sorted(ARGUMENTS.items()))
    """
    result = tree.write({"SConstruct": script}).scons(
        "mode=fast", "profile=debug", "arch=z80", "n=1", "-d", "n=2"
    )
    wanted = (
        "fast linux-amd64-debug+n-2 [('arch', 'z80'), ('mode', 'fast'), ('n', '1'), ('profile', 'debug')]"
    )
    assert wanted in result.lines


def test_a_clone_keeps_the_variant_and_the_methods(tree):
    body = 'clone = env.Clone(CPPDEFINES=["X"])\nclone.Program("app", clone.Glob("*.c"))'
    files = {"main.c": MAIN, "w_d_a.c": word("a"), "w_notd_a.c": word("none")}
    tree.write({"SConstruct": matrix(body, 'flags=[[], ["a"]]'), **files}).scons()
    assert [output(tree, f"build/{name}/app") for name in (HOST, f"{HOST}+a")] == ["none", "a"]


@pytest.mark.host("linux")
def test_clones_of_a_matrix_keep_nothing_of_the_variant_in_place(tree):
    script = """
    class Plugin:
        def condbuild_configure(self, env, variant):
            env.Append(CPPDEFINES=[variant.os.upper()])

    env = Environment()
    env.Tool("condbuild", plugins=[Plugin()])
    env.Append(CPPDEFINES=["SCRIPT"])
    host = env.ForHost()
    print(host.subst("$CC $PROGSUFFIX $_CPPDEFFLAGS"))
    env.Matrix(lambda env: print(env.subst("$PROGSUFFIX $_CPPDEFFLAGS")))
    """
    result = tree.write({"SConstruct": script}).scons("os=windows", "d=x")
    assert result.lines[:2] == ["gcc -DSCRIPT -DLINUX", ".exe -DSCRIPT -DWINDOWS -DX=1"]


def test_a_projects_own_method_keeps_its_name(tree):
    script = """
    env = Environment()
    env.AddMethod(lambda env: print("mine"), "Run")
    env.Tool("condbuild")
    env.Run()
    """
    assert "mine" in tree.write({"SConstruct": script}).scons().lines


@pytest.mark.host("linux")
def test_an_environment_can_be_dumped(tree):
    result = tree.write({"SConstruct": in_place("print(env.Dump())")}).scons("os=windows", "d=x")
    assert "'CONDBUILD_VARIANT': 'windows-amd64+x'" in result.out


def test_the_evaluator_imports_neither_scons_nor_the_command_line(tree):
    code = "import sys, condbuild_plugin as c; c.select(['a.c'], 'linux-arm64'); print(list(sys.modules))"
    modules = tree.run(sys.executable, "-c", code).out
    assert "SCons" not in modules
    assert "condbuild_plugin.cli" not in modules


@pytest.mark.parametrize(("before", "after"), [(0, 0), (700, 50_000), (900_000, 900_000)])
def test_only_a_matrix_slows_the_garbage_collector_and_none_speeds_it_up(tree, before, after):
    show = "print(gc.get_threshold()[0])\n"
    script = f"import gc\ngc.set_threshold({before})\n{TOOL}{show}env.Matrix(lambda env: None)\n{show}"
    tree.write({"SConstruct": script})
    assert [line for line in tree.scons().lines if line.isdigit()] == [str(before), str(after)]
