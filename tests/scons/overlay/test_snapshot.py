"""Which changes to a project a snapshot sees, with no build."""

import pytest

from condbuild_plugin.scons.overlay.snapshot import Snapshot, is_of_project

pytestmark = pytest.mark.no_build


@pytest.mark.parametrize(
    ("name", "is_the_users"),
    [
        ("config.login.ini", True),
        ("__pycache__.txt", True),
        (".sconsign-notes/a.txt", True),
        ("config.log", False),
        (".sconsign.dblite", False),
        (".sconf_temp/a.c", False),
        ("tools/__pycache__/a.pyc", False),
        (".git/index", False),
    ],
)
def test_only_the_tools_own_files_are_passed_over(tree, name, is_the_users):
    top, path = str(tree.root), str(tree / name)
    before = Snapshot(top)
    assert is_of_project(path, top) == is_the_users
    tree.write({name: "new"})
    assert before.changed_in(Snapshot(top)) == ({path} if is_the_users else set())
