"""Which files a pattern stands for."""

import pytest

from condbuild_plugin import CondbuildError
from condbuild_plugin.project import paths
from condbuild_plugin.project.project import Project

FILES = ["a.c", "src/b.c", "src/deep/c.c", "src/.d.c", "build/e.c", ".git/f.c", "venv/pyvenv.cfg", "venv/g.c"]


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("**/*.c", ["a.c", "src/b.c", "src/deep/c.c"]),
        ("*/*.c", ["src/b.c"]),
        ("s*/deep/*.c", ["src/deep/c.c"]),
        ("src/.*.c", ["src/.d.c"]),
        ("build/*.c", ["build/e.c"]),
    ],
)
def test_what_is_no_source_is_found_only_where_it_is_named(tree, pattern, expected):
    tree.write(dict.fromkeys(FILES, ""))
    assert paths.expand(Project.at("."), [pattern]) == expected


def test_sources_that_match_nothing(tree):
    with pytest.raises(CondbuildError, match="no file matches the `sources` setting"):
        paths.configured(Project.at(".", {"sources": ["*.c"]}))


@pytest.mark.host("posix")
@pytest.mark.parametrize(("end", "loops"), [("..", True), (".", True), ("../other", False)])
def test_a_link_back_is_not_followed(tree, end, loops):
    tree.write({"src/a.c": "", "other/b.c": ""})
    (tree / "src/link").symlink_to(end)
    assert paths.loops("src/link", (".", "src")) is loops
