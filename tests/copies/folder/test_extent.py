"""Which files a copy gets, and how far above the project it starts, with no build."""

import os
from pathlib import Path

import pytest

from condbuild_plugin.copies.folder.extent import Extent
from condbuild_plugin.project.build_folders import RECORD

pytestmark = pytest.mark.no_build

FILES = {"a.c": "", "../common/c.h": "", "../common/deep/d.h": "", "../private/diary": "", "../top.h": ""}


def extent_of(tree, *reached):
    return Extent(str(tree.root), reached, [str(tree / "build/v")])


def names(extent):
    return {Path(name).as_posix() for name in extent.originals.files}


@pytest.mark.parametrize(
    ("reached", "depth", "expected"),
    [
        ([], 0, {"a.c"}),
        (["src/../a.c"], 0, {"a.c"}),
        (["../common/deep/d.h"], 1, {"project/a.c", "common/c.h", "common/deep/d.h"}),
        (["../top.h"], 1, {"project/a.c", "top.h"}),
        ([".."], 1, {"project/a.c"}),
    ],
)
def test_a_neighbour_is_copied_whole_and_no_other(tree, reached, depth, expected):
    extent = extent_of(tree.write(FILES), *reached)
    assert (extent.depth, names(extent)) == (depth, expected)


@pytest.mark.host("posix")
def test_relative_links_are_followed_from_neighbour_to_neighbour(tree):
    tree.write(FILES)
    (tree / "c.h").symlink_to("../common/c.h")
    (tree / "../common/top.h").symlink_to("../top.h")
    (tree / "absolute").symlink_to(tree.root.parent / "private")
    (tree / "dangling").symlink_to("../private/nothing")
    assert set(map(os.path.basename, extent_of(tree).beside)) == {"common", "top.h"}


@pytest.mark.host("posix")
def test_a_folder_of_the_system_is_not_copied(tree):
    assert extent_of(tree).outermost("/no-such-top/include/stdio.h") == "/"


def test_what_is_no_source_is_left_out(tree):
    left_out = [
        "build/v/app",
        f"out/w/{RECORD}",
        "out/w/app",
        "cache/CACHEDIR.TAG",
        "cache/x",
        ".sconsign.dblite",
    ]
    borrowed = [".git/HEAD", "venv/pyvenv.cfg"]
    kept = ["a.c", ".hidden", "build/notes", "sub/pyvenv.cfg", "sub/SConstruct"]
    extent = extent_of(tree.write(dict.fromkeys([*left_out, *borrowed, *kept], "")))
    assert names(extent) == set(kept)
    assert sorted(extent.originals.borrowed) == [".git", "venv"]
    assert extent.originals.databases == [str(tree / ".sconsign.dblite")]


def test_a_folder_of_nothing_but_leftovers_goes_with_them(tree):
    tree.write(dict.fromkeys(["a.o", "src/a.c", "src/a.o", "stage/deep/b.o", "out/c.o"], ""))
    (tree / "out/mine").mkdir()
    originals = extent_of(tree).originals
    originals.drop(lambda path: path.endswith(".o"))
    assert sorted(Path(name).as_posix() for name in originals.folders) == [".", "out", "out/mine", "src"]
