import pytest

from tests.harness import EXE, HOST
from tests.scons.projects import TOOL, matrix

BODY = """
vendored = env.Clone(CONDBUILD_DEFINES=[]).StaticLibrary("z", "z.c")
one = env.Object("one.c", CONDBUILD_DEFINES=[])
env.Program("app", ["main.c", one, vendored])
print("macros:", env.subst("$CONDBUILD_DEFINES").replace("/D", "-D"))
"""
WITHOUT = "#if defined(GZIP) || defined(ZIP)\n#error\n#endif\nint {}(void) {{ return 2; }}\n"


@pytest.mark.parametrize("way", ["matrix", "in place", "copies"])
def test_some_sources_are_compiled_without_the_flags_macros(tree, way):
    tree.write(
        {
            "condbuild.toml": '[flags]\ngzip = { implies = ["zip"] }\nzip = {}\n',
            "SConstruct": matrix(BODY) if way == "matrix" else TOOL + BODY,
            "z.c": WITHOUT.format("z"),
            "one.c": WITHOUT.format("one"),
            "main.c": "int z(void), one(void);\nint main(void) { return z() + one() + GZIP + ZIP; }\n",
        }
    )
    result = tree.condbuild("build", "d=gzip") if way == "copies" else tree.scons("d=gzip")
    assert "macros: -DGZIP=1 -DZIP=1" in result.out
    tree.run(tree / ("." if way == "in place" else f"build/{HOST}+gzip+zip") / f"app{EXE}", status=6)
