import pytest

GO = "package p\n"
SSL = {"condbuild.toml": "[flags]\nuse_ssl = {}\n", "main.c": "#if USE_SSL\n#endif\n"}
THREE = {"condbuild.toml": '[matrix]\nos = ["linux", "darwin", "windows"]\narch = "amd64"\n'}


def empty(*names):
    return {name: GO if name.endswith(".go") else "" for name in names}


def go(constraint):
    return f"{constraint}\n\n{GO}"


# The files, then the one finding that they have: its code, its place, and some of its message or hint.
MISTAKES = [
    ({"a.go": go("// +build windwos")}, "unknown-tag", "a.go:1", "did you mean 'windows'"),
    ({"a.go": go("//go:build macos")}, "unknown-tag", "a.go:1", "did you mean 'darwin'"),
    ({"a.go": go("//go:build go121")}, "unknown-tag", "a.go:1", "go1.N"),
    ({"a.c": "/* MIT */\n// condbuild: kittens\n"}, "unknown-tag", "a.c:2", "[flags]"),
    ({"a.c": "// condbuild: os == linux"}, "unknown-tag", "a.c:1", "write just 'linux'"),
    ({"a.c": "// condbuild: arch == arm64"}, "unknown-tag", "a.c:1", "write just 'arm64'"),
    ({"a.c": "// condbuild: linux == 1"}, "unknown-tag", "a.c:1", "the tag alone"),
    ({"a.inko": "\nimport std.foo if kittens\n"}, "unknown-tag", "a.inko:2", "Inko knows only"),
    ({"a.inko": "import std.foo if darwin\n"}, "unknown-tag", "a.inko:1", "did you mean 'mac'"),
    ({**SSL, "x_d_use_sll.c": ""}, "unknown-tag", "x_d_use_sll.c:1", "did you mean 'use_ssl'"),
    ({**SSL, "x_notd_use_sll.c.v": ""}, "unknown-tag", "x_notd_use_sll.c.v:1", "did you mean 'use_ssl'"),
    (
        {"condbuild.toml": "[flags]\nlevel = { values = [1, 2] }", "a.c": "// condbuild: level == 7"},
        *("unknown-tag", "a.c:1", "choose from 1, 2"),
    ),
    (
        {"condbuild.toml": '[rules]\n"win/**" = "windwos"', "win/a.c": ""},
        *("unknown-tag", "condbuild.toml:2", "did you mean 'windows'"),
    ),
    ({"a.go": "// +build linux\n" + GO}, "misplaced-constraint", "a.go:1", "blank line"),
    (
        {"a.go": GO + "var _ int\n" * 900 + "//go:build linux\n"},
        "misplaced-constraint",
        "a.go:902",
        "after code",
    ),
    ({"a.c": "int a;\n" * 900 + "// condbuild: linux\n"}, "misplaced-constraint", "a.c:901", "after code"),
    ({"a.c": "/* +build linux */\n\nint a;\n"}, "misplaced-constraint", "a.c:1", "/* */"),
    ({"a.c": "\n// condbuild: linux or\n"}, "bad-constraint", "a.c:2", "expected a tag"),
    ({"a.go": go("//go:build linux,amd64")}, "bad-constraint", "a.go:1", "&&"),
    ({"a.go": go("// +build linux, !cgo")}, "bad-constraint", "a.go:1", "comma"),
    ({"a.c": "// +build linux, !arm\r\n\r\n".encode("utf-16")}, "bad-constraint", "a.c:1", "comma"),
    ({"a.go": go("//go:build linux\n// +build darwin")}, "bad-constraint", "a.go:2", "disagree"),
    ({"a.inko": "import std.a if linux or mac\n"}, "bad-constraint", "a.inko:1", "no 'or'"),
    ({"a.go": go("// +build linux,darwin")}, "never-built", "a.go:1", "a space"),
    ({"x_linux.c": "\n// condbuild: windows\n"}, "never-built", "x_linux.c:2", "the suffix _linux"),
    ({"x_d_a.c": "// condbuild: not a\n"}, "never-built", "x_d_a.c:1", "never hold together"),
    (empty("_linux.c"), "never-built", "_linux.c:1", "underscore"),
    (empty("_linux.go"), "never-built", "_linux.go:1", "sys_linux.go"),
    (empty("x_darwin_386.c"), "never-built", "x_darwin_386.c:1", "no known platform"),
    (empty("x_d_ssl.js.v"), "never-built", "x_d_ssl.js.v:1", "_d_FLAG.v"),
    ({"a.inko": "import std.a if linux and mac\n"}, "never-built", "a.inko:1", "two imports"),
    ({**THREE, "x_freebsd.c": ""}, "never-built", "x_freebsd.c:1", "freebsd-amd64"),
    ({"x_linux.go": go("//go:build linux || darwin")}, "suffix-narrows-constraint", "x_linux.go:1", "darwin"),
    ({"x_amd64.c": "// condbuild: amd64 or arm64"}, "suffix-narrows-constraint", "x_amd64.c:1", "arm64"),
    (empty("x_amd64_linux.c"), "suspicious-name", "x_amd64_linux.c:1", "_linux_amd64"),
    (empty("x_x86_64_linux.c"), "suspicious-name", "x_x86_64_linux.c:1", "_linux_x86_64"),
    (empty("x_linux_darwin.go"), "suspicious-name", "x_linux_darwin.go:1", "constraint"),
    (empty("x_d_ssl_linux.c.v"), "suspicious-name", "x_d_ssl_linux.c.v:1", "'ssl_linux'"),
    (empty("x_windwos.c"), "suspicious-name", "x_windwos.c:1", "_windows"),
    (empty("x_windwos.c.v"), "suspicious-name", "x_windwos.c.v:1", "_windows"),
    (empty("x_linux_amd46.go"), "suspicious-name", "x_linux_amd46.go:1", "_amd64"),
    (empty("x_Linux.go"), "suspicious-name", "x_Linux.go:1", "_linux"),
    (empty("x_macos.go"), "suspicious-name", "x_macos.go:1", "_darwin"),
    (empty("x_win.c", "x_linux.c"), "suspicious-name", "x_win.c:1", "_windows"),
    (empty("x_unix.go"), "suspicious-name", "x_unix.go:1", "//go:build unix"),
    (empty("x_unix.c.v", "x_windows.c.v"), "suspicious-name", "x_unix.c.v:1", "_nix"),
    ({**THREE, **empty("p_linux.c", "p_windows.cpp")}, "gap", "p_linux.c:1", "darwin-amd64"),
    ({**THREE, **empty("p.c", "p_linux.c", "p_windows.c")}, "gap", "p_linux.c:1", "darwin-amd64"),
    ({**THREE, **empty("p_linux.go", "p_windows.go")}, "gap", "p_linux.go:1", "darwin-amd64"),
    ({**THREE, **empty("p_linux.c.v", "p_macos.c.v")}, "gap", "p_linux.c.v:1", "windows-amd64"),
    (empty("x_linux.c", "x_android.c"), "overlap", "x_linux.c:1", "not android"),
    (empty("x_macos.c", "x_darwin.c"), "overlap", "x_darwin.c:1", "x_macos.c"),
    (empty("x_macos.c.v", "x_darwin.c.v"), "overlap", "x_macos.c.v:1", "x_darwin.c.v"),
    (dict.fromkeys(["x_ios.go", "x_darwin.go"], GO + "func f() {}\n"), "overlap", "x_darwin.go:1", "!ios"),
    (
        {"condbuild.toml": "[flags]\n\nfast = {}", "a.c": "int faster;"},
        "unused-flag",
        "condbuild.toml:3",
        "'fast'",
    ),
    ({"main.inko": "import std.a\nimport foo if mac\n"}, "missing-module", "main.inko:2", "foo.inko"),
]

SOUND = [
    empty("x_nix.c", "x_linux.c", "x_linux_amd64.c", "x_amd64.c", "x_amd64.S"),
    empty("main_window.c", "test_macros.c", "cbc_mac.c", "auth_none.c", "app_defaults.c", "_draft.go"),
    {"gen.go": go("//go:build ignore"), "gen_linux.go": go("// +build ignore,windwos")},
    {"old.c": "// condbuild: false\n", "condbuild.toml": 'rules = { "_x.c" = "false" }', "_x.c": ""},
    {"a.go": go("//go:build (linux || darwin) && !cgo\n// +build darwin linux\n// +build !cgo")},
    {"a.go": go("//go:build !go1.21 || gccgo"), "b.go": GO + "const s = `\n//go:build linux\n`\n"},
    {"x_unix.go": go("//go:build unix"), "x_386.go": go("//go:build linux || dragonfly")},
    {"x_linux.c": "// condbuild: not android\n", "x_android.c": ""},
    {"x_linux.go": GO + "func f() {}\n", "x_android.go": GO + "func g() {}\n"},
    {"condbuild.toml": 'plain = ["x_windwos.c", "_json.c"]', **empty("x_windwos.c", "_json.c")},
    {"x_d_ssl.c": "", "a.c": "// condbuild: ssl and release and gnu.2.17\n"},
    empty("p_linux.c", "p_windows.c"),
    {**THREE, **empty("p_linux.c", "p_windows.c", "p_default.c", "q_linux.c", "q_windows.rc")},
    {**THREE, **empty("p_linux_d_ssl.c", "p_windows_d_ssl.c", "p_darwin_d_ssl.c")},
    {**THREE, **empty("p_linux.go", "p_windows.go"), "p_other.go": go("//go:build !linux && !windows")},
    {**THREE, **empty("p_linux_test.go", "p_windows_test.go"), "a.c": "// condbuild: musl and debug"},
    {
        "condbuild.toml": 'rules = { "nix/" = "unix" }\n' + THREE["condbuild.toml"],
        **empty("nix/p_linux.c", "nix/p_darwin.c"),
    },
    {
        "condbuild.toml": '[flags]\na1 = { macro = "APP_A" }\nb1 = {}\nc1 = {}',
        "x.h": "#ifdef APP_A",
        "SConstruct": 'env.Match("b1")',
        "x_notd_c1.c": "",
    },
    {"app/main.inko": "import net.tcp if mac", "app/net/tcp.inko": "import util", "app/util.inko": ""},
    {"test/test_a.inko": "import a", "src/a.inko": ""},
    {"src/main.inko": "import http", "dep/0a1b/v1/src/http.inko": "import std.io", "std/README": ""},
    {"go.mod": "", "a.go": GO, "a_amd64.s": "//go:build gc\n", "testdata/b.go": go("//go:build &&")},
]


@pytest.mark.parametrize(
    ("files", "code", "place", "words"), MISTAKES, ids=[f"{m[1]}-{m[2]}" for m in MISTAKES]
)
def test_a_mistake_is_one_finding(tree, ask, files, code, place, words):
    tree.write(files)
    found = ask("check")
    assert [(each["code"], f"{each['path']}:{each['line']}") for each in found] == [(code, place)]
    assert words in f"{found[0]['message']} {found[0]['hint']}"
    assert found[0]["hint"]
    assert found[0]["variants"] or code == "unused-flag"
    assert ask.status == 1


@pytest.mark.parametrize("files", SOUND, ids=["+".join(files)[:50] for files in SOUND])
def test_no_false_alarm(tree, ask, files):
    tree.write(files)
    assert ask("check") == []


@pytest.mark.parametrize(
    ("files", "words", "code"),
    [
        ({"x_linux.go": go("// +build linux")}, [], "redundant-constraint"),
        ({"a.go": go("//go:build integration")}, [], "unknown-tag"),
        (empty("x_windows.c"), ["os=linux"], "never-built"),
        (empty("x_nix.c", "x_windows.c", "x_default.c"), [], "never-built"),
    ],
)
def test_a_note_leaves_the_exit_status(tree, ask, files, words, code):
    tree.write(files)
    assert [(each["code"], each["severity"]) for each in ask("check", *words)] == [(code, "note")]
    assert ask.status == 0


@pytest.mark.parametrize(
    ("name", "caller", "severity"),
    [("poll", "main.go", "error"), ("poll", "run_linux.go", "note"), ("Poll", "run_linux.go", "error")],
)
def test_a_gap_in_go_is_an_error_where_something_is_missed(tree, ask, name, caller, severity):
    tree.write(dict.fromkeys(["p_linux.go", "p_windows.go"], f"{GO}func {name}() {{}}\n"))
    tree.write({**THREE, caller: f"{GO}func run() {{ {name}() }}\n"})
    assert [(each["code"], each["severity"]) for each in ask("check")] == [("gap", severity)]


def test_words_give_the_platforms_and_tags(tree, ask):
    tree.write({**empty("p_linux.c", "p_windows.c"), "a.c": "// condbuild: fancy or fast"})
    found = ask("check", "os=linux,freebsd,windows", "arch=arm64", "tags=fancy", "-d", "fast")
    assert [(each["code"], each["variants"]) for each in found] == [("gap", ["freebsd-arm64+fast"])]


def test_files_that_are_not_named_still_fill_gaps_and_use_flags(tree, ask):
    tree.write({**SSL, **empty("p_linux.c", "p_windows.c", "p_darwin.c"), "bad.c": "// condbuild: ("})
    assert ask("check", "p_linux.c", "p_windows.c", "os=linux,darwin,windows") == []


def test_a_broken_header_hides_no_other_finding(tree, ask):
    tree.write({**THREE, **empty("p_default.c", "x_windwos.c"), "p_linux.c": "// condbuild: ("})
    assert [each["code"] for each in ask("check")] == ["bad-constraint", "suspicious-name"]


def test_a_folder_that_go_skips_is_checked_when_named(tree, ask):
    tree.write({"go.mod": "", "testdata/b.go": go("//go:build &&")})
    assert [each["code"] for each in ask("check", "testdata")] == ["bad-constraint"]


def test_more_folders_for_inko_modules(tree, ask):
    tree.write({"main.inko": "import foo if mac", "lib/foo.inko": ""})
    assert ask("check", "-I", "lib") == []


def test_a_contradiction_is_found_among_many_free_choices(tree, ask):
    pairs = " and ".join(f"(a{number} or b{number})" for number in range(60))
    tree.write(
        {"a.c": f"// condbuild: {pairs} and (x or y) and (not x or y) and (x or not y) and not (x and y)"}
    )
    assert "never-built" in {each["code"] for each in ask("check")}
