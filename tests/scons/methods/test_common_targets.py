"""No variant depends on which others are asked for."""

import pytest

from tests.harness import HOST
from tests.scons.projects import EMPTY_MAIN, commands, compiled, matrix, one_message

TWO = 'flags=[[], ["a"]]'
PRINTER = '#include <stdio.h>\n#include "size.h"\nint main(void) { printf("%d", SIZE); return 0; }'
TOOL = 'env.Command("size.txt", env.ForHost().Program("mk", "mk.c"), "./$SOURCE > $TARGET")\n'
HEADER = 'env.Textfile(File("size.h"), ["#define SIZE %d" % env.When("a", 2, 1)])\n'


def sizes(tree):
    return [(tree / f"build/{HOST}{flag}/size.txt").read_text() for flag in ("", "+a")]


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    "body",
    [
        'env.Append(CPPPATH=[env.When("a", "#big", "#small")])\n' + TOOL,
        HEADER + TOOL,
        TOOL.replace('"mk.c"', '"mk.c", CPPDEFINES={"SIZE": env.When("a", 2, 1)}, CPPPATH=["none"]'),
    ],
)
def test_a_generator_that_differs_is_built_for_each(tree, body):
    headers = {"small/size.h": "#define SIZE 1", "big/size.h": "#define SIZE 2", "none/size.h": ""}
    tree.write({"SConstruct": matrix(body, TWO), "mk.c": PRINTER, **headers}).scons()
    assert sizes(tree) == ["1", "2"]
    assert commands(tree.scons()) == []
    tree.scons(f"variant={HOST}+a")
    assert sizes(tree) == ["1", "2"]


@pytest.mark.host("posix")
def test_a_generator_that_variants_agree_on_is_built_once(tree):
    body = (
        'env.Append(CPPPATH=[Dir("inc")])\nenv.Textfile(File("inc/other.h"), ["$CONDBUILD_VARIANT"])\n' + TOOL
    )
    result = tree.write(
        {"SConstruct": matrix(body, TWO), "mk.c": PRINTER, "inc/size.h": "#define SIZE 3"}
    ).scons()
    assert (compiled(result), sizes(tree)) == (["mk.c"], ["3", "3"])
    assert (tree / "build/host/mk").exists()


@pytest.mark.host("posix")
def test_a_shared_generator_never_misses_a_header_that_is_generated_later(tree):
    tree.write({"SConstruct": matrix(TOOL + HEADER, TWO), "mk.c": PRINTER, "size.h": "#define SIZE 0"})
    one_message(tree.scons(status=2), "build/host/mk.o is built once", "call the builder of size.h first")


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    "body",
    [
        'Default(env.Object("#../out/x.o", "main.c"))',
        'Default(env.Textfile("#../out/x.txt", ["$CONDBUILD_VARIANT"]))',
        'Default(env.Substfile("#../out/x.txt", "main.c", SUBST_DICT={"main": "$CONDBUILD_VARIANT"}))',
        'Default(env.Command("#../out/x.txt", [], lambda target, source, env: print(env["CONDBUILD_VARIANT"])))',
        'conf = Configure(env, config_h="#../out/x.h")\nconf.Define("A", env.Match("a"))\nconf.Finish()',
    ],
)
def test_a_file_outside_that_two_would_write_differently_is_an_error(tree, body):
    tree.write({"SConstruct": matrix(body, TWO), "main.c": EMPTY_MAIN})
    one_message(tree.scons(status=2), "several variants would build", f"{HOST} and {HOST}+a")
    assert not list(tree.root.parent.glob("out/*"))
    tree.scons("variant=host")


def test_a_file_outside_that_all_write_alike_is_written_once(tree):
    body = """
    conf = Configure(env, config_h="#../out/x.h")
    conf.Define("SAME", 1)
    conf.Finish()
    Default("#../out/x.h", env.Textfile("#../out/x.txt", ["same"]))
    """
    tree.write({"SConstruct": matrix(body, TWO)}).scons()
    assert (tree / "../out/x.h").read_text().count("SAME") == 1
    assert (tree / "../out/x.txt").read_text().strip() == "same"


@pytest.mark.host("linux")
def test_only_the_whole_name_of_a_variant_keeps_a_target_in_place(tree):
    tree.may_change("app-linux-arm.txt")
    body = 'for name in ("app-linux-arm.txt", "linux-arm64.txt", "xlinux-arm.txt"):\n    env.Textfile("#" + name, ["x"])'
    tree.write({"SConstruct": matrix(body, 'variants=["linux-arm"]')}).scons()
    made = {path for path in tree.files() if path.endswith(".txt")}
    assert made == {"app-linux-arm.txt", "build/linux-arm/linux-arm64.txt", "build/linux-arm/xlinux-arm.txt"}
