"""Advice about names comes only where it applies."""

import pytest

from condbuild_plugin import Variant
from condbuild_plugin.project import lost_files
from condbuild_plugin.project.project import Project
from condbuild_plugin.project.selector import Selector
from condbuild_plugin.project.warnings import Warnings
from tests.copies.projects import printing
from tests.harness import HOST
from tests.scons.projects import EMPTY_MAIN, in_place

LINUX = Variant("linux", "amd64")
SETTINGS = "[flags]\nssl = {}"


def read(tree, names):
    tree.write({"condbuild.toml": SETTINGS, **dict.fromkeys(names.split(), "")})
    selector = Selector(Project.at(str(tree.root)))
    return selector, selector.sources.read(names.split())


@pytest.mark.parametrize(
    ("names", "doubted"),
    [
        ("robot.c robot_arm.c", ["robot_arm.c"]),
        ("sys_default.c sys_windows.c", []),
        ("sys_default.c sys_linux.c", []),
        ("a/sys_darwin.c a/sys_windows.c", []),
        ("a/sys_darwin.c b/sys_linux.c a/sys_linux.h", ["a/sys_darwin.c"]),
        ("tls_d_ssl.c get_d_2exp.c", ["get_d_2exp.c"]),
        ("log_d_trace.c log_notd_trace.c", []),
    ],
)
def test_which_lost_files_are_doubted(tree, names, doubted):
    selector, sources = read(tree, names)
    decisions = (selector.decide(source, LINUX) for source in sources)
    left_out = {each.path: each.reason for each in decisions if not each.selected}
    assert left_out and list(lost_files.doubtful(selector, LINUX, left_out)) == doubted


@pytest.mark.parametrize(
    ("names", "meant"),
    [
        ("io_linux.c io_widnows.c", "_windows"),
        ("io_darwin.c io_linx.c", "_linux"),
        ("io_windows.c io_defualt.c", "_default"),
        ("io_linux.c io_Widnows.c", "_windows"),
        ("io_linux.c io_polaris.c", None),
        ("io_widnows.c", None),
        ("a/io_linux.c b/io_widnows.c", None),
        ("ui_linux.c ui_window.c ui_macros.h ui_defaults.c ui_common.c", None),
    ],
)
def test_a_misspelled_suffix_beside_a_right_one(tree, names, meant):
    selector, sources = read(tree, names)
    said = []
    Warnings(said.append).in_sources(selector, sources, [LINUX])
    assert [f"did you mean {meant}?" in text for text in said] == ([True] if meant else [])


def test_advice_about_names_follows_only_a_failure_that_they_may_cause(tree):
    tree.write({"SConstruct": 'Program("app", Glob("*.c"))', "main.c": "oops", "hand_mips.c": ""})
    assert "plain" not in tree.condbuild("build", status=2).text
    assert 'plain = ["hand_mips.c"]' in tree.write({"main.c": EMPTY_MAIN}).condbuild("build").out
    assert "plain" not in tree.condbuild("build", "apq", status=2).text
    unlinked = {"main.c": "int grip(void);\nint main(void) { return grip(); }\n"}
    assert 'plain = ["hand_mips.c"]' in tree.write(unlinked).condbuild("build", status=2).out


def test_a_build_in_place_names_the_folder_that_it_passes_over(tree):
    tree.write({"SConstruct": in_place('env.Program("app", "main.c")'), "main.c": EMPTY_MAIN})
    assert "in place" not in tree.scons().text + tree.condbuild("build").text
    said = tree.write({"main.c": printing(1)}).scons().out
    assert f"{HOST} was built in place" in said and f"condbuild build variant={HOST}" in said
