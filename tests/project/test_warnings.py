"""What is legal and probably not meant gets one warning, and what is sound gets none."""

import os

import pytest

from condbuild_plugin import select
from condbuild_plugin.cli.main import main


@pytest.fixture
def say(tree, capsys):
    """Run a command in this process, and give all that it prints."""

    def run(*arguments, status=0):
        assert main(list(arguments)) == status
        out, run.err = capsys.readouterr()
        return out + run.err

    return run


@pytest.mark.parametrize(
    ("name", "text", "line", "meant"),
    [
        ("a.c", "// Condbuild: windows", 1, "windows"),
        ("a.c", "// CONDBUILD: my_tag", 1, "my_tag"),
        ("a.c", "// Licence\n\n//condbuild not linux", 3, "not linux"),
        ("a.c", "// condbuild : windows", 1, "windows"),
        ("a.c", "// condbuild windwos", 1, "windwos"),
        ("a.c", "// condbuild not linx", 1, "not linx"),
        ("a.c", "// condbuild ssl", 1, "ssl"),
        ("a.c", "// cond build: windows", 1, "windows"),
        ("a.c", "// conbuild: windows", 1, "windows"),
        ("a.c", "// +condbuild windows", 1, "windows"),
        ("a.c", "// Condbuild: windows, darwin", 1, "windows, darwin"),
        ("a.c", "/* condbuild = windows */", 1, "windows"),
        ("a.c", "/*\r\n * Condbuild: windows\r\n */", 2, "windows"),
        ("a.c", "#include <a.h>\n// Condbuild: windows", 2, "windows"),
        ("a.S", "; Condbuild: windows", 1, "windows"),
    ],
)
def test_a_misspelled_header(tree, say, name, text, line, meant):
    tree.write({name: f"{text}\nint x;\n".encode(), "condbuild.toml": "[flags]\nssl = {}"})
    for printed in (say("list", "os=linux,freebsd"), say("check", status=1)):
        assert printed.count(f"{name}:{line}:") == 1
        assert f"write 'condbuild: {meant}'" in printed
    assert name in say("list", "os=linux").splitlines()


@pytest.mark.parametrize(
    "text",
    [
        "// condbuild is our build tool",
        "// condbuild example",
        "// condbuild macros",
        "// condbuild releases",
        "// condbuild window",
        "// condbuild",
        "// Condbuild: Windows support for the parser",
        "// condbuild and scons",
        "// condbuild.toml lists the flags",
        "// condbuild_plugin windows",
        "// built with condbuild: see the docs",
        "// condition: linux",
        "int f(void) {\nCondbuild: linux\n}",
    ],
)
def test_prose_is_no_header(tree, say, text):
    tree.write({"a.c": text + "\nint x;\n"})
    assert say("list") == "a.c\n"
    assert "0 errors and 0 notes" in say("check")


@pytest.mark.parametrize(
    ("condition", "hint"),
    [
        ("os != linux", "write just 'not linux'"),
        ("not (OS == linux)", "write just 'not linux'"),
        ("mode == debug", "write just 'debug'"),
        ('target_os == "windows"', "write just 'windows'"),
        ("amd46", "did you mean 'amd64'?"),
        ("__linux__", "did you mean 'linux'?"),
        ("__APPLE__", "did you mean 'darwin'?"),
    ],
)
@pytest.mark.parametrize("place", ["header", "rule", "exclude"])
def test_a_condition_that_cannot_mean_what_it_says(tree, say, place, condition, hint):
    files = {
        "header": {"a.c": f"// condbuild: {condition}\n"},
        "rule": {"condbuild.toml": f"[rules]\n'a.c' = '{condition}'"},
        "exclude": {"condbuild.toml": f"[matrix]\nexclude = ['ios and ({condition})']"},
    }
    tree.write({"a.c": "", **files[place]})
    assert say("list").count(hint) == 1
    assert hint in say("check", status=1)


def test_a_comparison_with_a_flag_that_other_builds_pass_is_sound(tree, say):
    tree.write({"a.c": "// condbuild: mode != fast and level != 3\n"})
    assert say("list") == "a.c\n"


@pytest.mark.parametrize(
    ("tag", "is_error"),
    [
        ("amd46", True),
        ("amd63", True),
        ("unxi", True),
        ("faketime", False),
        ("wasip2", False),
        ("iso", False),
    ],
)
def test_in_go_a_tag_that_resembles_a_known_one_is_an_error(tree, say, tag, is_error):
    tree.write({"a.go": f"//go:build {tag}\n\npackage a\n"})
    assert f"{'error' if is_error else 'note'}: the tag '{tag}'" in say("check", status=int(is_error))


def test_a_tag_where_a_name_needs_a_flag(tree, say):
    tree.write({"tls_d_ssl.c": ""})
    assert "write d=ssl" in say("list", "tags=ssl")
    assert say("list", "tags=ssl", "d=ssl") == "tls_d_ssl.c\n"


@pytest.mark.parametrize("name", [".condbuild.toml", "conbuild.toml"])
def test_settings_under_another_name(tree, say, name):
    tree.write({name: "", "Cargo.toml": ""})
    assert (
        say("list") == f"condbuild: warning: {name}: this file is not read\n  hint: name it condbuild.toml\n"
    )
    tree.write({"condbuild.toml": ""})
    assert say("list") == ""


def test_a_default_beside_a_flags_file(tree, say):
    tree.write({"tls_default.c": "", "tls_d_ssl.c": ""})
    assert "name it tls_notd_ssl.c" in say("check")
    tree.write({"tls_windows.c": ""})
    assert "name it tls_default_notd_ssl.c" in say("check")
    (tree / "tls_default.c").rename("tls_default_notd_ssl.c")
    assert "0 errors and 0 notes" in say("check")
    assert say("list", "os=linux", "d=ssl") == "tls_d_ssl.c\n"
    assert say("list", "os=windows") == "tls_windows.c\n"


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("on", "'#if SSL' is false"),
        ("TRUE", "write d=ssl,"),
        ("off", "'#ifdef SSL' is true"),
        ("no", "d=ssl= "),
        ("n", "turns the flag on"),
        ("disabled", "turns the flag on"),
        ("y", "'#if SSL' is false"),
    ],
)
def test_a_word_for_on_or_off(tree, say, value, words):
    tree.write({"a.c": ""})
    assert say("list", f"d=ssl={value}", "os=linux,windows").count(words) == 1
    for spec in ("string = true", f"values = ['{value}', 'auto']"):
        tree.write({"condbuild.toml": f"[flags]\nssl = {{ {spec} }}"})
        assert say("list", f"d=ssl={value}") == "a.c\n"


def test_a_word_that_a_condition_compares_with_is_meant(tree, say):
    tree.write({"a.c": "// condbuild: log == disabled\n"})
    assert say("list", "d=log=disabled") == "a.c\n"
    assert "warning" not in say("check", "d=log=disabled")


def test_a_platform_given_as_a_tag(tree, say):
    tree.write({"a.c": "", "b.go": "package b\n"})
    assert "write os=plan9" in say("list", "tags=plan9")
    assert "write arch=s390x" in say("list", "tags=s390x")
    assert say("list", "a.c", "os=linux", "tags=plan9,unix,debug") == "a.c\n"
    assert say("list", "b.go", "tags=plan9") == "b.go\n"


def test_numbers_and_languages_without_macros_get_no_warning(tree, say):
    tree.write({"a.c": "", "b.v": ""})
    assert say("list", "a.c", "d=ssl=0", "d=x=1") == "a.c\n"
    assert say("list", "b.v", "d=ssl=true") == "b.v\n"


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        ("-DSSL", "write d=ssl\n"),
        ("-D LEVEL=3", "write d=level=3"),
        ("-DWITH_SSL=ON", "write d=ssl\n"),
        ("-DCMAKE_BUILD_TYPE=RelWithDebInfo", "write mode=release"),
        ("--release", "write mode=release"),
        ("--os windows", "write os=windows"),
        ("--features=ssl", "write d=ssl"),
        ("--target aarch64-apple-darwin", "write os=darwin arch=arm64"),
        ("ssl=1", "write d=ssl\n"),
        ("GOOS=windows", "write os=windows"),
        ("arch=x86-64", "write arch=amd64"),
        ("arch=armv7l", "write arch=arm\n"),
        ("os=linux/arm64", "write os=linux arch=arm64"),
        ("variant=x86_64-w64-mingw32", "write windows-amd64"),
        ("variant=x86_64-unknown-linux-musl+ssl", "write linux-amd64-musl+ssl"),
        ("variant=aarch64-linux-android", "write android-arm64"),
        ("variant=thumbv7em-none-eabihf", "write none-arm"),
        ("variant=linux-x86-64", "write linux-amd64"),
        ("variant=linux-amd64-relase", "did you mean 'release'?"),
    ],
)
def test_the_habits_of_other_tools_get_our_spelling(tree, say, arguments, hint):
    tree.write({"condbuild.toml": "[flags]\nssl = {}"})
    assert hint in say("list", *arguments.split(), status=2)


def test_rules_ignore_letter_case_where_the_file_system_does(tree, monkeypatch):
    tree.write({"Src/b.c": "", "Src/arm_arm.c": ""})
    settings = {"rules": {"Src/b.c": "darwin"}, "plain": ["SRC/*_arm.c"]}

    def selected():
        return [
            each.selected for each in select(["src/b.c", "src/arm_arm.c"], "linux-amd64", settings=settings)
        ]

    if not (tree / "sRC").exists():
        assert selected() == [True, False]
        exists = os.path.lexists
        monkeypatch.setattr(os.path, "lexists", lambda path: exists(path.replace("sRC", "Src")))
    assert selected() == [False, True]


def test_links_that_branch_are_refused_and_a_few_are_followed(tree, say):
    for level in range(25):
        tree.write({f"d{level}/a.c": ""})
        for name in ("l", "r"):
            (tree / f"d{level}/{name}").symlink_to(f"../d{level + 1}")
    assert "over 1,000 ways" in say("list", status=2)
    assert len(say("list", "d22/**/*.c").split()) == 7


def test_each_of_a_thousand_unknown_tags_is_reported(tree, say):
    tree.write({"a.c": "// condbuild: " + " or ".join(f"f{i}" for i in range(1000))})
    assert say("check", status=1).count("[unknown-tag]") == 1000


@pytest.mark.parametrize(
    ("flag_sets", "shard", "words"), [(1, "2/2", "is empty"), (256, "1/1", ""), (257, "1/1", "has 257 jobs")]
)
def test_a_matrix_that_github_refuses(tree, say, flag_sets, shard, words):
    tree.write({"condbuild.toml": f"[matrix]\nflags = {[[f'n={i}'] for i in range(flag_sets)]}"})
    say("matrix", "--format", "github", "--shard", shard)
    assert words in say.err
    assert bool(say.err) == bool(words)


def test_a_second_flag_after_a_value(tree, say):
    tree.write({"a.c": "", "condbuild.toml": "[flags]\nlevel = {}\ntrace = {}"})
    assert "write d=level=3 d=trace" in say("list", "d=level=3,trace")
    assert "warning" not in say("list", "d=level=3,4")


def test_two_flags_that_disagree_about_one_macro(tree, say):
    tree.write({"a.c": "", "condbuild.toml": '[flags]\na = { macro = "M" }\nb = { macro = "M" }'})
    assert "give M different values" in say("list", "d=a", "d=b=2")
    assert "warning" not in say("list", "d=a,b")


def test_a_toolchain_is_a_tag_only_on_an_axis(tree, say):
    tree.write({"a.c": "// condbuild: clang\n"})
    assert "$CONDBUILD_COMPILER" in say("list", "toolchain=clang")
    assert "$CONDBUILD_COMPILER" in say("check", status=1)
    assert "warning" not in say("list", "variant=linux-amd64@gcc")
    tree.write({"condbuild.toml": '[matrix]\ntoolchain = ["clang"]'})
    assert "warning" not in say("list", "--matrix")


def test_a_folder_with_no_source_gets_a_hint_that_works(tree, say):
    tree.write({"shaders/a_linux.frag": ""})
    assert "'shaders/*'" in say("explain", "shaders/")
    assert "a_linux.frag" in say("explain", "shaders/*")
