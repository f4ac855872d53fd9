"""Expected values are model-labelled, from Inko 0.21.1's lexer, parser and build tags."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from condbuild_plugin import CondbuildError, Variant, select
from condbuild_plugin.core.condition import atoms
from condbuild_plugin.dialects.inko.imports import parse
from condbuild_plugin.project.project import Project
from condbuild_plugin.project.selector import Selector


def read(source):
    imports = parse(source if isinstance(source, bytes) else source.encode())
    return [" ".join([i.module, *(tag.name for tag in atoms(i.condition))]) for i in imports]


@pytest.mark.parametrize(
    ("variant", "tags"),
    [
        ("linux-amd64", "linux amd64 unix gnu debug"),
        ("linux-amd64-gnu.2.17", "linux amd64 unix gnu debug"),
        ("linux-arm64-musl-release", "linux arm64 unix musl release"),
        ("darwin-arm64-debug", "mac arm64 unix native debug"),
        ("freebsd-amd64", "freebsd amd64 bsd unix native debug"),
        ("openbsd-riscv64", "bsd unix native debug"),
        ("windows-amd64+kittens+release", "amd64 native debug"),
    ],
)
def test_tags(tree, variant, tags):
    selector = Selector(Project.at("."), tags=["kittens", "mac"])
    assert selector.facts(Variant.parse(variant), selector.project.dialect("inko")).tags == set(tags.split())


def test_names_and_headers_mean_nothing(tree):
    files = {"a_windows.inko": "", "_a.inko": "", "a_test.inko": "# condbuild: windows\nimport a if not b"}
    tree.write(files)
    assert [decision.selected for decision in select(files, "linux-amd64")] == [True] * 3


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("", []),
        ("import a.b (self as c, D) if linux and amd64", ["a.b linux amd64"]),
        ("import a (\n  B as C, # import x )\n  d? as e,\n) if mac\nimport b ()", ["a mac", "b"]),
        ("import\n  a # why\n  . b\n  if linux\n  and gnu", ["a.b linux gnu"]),
        ("import a import b fn c {}", ["a", "b"]),
        ("import a if linux\nimport a if mac", ["a linux", "a mac"]),
        ("import std.type.import.fn\nimport _b1", ["std.type.import.fn", "_b1"]),
        ("import extern \"m\"\nimport extern 'c'\nimport a", ["a"]),
        ("# import x\n## import y\nimport a # import z", ["a"]),
        ("# a lone CR ends no comment\rimport x", []),
        ("fn f { g }\nimport a\ntype T {}\nimport b", ["a", "b"]),
        ("let A = '\nimport x\n'\nlet B = \"\nimport y\"\nimport a", ["a"]),
        ("let A = 'it\\'s # \"'\nlet B = '\\\\'\nimport a", ["a"]),
        ("fn f { '${g('}', fn { \"'\" })} {' }\nimport a", ["a"]),
        ("fn f { '\\${' '\\u{7D}' '$' }\nimport a", ["a"]),
        ("fn f { # don't }\n}\nimport a", ["a"]),
        ("fn import {}\nfn pub import(a: Int) {}\nfn extern import\nimport a", ["a"]),
        ("type T { fn import { @import.import(import: 1) } }", []),
        ("fn extern move\nimport a\nfn pub extern pub\nimport b\nfn extern fn\nimport c", ["a", "b", "c"]),
        ("fn extern f -> fn\nimport a\nfn extern g -> ref fn\nimport b", ["a", "b"]),
        ("fn important {}\nfn import? {}", []),
    ],
)
def test_imports(source, expected):
    assert read(source) == expected


CLEAN = "# caf\xe9\nimport a (\n B,\n) if linux\n\nimport c\n"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("latin-1"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace(" ", "\t").encode(),
        CLEAN.rstrip().encode(),
        CLEAN.replace("# ", "#!/usr/bin/env ").encode(),
    ],
)
def test_files_as_people_save_them(data):
    assert read(data) == ["a linux", "c"]
    assert [(i.line, i.column) for i in parse(data)] == [(2, 7), (6, 7)]


@pytest.mark.parametrize(
    ("marked", "words"),
    [
        ("import a if ^not mac", "Inko has no 'not'"),
        ("import a if linux and ^not gnu", "Inko has no 'not'"),
        ("import a if ^!mac", "Inko has no 'not'"),
        ("import a if linux ^or mac", "Inko has no 'or'"),
        ("import a if linux\n  ^or mac", "Inko has no 'or'"),
        ("import a if linux^, mac", "expected the end of the import, found ','"),
        ("import a if linux ^amd64", "expected the end of the import"),
        ("import a if ^Linux", "expected a tag"),
        ("import a if ^true", "expected a tag"),
        ("import a if ^(linux)", "expected a tag"),
        ("import a if linux and\n^fn main {}", "expected a tag, found 'fn'"),
        ("import a if^\n\n", "found the end of the file"),
        ("\n\nimport^", "expected a module's name"),
        ("import a.^B", "expected a module's name in lower case"),
        ("import a^::b", "expected the end of the import"),
        ("import a ^as b", "expected the end of the import"),
        ("import a (B ^C)", "expected ',' or ')'"),
        ("import a (B as ^c)", "expected a capitalised name"),
        ("import a (self as ^C)", "expected a name in lower case"),
        ("import a (B,\n^import b", "expected a name to import"),
        ("import extern ^m", "a library's name in quotes"),
        ("import extern 'm' ^if linux", "it takes no condition"),
        ("import a\nlet A = ^'x\nimport b", "this string is never closed"),
        ("fn f ^{\nimport b", "this '{' is never closed"),
        ("\x7fELF^\0", "it is not text"),
    ],
)
def test_errors_point_at_the_place(marked, words):
    before, source = marked.partition("^")[0].split("\n"), marked.replace("^", "")
    with pytest.raises(CondbuildError) as caught:
        read(source)
    error = caught.value
    assert words in str(error)
    assert (error.line, error.column) == (len(before), len(before[-1]))
    assert error.text == source.split("\n")[error.line - 1]


def test_size_and_depth_need_no_recursion():
    assert read("fn f {" + "'${" * 20_000 + "}'" * 20_000 + "}\nimport a") == ["a"]
    assert len(read("import a " * 20_000)) == 20_000
    with pytest.raises(CondbuildError, match="more than 1000 tags"):
        read("import a if b" + " and b" * 1000)


PIECES = [
    *(word + b" " for word in b"import import extern if and or not as self fn a a.b C".split()),
    *b"( ) , . { } ${ ' \" \\ # @ ? \0 \xff\xfe \xef\xbb\xbf \xc3".split(),
    *(b"\n", b"\r", b"\nimport a "),
]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join) | st.binary())
def test_any_input_gives_imports_or_one_error_with_a_place(data):
    try:
        places = parse(data)
    except CondbuildError as error:
        places = [error]
    for place in places:
        assert 1 <= place.line <= data.count(b"\n") + data.count(b"\r") + 1
        assert 0 <= place.column <= len(place.text)


def _string(code):
    text = st.sampled_from(["\nimport x\n", "#", "{", "}", "\\'", '\\"', "\\\\", "\\${", "$ "])
    parts = st.lists(text | code.map("${{{}}}".format), max_size=4).map("".join)
    return st.builds("{0}{1}{0}".format, st.sampled_from("'\""), parts)


CODE = st.recursive(
    st.sampled_from(["x.import ", "# import x '\"{\n", "f(import: 1)\n"]),
    lambda code: _string(code) | st.lists(code, max_size=3).map("".join).map("{{{}}}".format),
    max_leaves=8,
)


@given(st.lists(CODE, max_size=4))
def test_code_neither_hides_an_import_nor_makes_one(bodies):
    source = "".join(f"fn f {{{body}}}\nimport m{i} if mac\n" for i, body in enumerate(bodies))
    assert read(source) == [f"m{i} mac" for i in range(len(bodies))]
