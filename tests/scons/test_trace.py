"""CONDBUILD_TRACE=1 tells what a build has decided, in both ways of building."""

import re

import pytest

from tests.scons.projects import matrix

pytestmark = pytest.mark.host("posix")
TRACED = {"env": {"CONDBUILD_TRACE": "1"}, "fork": False}


def assert_traced(result, *patterns):
    assert "trace:" not in result.out
    lines = [line for line in result.err.splitlines() if "condbuild: trace: " in line]
    for pattern in patterns:
        assert any(re.search(pattern, line) for line in lines), f"{pattern}\n{result.err}"


def test_a_matrix_says_what_names_mean_and_what_it_shares(tree):
    body = """
    env.Textfile("made.h", ["#define MADE 1"], TEXTFILESUFFIX="")
    env.Object(env.Glob("*.c"))
    env.Object("odd/odd.c", CCFLAGS=["-g3"])
    """
    tree.write(
        {
            "SConstruct": matrix(body, 'flags=[[], ["use_a"]]'),
            "same.c": '#include "made.h"\nint same = MADE;\n',
            "blob.c": 'const char *word = "incbin";\n',
            "odd/odd.c": "int odd;\n",
            "poll_windows.c": "",
        }
    )
    result = tree.scons(**TRACED)
    assert_traced(
        result,
        r"made\.h in .* means build/\S+/made\.h",
        r"poll_windows\.c is skipped for \S+: .*windows",
        r"same\.o is shared from build/\S+/same\.o",
        r"blob\.o is not shared: .*\.incbin",
        r"-g3 is not among the options",
        r"went on after FileNotFoundError",
    )


def test_the_process_of_a_copy_says_what_it_copies_and_removes(tree):
    script = 'Environment().Object(Glob("*.c"))'
    tree.write({"SConstruct": script, "a.c": "int a;\n", "b.c": "int b;\n"})
    result = tree.condbuild("build", **TRACED)
    assert_traced(result, r"copying \S+/b\.c to \S+/build/\S+/b\.c")
    (tree / "b.c").unlink()
    assert_traced(tree.condbuild("build", **TRACED), r"removing \S+/b\.c: the project no longer has it")
