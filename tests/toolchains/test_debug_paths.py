"""Which folder debug information names, from a command's words alone."""

import pytest

from condbuild_plugin.toolchains import debug_paths

pytestmark = pytest.mark.host("posix")

MAP = "-fdebug-prefix-map="


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("gcc -g -c a.c", "/p"),
        ("distcc aarch64-linux-gnu-g++ -ggdb3 -c a.c", "/p"),
        ("gcc -g -ffile-prefix-map=/other=/x -c a.c", "/p"),
        ("gcc -g -ffile-prefix-map=/p=/first -fdebug-prefix-map=/p=/last -c a.c", "/last"),
        ("gcc -g -fdebug-prefix-map=/tree=. -c a.c", None),
        ("gcc -O2 -c a.c", None),
        ("gcc -g0 -c a.c", None),
        ("install -g staff a b", None),
    ],
)
def test_a_compile_in_a_stand_in_names_the_project(command, named):
    expected = [f"{MAP}/tree={named}"] if named else []
    assert debug_paths.naming_original(command.split(), "/tree", "/p") == expected


def test_a_copys_debug_paths_follow_the_scripts_own_map():
    words = ["gcc", "-g", "-c", "a.c", "-ffile-prefix-map=/p=/source"]
    assert debug_paths.in_copy(words, "/p/b", "/p/b", "/p")[5:] == [f"{MAP}/p/b=/source"]


@pytest.mark.parametrize("command", ["gcc -g -c a.c && true", "gcc -g -c a.c > log", "gcc -g -o app a.o"])
def test_in_a_copy_only_a_lone_compile_is_changed(command):
    assert debug_paths.in_copy(command.split(), "/p/b", "/p/b", "/p") == command.split()


def test_split_debug_information_is_named_where_the_copy_has_it():
    words = ["gcc", "-o", "src/a.o", "-c", "-g", "-gsplit-dwarf", "src/a.c"]
    changed = debug_paths.in_copy(words, "/b/p", "/b", "/w")
    assert changed[:3] == ["gcc", "-o", "/b/p/src/a.o"]
    assert changed[3:] == [*words[3:], f"{MAP}/b=/w", f"{MAP}/b/p/src/a.dwo=/b/p/src/a.dwo"]


@pytest.mark.parametrize(
    ("root", "tree", "copy", "maps"),
    [
        ("/p", None, None, ["/p=."]),
        ("/p", "/tree", None, ["/p=.", "/tree=."]),
        ("/p", None, ("/p", "/p"), ["/p=."]),
        ("/w/p", None, ("/b", "/b/p"), ["/w/p=.", "/b=..", "/b/p=."]),
    ],
)
def test_a_release_names_no_folder(root, tree, copy, maps):
    assert debug_paths.for_release(root, tree, copy) == [MAP + each for each in maps]
