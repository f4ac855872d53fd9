"""Plugins, in a build."""

import pytest

from tests.harness import HOST
from tests.scons.projects import EMPTY_MAIN, MAIN, commands, matrix, one_message, output, row, word

RECORDER = """
from condbuild_plugin import hookimpl

def note(hook, *details):
    print("hook", hook, *details)

@hookimpl
def condbuild_platforms(): note("platforms")
@hookimpl
def condbuild_dialects(): note("dialects")
@hookimpl
def condbuild_toolchain(variant): note("toolchain", variant)
@hookimpl
def condbuild_defines(variant): note("defines", variant)
@hookimpl
def condbuild_configure(env, variant): note("configure", variant)
@hookimpl
def condbuild_pre_build(variant, build_dir): note("pre_build", variant, build_dir.name)
@hookimpl
def condbuild_tags(variant): note("tags", variant)
@hookimpl
def condbuild_select(path, variant): note("select", variant, path)
@hookimpl
def condbuild_runner(variant): note("runner", variant)
@hookimpl
def condbuild_post_build(variant, ok): note("post_build", variant, ok)
"""
SETTINGS = {"condbuild.toml": 'plugins = ["tools.mine"]'}


def hooks(result, prefix=""):
    return [line.removeprefix("hook ") for line in result.lines if line.startswith(f"hook {prefix}")]


def test_the_order_of_all_hooks(tree):
    script = matrix('env.Run("log", env.Program("app", env.Glob("*.c")))', 'mode="debug"')
    result = tree.write(
        {"SConstruct": script, "main.c": EMPTY_MAIN, "tools/mine.py": RECORDER, **SETTINGS}
    ).scons()
    assert hooks(result) == [
        "platforms",
        "dialects",
        f"toolchain {HOST}",
        f"defines {HOST}",
        f"configure {HOST}",
        f"toolchain {HOST}-debug",
        f"defines {HOST}-debug",
        f"configure {HOST}-debug",
        f"pre_build {HOST}-debug {HOST}-debug",
        f"tags {HOST}-debug",
        f"select {HOST}-debug main.c",
        f"runner {HOST}-debug",
        f"post_build {HOST}-debug True",
    ]


def test_pre_and_post_build_come_once_a_variant_and_only_in_real_builds(tree):
    script = matrix('env.Alias("all", env.Program("app", env.Glob("*.c")))', 'flags=[[], ["bad"]]')
    tree.write(
        {
            "SConstruct": script,
            "main.c": EMPTY_MAIN,
            "x_d_bad.c": "#error",
            "tools/mine.py": RECORDER,
            **SETTINGS,
        }
    )
    for _ in range(2):
        result = tree.scons("-k", "all", status=2)
        assert len(hooks(result, "pre_build")) == 2
        assert hooks(result, "post_build") == [
            f"post_build {HOST} True",
            f"post_build {HOST}+bad False",
        ]
    for option in ("-n", "-q", "-c", "-h"):
        assert "_build" not in " ".join(hooks(tree.scons(option, status=None)))


@pytest.mark.host("linux")
def test_a_plugin_object_brings_a_toolchain_files_and_its_own_choices(tree):
    script = f"""
    from condbuild_plugin import Toolchain, hookimpl

    class Mine:
        @hookimpl
        def condbuild_toolchain(self, variant):
            return Toolchain(name="mine", cc=["gcc", "-DFROM_TOOLCHAIN"])

        @hookimpl
        def condbuild_pre_build(self, variant, build_dir):
            (build_dir / "w_linux.c").write_text({word("generated")!r})
            (build_dir / "made.h").write_text("")

        @hookimpl
        def condbuild_select(self, path):
            return False if path == "vetoed.c" else None

    env = Environment()
    env.Tool("condbuild", plugins=[Mine()])
    env.Matrix(lambda env: env.Program("app", env.Glob("*.c")))
    """
    main = '#include "made.h"\n#ifdef FROM_TOOLCHAIN\n' + MAIN + "#endif"
    result = tree.write(
        {"SConstruct": script, "main.c": main, "w_default.c": word("d"), "vetoed.c": "#error"}
    ).scons()
    assert row(result, "linux-amd64")[1] == "mine"
    assert output(tree, "build/linux-amd64/app") == "generated"
    assert commands(tree.scons()) == []


@pytest.mark.parametrize(
    ("code", "phrases"),
    [
        ("def condbuild_prebuild(): pass", ["'tools.mine'", "did you mean 'condbuild_pre_build'?"]),
        ("def condbuild_tags(varient): pass", ["'tools.mine' has a bad hook", "varient"]),
        (
            "def condbuild_pre_build():\n    1 / 0",
            ["mine.py:2: the plugin 'tools.mine' failed in condbuild_pre_build"],
        ),
        ("def condbuild_post_build():\n    1 / 0", ["failed in condbuild_post_build: ZeroDivisionError"]),
        ("def condbuild_tags(): return 'one'", ["'tools.mine' must return a list of str, not 'one'"]),
        ("def condbuild_defines(): return {'a b': 1}", ["must return a dict from C identifiers"]),
        ("import nowhere", ["mine.py:1: the plugin 'tools.mine' cannot be loaded"]),
    ],
)
def test_a_broken_plugin_is_named(tree, code, phrases):
    tree.write({"SConstruct": matrix(), "main.c": EMPTY_MAIN, "tools/mine.py": code, **SETTINGS})
    one_message(tree.scons(status=2), *phrases)


def test_sconss_own_errors_still_point_at_the_script(tree):
    tree.write({"SConstruct": matrix('env.Program("app", "a.c")\nenv.Program("app", "b.c")')})
    assert 'SConstruct", line 6' in tree.scons(status=2).err
