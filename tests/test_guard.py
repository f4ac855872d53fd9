"""The check around every build, tried on scripts that do harm on purpose."""

import pytest

from tests.copies.projects import commit
from tests.scons.projects import matrix

FILES = {"src/a.c": "one", "../common/b.c": "one"}


def harming(code):
    """A script for plain SCons, so that condbuild cannot prevent the harm."""
    return {"SConstruct": f"import os\n{code}"}


@pytest.mark.parametrize(
    ("code", "harm"),
    [
        ('open("src/a.c", "w").write("two")', "changed src/a.c"),
        ('os.remove("src/a.c")', "removed src/a.c"),
        ('os.chmod("src/a.c", 0o444)', "changed src/a.c"),
        ('open("../common/b.c", "w").write("two")', "changed ../common/b.c"),
        ('os.rmdir("empty")', "removed empty"),
        ('open(".git/index.lock", "w").close()', "added .git/index.lock"),
        ('os.system("git tag -d v1")', "removed .git/refs/tags/v1"),
    ],
)
def test_harm_in_place(tree, code, harm):
    tree.write({**FILES, **harming(code)})
    (tree / "empty").mkdir()
    if ".git" in harm:
        commit(tree)
    with pytest.raises(AssertionError, match=f"the build has .*{harm}"):
        tree.scons()


@pytest.mark.host("posix")
@pytest.mark.parametrize("new", ['os.symlink("same.c", "link")', 'open("link", "w").write("one")'])
def test_a_link_that_is_replaced_by_the_same_bytes(tree, new):
    tree.write({**FILES, "same.c": "one", **harming(f'os.remove("link"); {new}')})
    (tree / "link").symlink_to("src/a.c")
    with pytest.raises(AssertionError, match="changed link"):
        tree.run("scons")


def test_an_output_is_the_builds_until_the_user_writes_it(tree):
    tree.write(harming('open("out", "a").write("x")')).scons()
    tree.scons()
    with pytest.raises(AssertionError, match="changed out"):
        tree.write({"out": "mine"}).scons()


@pytest.mark.parametrize("path", ["src/new.o", "../common/new.o"])
def test_a_matrix_may_add_no_file(tree, path):
    tree.write({**FILES, "SConstruct": matrix("None", before=f'open("{path}", "w").close()')})
    with pytest.raises(AssertionError, match=f"added {path}"):
        tree.scons(status=None)


@pytest.mark.parametrize("name", ["new", "old"])
def test_a_copy_may_not_write_the_project_nor_what_was_built_there(tree, name):
    tree.write(harming('open("old", "w").close()')).scons()
    tree.write(harming(f"open({str(tree / name)!r}, 'w').write('x')"))
    with pytest.raises(AssertionError, match=f"(added|changed) {name}"):
        tree.condbuild("build", status=None)


def test_the_users_files_in_the_build_folder_count(tree):
    tree.write(
        {"build/notes": "mine", "SConstruct": matrix("None", before='open("build/notes", "w").close()')}
    )
    with pytest.raises(AssertionError, match="changed build/notes"):
        tree.scons(status=None)


def test_only_what_the_test_names_may_change(tree):
    tree.write({**FILES, **harming('open(ARGUMENTS["file"], "w").close()')}).may_change("src/*.c", "../comm")
    tree.scons("file=src/a.c")
    with pytest.raises(AssertionError, match=r"changed \.\./common/b\.c"):
        tree.scons("file=../common/b.c")
