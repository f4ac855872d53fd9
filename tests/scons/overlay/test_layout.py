"""Where a variant's targets go, with no build."""

from pathlib import Path

import pytest

from condbuild_plugin.scons.overlay.layout import Layout

pytestmark = pytest.mark.no_build


@pytest.fixture
def layout(variant):
    return variant.overlay.layout


@pytest.mark.parametrize(
    ("name", "goes_to"),
    [
        ("app", "build/v/app"),
        ("src/deep/a.o", "build/v/src/deep/a.o"),
        ("build/app", "build/v/build/app"),
        ("build/v/app", "build/v/app"),
        ("dist/app-v.zip", "dist/app-v.zip"),
        ("../installed/app", "../installed/app"),
    ],
)
def test_where_a_target_goes(layout, name, goes_to):
    assert layout.target(layout.fs.File(name)) is layout.fs.File(goes_to)


@pytest.mark.parametrize(
    ("path", "is_named"),
    [
        ("dist/linux-arm/app", True),
        ("app_linux-arm.zip", True),
        ("dist/linux-arm64/app", False),
        ("dist/linux-arm+ssl/app", False),
        ("dist/uclinux-arm/app", False),
    ],
)
def test_only_the_whole_name_is_the_variants(tree, layout, path, is_named):
    assert Layout(layout.root, ["linux-arm"]).names_variant(str(tree / path)) is is_named


def test_the_projects_own_name_is_not_the_variants(tree, layout):
    assert not Layout(layout.root, [tree.root.name]).names_variant(str(tree / "app"))


@pytest.mark.parametrize(
    ("folder", "own"),
    [(".", "."), ("src", "src"), ("../common/x", "_up1/common/x"), ("../../far", "_up2/far")],
)
def test_each_folder_has_one_in_the_variant_and_a_way_back(layout, folder, own):
    folder = layout.fs.Dir(folder)
    found = layout.own_folder(folder)
    assert Path(found.abspath) == Path(layout.root.abspath, own)
    assert layout.original(found) is folder
    assert (layout.in_place(found.abspath), layout.own_path(folder.abspath)) == (
        folder.abspath,
        found.abspath,
    )


def test_a_folder_outside_has_no_place_until_something_is_built_from_it(tree, layout):
    assert layout.own_path(str(tree.root.parent / "common")) is None
    assert layout.in_place(str(tree / "build/v2/app")) is None


@pytest.mark.parametrize(("named", "moved"), [("obj/x", "build/v/obj/x"), ("../out", "build/v/out")])
def test_a_scripts_variant_dir_moves_into_the_variant(layout, named, moved):
    folder = layout.fs.Dir
    assert layout.move_variant_dir(folder(named)) is folder(moved)
    assert layout.own_folder(folder(named + "/sub")) is folder(moved + "/sub")
    assert layout.in_variant_dir(folder("src")) is None
