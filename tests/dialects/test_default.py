import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from condbuild_plugin import CondbuildError, select
from condbuild_plugin.dialects.default.names import name_reader
from condbuild_plugin.project.project import Project
from condbuild_plugin.project.selector import Selector
from tests.harness import REPOSITORY


def kept(names, variant, **options):
    return [decision.path for decision in select(names, variant, **options) if decision.selected]


@pytest.mark.parametrize(
    ("variant", "selected", "left_out"),
    [
        (
            "linux-amd64",
            "linux.c x86_64.c windows_test.c a_linux_amd64.c a_arm64_linux.c",
            "a_linux_arm.c a_arm.c",
        ),
        (
            "linux-amd64",
            "a_nix.c a_unix.c a_posix_x86_64.c A_Linux.cpp a_x64.S",
            "a_bsd.c a_Win32.c a_unix_i686.c",
        ),
        (
            "linux-amd64",
            "cbc_mac.c a_win.c a_x86.c a_js.c auth_none.c a_host.c a_musl.c",
            "a_macos.c a_wasi.c",
        ),
        (
            "linux-amd64",
            "a_linux_test.c a.b_windows.c __init__.py _windows.h",
            "a_windows_test.c a_ios.pb.c _a.c .a.h",
        ),
        ("linux-amd64", "vec_d_amd64.c a_d.c d_x.c a_notd_x.c", "vec_d_arm64.c a_d_x.c a_notd_x_windows.c"),
        ("linux-amd64-debug", "a_notd_debug.c", "a_d_debug.c"),
        (
            "linux-amd64+x+y-0",
            "a_d_x_linux.c a_linux_d_x.c a_d_x_notd_y.c",
            "a_ios_d_x.c a_d_x_d_y.c a_notd_x.c",
        ),
        (
            "linux-amd64+use_wasm+a_d_b",
            "a_d_use_wasm.c a_d_use_wasm_linux.c x_d_a_d_b.c",
            "a_d_use_wasm_ios.c",
        ),
        ("android-arm64", "a_linux.c a_android.c a_aarch64.c", "a_darwin.c"),
        ("ios-arm64", "a_darwin.m a_ios.m", "a_macos.m a_bsd.c"),
        ("windows-amd64", "a_win32.c a_windows_amd64.rc", "a_nix.c a_posix.c"),
        ("wasip1-wasm", "a_wasi.c a_wasm32.c a_nix.c", "a_unix.c"),
        ("linux-amd64", "a_linux.c b_default.c c_amd64.S", "a_default.c b_windows.c c_Default.cpp"),
        ("linux-amd64+x", "a_default.c a_linux.h a_d_x.c a.c a_linux_test.c", ""),
        ("linux-amd64+x", "a_d_x_linux.c m_linux.txt m_default.md", "a_default.c m_default.txt"),
    ],
)
def test_names(tree, variant, selected, left_out):
    assert kept([*selected.split(), *left_out.split()], variant) == selected.split()


def test_siblings_are_those_on_disk_and_their_headers_count(tree):
    tree.write({"a/x_linux.c": "", "b/x_linux.c": "// condbuild: arm64\n"})
    decisions = select(["a/x_default.c", "b/x_default.c", "x_default.c"], "linux-amd64")
    assert [(d.selected, d.reason) for d in decisions] == [
        (False, "replaced by a/x_linux.c"),
        (True, "no more specific sibling is selected"),
        (True, "no more specific sibling is selected"),
    ]


def test_rules_plain_and_suffixes(tree):
    options = {
        "settings": {
            "plain": ["get_d_2exp.c", "lib/*"],
            "rules": {"win/**": "windows", "**/fast*": "amd64"},
            "suffixes": {"win": "windows", "x86": "386", "apple": "darwin or ios"},
        }
    }
    names = [
        "get_d_2exp.c",
        "lib/_json.c",
        "win/a.c",
        "win/fast.c",
        "win/a_arm64.c",
        "a_win.c",
        "a_win_x86.c",
        "a_apple.c",
    ]
    assert kept(names, "linux-amd64", **options) == names[:2]
    assert kept(names, "windows-386", **options) == [*names[:3], "a_win.c", "a_win_x86.c"]
    assert (
        select(["win/a.c"], "linux-amd64", **options)[0].reason
        == 'the rule "win/**" = "windows" does not hold'
    )


@pytest.mark.parametrize(
    ("name", "text", "selected"),
    [
        ("a.c", "/* Licence */\n\n// condbuild: windows\nint a;", False),
        ("a.c", "/* Licence\n * condbuild: windows\n */\nint a;", False),
        ("a.c", "/** condbuild: linux and gnu and x86_64 **/ int a;", True),
        ("a.c", "// condbuild: linux\n// condbuild: arm64\n", False),
        ("a.c", "// condbuild: linux\n//go:build arm64\n", False),
        ("a.c", "// condbuild: kittens\n", False),
        ("a.c", "//\xa0condbuild:\xa0not\xa0linux\n", False),
        ("a.c", "#pragma once\n// condbuild: windows\n", True),
        ("a.c", "# condbuild: windows\n", True),
        ("a.c", "/* Licence */\n// +build windows\n\nint a;", False),
        ("a.c", "// +build windows linux,!arm\n// +build !386\n\nint a;", True),
        ("a.c", "// +build windows\nint a;", True),
        ("a.c", "/* +build windows */\n\nint a;", True),
        ("a.c", "// +build windows\n//go:build linux\n\nint a;", True),
        ("a.S", "# condbuild: windows\n#include <x.h>", False),
        ("a.S", "#include <x.h>\n# condbuild: windows\n", True),
        ("a.asm", "; condbuild: windows\n", False),
        ("a.sh", "#!/bin/sh\n# condbuild: windows\n", False),
        ("a.lua", "-- condbuild: windows\n", False),
        ("a.md", "# condbuild: a tool for SCons\n", True),
        ("a.c", "// licence\n" * 50_000 + "// condbuild: windows\n", False),
        ("a.c", "/*" + " licence" * 50_000 + "*/// condbuild: windows", False),
        ("a.c", "/* never closed\n// condbuild: windows", True),
        ("a.c", "", True),
        ("a.bin", "// condbuild: windows\n\0\1\2", True),
    ],
    ids=lambda value: str(value)[:40],
)
def test_headers(tree, name, text, selected):
    assert select([tree.write({name: text.encode()}) / name], "linux-amd64")[0].selected is selected


def test_a_header_is_found_wherever_the_first_read_ends(tree):
    for length in range(4060, 4100):
        tree.write(
            {"a.c": b"//" + b"x" * length + b"\r\n// condbuild: linux and windows\r\nint a;" + b" " * 9000}
        )
        assert (
            select(["a.c"], "linux-amd64")[0].reason == "a.c:2: 'condbuild: linux and windows' does not hold"
        )


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(tree, encoding, newline):
    text = "/* \u00a9 M\u00fcller */\n\t//\t+build\twindows  \n\t\n//\tcondbuild:\tamd64\t".replace(
        "\n", newline
    )
    tree.write({"r\u00e9al file.txt": text.encode(encoding)})
    (tree / "l\u00efnk.rc").symlink_to("r\u00e9al file.txt")
    variants = ("windows-amd64", "windows-386", "linux-amd64")
    assert [select(["l\u00efnk.rc"], variant)[0].selected for variant in variants] == [True, False, False]


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("\n/*\n * condbuild: a b */", "a.c:3: bad condition"),
        ("//go:build a and b\n", "a.c:1: bad //go:build line"),
        ("//go:build a\n//go:build b\n", "a.c:2: a second //go:build line"),
        ("// licence\n" * 100_000, "a.c: its leading comments are longer than 1 MiB"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_have_a_place(tree, text, start):
    tree.write({"a.c": text.encode()})
    with pytest.raises(CondbuildError) as caught:
        select(["a.c"], "linux-amd64")
    assert str(caught.value).startswith(start)


PARTS = [
    b"//",
    b"/*",
    b"*/",
    b"#",
    b"\n",
    b" ",
    b"condbuild:",
    b"go:build",
    b"+build",
    b"a",
    b"!",
    b"(",
    b"\xff\xfe",
    b"\0",
]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=300)
@given(
    st.binary() | st.lists(st.sampled_from(PARTS)).map(b"".join),
    st.lists(st.sampled_from(["d", "notd", "x", "", "linux", "x86", "64", "default", "test"])),
)
def test_any_file_gives_a_decision_or_our_error(tree, data, words):
    name = "_".join(["a", *words]) + ".c"
    tree.write({name: data})
    try:
        assert select([name], "linux-amd64+x")[0].reason
    except CondbuildError as error:
        assert error.line
    finally:
        (tree / name).unlink()


def test_the_docs_list_every_suffix(tree):
    reader = name_reader(Selector(Project.at(".")).context)
    page = (
        (REPOSITORY / "docs/reference/selection.md")
        .read_text()
        .partition("### Every suffix")[2]
        .partition("\n\n`_mac`")[0]
    )
    assert set(re.findall(r"`_(\w+)`", page)) == {*reader.systems, *reader.arches}
