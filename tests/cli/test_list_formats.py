"""`condbuild list --format`, read back by the tools that each format is for."""

import json

import pytest

from tests.harness import need

# Prints what reached the compiler: the macro's own text, and the string.
SHOW = r"""
    #include <stdio.h>
    #define TEXT(...) #__VA_ARGS__
    #define SHOW(...) TEXT(__VA_ARGS__)
    int main(void) { printf("%s|%s", SHOW(RAW), BANNER); }
"""
SETTINGS = "[flags]\nraw = {}\nbanner = { string = true }\n"
BANNER = "a  b\t'\"$(shell touch hit) ${X} $<X> `touch hit` #\\# ; [ @X@ % é\n\\"
CMAKE = """
    cmake_minimum_required(VERSION 3.16)
    project(show C)
    include(selection.cmake)
    add_executable(show ${CONDBUILD_SOURCES})
    target_compile_definitions(show PRIVATE ${CONDBUILD_DEFINES} LAST=1)
"""


@pytest.mark.host("posix")
@pytest.mark.parametrize("words", [["os=linux"], ["os=linux,plan9,windows"], ["os=plan9"]])
def test_json(tree, words):
    tree.write({'é "a"_linux.c': "", "b_linux.c": "", "c_windows.c": ""})
    result = tree.condbuild("list", ".", "--format=json", "arch=amd64", *words)
    expected = {"linux": ["b_linux.c", 'é "a"_linux.c'], "plan9": [], "windows": ["c_windows.c"]}
    wanted = {f"{system}-amd64": expected[system] for system in words[0][3:].split(",")}
    assert result.out == json.dumps(wanted, indent=2) + "\n"


@pytest.mark.host("linux")
def test_null_carries_any_name(tree):
    tree.write({"a\nb.c": "", "c \udcff.c": "", "d_plan9.c": ""})
    assert tree.condbuild("list", ".", "--format=null").out == "a\nb.c\0c \udcff.c\0"
    refused = tree.condbuild("list", ".", status=2)
    assert (refused.out, "--format null" in refused.err) == ("", True)


@pytest.mark.parametrize("name", ["null", "make", "cmake"])
def test_one_variant_only(tree, name):
    result = tree.write({"a.c": ""}).condbuild("list", f"--format={name}", "os=linux,windows", status=2)
    assert f"--format {name} takes one variant, but 2 were asked for" in result.err


@pytest.mark.host("linux")
def test_make_keeps_text(tree):
    need("make", "cc")
    raw = r'''"a  'b' $(shell touch hit) $$ ${X} # \\# ;`touch hit`%*"'''
    rules = "include selection.mk\nshow: $(CONDBUILD_SOURCES)\n\t$(CC) $(CONDBUILD_DEFINES) $^ -o $@\n"
    tree.write({"show.c": SHOW, "é#+,@~^!.c": "", "condbuild.toml": SETTINGS, "Makefile": rules})
    listed = tree.condbuild("list", "--format=make", "-d", f"raw={raw}", "-d", f"banner={BANNER}")
    tree.write({"selection.mk": listed.out.encode()})
    assert "é#+,@~^!.c" in tree.run("make").out
    assert tree.run("./show").out == f"{raw}|{BANNER}"
    assert "hit" not in tree.files()


@pytest.mark.host("linux")
@pytest.mark.parametrize("generator", ["Unix Makefiles", "Ninja"])
def test_cmake_keeps_text(tree, generator):
    need("cmake", "make", "ninja", "cc")
    raw = r'''"a  'b' ${X} $ENV{HOME} $<X> @X@ ; \\; [;] `touch hit`%*"'''
    name = "é a#'&$X@`touch hit`.c"
    tree.write({f"src/{name}": SHOW, "condbuild.toml": SETTINGS, "CMakeLists.txt": CMAKE})
    listed = tree.condbuild("list", "src", "--format=cmake", "-d", f"raw={raw}", "-d", f"banner={BANNER}")
    tree.write({"selection.cmake": listed.out.encode()})
    tree.run("cmake", "-G", generator, "-B", "build")
    tree.run("cmake", "--build", "build")
    assert tree.run("build/show").out == f"{raw}|{BANNER}"
    assert not list(tree.root.rglob("hit"))


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    ("tool", "name"),
    [
        *(
            ("make", n)
            for n in ["a b.c", "a:b.c", "a%.c", "a$(x).c", "a;b.c", "a*.c", "a'.c", "-a.c", "~a.c"]
        ),
        *(
            ("cmake", n)
            for n in [
                "a;b.c",
                "a[.c",
                "a$(x).c",
                "a$<x>.c",
                "a${x}.c",
                "a%.c",
                'a".c',
                "a@x@.c",
                "a\\b.c",
                "a\nb.c",
            ]
        ),
    ],
)
def test_a_name_that_cannot_be_expressed_is_refused(tree, tool, name):
    result = tree.write({name: "", "fine.c": ""}).condbuild("list", ".", f"--format={tool}", status=2)
    assert f"cannot express the file name {name!r}" in result.err
    assert result.out == ""


@pytest.mark.parametrize(
    ("tool", "value"),
    [("make", "a\nb"), *(("cmake", v) for v in ["a\nb", "a#b", "$(x)", "a[", "a\\", "|", "2>"])],
)
def test_a_value_that_cannot_be_expressed_is_refused(tree, tool, value):
    result = tree.write({"a.c": ""}).condbuild("list", f"--format={tool}", "-d", f"raw={value}", status=2)
    assert "cannot express the value of RAW" in result.err
    assert result.out == ""


def test_an_empty_selection_still_sets_both_variables(tree):
    tree.write({"a_plan9.c": ""})
    assert tree.condbuild("list", "--format=make").lines[1:] == [
        "CONDBUILD_SOURCES :=",
        "CONDBUILD_DEFINES :=",
    ]
    assert tree.condbuild("list", "--format=cmake").out.endswith("_SOURCES\n)\nset(CONDBUILD_DEFINES\n)\n")
