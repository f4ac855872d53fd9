"""A copy's old outputs are out of sight during a build, and back afterwards. No build runs."""

import os

import pytest

from condbuild_plugin.copies.folder.old_outputs import OldOutputs
from condbuild_plugin.copies.folder.record import CopyRecord

pytestmark = pytest.mark.no_build

DEEP, IN_SOURCES = os.path.join("out", "deep", "x.o"), os.path.join("src", "y.o")
FILES = {"app": "old app", DEEP: "x", IN_SOURCES: "y"}


@pytest.fixture
def record(tree):
    """The tree is the copy, and all its files are old outputs. The project has the folder `src`."""
    record = CopyRecord(str(tree.root.parent), str(tree.write(FILES).root))
    record.folders = ["", "src"]
    record.ownership.old = set(FILES)
    return record


def in_sight(tree):
    return {path.relative_to(tree.root).as_posix() for path in tree.root.glob("[!.]*")}


def test_they_go_with_the_folders_made_for_them_and_come_back_even_after_a_kill(tree, record):
    before = tree.files()
    OldOutputs(record).hide(FILES)
    assert (in_sight(tree), os.listdir(tree / "src")) == ({"src"}, [])
    OldOutputs(record).show_all()
    assert tree.files() == before
    assert {name: (tree / name).read_text() for name in FILES} == FILES
    assert sorted(os.listdir(tree.root)) == ["app", "out", "src"]


def test_one_that_is_made_again_is_shown_alone(tree, record):
    old = OldOutputs(record)
    old.hide(FILES)
    old.show(["app"])
    assert (in_sight(tree), old.is_hidden("app"), old.is_hidden(DEEP)) == ({"app", "src"}, False, True)


def test_what_was_written_meanwhile_wins(tree, record):
    old = OldOutputs(record)
    old.hide(FILES)
    tree.write({"app": "new app", "out": "a file now"})
    old.show_all()
    assert [(tree / name).read_text() for name in ("app", "out")] == ["new app", "a file now"]
    assert "app" not in record.ownership.old


def test_one_that_the_user_has_deleted_is_forgotten_but_not_a_hidden_one(tree, record):
    old = OldOutputs(record)
    old.hide([DEEP])
    (tree / "app").unlink()
    old.hide(FILES)
    assert record.ownership.old == {DEEP, IN_SOURCES}


def test_a_folder_goes_only_if_it_is_empty(tree, record):
    (tree / "empty").mkdir()
    OldOutputs(record).hide(["empty", "out"])
    assert in_sight(tree) == {"app", "out", "src"}


@pytest.mark.host("posix")
def test_a_link_to_a_folder_is_moved_and_not_followed(tree, record):
    (tree / "link").symlink_to(tree / "src")
    old = OldOutputs(record)
    old.hide(["link"])
    assert in_sight(tree) == {"app", "out", "src"}
    old.show_all()
    assert (tree / "link").is_symlink()
    assert os.listdir(tree / "src") == ["y.o"]
