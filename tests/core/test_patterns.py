import pytest

from condbuild_plugin import CondbuildError
from condbuild_plugin.core.patterns import matches


@pytest.mark.parametrize(
    ("pattern", "path", "wanted"),
    [
        ("src/win/**", "src/win/a/b.c", True),
        ("src/win/", "src/win/b.c", True),
        ("./src/*.c", "src/a.c", True),
        ("src/*.c", "src/a/b.c", False),
        ("*.c", "src/a.c", False),
        ("**/a.c", "a.c", True),
        ("src/**/x?.[ch]", "src/a/b/x1.h", True),
        ("src/{aix,os390*}.c", "src/os390-proc.c", True),
        ("src/{aix,os390*}.c", "src/linux.c", False),
        ("*.{c, cpp }", "a.cpp", True),
        ("a{, copy}.c", "a copy.c", True),
        ("a{ ,_}b.c", "ab.c", False),
        ("{src/{a,b},lib}/*.{c,{cc,cpp}}", "src/b/x.cc", True),
        ("{src/{a,b},lib}/*.c", "src/lib/x.c", False),
        ("{x}/{a,{b}}.c", "{x}/{b}.c", True),
        ("{x,{a,b}.c", "{x,a.c", True),
        ("**/" * 40 + "x", "a/" * 60 + "y", False),
    ],
)
def test_matching(pattern, path, wanted):
    assert matches(pattern, path) is wanted


def test_too_many_alternatives():
    with pytest.raises(CondbuildError, match="over 1000"):
        matches("{a,{b,c}}" * 40, "a")
