"""What real compilers say when they lack a file or refuse an option."""

import pytest

from condbuild_plugin.toolchains import diagnostics, pkg_config, zig
from tests.harness import need
from tests.scons.projects import EMPTY_MAIN

pytestmark = pytest.mark.host("linux")

compilers = pytest.mark.parametrize("compiler", ["gcc", "clang", "zig"])


def said(tree, compiler, *arguments):
    command = [zig.find(), "cc"] if compiler == "zig" else [compiler]
    need(command[0])
    return tree.run(*command, *arguments, status=None).err


@compilers
def test_what_is_missing(tree, compiler):
    tree.write({"a.c": "#include <no/such.h>\n", "b.c": '#include "own.h"\n', "main.c": EMPTY_MAIN})
    colour = "-fdiagnostics-color=always"
    found = [diagnostics.missing_in(said(tree, compiler, colour, "-c", name)) for name in ("a.c", "b.c")]
    assert [(m.name, m.is_quoted, m.includer) for (m,) in found] == [
        ("no/such.h", False, "a.c"),
        ("own.h", True, "b.c"),
    ]
    assert [m.name for m in diagnostics.missing_in(said(tree, compiler, "main.c", "-lno-2.0"))] == ["no-2.0"]


@compilers
@pytest.mark.parametrize("option", ["-fno-such-thing", "-Wl,--no-such-thing", "-march=nosuchcpu"])
def test_a_refusal_names_its_option(tree, compiler, option):
    refusals = diagnostics.refusals_in(said(tree.write({"main.c": EMPTY_MAIN}), compiler, option, "main.c"))
    assert any(name in option for line in refusals for name in diagnostics.named_in(line))


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_an_error_in_a_source_is_no_refusal(tree, compiler):
    tree.write({"x.c": "#error unknown option -x\nint f(int argument) { return unknown(invalid); }"})
    assert diagnostics.refusals_in(said(tree, compiler, "-Wextra", "-Werror", "-c", "x.c")) == []


@pytest.mark.parametrize(
    ("command", "packages"),
    [
        ("pkg-config --cflags --libs zlib glib-2.0", ["zlib", "glib-2.0"]),
        ("/usr/bin/pkg-config gtk+-3.0 --libs 2> /dev/null || echo none", ["gtk+-3.0"]),
        ("pkgconf --exists 'libuv >= 1.4'", ["libuv"]),
        ("pkg-config --atleast-pkgconfig-version=0.15", []),
        ("Checking for pkg-config version one... no", []),
    ],
)
def test_the_packages_of_a_command(command, packages):
    assert pkg_config.packages_in(command) == packages
