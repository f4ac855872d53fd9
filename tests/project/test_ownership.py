"""The rules for whose a file is, and for the paths of a variant, with no build."""

import json
import os

import pytest

from condbuild_plugin import CondbuildError
from condbuild_plugin.project import bookkeeping, build_folders, vacating
from condbuild_plugin.project.build_folders import RECORD
from condbuild_plugin.project.mapping import PathMap
from condbuild_plugin.project.ownership import Copied, Origin, Owner, Ownership
from condbuild_plugin.project.stamps import Stamp, checksum, copy_stamp
from condbuild_plugin.project.writing import write_atomically


def record_of(tree):
    return Ownership(str(tree / "build/v"), str(tree.root))


def declare(record, *names):
    return record.declare(map(record.path, names))


def test_an_output_is_old_while_no_script_declares_it(tree):
    record = record_of(tree)
    declare(record, "a", "b")
    assert declare(record, "a").retired == {"b"}
    record.save()
    record = record_of(tree)
    assert [record.owner(record.path(name)) for name in "abc"] == [
        Owner.OUTPUT,
        Owner.OLD_OUTPUT,
        Owner.UNKNOWN,
    ]
    assert declare(record, "a", "b").revived == {"b"}


def test_a_side_file_goes_with_any_command_that_may_have_written_it(tree):
    record = record_of(tree)
    declare(record, "one", "two", "x.o")
    record.note_side_file("side.h", Origin(("one", "two"), ("x.o",)))
    record.save()
    record = record_of(tree)
    assert not declare(record, "one", "two", "x.o", "more").retired
    assert record.owner(record.path("side.h")) is Owner.SIDE_FILE
    assert declare(record, "two", "x.o", "more").retired == {"one", "side.h"}
    assert record.must_run == {"two", "x.o"}


def test_a_record_of_the_first_format_opens_whole(tree):
    check = "conftest_" + "0" * 32 + "_0.c"
    saved = {"outputs": ["app", check], "copy": {"depth": 0, "files": {"m.c": ["1 2 3", "1 2 4"]}}}
    record = record_of(tree.write({f"build/v/{RECORD}": json.dumps(saved)}))
    assert (record.outputs, record.copies) == ({"app"}, {"m.c": Copied("1 2 3", "1 2 4", None)})
    record.upgrade([record.path("app")])
    record.save()
    assert (record_of(tree).must_run, record_of(tree).is_outdated) == ({"app"}, False)


def test_emptying_a_folder_deletes_only_what_is_on_record(tree):
    names = ["app", "same.c", "touched.c", "edited.c", "notes", "config.login", ".sconsign.dblite"]
    record = record_of(tree.write({f"build/v/{name}": "x" for name in names}))
    declare(record, "app")
    record.of_copy = {}
    for name in ("same.c", "touched.c", "edited.c"):
        record.copies[name] = Copied("", copy_stamp(record.path(name)), checksum(record.path(name)))
    record.save()
    os.utime(record.path("touched.c"), (5, 5))
    tree.write({"build/v/edited.c": "mine"})
    assert "moved" in vacating.vacate(record)
    assert os.listdir(record.folder) == [RECORD]
    assert {path.name for path in tree.root.glob("build/.v-*/[!.]*")} == {"edited.c", "notes", "config.login"}


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("config.log", "file /p/SConstruct,line 2:\n\tConfigure(confdir = .sconf_temp)\n", True),
        ("config.log", "This file contains any messages produced by compilers\n", False),
        ("config.logging.ini", "", False),
        (".sconsign_sha256.dblite", "", True),
        (".sconsignature", "", False),
        ("conftest_helpers.py", "", False),
        ("compile_commands.json.in", "", False),
    ],
)
def test_bookkeeping_is_known_by_whole_names(tree, name, text, expected):
    assert bookkeeping.is_bookkeeping(str(tree.write({name: text}) / name)) == expected


def test_paths_map_both_ways_and_the_nearest_original_wins():
    def path(text):
        return os.path.abspath(text)

    paths = PathMap(path("/w/p/build/v"), path("/w/p"))
    paths.add(path("/w/p/build/v/_up1"), path("/w"))
    for own, original in [("", "/w/p"), ("/src/a.c", "/w/p/src/a.c"), ("/_up1/pq/b.c", "/w/pq/b.c")]:
        assert paths.to_project(path("/w/p/build/v" + own)) == path(original)
        assert paths.to_variant(path(original)) == path("/w/p/build/v" + own)
    assert (paths.to_project(path("/w/p/build/v2/a")), paths.to_variant(path("/usr/a"))) == (None, None)


@pytest.mark.parametrize(
    ("changed", "moment", "expected"),
    [(5_001, 5_015, True), (5_001, 5_030, False), (5_000, 6_900, True), (5_000, 7_100, False)],
)
def test_a_time_in_whole_seconds_is_trusted_later(changed, moment, expected):
    assert Stamp(0, 0, 0, changed * 10**6).may_have_changed_since(moment * 10**6) == expected


def test_a_failed_write_leaves_no_draft(tree):
    tree.write({"folder/inside": ""})
    with pytest.raises(OSError):
        write_atomically(tree / "folder", b"new")
    assert tree.files() == {"folder/inside"}


def test_a_side_file_that_a_script_now_declares_is_an_output(tree):
    record = record_of(tree)
    record.note_side_file("side.h", Origin(("gone",)))
    assert not declare(record, "side.h").retired
    assert (record.owner(record.path("side.h")), record.side_files) == (Owner.OUTPUT, {})


def test_a_build_that_has_waited_reads_what_the_other_has_recorded(tree):
    waiting, other = record_of(tree), record_of(tree)
    declare(other, "app")
    other.save()
    waiting.read_again()
    assert waiting.owner(waiting.path("app")) is Owner.OUTPUT


@pytest.mark.parametrize(("later", "is_edited"), [(-10, False), (10, True)])
def test_without_a_checksum_a_copy_that_is_newer_than_the_record_is_an_edit(tree, later, is_edited):
    saved = {"outputs": [], "copy": {"files": {"m.c": ["1 2 3", "1 2 4"]}}}
    tree.write({f"build/v/{RECORD}": json.dumps(saved), "build/v/m.c": ""})
    os.utime(tree / "build/v/m.c", ((tree / "build/v" / RECORD).stat().st_mtime + later,) * 2)
    assert record_of(tree).is_edited_copy("m.c") is is_edited


def test_a_folder_without_a_record_is_the_users_unless_scons_has_built_there(tree):
    record = record_of(tree.write({"build/v/app": "", "build/v/notes": ""}))
    assert vacating.adopt(record, lambda path: False) == [record.path("app"), record.path("notes")]
    assert vacating.adopt(record, lambda path: path == record.path("app")) == []
    assert (record.outputs, record.owner(record.path("notes"))) == ({"app"}, Owner.UNKNOWN)


@pytest.mark.parametrize(
    ("folder", "phrase"), [("..", "the project lies in"), ("file/v", "file is not a folder")]
)
def test_a_place_where_no_variant_can_be_built(tree, folder, phrase):
    tree.write({"file": ""})
    with pytest.raises(CondbuildError, match=phrase):
        build_folders.check_usable(os.path.abspath(folder), str(tree.root))
