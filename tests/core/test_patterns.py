import pytest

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
        ("**/" * 40 + "x", "a/" * 60 + "y", False),
    ],
)
def test_matching(pattern, path, wanted):
    assert matches(pattern, path) is wanted
