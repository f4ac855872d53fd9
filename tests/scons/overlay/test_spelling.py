"""How the paths in a variant's compiles and links are spelled, with no build."""

import pytest

from condbuild_plugin.scons.overlay.spelling import Spelling

pytestmark = [pytest.mark.no_build, pytest.mark.host("posix")]

FILES = dict.fromkeys(["src/a.c", "link.ld", "old.map", "-odd.c", "vendor/libv.so"], "")


def spelled(tree, variant, words, *, generated=()):
    """The words of the link of `app`, with TOP for the project's folder. A generated file calls for a tree."""
    tree.write(FILES)
    app, library = variant.target("app"), variant.target("lib/libz.so")
    for name in generated:
        variant.target(name)
    overlay = variant.close(app, library)
    assert bool(overlay.tree) == bool(generated)
    spell = Spelling(overlay.contents, overlay.tree, [app], is_made=False)
    given = words.replace("TOP", str(tree.root)).split()
    return " ".join(text for word in given for text in spell(word)).replace(str(tree.root), "TOP")


@pytest.mark.parametrize("generated", [[], ["src/config.h"]], ids=["in the project", "in a tree"])
@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("-o build/v/app src/a.c -lm -O2", "-o build/v/app src/a.c -lm -O2"),
        ("-DNAME=build/v/src -Wl,-soname,lib/libz.so", "-DNAME=build/v/src -Wl,-soname,lib/libz.so"),
        ("-Ibuild/v/src -Isrc -I/usr/include", "-Isrc -I/usr/include"),
        ("-isystem build/v/src", "-isystem src"),
        ("-TTOP/build/v/link.ld", "-Tlink.ld"),
        ("build/v/-odd.c", "./-odd.c"),
        ("-Wl,-Map=old.map", "-Wl,-Map=build/v/old.map"),
        ("-Wl,-Map=build/v/app.map", "-Wl,-Map=build/v/app.map"),
        ("-Wl,-rpath,TOP/lib", "-Wl,-rpath,TOP/build/v/lib -Wl,-rpath,TOP/lib"),
        ("-Wl,-rpath,TOP/build/v/vendor", "-Wl,-rpath,TOP/build/v/vendor -Wl,-rpath,TOP/vendor"),
        ("-Wl,-rpath,TOP/build/v/lib", "-Wl,-rpath,TOP/build/v/lib"),
        ("-Wl,-rpath,TOP/vendor -Wl,-rpath,$ORIGIN", "-Wl,-rpath,TOP/vendor -Wl,-rpath,$ORIGIN"),
    ],
)
def test_wherever_the_command_runs(tree, variant, words, expected, generated):
    assert spelled(tree, variant, words, generated=generated) == expected


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("-Llib -Lvendor", "-Lbuild/v/lib -Llib -Lvendor"),
        ("-L lib", "-L build/v/lib -L lib"),
        ("lib/libz.so", "build/v/lib/libz.so"),
        ("--entry app", "--entry app"),
        ("-Wl,-Map=new.map", "-Wl,-Map=build/v/new.map"),
        ("-Wl,-Map=maps/v.map", "-Wl,-Map=maps/v.map"),
        ("TOP/src/a.c -ITOP/src", "TOP/src/a.c -ITOP/src"),
    ],
)
def test_in_the_project_the_variants_files_are_named(tree, variant, words, expected):
    assert spelled(tree, variant, words) == expected
    assert not (tree / "build/v/lib").exists()


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("-include build/v/src/config.h", "-include src/config.h"),
        ("-include TOP/src/config.h", "-include src/config.h"),
        ("TOP/src/a.c -ITOP/src", "src/a.c -Isrc"),
        ("-Lbuild/v/lib -Llib", "-Llib"),
        ("-Wl,-Map=new.map", "-Wl,-Map=new.map"),
    ],
)
def test_in_a_tree_files_have_the_names_that_they_have_in_place(tree, variant, words, expected):
    assert spelled(tree, variant, words, generated=["src/config.h"]) == expected


def test_debug_information_names_the_project_unless_only_the_tree_has_the_source(tree, variant):
    generated = variant.target("made.c")
    overlay = variant.close()
    spell = Spelling(overlay.contents, overlay.tree, [], is_made=False)
    expected = [f"-fdebug-prefix-map={overlay.tree.root}={tree.root}"]
    assert spell.debug_options(["gcc", "-g"], variant.fs.File("a.c")) == expected
    assert spell.debug_options(["gcc", "-g"], generated) == []
