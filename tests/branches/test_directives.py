import re
import subprocess

import pytest

from condbuild_plugin.branches import directives, marking
from tests.harness import need

# Each real branch is true, and holds its own line number.
TRICKY = r"""/*
#if 0
*/ int a = 1'000; /*
#if 0 */
  /* before */ # /* within */ if 1 /* after,
#else
   and on */ && 2
at5
#endif
#i\
f 1 \
   && 1 // more \
#else
at10
#endif
const char *raw = u8R"x(
#if 0
)" /*
)x", *text = "/* \" ", quote = '"';
%:if 1
at20
%:endif
#if __has_include(<stddef.h>) && __LINE__ == 23
at23
#endif
#define DROP(x)
// a comment \
#if 0
#warning don't
#ifndef NOTHING
at30
#endif
"""


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_reads_what_the_preprocessor_does(compiler, line_end):
    need(compiler)
    data = TRICKY.replace("\n", line_end).encode()

    def preprocess(text):
        command = [compiler, "-std=c++17", "-E", "-dD", "-xc++", "-"]
        return subprocess.run(command, input=text, capture_output=True, check=True).stdout

    real = [int(line) for line in re.findall(rb"\bat(\d+)", preprocess(data))]
    outline = directives.read(data)
    assert [branch.line for branch in outline.branches] == real == [5, 10, 20, 23, 30]
    assert [branch.condition for branch in outline.branches[:2]] == ["#if 1 && 2", "#if 1 && 1"]
    assert marking.marks_in(preprocess(marking.marked(data, outline, 0))) == set(range(5))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "latin-1", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(encoding):
    data = "#ifdef A // é\n#elifndef B\n#else\n#endif".encode(encoding)
    outline = directives.read(data)
    assert [branch.expression for branch in outline.branches] == ["defined A", "!defined B", "1"]
    assert "é\n#define" in marking.marked(data, outline, 0).decode(encoding)


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("// licence\n#pragma once\n#ifndef A_H\n#define A_H\nint a;\n#if X\n#endif\n#endif // A_H\n", [6]),
        ("#if !defined(A_H)\n#define A_H 1\nint a;\n#endif", []),
        ("#ifndef SIZE\n#define SIZE 64\n#endif\n", [1]),
        ("#ifndef A_H\n#define A_H\n#endif\nint a;\n", [1]),
        ("#ifndef A_H\n#define A_H\n#else\n#endif\n", [1, 3]),
        ("#ifndef A_H\n#define B_H\n#endif\n", [1]),
        ("#endif\n#else\n#if A\n", [3]),
    ],
)
def test_an_include_guard_is_no_branch(text, lines):
    assert [branch.line for branch in directives.read(text.encode()).branches] == lines
