"""Objects that several variants have in common are compiled once, and exactly."""

import random
import shutil

import pytest

from tests.harness import need
from tests.scons.projects import MINGW, commands, compiled, matrix

FLAG_SETS = 'flags=[[], ["use_a"], ["use_b"], ["use_a", "use_b", "level=2"]]'
OBJECTS = 'env.Object(env.Glob("*.c*"), CCFLAGS=ARGUMENTS.get("flags", "").split(), CPPPATH=["."])'
PIECES = [
    "int plain{n} = {n};",
    "int unused{n}(void) {{ return {n}; }} /* USE_A */",
    "#ifdef USE_A\nint a{n} = 1;\n#endif",
    "#if 0\n#elif defined(USE_B)\nint b{n} = 2;\n#endif",
    "#define IS{n}(x) USE_##x\n#if IS{n}(B)\nint pasted{n} = 3;\n#endif",
    "#ifdef USE_A\nint same{n}(void) {{ return 4; }}\n#else\nint same{n}(void) {{ return 4; }}\n#endif",
    "#if LEVEL > 1\nint line{n} = __LINE__;\n#endif",
    '#include "made.h"\nconst char *made{n} = MADE;',
    '#include "deep.h"\nint deep{n} = DEEP;',
    "#ifdef USE_A\n#define ON{n}(a) a\n#define OFF{n}(a)\n#else\n#define ON{n}(a)\n#define OFF{n}(a) a\n#endif\n"
    "int g(void);\nint columns{n}(void) {{ return (ON{n}(g())OFF{n}(g())); }}",
    "#ifdef USE_B\n#define N{n} 1\n#else\n#define N{n} 4\n#endif\n#pragma pack(N{n})\n"
    "struct s{n} {{ char c; int i; }};\nint size{n} = sizeof(struct s{n});",
    "const char *file{n} = __FILE__;",
    '__asm__(".data\\n.incbin \\"blob\\"\\n.text");',
]


def objects(tree):
    return {path.relative_to(tree.root): path.read_bytes() for path in (tree / "build").rglob("*.o")}


def shared(result):
    return [line for line in result.lines if line.startswith("Sharing ")]


@pytest.mark.host("posix")
def test_a_header_of_configure_checks_is_as_in_place_and_so_keeps_no_object_apart(tree):
    body = 'env.Configure(config_h="inc/config.h").Finish().Library("x", "a.c")'
    script = matrix(body, 'mode=["debug"], flags=[["use_a"], ["use_b"]]')
    assert len(shared(tree.write({"SConstruct": script, "a.c": '#include "inc/config.h"\n'}).scons())) == 1
    made = [path.read_text() for path in (tree / "build").rglob("config.h")]
    tree.write({"SConstruct": f"env = Environment()\n{body}"}).scons()
    assert made == 2 * [(tree / "inc/config.h").read_text()]


def write_random_project(tree, seed, pieces):
    chance = random.Random(seed)
    body = f"""
    env.Textfile("made.h", ['#define MADE "%d"' % env.Match("use_a")], TEXTFILESUFFIX="")
    blob = env.Textfile("blob", [env["CONDBUILD_VARIANT"]], TEXTFILESUFFIX="")
    env.Depends({OBJECTS}, blob)
    """
    for index in range(6):
        text = "\n".join(
            piece.format(n=n) for n, piece in enumerate(chance.sample(pieces, chance.randint(1, 2)))
        )
        tree.write({f"f{index}{chance.choice(['.c', '.c', '.cpp'])}": text + "\n"})
    deep = "#undef DEEP\n#ifdef USE_B\n#define DEEP 1\n#else\n#define DEEP 0\n#endif\n"
    tree.write({"SConstruct": matrix(body, FLAG_SETS), "deep.h": deep, "plain.c": "int plain;"})


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("seed", "flags", "words"),
    [
        (1, "-O2", []),
        (2, "-g", []),
        (3, "-O1 -g -fPIC", ["os=windows"]),
        (4, "-O2", ["variant=darwin-arm64,darwin-arm64+use_a,darwin-arm64+use_b"]),
        (5, "", ["os=windows", "toolchain=zig"]),
        *(pytest.param(seed, "-O2 -g", [], marks=pytest.mark.slow) for seed in range(6, 16)),
    ],
)
def test_shared_objects_are_byte_for_byte_those_of_separate_compiles(tree, seed, flags, words):
    need("g++", MINGW)
    # Only GNU as looks for .incbin files through -I.
    write_random_project(tree, seed, PIECES[:-1] if seed in (4, 5) else PIECES)
    assert shared(tree.scons("-j4", f"flags={flags}", *words))
    with_sharing = objects(tree)
    shutil.rmtree(tree / "build")
    tree.write({"condbuild.toml": "share_objects = false"})
    assert not shared(tree.scons("-j4", f"flags={flags}", *words))
    assert objects(tree) == with_sharing


@pytest.mark.host("linux")
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("flags", ["-O1", "-g"])
def test_macros_in_pragmas_and_in_debug_columns_count(tree, compiler, flags):
    need(compiler)
    tree.write(
        {
            f"f{index}.c": piece.format(n=0)
            for index, piece in enumerate(PIECES)
            if "ON{n}" in piece or "pack" in piece
        }
    )
    tree.write({"tested.c": "#include <stdio.h>\n#if defined USE_A && 0\n#endif\nint x;"})
    tree.write({"SConstruct": matrix(OBJECTS, FLAG_SETS, before=f"env['CC'] = '{compiler}'")})
    assert compiled(tree.scons(f"flags={flags}")).count("tested.c") == 1
    with_sharing = objects(tree)
    shutil.rmtree(tree / "build")
    tree.write({"condbuild.toml": "share_objects = false"}).scons(f"flags={flags}")
    assert objects(tree) == with_sharing


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    "body",
    [
        'env.Command("stripped", env.Object("x.c", CCFLAGS="-g"), "strip -g $SOURCE && touch $TARGET")',
        'plain = env["SPAWN"]\nenv["SPAWN"] = lambda *arguments: plain(*arguments)\nenv.Object("x.c")',
    ],
)
def test_changed_objects_and_a_scripts_own_spawn_are_not_shared(tree, body):
    tree.write({"SConstruct": matrix(body, FLAG_SETS), "x.c": "int x;"})
    order = ["linux-amd64", "linux-amd64+use_a"]
    assert compiled(tree.scons(*order)) == ["x.c"] * 2


@pytest.mark.host("posix")
@pytest.mark.parametrize("jobs", ["-j1", "-j8"])
def test_each_distinct_object_is_compiled_once(tree, jobs):
    tree.write({"SConstruct": matrix(OBJECTS, FLAG_SETS), "all.c": "int x;", "a.c": PIECES[2].format(n=0)})
    assert compiled(tree.scons(jobs)) == ["a.c", "a.c", "all.c"]
    assert len(objects(tree)) == 8
    assert commands(tree.scons(jobs)) == []


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("flags", "source"),
    [
        *(
            (flags, "int x;")
            for flags in ("-g3", "--coverage", "-flto", "-MMD -MFx.d", "-gsplit-dwarf", "-save-temps=obj")
        ),
        ("", '__asm__(".incbin \\"x.c\\"");'),
    ],
)
def test_what_looks_past_the_preprocessor_is_not_shared(tree, flags, source):
    tree.write({"SConstruct": matrix(OBJECTS, FLAG_SETS), "x.c": source})
    assert compiled(tree.scons(f"flags={flags}")) == ["x.c"] * 4


@pytest.mark.host("linux")
def test_a_precompiled_header_is_not_shared(tree):
    tree.write({"SConstruct": matrix(OBJECTS, FLAG_SETS), "x.c": '#include "h.h"\n', "h.h": "int h;"})
    tree.run("gcc", "-x", "c-header", "h.h")
    assert compiled(tree.scons()) == ["x.c"] * 4


@pytest.mark.host("posix")
def test_nothing_is_preprocessed_where_nothing_can_be_shared(tree):
    tree.may_change("calls")
    settings = '[toolchains.logged]\nwhen = "true"\ncc = "./cc"'
    files = {
        "cc": '#!/bin/sh\necho "$@" >> calls\nexec gcc "$@"\n',
        "condbuild.toml": settings,
        "x.c": "int x;",
    }
    tree.write({"SConstruct": matrix(OBJECTS), **files})
    (tree / "cc").chmod(0o755)
    tree.scons("variant=host-debug,host-release")
    assert "-E" not in (tree / "calls").read_text()
    tree.scons("variant=host+a,host+b")
    assert (tree / "calls").read_text().count("-E") == 2


@pytest.mark.host("posix")
def test_an_error_fails_every_variant_that_has_it(tree):
    tree.write({"SConstruct": matrix(OBJECTS, FLAG_SETS), "x.c": "int x = ;"})
    assert tree.scons("-k", "-j4", status=2).err.count("scons: ***") == 4
    assert objects(tree) == {}


@pytest.mark.host("linux")
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_each_variant_gets_its_own_dependency_file_for_a_shared_object(tree, compiler):
    need(compiler)
    body = f"""
    env.Textfile(File("config.h"), ["#define UNUSED %d" % env.Match("a"), ""])
    env.Object("x.c", CC="{compiler}", CCFLAGS=["-MMD", "-MP", "-include", "config.h"])
    """
    tree.write({"SConstruct": matrix(body, 'flags=[[], ["a"]]'), "x.c": '#include "config.h"\nint x;'})
    assert len(shared(tree.scons())) == 1
    with_sharing = {path: path.read_bytes() for path in tree.root.glob("build/*/x.[od]")}
    assert len(with_sharing) == 4
    shutil.rmtree(tree / "build")
    assert not shared(tree.write({"condbuild.toml": "share_objects = false"}).scons())
    assert with_sharing == {path: path.read_bytes() for path in with_sharing}


@pytest.mark.host("linux")
def test_a_macro_that_a_pragma_names_may_have_been_restored(tree):
    need("clang")
    source = """
    #define SIZE 2
    #pragma push_macro("SIZE")
    #undef SIZE
    #define SIZE 8
    #ifdef A
    #pragma pop_macro("SIZE")
    #endif
    #pragma pack(SIZE)
    int main(void) { return sizeof(struct { char c; double d; }); }
    """
    body = 'env.Program("app", "x.c", CC="clang")'
    tree.write({"SConstruct": matrix(body, 'flags=[[], ["a"]]'), "x.c": source}).scons()
    sizes = [tree.run(f"build/linux-amd64{flag}/app", status=None).status for flag in ("", "+a")]
    assert sizes == [16, 10]


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("pragma", "macro"), [('target("avx2")', "__AVX2__"), ('optimize("O2")', "__OPTIMIZE__")]
)
def test_macros_that_a_pragma_defines_only_while_compiling(tree, pragma, macro):
    text = f"#pragma GCC {pragma}\n#if defined USE_A && defined {macro}\nint fast = 1;\n#endif\nint any = 1;"
    tree.write({"SConstruct": matrix(OBJECTS, FLAG_SETS), "a.c": text}).scons()
    together = objects(tree)
    shutil.rmtree(tree / "build")
    tree.write({"condbuild.toml": "share_objects = false"}).scons()
    assert together == objects(tree)
