"""What `collect` may replace and remove in the project."""

import json
import os

import pytest

from condbuild_plugin.core.errors import CondbuildError
from condbuild_plugin.project import collecting, settings
from condbuild_plugin.project.collected import RECORD, Collected, content_of
from condbuild_plugin.project.collecting import Wanted
from tests.copies.projects import commit


def put(tree, variant, files, **options):
    tree.write({f"build/{variant}/{name}": text for name, text in files.items()})
    wanted = [Wanted(str(tree / name), str(tree / f"build/{variant}/{name}"), **options) for name in files]
    with collecting.opened(str(tree.root), variant) as collection:
        return collection.put(wanted, collecting.Others())


def clean(tree, variant):
    with collecting.opened(str(tree.root), variant) as collection:
        return collection.take_out(lambda name, origin: True)


def edit_unseen(path):
    """With the size and time that it had."""
    before = path.stat()
    path.write_text(path.read_text().upper())
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def test_own_files_are_replaced_and_removed_with_their_folders(tree):
    (tree / "mine").mkdir()
    assert put(tree, "a", {"mine/deep/er/x": "one", "y": "same"}) == ["mine/deep/er/x", "y"]
    assert put(tree, "a", {"mine/deep/er/x": "other", "y": "same"}) == ["mine/deep/er/x"]
    assert (tree / "mine/deep/er/x").read_text() == "other"
    assert clean(tree, "b") == []
    clean(tree, "a")
    assert sorted(os.listdir(tree.root)) == ["build", "mine"]
    assert os.listdir(tree / "mine") == []


@pytest.mark.parametrize("how", ["foreign", "edited", "tracked", "no record", "damaged record"])
def test_a_file_of_the_users_is_neither_replaced_nor_removed(tree, how):
    tree.write({"x": "old"}) if how == "foreign" else put(tree, "a", {"x": "old"})
    if how == "edited":
        edit_unseen(tree / "x")
    elif how == "tracked":
        commit(tree)
    elif how == "no record":
        (tree / RECORD).unlink()
    elif how == "damaged record":
        tree.write({RECORD: '{"files": ["x"]}'})
    text = (tree / "x").read_text()
    with pytest.raises(CondbuildError, match=r"does not replace .*: x"):
        put(tree, "a", {"first": "1", "x": "newer"})
    clean(tree, "a")
    assert (tree / "x").read_text() == text
    assert not (tree / "first").exists()


def test_an_equal_file_stays_the_users(tree):
    tree.write({"x": "same"})
    assert put(tree, "a", {"x": "same"}) == clean(tree, "a") == []
    assert (tree / "x").exists()


def test_an_edited_file_is_a_source_again(tree):
    put(tree, "a", {"x": "1", "y": "2"})
    tree.write({"y": "edited"})
    os.utime(tree / "x", (1, 1))
    assert Collected(str(tree.root)).paths() == [os.path.realpath(tree / "x")]


def test_two_variants_cannot_have_one_path_while_both_are_built(tree):
    put(tree, "a", {"x": "same"})
    with pytest.raises(CondbuildError, match="a and b would both be collected as x"):
        put(tree, "b", {"x": "other"})
    (tree / "build/a/x").unlink()
    assert put(tree, "b", {"x": "b's"}) == clean(tree, "b") == ["x"]


@pytest.mark.parametrize("is_library", [True, False])
def test_variants_share_an_equal_file_until_the_last_is_cleaned(tree, is_library):
    put(tree, "a", {"z.dll": "z"}, is_library=is_library)
    put(tree, "b", {"z.dll": "z"}, is_library=is_library)
    with pytest.raises(CondbuildError, match="a and c"):
        put(tree, "c", {"z.dll": "another"}, is_library=is_library)
    assert (clean(tree, "a"), clean(tree, "b")) == ([], ["z.dll"])


@pytest.mark.host("posix")
def test_nothing_outside_the_project_is_touched(tree):
    root = tree / "project"
    tree.write({"outside/x": "theirs", "project/made": "ours"})
    (root / "bin").symlink_to("../outside")
    entry = {"origins": {"a": "made"}, "contents": [content_of(str(tree / "outside/x"))], "stamp": ""}
    files = dict.fromkeys(["../outside/x", "bin/x", str(tree / "outside/x")], entry)
    (root / RECORD).write_text(json.dumps({"files": files, "folders": []}))
    with collecting.opened(str(root), "a") as collection:
        assert collection.take_out(lambda name, origin: True) == []
        with pytest.raises(CondbuildError, match="out of the project"):
            collection.put([Wanted(str(root / "bin/y"), str(root / "made"))], collecting.Others())
    assert os.listdir(tree / "outside") == ["x"]


def test_a_file_in_the_place_of_a_folder_is_one_message(tree):
    tree.write({"bin": "a file"})
    with pytest.raises(CondbuildError, match="collect cannot change bin"):
        put(tree, "a", {"bin/x": "1"})


@pytest.mark.parametrize("pattern", ["../bin/*", "/usr/bin/*", "bin\\*", "a/../../b"])
def test_a_pattern_stays_in_the_project(pattern):
    with pytest.raises(CondbuildError, match=r"collect\[0\]"):
        settings.load([], {"collect": [pattern]})
