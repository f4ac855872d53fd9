"""A project's own axes and modes, boolean flags, and toolchains as an axis."""

import contextlib
import io
import itertools
import json

import pytest

from condbuild_plugin import CondbuildError, Variant, select
from condbuild_plugin.cli.main import main

SETTINGS = """
[axes]
board = ["f4", "h7", "nucleo-g0"]
[flags]
use_ssl = { default = true }
trace = { default = false }
[modes.asan]
ccflags = ["-fsanitize=address"]
"""


def condbuild(*arguments, status=0):
    """The command's output, from this process: starting another would take most of a test's time."""
    out, err = (io.TextIOWrapper(io.BytesIO(), write_through=True) for _ in range(2))
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        found = main(list(arguments))
    out, err = (stream.buffer.getvalue().decode() for stream in (out, err))
    assert found == status, out + err
    return err if status == 2 else out


def names(tree, matrix, *arguments):
    tree.write({"condbuild.toml": f"{SETTINGS}[matrix]\nos = 'none'\narch = 'arm'\n{matrix}"})
    return [name.replace("none-arm", "") for name in condbuild("matrix", *arguments).split()]


@pytest.mark.parametrize(
    ("matrix", "arguments", "expected"),
    [
        ("", "", "+board-f4+use_ssl"),
        ("", "board=H7,f4 d=use_ssl=off", "+board-h7 +board-f4"),
        ("", "d=trace=yes mode=asan", "-asan+board-f4+trace+use_ssl"),
        ("flags = [{use_ssl = false}, ['trace=on']]", "", "+board-f4 +board-f4+trace+use_ssl"),
        ("board = ['f4', 'h7']\nexclude = 'board == f4'", "d=use_ssl=0", "+board-h7"),
        ("board = ['h7']", "variant=none-arm", "+board-f4"),
        ("", "variant=none-arm-asan+use_ssl-true+board-nucleo-g0+trace-no", "-asan+board-nucleo-g0+use_ssl"),
        ("", "toolchain=gcc d=use_ssl=", "+board-f4"),
        ("", "toolchain=gcc,clang d=use_ssl=", "+board-f4@gcc +board-f4@clang"),
        ("toolchain = ['gcc', 'clang']", "toolchain=clang d=use_ssl=", "+board-f4@clang"),
        ("toolchain = ['gcc', 'clang']", "variant=none-arm,none-arm@clang", "+board-f4@gcc +board-f4@clang"),
        (
            "toolchain = ['gcc', 'clang']\nexclude = 'gcc and asan'",
            "mode=asan d=use_ssl=",
            "-asan+board-f4@clang",
        ),
        ("variants = ['none-386']", "arch=386 board=h7", "none-386+board-h7+use_ssl none-386+board-h7"),
    ],
)
def test_the_variants_of_a_matrix(tree, matrix, arguments, expected):
    assert names(tree, matrix, *arguments.split()) == expected.split()


def test_host_takes_the_defaults(tree):
    assert names(tree, "", "variant=host") == [f"{Variant.host()}+board-f4+use_ssl"]
    assert names(tree, "", "variant=host+use_ssl-off") == [f"{Variant.host()}+board-f4"]


def test_shards_part_the_matrix_and_each_name_reads_back(tree):
    matrix = "board = ['f4', 'h7']\nmode = ['debug', 'asan']\ntoolchain = ['gcc', 'clang']"
    whole = names(tree, matrix)
    assert len(whole) == 8
    assert sorted(name for i in "123" for name in names(tree, matrix, f"shard={i}/3")) == sorted(whole)
    assert names(tree, matrix, "variant=" + ",".join("none-arm" + name for name in whole)) == whole


def test_a_toolchain_goes_with_the_variants_that_it_is_for(tree):
    tables = "".join(f"[toolchains.for_{os}]\nwhen = '{os}'\n" for os in ("none", "js"))
    matrix = "[matrix]\nos = ['none', 'emscripten']\narch = ['arm', 'wasm']\ntoolchain = ['for_none', 'for_js']\nexclude = 'none and wasm'\n"
    tree.write({"condbuild.toml": matrix + tables})
    assert condbuild("matrix").split() == ["none-arm@for_none", "js-wasm@for_js"]
    assert condbuild("matrix", "variant=js-wasm").split() == ["js-wasm@for_js"]
    assert "whose `when` allows it" in condbuild("matrix", "os=none", "toolchain=for_js", status=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("board=h8", "choose from f4, h7, nucleo-g0"),
        ("variant=none-arm+board-h8", "choose from f4, h7, nucleo-g0"),
        ("variant=none-arm board=h7", "contradicts board=h7"),
        ("variant=none-arm@gcc toolchain=clang", "contradicts toolchain=clang"),
        ("variant=none-arm@../x", "cannot be a part of a variant's name"),
        ("d=board=h7", "write board=h7"),
        ("d=trace=maybe", "choose from on, yes"),
        ("mode=tsan", "debug, release, asan"),
        ("use_ssl=no", "write d=use_ssl=off"),
    ],
)
def test_a_wrong_value_names_the_right_ones(tree, arguments, message):
    tree.write({"condbuild.toml": SETTINGS})
    assert message in condbuild("matrix", *arguments.split(), status=2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"axes": {"linux": ["a"]}}, "the name of a platform"),
        ({"axes": {"shard": ["a"]}}, "command-line variables"),
        ({"axes": {"system": ["a"]}, "words": {"os": "system"}}, "command-line variables"),
        ({"axes": {"exclude": ["a"]}}, "env.Matrix"),
        ({"axes": {"x": ["a"]}, "flags": {"x": {}}}, "the name of a flag"),
        ({"axes": {"x": ["a"]}, "flags": {"x_a": {}}}, "the macro X_A"),
        ({"axes": {"x": ["a-b", "a_b"]}}, "the macro X_A_B"),
        ({"axes": {"x": ["a"]}, "modes": {"x": {}}}, "the name of a mode"),
        ({"axes": {"x": []}}, "a list of different values"),
        ({"axes": {"x": ["A"]}}, "lower-case"),
        ({"modes": {"musl": {}}}, "the name of a platform"),
        ({"modes": {"c": {}}}, "a backend of V"),
        ({"modes": {"x": {}}, "flags": {"x": {}}}, "the name of a flag"),
        ({"matrix": {"toolchain": ["musl"]}}, "the name of a platform"),
        ({"matrix": {"board": ["a"]}}, "unknown key 'matrix.board'"),
        ({"flags": {"x": {"default": True, "values": ["a"]}}}, "is a boolean"),
        ({"flags": {"x": {"default": "b", "values": ["a"]}}}, "one of a"),
    ],
)
def test_bad_settings_are_refused_when_read(tree, settings, message):
    with pytest.raises(CondbuildError, match=message):
        select([], "linux-amd64", settings=settings)


def test_suffixes_and_conditions(tree):
    settings = {"axes": {"board": ["f4", "h7", "nucleo-g0"], "cpu": ["arm", "test"]}, "modes": {"asan": {}}}
    files = {
        "led_default.c": lambda os, board, cpu: board == "f4",
        "led_board_h7.c": lambda os, board, cpu: board == "h7",
        "led_board_nucleo_g0.c": lambda os, board, cpu: board == "nucleo-g0",
        "a_cpu_arm.c": lambda os, board, cpu: cpu == "arm",
        "b_cpu_test.c": lambda os, board, cpu: cpu == "test",
        "c_linux_board_h7_test.c": lambda os, board, cpu: (os, board) == ("linux", "h7"),
        "d_cpu_arm_board_f4_windows_notd_x.c": lambda *values: values == ("windows", "f4", "arm"),
        "e_board_h7_default.c": lambda os, board, cpu: (os, board) == ("windows", "h7"),
        "e_board_h7_linux.c": lambda os, board, cpu: (os, board) == ("linux", "h7"),
        "f_board_init.c": lambda os, board, cpu: True,
        "header.c": lambda os, board, cpu: board != "f4",
    }
    tree.write(dict.fromkeys(files, "") | {"header.c": "// condbuild: board != f4 and asan and clang\n"})
    for os, board, cpu in itertools.product(["linux", "windows"], *settings["axes"].values()):
        variant = Variant(os, "amd64", mode="asan", axes={"board": board, "cpu": cpu}, toolchain="clang")
        expected = [name for name, holds in files.items() if holds(os, board, cpu)]
        for given in (variant, f"{os}-amd64-asan+board-{board}+cpu-{cpu}@clang"):
            assert [d.path for d in select(files, given, settings=settings) if d.selected] == expected


def test_macros(tree):
    tree.write({"condbuild.toml": SETTINGS, "a.c": ""})
    text = condbuild("list", "--format", "make", "board=nucleo-g0", "d=use_ssl=no", "d=trace=on")
    assert {word for word in text.split() if word.startswith("-D")} == {
        "-DBOARD=nucleo-g0",
        "-DBOARD_NUCLEO_G0=1",
        "-DTRACE=1",
    }


def test_the_cover_varies_what_the_matrix_leaves_open(tree):
    tree.write(dict.fromkeys(["led_board_h7.c", "led_default.c"], ""))
    assert names(tree, "", "--cover") == ["+board-f4+use_ssl", "+board-h7+use_ssl"]
    assert names(tree, "board = ['f4']", "--cover") == ["+board-f4+use_ssl"]
    tree.write({"plain_board_h7_notd_use_ssl.c": "// condbuild: asan and clang\n"})
    matrix = "mode = ['debug', 'asan']\ntoolchain = ['gcc', 'clang']"
    assert names(tree, matrix, "--cover") == ["-debug+board-f4+use_ssl@gcc", "-asan+board-h7@clang"]


def findings(tree, matrix, files, status):
    tree.write({"condbuild.toml": f"{SETTINGS}[matrix]\n{matrix}", "m.c": "USE_SSL TRACE", **files})
    return {(f["code"], f["path"]): f for f in json.loads(condbuild("check", "--format=json", status=status))}


@pytest.mark.parametrize("platforms", ["", "os = 'none'\n"])
def test_check_finds_a_board_without_its_file(tree, platforms):
    files = dict.fromkeys(["led_board_f4.c", "led_board_h7.c"], "")
    found = findings(tree, platforms + "board = ['f4', 'h7', 'nucleo-g0']", files, 1)
    assert list(found) == [("gap", "led_board_f4.c")]
    assert found["gap", "led_board_f4.c"]["message"].endswith("on board=nucleo-g0")
    assert not findings(tree, platforms + "board = ['f4', 'h7']", {}, 0)


def test_check_takes_toolchains_for_some_platforms_only(tree):
    assert not findings(tree, "toolchain = ['old']\n[toolchains.old]\nwhen = 'linux'", {}, 0)


def test_check_knows_the_values_of_axes(tree):
    files = {
        "fine.c": "// condbuild: board == h7 and asan and clang\n",
        "unlisted_board_nucleo_g0.c": "",
        "both_board_f4.c": "// condbuild: board == h7\n",
        "wrong.c": "// condbuild: board == h8\n",
        "bare.c": "// condbuild: board\n",
        "board_h7.c": "",
        "led_board_f4.c": "",
        "led_board_h8.c": "",
    }
    matrix = "os = 'none'\nboard = ['f4', 'h7']\nmode = 'asan'\ntoolchain = ['gcc', 'clang']"
    assert set(findings(tree, matrix, files, 1)) == {
        ("never-built", "unlisted_board_nucleo_g0.c"),
        ("never-built", "both_board_f4.c"),
        ("unknown-tag", "wrong.c"),
        ("unknown-tag", "bare.c"),
        ("suspicious-name", "board_h7.c"),
        ("suspicious-name", "led_board_h8.c"),
    }
