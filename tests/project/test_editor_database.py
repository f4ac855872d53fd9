"""`build/compile_commands.json` is replaced only if a build wrote it."""

import pytest

from condbuild_plugin import Variant
from condbuild_plugin.project import editor_database
from condbuild_plugin.project.project import Project
from tests.harness import HOST

DATABASE = "build/compile_commands.json"
OWN = f"build/{HOST}/compile_commands.json"


def update(tree, text):
    tree.write({OWN: text})
    editor_database.update(Project.at(str(tree.root)), [Variant.host()], [])
    return (tree / DATABASE).read_text()


def test_it_follows_its_variant_until_the_user_changes_it(tree):
    assert [update(tree, text) for text in "abc"] == ["a", "b", "c"]
    tree.write({DATABASE: "mine"})
    assert update(tree, "d") == "mine"
    (tree / OWN).unlink()
    editor_database.remove_if_cleaned(Project.at(str(tree.root)))
    assert tree.files() == {DATABASE}


@pytest.mark.parametrize("note", [None, "", "[1]", '["x", 3]', "null"])
def test_the_users_file_stays(tree, note):
    tree.write({DATABASE: "mine"} | ({} if note is None else {"build/.condbuild-editor": note}))
    assert update(tree, "a") == "mine"


@pytest.mark.host("posix")
def test_the_users_link_stays(tree):
    update(tree, "a")
    (tree / DATABASE).unlink()
    (tree / DATABASE).symlink_to(tree.write({"other.json": "a"}) / "other.json")
    assert update(tree, "b") == "a"
    assert (tree / DATABASE).is_symlink()


def test_this_machines_variant_wins_and_then_the_one_just_built():
    debug, release = f"{HOST}-debug", f"{HOST}-release"
    names = ["none-arm", debug, release]
    assert editor_database.choose(names, [HOST], ["none-arm"], release) == release
    assert editor_database.choose(names, [HOST], [debug], release) == debug
    assert editor_database.choose(names, [HOST], [debug, release], release) == release
    assert editor_database.choose(names, ["none-arm", HOST], [debug], release) == "none-arm"
