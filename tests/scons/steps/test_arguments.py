"""Words, flags and SCons's own options."""

import pytest

from tests.harness import HOST, need
from tests.scons.projects import (
    EMPTY_MAIN,
    MAIN,
    MINGW,
    TOOL,
    commands,
    compiled,
    in_place,
    matrix,
    one_message,
    output,
    row,
    word,
)

SWAPPED = {"main.c": MAIN, "w_d_fast.c": word("fast"), "w_notd_fast.c": word("slow")}
TWO_FLAGS = 'flags=[[], ["fast"]]'
HOSTILE = [
    "two  spaces",
    'it\'s "quoted"',
    "$HOME ${CC} $$ $( $TARGET",
    "`touch ran` $(touch ran); touch ran & | > ran",
    "back\\slash\\",
    "caf\u00e9, 100% #1 ??/ *",
]


@pytest.mark.host("posix")
@pytest.mark.parametrize(
    "words", [["-d", "fast"], ["d=fast"], ["d=other,fast"], ["d=fast", "d=b"], ["-sd", "fast"]]
)
@pytest.mark.parametrize("default", ["", "Default(app)"])
def test_a_flag_swaps_files(tree, words, default):
    script = in_place(
        f'app = env.Program("app", env.Glob("*.c"))\nenv.Program("extra", "x/main.c")\n{default}'
    )
    tree.write({"SConstruct": script, "x/main.c": EMPTY_MAIN, **SWAPPED}).scons(*words)
    assert output(tree, "app") == "fast"
    assert (tree / "extra").exists() == (not default)


@pytest.mark.host("posix")
def test_dash_d_with_a_default_before_the_tool_and_a_target_of_the_same_name(tree):
    script = 'Default("app")\n' + in_place(
        'env.Program("app", env.Glob("*.c"))\nenv.Program("fast", "x/main.c")'
    )
    result = tree.write({"SConstruct": script, "x/main.c": EMPTY_MAIN, **SWAPPED}).scons("-d", "fast")
    assert "d=FLAG" in result.out
    assert not (tree / "fast").exists()
    tree.scons("-d", "fast", "fast")
    assert (tree / "fast").exists()
    tree.scons("-c", "-d", "fast")
    assert not (tree / "app").exists()


@pytest.mark.host("linux")
@pytest.mark.parametrize("toolchain", ["gcc", "zig"])
def test_values_reach_the_program_unchanged_and_run_nothing(tree, toolchain):
    names = [f"v{index}" for index in range(len(HOSTILE) + 1)]
    values = [*HOSTILE, "line\nbreak"]
    prints = "".join(f'printf("[%s]", {name.upper()});' for name in names)
    tree.write(
        {
            "SConstruct": in_place('env.Program("app", "main.c")'),
            "condbuild.toml": "[flags]\nraw = {}\n" + "".join(f"{n} = {{ string = true }}\n" for n in names),
            "main.c": f'#include <stdio.h>\nint main(void) {{ {prints} printf("[%s]", RAW); return 0; }}',
        }
    )
    flags = [word for name, value in zip(names, values, strict=True) for word in ("-d", f"{name}={value}")]
    tree.scons(f"toolchain={toolchain}", *flags, 'd=raw="`touch ran`,  $x\\\\"')
    assert output(tree, "app") == "".join(f"[{value}]" for value in [*values, "`touch ran`,  $x\\"])
    assert not (tree / "ran").exists()


@pytest.mark.host("posix")
def test_a_changed_value_rebuilds_even_if_only_its_spaces_differ(tree):
    source = "#include <stdio.h>\nint main(void) { puts(TEXT); return 0; }"
    tree.write({"SConstruct": in_place('env.Program("app", "main.c")'), "main.c": source})
    for value in ("a b", "a  b", "a $(x$) b", "a $(y$) b"):
        tree.scons(f'd=text="{value}"')
        assert output(tree, "app") == value


def test_help_lists_words_and_flags_beside_the_scripts_own_help(tree):
    settings = '[flags]\nlevel = { values = [1, 2], help = "How much to log" }'
    result = tree.write({"SConstruct": TOOL + 'Help("Mine.\\n")', "condbuild.toml": settings}).scons("-h")
    for text in ("Mine.", "os=OS", "toolchain=NAME", "-d level=1|2  How much to log"):
        assert text in result.out
    assert "--jobs" in tree.write({"SConstruct": TOOL}).scons("-h").out


@pytest.mark.parametrize("option", ["-n", "-h", "-q"])
def test_looking_writes_nothing(tree, option):
    tree.write({"SConstruct": matrix(axes=TWO_FLAGS), **SWAPPED})
    before = tree.files()
    result = tree.scons(option, status=1 if option == "-q" else 0)
    assert tree.files() - {".sconsign.dblite"} == before
    assert not (tree / "build").exists()
    assert len(commands(result)) == (6 if option == "-n" else 0)


def test_question_clean_and_parallel(tree):
    tree.write({"SConstruct": matrix(axes=TWO_FLAGS), **SWAPPED})
    before = tree.files()
    tree.scons("-j8")
    assert output(tree, f"build/{HOST}+fast/app") == "fast"
    assert tree.scons("-q").text.count("variant") == 0
    tree.scons("-c")
    assert tree.files() - {".sconsign.dblite"} == before


def test_up_from_a_subfolder_builds_what_belongs_to_it(tree):
    body = 'env.Program("a/app", "a/main.c")\nenv.Program("b/app", "b/main.c")'
    tree.write({"SConstruct": matrix(body), "a/main.c": EMPTY_MAIN, "b/main.c": EMPTY_MAIN})
    assert compiled(tree.scons("-u", "-d", "x", cwd="a")) == ["a/main.c"]
    assert (tree / f"build/{HOST}+x/a/app").exists()


@pytest.mark.host("posix")
def test_each_name_is_an_alias_and_the_table_shows_what_was_asked_for(tree):
    tree.write({"SConstruct": matrix(axes=TWO_FLAGS, after="print(list(results))"), **SWAPPED})
    result = tree.scons(f"{HOST}+fast")
    assert result.lines[0] == f"['{HOST}', '{HOST}+fast']"
    assert result.lines[-2].split() == ["variant", "toolchain", "result", "outputs"]
    assert row(result, f"{HOST}+fast") == [
        f"{HOST}+fast",
        "gcc",
        "built",
        f"build/{HOST}+fast/app",
    ]
    assert not (tree / f"build/{HOST}/app").exists()
    assert row(tree.scons(), f"{HOST}+fast")[2] == "up to date"


def test_keep_going_builds_the_other_variants(tree):
    tree.write({"SConstruct": matrix(axes=TWO_FLAGS), **SWAPPED, "w_notd_fast.c": "#error no"})
    result = tree.scons("-k", status=2)
    assert [row(result, name)[2] for name in (HOST, f"{HOST}+fast")] == ["failed", "built"]


def test_a_variant_that_was_not_reached_is_not_shown_as_built(tree):
    tree.write({"SConstruct": matrix(axes=TWO_FLAGS), **SWAPPED, "main.c": "#error no"})
    result = tree.scons(status=2)
    assert {row(result, name)[2] for name in (HOST, f"{HOST}+fast")} == {
        "failed",
        "not finished",
    }


def test_explain_prints_each_decision(tree):
    result = tree.write({"SConstruct": matrix(), **SWAPPED}).scons("--condbuild-explain", "-n")
    assert result.lines[:3] == [
        f"condbuild: {HOST}: selected  main.c: it has no condition",
        f"condbuild: {HOST}: left out  w_d_fast.c: the suffix _d_fast does not hold",
        f"condbuild: {HOST}: selected  w_notd_fast.c: the suffix _notd_fast holds",
    ]


@pytest.mark.host("posix")
def test_a_failed_link_lists_what_was_left_out(tree):
    script = in_place('env.Program("app", env.Glob("*.c"))')
    result = tree.write({"SConstruct": script, "main.c": MAIN, "w_windows.c": word("w")}).scons(status=2)
    assert "w_windows.c  the suffix _windows does not hold" in result.err


def test_accidents_are_warned_of_once(tree):
    files = {
        "_json.c": "",
        "get_d_2exp.c": "",
        "typo.c": "// condbuild: windwos\n",
        "late.c": "int x;\n// condbuild: windows\n",
        "condbuild.toml": "[flags]\nfast = {}",
    }
    result = tree.write({"SConstruct": matrix(axes=TWO_FLAGS), **SWAPPED, **files}).scons("-n")
    warned = [line.split()[2] for line in result.err.splitlines() if line.startswith("condbuild: warning")]
    assert warned == ["_json.c:", "get_d_2exp.c:", "late.c:2:", "typo.c:1:"]


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("words", "files", "phrases"),
    [
        (["os=windwos"], {}, ["unknown OS 'windwos'", "did you mean 'windows'?"]),
        (["d=useSSL"], {}, ["bad flag name 'useSSL'", "'use_ssl'"]),
        (["d=fast,level=2"], {}, ["'fast,level': it has a comma", "each flag on its own"]),
        (["-d", "linux"], {}, ["describes a platform", "os="]),
        (["-d"], {}, ["-d needs a flag"]),
        (["d=fsat"], {"condbuild.toml": "[flags]\nfast = {}"}, ["not declared", "did you mean 'fast'?"]),
        ([], {"bad.c": "\n// condbuild: linux and\n"}, ["bad.c:2: bad condition", "\n" + " " * 27 + "^"]),
        ([], {"SConstruct": in_place('env.Match("a or")')}, ["SConstruct:3: bad condition"]),
        ([], {"condbuild.toml": "[matrx]"}, ["condbuild.toml: unknown key 'matrx'", "'matrix'"]),
        ([], {"SConstruct": matrix(axes="oss=['linux']")}, ["SConstruct:6: unknown key 'oss'"]),
        ([], {"SConstruct": matrix(axes="os='linux, win'")}, ["write a list: ['linux', 'win']"]),
        ([], {"SConstruct": in_place("env.Matrix(lambda: 1)")}, ["SConstruct:3: ", "def build(env)"]),
        ([], {"SConstruct": matrix(axes="os=[]")}, ["the matrix is empty"]),
        ([], {"SConstruct": matrix(axes="exclude=['true']")}, ["the matrix is empty"]),
        ([], {"SConstruct": in_place("env.Matrix('nothing')")}, ["cannot find the script nothing"]),
        (["os=darwin", "arch=386"], {}, ["os=darwin ends up with no variant"]),
        (["os=haiku"], {}, ["no C toolchain for haiku-amd64", "[toolchains.NAME]"]),
        (["os=windows", "abi=msvc"], {}, ["needs Visual Studio"]),
        (["toolchain=zog"], {}, ["unknown toolchain 'zog'", "'zig'"]),
        (["launcher=nothing-here"], {}, ["the launcher 'nothing-here' is not installed"]),
        (
            [],
            {"SConstruct": matrix(before="env['CC'] = 'gcc-99'")},
            ["CC is 'gcc-99', which is not installed"],
        ),
        (["arch=wasm"], {"SConstruct": in_place("")}, ["ends up with no variant"]),
    ],
)
def test_a_mistake_is_one_message(tree, words, files, phrases):
    tree.write({"SConstruct": matrix(), **SWAPPED, **files})
    result = tree.scons("-j2", *words, status=2)
    one_message(result, *phrases)
    assert commands(result) == []


@pytest.mark.host("linux")
def test_a_word_narrows_the_matrix(tree):
    need(MINGW)
    tree.write({"SConstruct": matrix(axes='os=["linux", "windows", "haiku"]'), **SWAPPED}).scons("os=Win")
    assert [path.name for path in tree.root.glob("build/*/")] == ["windows-amd64"]


def test_shards_build_each_variant_once(tree):
    tree.write(
        {
            "SConstruct": matrix(axes=TWO_FLAGS + ', mode=["debug", "release"]', after="print(*results)"),
            **SWAPPED,
        }
    )
    shards = [tree.scons("-n", f"shard={index}/2").lines[0] for index in (1, 2)]
    assert shards == [
        f"{HOST}-debug {HOST}-debug+fast",
        f"{HOST}-release {HOST}-release+fast",
    ]
