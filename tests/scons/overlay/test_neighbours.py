"""Which of the folders beside the project a command reaches, with no build."""

import os

import pytest

from condbuild_plugin.scons.overlay.neighbours import Neighbours

pytestmark = pytest.mark.no_build

BESIDE = {"../common/c.h": "", "../data/logo.bin": "", "../private/diary": ""}


def reached(tree, variant, files, options=""):
    """The names of the neighbours that a compile of `a.c` names, and of those that lead back."""
    tree.write({**BESIDE, "a.c": "", **files})
    words = ["gcc", "-c", "a.c", *options.split()]
    reach = Neighbours(variant.close().contents).reached(words, [str(tree / "a.c")])
    return [sorted(map(os.path.basename, paths)) for paths in (reach.named, reach.returning)]


@pytest.mark.parametrize(
    ("files", "options", "named"),
    [
        ({}, "-O2", []),
        ({}, "-I../common", ["common"]),
        ({}, "-I../missing", []),
        ({}, "-I..", ["project"]),
        ({"a.c": '#include "../common/c.h"'}, "", ["common"]),
        ({"a.c": '#define H "../common/c.h"\n#include H'}, "", ["common"]),
        ({"a.c": "#include <b.h>", "inc/b.h": '.incbin "../../data/logo.bin"'}, "-Iinc", ["data"]),
        ({"b.h": '#include "../common/c.h"'}, "-DCONFIG=b.h", ["common"]),
        ({"link.ld": "SEARCH_DIR(../data);"}, "-Tlink.ld", ["data"]),
        ({"unused.h": '#include "../common/c.h"'}, "", []),
    ],
)
def test_only_what_the_command_or_its_files_name(tree, variant, files, options, named):
    assert reached(tree, variant, files, options) == [named, []]


def test_a_neighbour_that_includes_the_projects_file_leads_back(tree, variant):
    files = {"a.c": '#include "../common/c.h"', "../common/c.h": '#include "../project/config.h"'}
    assert reached(tree, variant, files) == [["common", "project"], ["common"]]


def test_the_neighbour_that_holds_a_path(tree, variant):
    holding, above = Neighbours(variant.close().contents).holding, tree.root.parent
    assert holding(str(above / "common/deep/c.h")) == str(above / "common")
    assert holding(str(above / "project2/a.c")) == str(above / "project2")
    assert holding(str(above.parent / "far/a.c")) == str(above.parent / "far")
    assert (holding(str(tree / "a.c")), holding(str(above))) == (None, None)
