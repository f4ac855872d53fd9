"""list, explain, matrix, doctor and init."""

import os
import subprocess
import sys

import pytest

from tests.harness import environment, need

FILES = {
    "condbuild.toml": '[matrix]\nos = ["linux", "windows"]\narch = "amd64"\nflags = [[], ["a"]]',
    "src/main.c": "",
    "src/main.h": "",
    "src/io_windows.c": "",
    "src/io_default.c": "",
    "src/deep/x.cpp": "// condbuild: a\n",
    "build/old.c": "",
}


@pytest.mark.parametrize(
    ("words", "cwd", "wanted"),
    [
        (["src", "os=win"], ".", ["src/io_windows.c", "src/main.c"]),
        (["-d", "a", "os=linux", "**/*.c*"], ".", ["src/deep/x.cpp", "src/io_default.c", "src/main.c"]),
        (
            ["./src/main.h", "src/", "variant=linux-arm"],
            ".",
            ["./src/main.h", "src/io_default.c", "src/main.c"],
        ),
        (["os=linux", "d=a"], "src", ["deep/x.cpp", "io_default.c", "main.c"]),
        ([".", "os=linux"], "src/deep", []),
    ],
)
def test_list(tree, words, cwd, wanted):
    assert tree.write(FILES).condbuild("list", *words, cwd=cwd).lines == wanted


def test_list_and_explain_as_json(tree):
    assert tree.write(FILES).condbuild(
        "list", "src/deep", "--matrix", "os=windows", "--format", "json"
    ).json() == {
        "windows-amd64": [],
        "windows-amd64+a": ["src/deep/x.cpp"],
    }
    assert tree.condbuild("explain", "src/deep", "variant=linux-arm", "--format=json").json() == [
        {
            "variant": "linux-arm",
            "path": "src/deep/x.cpp",
            "selected": False,
            "reason": "src/deep/x.cpp:1: 'condbuild: a' does not hold",
        }
    ]


def test_explain(tree):
    assert tree.write(FILES).condbuild("explain", "src", "variant=windows-386").lines == [
        "windows-386:",
        "  left out  src/io_default.c  replaced by src/io_windows.c",
        "  selected  src/io_windows.c  the suffix _windows holds",
        "  selected  src/main.c        it has no condition",
    ]


def test_matrix_finds_the_settings_above(tree):
    names = ["linux-amd64", "linux-amd64+a", "windows-amd64", "windows-amd64+a"]
    assert tree.write(FILES).condbuild("matrix", cwd="src/deep").lines == names
    assert tree.condbuild("matrix", "--shard", "2/2", "--format", "json").json() == names[2:]
    github = tree.condbuild("matrix", "shard=4/4", "--format", "github")
    assert len(github.lines) == 1
    assert github.json() == {"include": [{"variant": "windows-amd64+a", "os": "windows", "arch": "amd64"}]}


@pytest.mark.parametrize(
    ("words", "phrase"),
    [
        (["lsit"], "did you mean 'list'?"),
        (["list", "oss=linux"], "did you mean 'os'?"),
        (["list", "os=windwos"], "did you mean 'windows'?"),
        (["list", "missing.c"], "no such file or folder"),
        (["list", "src/*.rs"], "no file matches"),
        (["list", "--dialect", "rust"], "unknown dialect"),
        (["explain", "-d", "Use-SSL"], "'use_ssl'"),
        (["doctor", "linux"], "takes no path"),
    ],
)
def test_a_mistake_is_one_message_and_status_2(tree, words, phrase):
    result = tree.write(FILES).condbuild(*words, status=2)
    assert result.out == ""
    assert result.err.count("condbuild: error:") == 1
    assert phrase in result.err


@pytest.mark.host("linux")
@pytest.mark.parametrize(
    ("files", "phrase"),
    [
        ({"a.c": "// condbuild: " + "(" * 900_000}, "100 deep"),
        ({"a.c": "// condbuild: " + "a or " * 150_000}, "1000 terms"),
        ({"a.c": "//go:build " + "(" * 900_000}, "100 deep"),
        ({"a.c": "/*" + "*" * 3_000_000}, "1 MiB"),
        ({"a.c": "//\n" * 1_000_000}, "1 MiB"),
        (
            {
                "condbuild.toml": "[matrix]\nos=['linux','none']\narch=['arm','386']\nflags="
                + str([[f"f{n}"] for n in range(9999)])
            },
            "4096",
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_past_a_limit_comes_a_short_refusal_under_caps_on_memory_and_work(tree, files, phrase):
    import resource  # not on Windows

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (200 << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (10,) * 2)

    tree.write(files)
    command = [sys.executable, "-m", "condbuild_plugin", "list", "--matrix"]
    result = subprocess.run(
        command, capture_output=True, text=True, env=environment(), preexec_fn=cap, check=False
    )
    assert result.returncode == 2, result.stderr[-500:]
    assert phrase in result.stderr
    assert len(result.stderr) < 500


@pytest.mark.host("posix")
def test_a_pipe_that_is_named_like_a_source_does_not_hang(tree):
    os.mkfifo(tree / "pipe.c")
    assert tree.condbuild("list", "pipe.c").lines == ["pipe.c"]


@pytest.mark.host("posix")
def test_doctor_names_toolchains_and_what_to_install(tree):
    assert any(line.split()[:2] == ["darwin-arm64", "zig"] for line in tree.condbuild("doctor").lines)
    result = tree.condbuild("doctor", "os=haiku,windows", "abi=msvc", status=1)
    assert "no C toolchain for haiku" in result.out
    assert "needs Visual Studio" in result.out


@pytest.mark.host("posix")
def test_doctor_says_when_scons_needs_the_entry_point(tree):
    assert "loads condbuild as it is" in tree.condbuild("doctor").out
    tree.write({"bin/scons": "#!/bin/sh\n"})
    (tree / "bin/scons").chmod(0o755)
    assert (
        "`condbuild init` writes that file" in tree.condbuild("doctor", env={"PATH": str(tree / "bin")}).out
    )


@pytest.mark.host("linux")  # elsewhere, SConstruct and sconstruct are one file
def test_init_overwrites_nothing(tree):
    tree.write({"sconstruct": "mine", "condbuild.toml": "# mine"})
    assert tree.condbuild("init").lines[:4] == [
        "kept   sconstruct",
        "kept   condbuild.toml",
        "wrote  site_scons/site_tools/condbuild.py",
        "wrote  .gitignore",
    ]
    assert [(tree / name).read_text() for name in ("sconstruct", "condbuild.toml")] == ["mine", "# mine"]


@pytest.mark.host("linux")
def test_doctor_names_clang_with_its_target(tree):
    need("clang", "aarch64-linux-gnu-gcc")
    assert "clang --target=aarch64-linux-gnu" in tree.condbuild("doctor", "arch=arm64", "toolchain=clang").out
