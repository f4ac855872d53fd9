"""The go dialect's messages, notes and limits. Its verdicts are held against Go's in test_go_agreement.py."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from condbuild_plugin import CondbuildError, select
from condbuild_plugin.core.dialect import Context
from condbuild_plugin.core.platforms import BUILT_IN
from condbuild_plugin.dialects.go import GoDialect

GO = GoDialect()
CONTEXT = Context(BUILT_IN, frozenset({"trace"}), {}, None)


class Pieces:
    """A file that arrives a few bytes at a time."""

    def __init__(self, whole, step):
        self.whole, self.step, self.data = whole, step, whole[:step]

    def more(self):
        before, self.data = self.data, self.whole[: len(self.data) + self.step]
        return self.data != before


def header(text, name="a.go"):
    data = text.encode()
    return GO.read_header(name, Pieces(data, len(data)))


@pytest.mark.parametrize(
    ("name", "family", "platform", "test"),
    [
        ("poll.go", "poll.go", "", False),
        ("poll_linux.go", "poll.go", "linux", False),
        ("poll_linux_arm64.go", "poll.go", "linux_arm64", False),
        ("poll_arm64_linux.go", "poll_arm64.go", "linux", False),
        ("poll_linux_test.go", "poll.test.go", "linux", True),
        ("poll_arm64.s", "poll.s", "arm64", False),
        ("poll_unix.go", "poll_unix.go", "", False),
        ("linux_arm64.go", "linux.go", "arm64", False),
        ("poll.x_test.go", "poll.x_test.go", "", True),
    ],
)
def test_naming(name, family, platform, test):
    naming = GO.read_name(name, CONTEXT)
    assert (naming.family, naming.platform, naming.test) == (family, platform, test)


def test_reasons(tree):
    files = {
        "a_windows.go": "package p\n",
        "b.go": "// Licence.\n\n//go:build !linux\n\npackage p\n",
        "c.go": 'package p\n\nimport (\n\t"os"\n\t"C"\n)\n',
        "d_test.go": "package p\n",
        "_e.go": "package p\n",
        "f.go": "package documentation\n",
        "g.S": "",
    }
    tree.write(files)
    decisions = select(files, "linux-amd64", dialect="go")
    assert not any(decision.selected for decision in decisions)
    assert [decision.reason for decision in decisions] == [
        "the suffix _windows does not hold",
        "b.go:3: 'go:build !linux' does not hold",
        'c.go:5: the tag cgo, which import "C" asks for, does not hold',
        "it is a test file, and tests were not asked for",
        "its name starts with an underscore",
        "Go ignores the package 'documentation'",
        "the tag cgo, which Go asks of .S and .sx files, does not hold",
    ]


@pytest.mark.parametrize(
    ("condition", "variant", "options", "selected"),
    [
        ("trace", "linux-amd64+trace", {}, True),
        ("trace", "linux-amd64+trace-0", {}, False),
        ("release || musl || posix || x86_64", "linux-amd64-musl-release", {}, False),
        ("go1.20 && !go1.21", "linux-amd64", {"settings": {"go_version": "1.20.4"}}, True),
        ("boringcrypto", "linux-amd64", {"tags": ["goexperiment.boringcrypto"]}, True),
    ],
)
def test_what_is_true(tree, condition, variant, options, selected):
    tree.write({"a.go": f"//go:build {condition}\npackage p\n"})
    assert select(["a.go"], variant, **options)[0].selected == selected


def test_files_without_text_are_judged_by_name(tree):
    tree.write({"icon_windows.syso": "//go:build linux\n", "utf16.go": "//go:build linux\n".encode("utf-16")})
    paths = ["icon_windows.syso", "utf16.go", "generated_windows.go", "generated_linux.go"]
    assert [d.selected for d in select(paths, "windows-amd64", dialect="go")] == [True, True, True, False]


def test_a_broken_constraint_gets_its_path_line_and_caret(tree):
    tree.write({"a.go": b"\xef\xbb\xbf// Licence.\r\n\r\n//go:build linux & amd64\r\n\r\npackage p\r\n"})
    assert tree.condbuild("list", ".", status=2).err.splitlines()[:3] == [
        "condbuild: error: a.go:3: bad //go:build line: expected &&, || or the end, found '&'",
        "    //go:build linux & amd64",
        "                     ^",
    ]


def test_two_go_build_lines(tree):
    tree.write({"a.go": "//go:build linux\n/* */\n//go:build amd64\n\npackage p\n"})
    assert "a.go:3: a second //go:build line (the first is line 1)" in tree.condbuild("list", status=2).err


@pytest.mark.parametrize(
    ("text", "line", "why"),
    [
        ("// +build linux\npackage p\n", 1, "no blank line follows it"),
        ("/* Licence. */\n\n// +build linux\n\npackage p\n", 3, "it comes after a /* */ comment"),
        ("/* +build linux */\n\npackage p\n", 1, "it is in a /* */ comment"),
        ("/*\n//go:build linux\n*/\n\npackage p\n", 2, "it is in a /* */ comment"),
        ("/**/ //go:build linux\n\npackage p\n", 1, "it does not start its line"),
        ("// go:build linux\n\npackage p\n", 1, "it has a space after //"),
        ("package p\n\n//go:build linux\n", 3, "it comes after code"),
        ("package p\nvar a, b = '`', \"`\" // `\n" + "\n" * 5000 + "// +build linux\n", 5003, "after code"),
        ("// +build" + " a" * 102 + "\n\npackage p\n", 1, "it has over 101 terms"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_misplaced_constraint_is_ignored_and_noted(text, line, why):
    found = header(text)
    assert found.requirements == ()
    [note] = found.notes
    assert (note.code, note.line) == ("misplaced-constraint", line)
    assert why in note.message


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.go", "package p\n\nconst a = `\n//go:build linux\n// +build linux\n`\n"),
        ("a.go", "package p\n\nconst cutOff = `\n//go:build linux\n"),
        ("a.go", 'package p\n\nconst a = "\\"//go:build linux"\n'),
        ("a.go", "// Write this:\n//\n//\t//go:build linux\npackage p\n// +builder\n"),
        ("a.go", "/*\nWrite this:\n\n\t//go:build linux\n*/\npackage p\n"),
        ("a.cc", 'auto a = R"go(\n//go:build linux\n)go";\n'),
    ],
)
def test_no_false_alarm(name, text):
    assert header(text, name).notes == ()


def test_vocabulary():
    known = GO.vocabulary(CONTEXT)
    assert {"zos", "unix", "gccgo", "race", "ignore", "go1.30", "amd64.v3", "trace"} <= known
    assert not {"posix", "macos", "x86_64", "release", "windwos"} & known


def test_reading_stops_after_the_imports():
    file = Pieces(b'package p\n\nimport "os"\n\nfunc f() {}\n' + b"// more\n" * 1000, 16)
    GO.read_header("a.go", file)
    assert len(file.data) == 32


@pytest.mark.parametrize(
    ("start", "filler"),
    [("", "//\n"), ("", " "), ("/*", "*"), ("/*", "* "), ("", "/**/"), ("package p\nimport (\n", '"a"\n')],
)
def test_the_limit_on_leading_comments(tree, start, filler):
    tree.write({"a.go": (start + filler * (1_200_000 // len(filler))).encode()})
    with pytest.raises(CondbuildError, match=r"a\.go: .* longer than 1 MiB"):
        select(["a.go"], "linux-amd64")


def test_a_constraint_just_inside_the_limit(tree):
    tree.write({"a.go": b"// Licence.\n" * 87_000 + b"//go:build windows\npackage p\nvar a" + b" " * 2**21})
    assert select(["a.go"], "linux-amd64")[0].reason == "a.go:87001: 'go:build windows' does not hold"


WORDS = [
    b"//go:build ",
    b"// +build ",
    b"linux",
    b"!",
    b"&&",
    b"(",
    b")",
    b"/*",
    b"*/",
    b"//",
    b"/",
    b";",
    b" ",
]
WORDS += [
    b"\n",
    b"\n\n",
    b"\r",
    b"package p\n",
    b"package ",
    b"documentation",
    b"import ",
    b'"C"',
    b'"',
    b"`",
]
WORDS += [b"\xef\xbb\xbf", b"\0", b"\xff", b"\\"]


def outcome(name, file):
    try:
        return GO.read_header(name, file).requirements
    except CondbuildError as error:
        return str(error)


@given(
    st.lists(st.sampled_from(WORDS) | st.binary(max_size=3), max_size=30).map(b"".join),
    st.sampled_from([b"", b"//go:build a\n", b"// +build a\n", b"package p\nimport "]),
    st.sampled_from(["a.go", "a.s"]),
)
def test_any_bytes_give_the_same_answer_however_they_arrive(data, start, name):
    whole = start + data
    assert outcome(name, Pieces(whole, 1)) == outcome(name, Pieces(whole, len(whole)))


@given(st.text("_.xtes", max_size=8) | st.text())
def test_any_name_is_read(name):
    assert GO.read_name(name + ".go", CONTEXT).test == (name.endswith("_test") and name[0] not in "._")
