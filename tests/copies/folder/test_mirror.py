"""A copy's files follow the project's, and nothing that may be the user's is lost. No build runs."""

import os
import shutil

import pytest

from condbuild_plugin.copies.folder.extent import Extent
from condbuild_plugin.copies.folder.mirror import Mirror
from condbuild_plugin.copies.folder.record import CopyRecord
from condbuild_plugin.project.build_folders import RECORD
from condbuild_plugin.project.mapping import PathMap
from tests.harness import Tree

pytestmark = pytest.mark.no_build


class Followed(Tree):
    """A copy beside the project. As in a build, each `follow` starts from the record on disk."""

    def __init__(self, project):
        super().__init__(project.root.parent / "copy")
        self._top, self.said = str(project.root), []

    def follow(self):
        """The copy's texts afterwards."""
        self.record = CopyRecord(self._top, str(self.root))
        self.record.depth = 0
        self.mirror = Mirror(self._top, PathMap(str(self.root), self._top), self.record, self.said.append)
        self.mirror.follow(Extent(self._top, [], []).originals, lambda path: False)
        self.record.save()
        return {name: (self / name).read_text() for name in self.files() - {RECORD}}


@pytest.fixture
def copy(tree):
    copy = Followed(tree.write({"a.c": "one", "src/b.c": "two"}))
    assert copy.follow() == {"a.c": "one", "src/b.c": "two"}
    return copy


def test_edits_renames_and_deletions(tree, copy):
    (tree / "src").rename(tree / "lib")
    tree.write({"a.c": "ONE"})
    assert copy.follow() == {"a.c": "ONE", "lib/b.c": "two"}
    assert not (copy / "src").exists()
    assert copy.said == []


def test_a_file_and_a_folder_swap_names(tree, copy):
    shutil.rmtree(tree / "src")
    (tree / "a.c").unlink()
    tree.write({"src": "file", "a.c/inside": "folder"})
    assert copy.follow() == {"src": "file", "a.c/inside": "folder"}
    assert copy.said == []


def test_a_folder_that_is_gone_stays_for_the_users_file(tree, copy):
    copy.write({"src/notes": "mine"})
    shutil.rmtree(tree / "src")
    assert copy.follow() == {"a.c": "one", "src/notes": "mine"}


def test_a_folder_with_the_users_file_is_put_aside_for_a_file_of_its_name(tree, copy):
    copy.write({"src/notes": "mine"})
    shutil.rmtree(tree / "src")
    tree.write({"src": "file"})
    assert copy.follow() == {"a.c": "one", "src": "file", ".src.edited/notes": "mine"}


def test_each_edit_of_the_copy_is_kept(copy):
    for text in ("first", "second"):
        copy.write({"a.c": text})
        assert copy.mirror.changed(since_ns=0) == {"a.c"}
        texts = copy.follow()
    assert texts == {"a.c": "one", "src/b.c": "two", ".a.c.edited": "first", ".a.c.edited-2": "second"}
    assert [message.split()[-1] for message in copy.said] == [".a.c.edited", ".a.c.edited-2"]


def test_an_edit_outlasts_the_deletion_of_its_original(tree, copy):
    copy.write({"a.c": "mine"})
    (tree / "a.c").unlink()
    assert copy.follow() == {"src/b.c": "two", ".a.c.edited": "mine"}


@pytest.mark.parametrize(("text", "is_kept"), [("mine", True), ("new", False)])
def test_an_unknown_file_in_the_way_is_kept_if_it_differs(tree, copy, text, is_kept):
    copy.write({"n.c": text})
    tree.write({"n.c": "new"})
    texts = copy.follow()
    assert (texts["n.c"], texts.get(".n.c.edited")) == ("new", text if is_kept else None)


def test_a_new_time_alone_is_no_edit(copy):
    os.utime(copy / "a.c", (5, 5))
    assert copy.follow() == {"a.c": "one", "src/b.c": "two"}


def test_what_a_script_has_rewritten_is_put_back_in_silence(copy):
    copy.write({"a.c": "patched"})
    copy.mirror.note_rewritten(["a.c"])
    copy.record.save()
    assert (copy.follow(), copy.said) == ({"a.c": "one", "src/b.c": "two"}, [])


def test_a_new_text_never_has_the_second_of_the_old_one(tree, copy):
    before = (copy / "a.c").stat()
    tree.write({"a.c": "ONE"})
    os.utime(tree / "a.c", (before.st_atime, before.st_mtime))
    assert copy.follow()["a.c"] == "ONE"
    assert int((copy / "a.c").stat().st_mtime) != int(before.st_mtime)


@pytest.mark.host("posix")
def test_modes_are_kept_and_no_link_leads_back_into_the_project(tree, copy):
    (tree / "a.c").chmod(0o750)
    ends = {"relative": "a.c", "absolute": str(tree / "a.c"), "outside": os.devnull}
    for name, end in ends.items():
        (tree / name).symlink_to(end)
    copy.follow()
    assert {name: os.readlink(copy / name) for name in ends} == {**ends, "absolute": str(copy / "a.c")}
    assert (copy / "a.c").stat().st_mode & 0o777 == 0o750
