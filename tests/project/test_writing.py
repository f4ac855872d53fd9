"""Replacing and removing files."""

import os

import pytest

from condbuild_plugin.project.writing import remove, replacing


def test_a_draft_replaces_the_file_only_if_all_goes_well(tree):
    tree.write({"file": "old", "draft": "of a killed build"})
    with pytest.raises(KeyboardInterrupt), replacing(tree / "file", "draft"):
        raise KeyboardInterrupt
    assert tree.files() == {"file"}
    assert (tree / "file").read_text() == "old"


def test_a_folder_goes_with_its_read_only_files(tree):
    tree.write({"repository/objects/one": "", "kept": ""})
    (tree / "repository/objects/one").chmod(0o444)
    for name in ("repository", "missing", "kept/below-a-file"):
        remove(tree / name)
    assert os.listdir(tree.root) == ["kept"]


@pytest.mark.host("posix")
def test_what_a_link_leads_to_is_not_removed(tree):
    tree.write({"users/file": "", "ours/file": ""})
    for link in ("link", "ours/link"):
        (tree / link).symlink_to(tree / "users")
    (tree / "broken").symlink_to("nowhere")
    for name in ("link", "ours", "broken"):
        remove(tree / name)
    assert os.listdir(tree.root) == ["users"]
    assert tree.files() == {"users/file"}
