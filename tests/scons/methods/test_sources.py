"""Which sources reach the builders, in trees of every shape."""

import pytest

from tests.harness import HOST
from tests.scons.projects import (
    EMPTY_MAIN,
    MAIN,
    commands,
    compiled,
    in_place,
    matrix,
    one_message,
    output,
    word,
)

TWO = 'flags=[[], ["a"]]'
FILES = {"main.c": MAIN, "w_linux.c": word("linux"), "w_windows.c": "int windows;"}


def globbed(tree, call, *words):
    tree.write({"SConstruct": matrix(f"print(*[str(f) for f in {call}])")})
    return tree.scons("-n", *words).lines[0].split()


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("sources", "has_windows"),
    [
        ('Glob("*.c")', False),
        ('[Glob("w*.c"), "main.c"]', False),
        ('[f for f in Glob("*.c")]', False),
        ('env.Object(Glob("*.c"))', False),
        ('env.Filter(["main.c", File("w_linux.c"), "w_windows.c"])', False),
        ('Glob("*.c") + ["w_windows.c"]', True),
        ('Glob("*.c") + [File("w_windows.c")]', True),
        ('["main.c", "w_linux.c", env.File("w_windows.c")]', True),
        ('env.Glob("*.c", filter=False)', True),
        ('(File("w_windows.c"), Glob("*.c"))[1]', False),
    ],
)
@pytest.mark.parametrize("script", [in_place, matrix])
def test_globbed_sources_are_filtered_and_named_ones_are_built(tree, script, sources, has_windows):
    result = tree.write({"SConstruct": script(f'env.Program("app", {sources})'), **FILES}).scons("-n")
    assert compiled(result) == ["main.c", "w_linux.c", *["w_windows.c"] * has_windows]
    assert commands(result)[-1].count("w_windows.o") == has_windows


@pytest.mark.host("linux")
def test_bare_glob_itself_is_unchanged(tree):
    result = tree.write(
        {"SConstruct": in_place('print(*Glob("*.c"), isinstance(Glob("*"), list))'), **FILES}
    ).scons()
    assert result.lines[0] == "main.c w_linux.c w_windows.c True"


@pytest.mark.host("posix")
def test_glob_takes_sconss_arguments(tree):
    tree.write(dict.fromkeys(["a.c", "b.c", "x_windows.c", "windows/c.c", "sub/deep/d.c", "sub/old/e.c"], ""))
    assert globbed(tree, 'env.Glob("**/*.c", strings=True, exclude=["b.c", "sub/old/**"])') == [
        "a.c",
        "sub/deep/d.c",
        "windows/c.c",
    ]
    assert globbed(tree, 'env.Glob("#sub/*", strings=True)') == ["sub/deep", "sub/old"]
    assert globbed(tree, 'env.Glob("*/*/d.c", strings=True) + env.Glob("no/such/*.c")') == ["sub/deep/d.c"]


@pytest.mark.host("linux")
def test_match_and_when(tree):
    body = 'print(env.Match("unix and n == 3"), env.When("windows", "w"), env.When("!n", 1, 2), env.subst("$CONDBUILD_FLAGS $CONDBUILD_OS $CONDBUILD_ARCH"))'
    result = tree.write({"SConstruct": in_place(body)}).scons("d=n=3", "d=off=0", "d=on")
    assert result.lines[0] == "True [] 2 n on linux amd64"


@pytest.mark.host("posix")
@pytest.mark.parametrize("script", [in_place, matrix])
def test_two_stars_skip_builds_git_and_virtual_environments_and_end_in_a_loop(tree, script):
    junk = dict.fromkeys(["build/old/x.c", ".git/x.c", "env/lib/x.c"], "#error")
    tree.write({"src/main.c": MAIN, "src/deep/w.c": word("w"), "env/pyvenv.cfg": "", **junk})
    (tree / "src/deep/loop").symlink_to("..")
    (tree / "src/self").symlink_to("self")
    tree.write({"SConstruct": script('env.Program("app", env.Glob("**/*.c"))')})
    assert compiled(tree.scons()) == ["src/deep/w.c", "src/main.c"]
    assert commands(tree.scons()) == []


@pytest.mark.host("posix")
def test_escaping_paths_stay_in_each_variants_folder(tree):
    tree.may_change("all")
    outside = tree.root.parent / "outside"
    script = f"""
    Import("env")
    env.Append(CPPPATH=["#include", "../../outside", Dir("own")], LIBPATH=["#lib"])
    sources = ["main.c", "#top.c", "../up.c", {str(tree / "abs.c")!r}, "../../outside/near.c", {str(outside / "far.c")!r}]
    app = env.Program("#bin/app", sources, LIBS=["w"])
    env.Alias("mine", [env.Install("#dist", "#bin/app"), env.InstallAs("#all/$CONDBUILD_VARIANT", app)])
    """
    tree.write(
        {
            "SConstruct": in_place(f'Export("env")\nenv.Matrix("SConscript", {TWO})'),
            "SConscript": 'SConscript(["app/SConscript", "#lib/SConscript"])',
            "app/SConscript": script,
            "app/main.c": '#include "in.h"\n#include "out.h"\n#include <own.h>\n' + MAIN,
            "lib/SConscript": 'Import("env")\nopen("w_d_a.c").close()\nenv.Library("w", env.Glob("*.c"))',
            "lib/w_d_a.c": word("a"),
            "lib/w_notd_a.c": word("none"),
            **dict.fromkeys(["top.c", "up.c", "abs.c", "include/in.h", "app/own/own.h"], ""),
            **dict.fromkeys(["../outside/near.c", "../outside/far.c", "../outside/out.h"], ""),
        }
    )
    before = tree.files()
    tree.scons("mine")
    assert {path.split("/")[0] for path in tree.files() - before} == {"build", "all", ".sconsign.dblite"}
    assert sorted(path.name for path in outside.iterdir()) == ["far.c", "near.c", "out.h"]
    assert sorted(path.name for path in tree.root.glob("build/*/")) == [HOST, f"{HOST}+a"]
    assert output(tree, f"build/{HOST}/dist/app") == "none"
    assert output(tree, f"all/{HOST}+a") == "a"
    assert commands(tree.scons()) == []
    assert compiled(tree.write({"../outside/out.h": "int changed;"}).scons()) == ["app/main.c"]


@pytest.mark.parametrize("duplicate", [0, 1])
@pytest.mark.parametrize("folder", ["obj", "#build/obj"])
def test_a_scripts_own_variant_dir_works_inside_a_matrix(tree, duplicate, folder):
    body = f'return SConscript("src/SConscript", variant_dir="{folder}", duplicate={duplicate})'
    tree.write(
        {
            "SConstruct": matrix(body, TWO, after="print(*[r[0].path for r in results.values()])"),
            "src/SConscript": 'Import("env")\napp = env.Program("app", env.Glob("*.c"))\nReturn("app")',
            "src/main.c": '#include "h.h"\n' + MAIN,
            "src/h.h": "",
            "src/w_d_a.c": word("a"),
            "src/w_notd_a.c": word("none"),
        }
    )
    assert [output(tree, path) for path in tree.scons().lines[0].split()] == ["none", "a"]
    assert commands(tree.scons()) == []


@pytest.mark.host("linux")
def test_a_repository_gives_sources_siblings_and_headers(tree):
    files = {
        "main.c": '#include "h.h"\n' + MAIN,
        "h.h": "",
        "w_linux.c": word("linux"),
        "x.c": "// condbuild: no\n#error",
    }
    tree.write({f"../repository/{name}": text for name, text in files.items()})
    tree.write(
        {"SConstruct": matrix(before='Repository("../repository")'), "w_default.c": word("default")}
    ).scons()
    assert output(tree, "build/linux-amd64/app") == "linux"
    assert len(compiled(tree.write({"../repository/h.h": "int h;"}).scons())) == 1


@pytest.mark.host("linux")
def test_a_generated_file_is_globbed_judged_by_name_and_replaces_a_default(tree):
    body = """
    env.Textfile("w_linux.c", [open("template").read()], TEXTFILESUFFIX="")
    env.Textfile("w_windows.c", ["#error"], TEXTFILESUFFIX="")
    env.Textfile("made.h", ["#define MADE"], TEXTFILESUFFIX="")
    env.Program("app", env.Glob("*.c"))
    """
    files = {
        "template": word("made", '// condbuild: false\n#include "beside.h"\n'),
        "main.c": '#include "made.h"\n' + MAIN,
        "beside.h": "",
        "w_default.c": word("default"),
    }
    tree.write({"SConstruct": matrix(body), **files}).scons()
    assert output(tree, "build/linux-amd64/app") == "made"
    assert commands(tree.scons()) == []

    # What the earlier build left behind is no source.
    tree.write({"SConstruct": matrix(), "main.c": MAIN}).scons()
    assert output(tree, "build/linux-amd64/app") == "default"


@pytest.mark.host("posix")
def test_sources_from_outside_the_matrix_serve_every_variant(tree):
    tree.may_change("w.c")
    before = 'env.Textfile("w.c", [open("template").read()], TEXTFILESUFFIX="")\nfound = Glob("x*.c")'
    script = matrix('env.Program("app", found + env.Glob("[mw]*.c"))', TWO, before=before)
    tree.write({"SConstruct": script, "template": word("once"), "main.c": MAIN, "x_d_a.c": "int a;"})
    assert compiled(tree.scons(HOST)) == ["main.c", "w.c"]
    assert "x_d_a.c" in compiled(tree.scons())
    assert output(tree, f"build/{HOST}+a/app") == "once"
    assert not list(tree.root.glob("*.o"))


@pytest.mark.host("linux")
def test_spaces_and_accents_in_every_path(tree):
    project = "my pr\u00f6ject"
    tree.write(
        {
            f"{project}/SConstruct": matrix('env.Program("the app", env.Glob("**/*.c"))', TWO),
            f"{project}/condbuild.toml": '[toolchains.odd]\nwhen = "true"\ncc = "t\u00f6\u00f6l $chain/my cc"',
            f"{project}/t\u00f6\u00f6l $chain/my cc": '#!/bin/sh\nexec gcc "$@"\n',
            f"{project}/s r c/m\u00e4in file.c": MAIN,
            f"{project}/s r c/w\u00f6rd file_linux.c": word("found"),
        }
    )
    (tree / f"{project}/t\u00f6\u00f6l $chain/my cc").chmod(0o755)
    tree.scons(cwd=project)
    assert output(tree, f"{project}/build/linux-amd64+a/the app") == "found"
    assert commands(tree.scons(cwd=project)) == []


@pytest.mark.host("linux")
@pytest.mark.parametrize("script", [in_place, matrix])
def test_a_long_link_line_goes_through_a_response_file(tree, script):
    body = """
    one = env.Object("x.c")
    folder = "/".join(["d" * 200] * 4)
    copies = [env.InstallAs(f"{folder}/copy {i}.o", one) for i in range(200)]
    env.Program("app", ["main.c", copies, env.Library("many", copies)])
    """
    result = tree.write({"SConstruct": script(body), "main.c": EMPTY_MAIN, "x.c": "static int x;"}).scons()
    assert max(map(len, result.lines)) > 128 * 1024
    assert output(tree, "app" if script is in_place else "build/linux-amd64/app") == ""


@pytest.mark.host("linux")
def test_a_custom_builder_needs_no_compiler(tree):
    body = 'env.Command("all.txt", env.Glob("*.conf"), "cat $SOURCES > $TARGET && echo $CONDBUILD_VARIANT >> $TARGET")'
    files = {"a_haiku.conf": "haiku\n", "a_default.conf": "default\n", "b.conf": "# condbuild: unix\n"}
    tree.write({"SConstruct": matrix(body, 'os=["haiku", "plan9"]'), **files}).scons()
    assert (tree / "build/haiku-amd64/all.txt").read_text() == "haiku\nhaiku-amd64\n"
    assert (tree / "build/plan9-amd64/all.txt").read_text() == "default\nplan9-amd64\n"


@pytest.mark.host("posix")
def test_global_builders_and_the_scripts_own_build_folder_move_too(tree):
    body = """
    header = Command("#build/made/v.h", [], f"echo '#define V \\"{env['CONDBUILD']}\\"' > $TARGET")
    Install("#bin", env.Program("app", ["main.c", "w.c"], CPPPATH=["#build/made"]))
    """
    source = '#include "v.h"\nconst char *word(void) { return V; }'
    tree.write({"SConstruct": matrix(body, TWO), "main.c": MAIN, "w.c": source}).scons()
    for name in (HOST, f"{HOST}+a"):
        assert output(tree, f"build/{name}/bin/app") == name
    assert commands(tree.scons()) == []


def test_other_environments_inside_a_matrix_never_pass_for_the_variants(tree):
    tree.write({"main.c": MAIN, "w_d_a.c": word("a"), "w_notd_a.c": word("none")})
    fresh = 'own = Environment(tools=["default", "condbuild"])\nown.Program("app", own.Glob("*.c"))'
    tree.write({"SConstruct": matrix(fresh, TWO)}).scons()
    assert output(tree, f"build/{HOST}+a/app") == "a"

    tree.write({"SConstruct": matrix('early.Object("main.c")', TWO, before="early = env.Clone()")})
    one_message(tree.scons(status=2), "SConstruct:5: this environment was made before env.Matrix")

    result = tree.write({"SConstruct": matrix('Object("main.c")', TWO)}).scons()
    assert "SConstruct:5: this environment has not loaded condbuild" in result.err


def test_a_fallback_in_a_nested_script_leaves_the_database_alone(tree):
    tree.may_change("late.dblite")
    script = 'Import("env")\nenv.Program("app", env.Glob("*.c"))'
    files = {"src/SConscript": script, "src/main.c": MAIN, "src/w_default.c": word("w")}
    tree.write({"SConstruct": in_place('env.Matrix("src")\nSConsignFile("late")'), **files})
    assert [len(commands(tree.scons())) for _ in range(3)] == [3, 0, 0]


@pytest.mark.host("posix")
@pytest.mark.parametrize("script", [in_place, matrix])
def test_generated_files_are_found_wherever_plain_scons_finds_them(tree, script):
    body = """
    def make(path, text):
        return env.Textfile(path, [text], TEXTFILESUFFIX="")

    make("src/a.c", '#include "own.h"')
    make("src/config.h", '#define ONE "1"')
    make("gen/v.h", '#define TWO "2"')
    make("lib/w.h", '#define THREE "3"')
    unpacked = env.Command("stamp", [], "mkdir -p ${TARGET.dir}/unpacked && touch ${TARGET.dir}/unpacked/u.h $TARGET")
    objects = env.Object(["src/a.c", "src/main.c", "src/w.c"], CPPPATH="vendor:unpacked")
    env.Depends(objects, unpacked)
    env.Program("app", objects)
    """
    includes = '#include "config.h"\n#include "../gen/v.h"\n#include "../lib/l.h"\n#include <u.h>\n'
    tree.write(
        {
            "SConstruct": script(body),
            "src/w.c": includes + "const char *word(void) { return ONE TWO THREE; }",
            "src/main.c": MAIN,
            "src/own.h": "",
            "src/stdio.h": "#error only for quotes",
            "lib/l.h": '#include "w.h"',
            "vendor/config.h": "#error the one beside comes first",
        }
    )
    tree.scons()
    assert output(tree, "app" if script is in_place else f"build/{HOST}/app") == "123"


@pytest.mark.host("posix")
def test_paths_from_the_top_and_folders_mean_the_variants(tree):
    body = """
    app = env.Program("app", "main.c")
    env.AddPostAction("#app", "touch ${TARGET}.signed")
    env.Textfile("made.txt", ["made"])
    env.Depends(app, "#made.txt")
    env.Install("#stage/bin", app)
    env.Install("#stage", "data")
    env.Alias("install", "#stage")
    Default("#app")
    """
    tree.write({"SConstruct": matrix(body, TWO), "main.c": EMPTY_MAIN, "data/d.txt": ""}).scons()
    assert {f"build/{HOST}+a/app.signed", f"build/{HOST}+a/made.txt"} <= tree.files()
    tree.scons("install")
    assert {f"build/{HOST}/stage/bin/app", f"build/{HOST}+a/stage/data/d.txt"} <= tree.files()


@pytest.mark.host("posix")
def test_one_place_outside_the_project_takes_one_variant(tree):
    prefix = tree.root.parent / "prefix"
    body = f"""
    env.Alias("programs", env.Install({str(prefix)!r}, env.Program("app", "main.c")))
    env.Alias("sources", env.Install({str(prefix)!r}, "#main.c"))
    """
    tree.write({"SConstruct": matrix(body, TWO), "main.c": EMPTY_MAIN})
    assert tree.scons("sources").err == ""
    one_message(tree.scons("programs", status=2), "several variants would build")
    tree.scons("programs", "variant=host")
    assert sorted(path.name for path in prefix.iterdir()) == ["app", "main.c"]


def test_a_variant_that_default_leaves_out_is_a_failure(tree):
    tree.may_change("x.txt")
    tree.write({"SConstruct": matrix(before='Default(env.Textfile("x.txt", ["x"]))'), "main.c": EMPTY_MAIN})
    one_message(tree.scons("mode=debug", status=2), "Default() names nothing that it builds")


def test_a_dependency_that_is_stated_before_the_builder_is_called(tree):
    body = """
    Depends("#b.txt", env.Textfile("a.txt", ["a"]))
    Default(env.Textfile("b.txt", ["b"]))
    """
    tree.write({"SConstruct": matrix(body, TWO)}).scons(f"build/{HOST}+a/b.txt")
    assert {path for path in tree.files() if path.endswith(".txt")} == {
        f"build/{HOST}+a/{n}.txt" for n in "ab"
    }


def test_a_dependency_that_is_stated_before_the_matrix_holds_for_each_variant(tree):
    script = matrix(
        'env.Textfile(target, ["b"])', TWO, before='target = File("b.txt")\nDepends(target, "input")'
    )
    tree.write({"SConstruct": script, "input": "1"}).scons()
    assert tree.scons().out.count("Creating") == 0
    assert tree.write({"input": "2"}).scons().out.count("Creating") == 2
