"""Expected values are model-labelled, from V 0.5.2's documentation and its `should_compile.v`."""

import pytest

from condbuild_plugin import Variant, select
from condbuild_plugin.core.condition import atoms
from condbuild_plugin.project.project import Project
from condbuild_plugin.project.selector import Selector

SYSTEMS = {
    "linux": "linux-amd64",
    "windows": "windows-amd64",
    "darwin": "darwin-arm64",
    "ios": "ios-arm64",
    "freebsd": "freebsd-amd64",
    "openbsd": "openbsd-amd64",
    "android": "android-arm64",
    "termux": "termux-arm64",
    "solaris": "solaris-amd64",
    "illumos": "illumos-amd64",
    "haiku": "haiku-amd64",
    "js": "js-wasm",
}
EVERY = " ".join(SYSTEMS)


def kept(names, variant, **options):
    return " ".join(d.path for d in select(names.split(), variant, **options) if d.selected)


def naming(name, flags=()):
    selector = Selector(Project.at("."), flags=flags)
    return selector.sources.read([name])[0].naming


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tree):
    """Siblings on disk count too."""


@pytest.mark.parametrize(
    ("name", "systems"),
    [
        ("a.v", EVERY),
        ("linux.c.v", EVERY),
        ("_a.v", EVERY),
        ("a_Linux.c.v", EVERY),
        ("a_mac.c.v", EVERY),
        ("a_unix.c.v", EVERY),
        ("a_amd64.c.v", EVERY),
        ("a_linux_amd64.c.v", EVERY),
        (".#a.v", ""),
        ("a_linux.v", "linux"),
        ("a_linux.c.v", "linux"),
        ("_linux.c.v", "linux"),
        ("a_windows.v", "windows"),
        ("a_macos.c.v", "darwin"),
        ("a_darwin.v", "darwin"),
        ("a_ios.c.v", "ios"),
        ("a_nix.c.v", EVERY.replace("windows ", "")),
        ("a_bsd.v", "darwin freebsd openbsd"),
        ("a_android.c.v", "android termux"),
        ("a_termux.c.v", "termux"),
        ("a_android_outside_termux.c.v", "android"),
        ("a_solaris.c.v", "solaris illumos"),
        ("a_haiku.c.v", "haiku"),
        ("a_wasm32_emscripten.c.v", "js"),
        ("a.arm64.v", "darwin ios android termux"),
        ("a.aarch64.v", "darwin ios android termux"),
        ("a_freebsd.x86.v", "freebsd"),
        ("a_nix.amd64.v", "linux"),
        ("a_linux.arm64.v", ""),
        ("a.b.arm64.v", EVERY),
        ("a.prod.v", EVERY),
        ("a.b_windows.v", "windows"),
        ("a.b.c_bsd.v", "darwin freebsd openbsd"),
        ("a.b_nix.v", "linux"),
        ("a.b_native.v", ""),
        ("a_windows.prod.v", "windows"),
        ("a_windows.static.v", EVERY),
        ("a_windows.x86_64.v", "linux windows freebsd openbsd solaris illumos haiku"),
        ("a.js_node.v", ""),
        ("a_wasm32.amd64.v", ""),
        ("a_d_linux.v", "linux"),
        ("a_d_macos.c.v", "darwin"),
        ("a_d_darwin.v", ""),
        ("a_d_solaris.v", "solaris illumos"),
        ("a_d_android.v", "android"),
        ("a_notd_windows.v", EVERY.replace("windows ", "")),
        ("a_d_emscripten.v", "js"),
        ("a_d_wasm32_emscripten.c.v", "js"),
    ],
)
def test_systems_and_architectures(name, systems):
    assert " ".join(os for os, variant in SYSTEMS.items() if kept(name, variant)) == systems


@pytest.mark.parametrize(
    ("arch", "name"),
    [("386", "a.i386.v"), ("arm", "a.arm32.v"), ("riscv64", "a.rv64.v"), ("loong64", "a.loongarch64.v")],
)
def test_architectures_have_vs_names(arch, name):
    assert kept("a.amd64.v a.i386.v a.arm32.v a.rv64.v a.loongarch64.v a.ppc.v", f"linux-{arch}") == name


@pytest.mark.parametrize(
    ("backend", "expected"),
    [
        ("c", "a.v a.c.v a.amd64.v a.prod.v b_notd_f.c.v"),
        ("js", "a.v a.js.v a_windows.js.v a_native.v"),
        ("native", "a.v a.native.v a.amd64.v a.prod.v a_native.v"),
        ("wasm", "a.v a.wasm.v a_native.v b_d_wasm.v"),
    ],
)
def test_backends(backend, expected):
    names = "a.v a.c.v a.js.v a.native.v a.wasm.v a.amd64.v a.prod.v a_windows.js.v a_native.v a_windows.v"
    assert kept(names + " b_notd_f.c.v b_d_wasm.v", f"linux-amd64-{backend}") == expected


@pytest.mark.parametrize(
    ("os", "present", "expected"),
    [
        ("linux", "default windows", "default"),
        ("linux", "default linux", "linux"),
        ("linux", "default nix", "nix"),
        ("linux", "default nix bsd linux", "nix linux"),
        ("windows", "default nix bsd", "default"),
        ("freebsd", "default nix bsd freebsd", "freebsd"),
        ("freebsd", "default nix bsd openbsd", "bsd"),
        ("freebsd", "default nix freebsd", "nix freebsd"),
        ("darwin", "nix bsd macos", "macos"),
        ("darwin", "nix bsd darwin macos", "darwin macos"),
        ("ios", "nix bsd macos", "nix"),
        ("android", "default linux android_outside_termux", "android_outside_termux"),
        ("termux", "default android_outside_termux", "default"),
    ],
)
def test_the_more_specific_file_wins(os, present, expected):
    def names(words):
        return " ".join(f"m_{word}.c.v" for word in words.split())

    assert kept(names(present), SYSTEMS[os]) == names(expected)


@pytest.mark.parametrize(
    ("sibling", "replaces"),
    [
        ("m_linux.v", True),
        ("m.v", False),
        ("m.c.v", False),
        ("m.amd64.v", False),
        ("m_notd_f.c.v", False),
        ("m_linux_test.v", False),
        ("m_x_linux.c.v", False),
        ("m_linux.c", False),
    ],
)
def test_what_replaces_a_default_even_when_not_asked_about(tree, sibling, replaces):
    tree.write({sibling: ""})
    [decision] = select(["m_default.c.v"], "linux-amd64", tests=True)
    assert decision.selected != replaces
    assert (decision.reason == f"replaced by {sibling}") == replaces


def test_only_a_c_file_is_a_default():
    assert kept("m_default.v m_linux.v", "linux-amd64") == "m_default.v m_linux.v"


@pytest.mark.parametrize(
    ("name", "variant", "selected"),
    [
        ("a_d_f.v", "linux-amd64", False),
        ("a_d_f.v", "linux-amd64+f", True),
        ("a_d_f.c.v", "linux-amd64+f-0", True),
        ("a_notd_f.v", "linux-amd64+f-off", False),
        ("a_notd_f.c.v", "linux-amd64+g", True),
        ("a_d_f.v", "linux-amd64-js+f", True),
        ("a_d_f.c.v", "linux-amd64-js+f", False),
        ("a_d_f.js.v", "linux-amd64-js+f", False),
        ("a_notd_f.js.v", "linux-amd64-js+f", True),
        ("a_d_f_linux.c.v", "linux-amd64+f", False),
        ("a_d_f_linux.c.v", "windows-amd64+f_linux", True),
        ("a_windows_d_f.c.v", "linux-amd64+f", True),
        ("a_d_f_d_g.v", "linux-amd64+f", False),
        ("a_d_f_d_g.v", "linux-amd64+g", True),
        ("a_d_f_d_g.v", "linux-amd64+f_d_g", True),
        ("a_d_f_notd_g.v", "linux-amd64+f", False),
        ("a_notd_f_d_g.v", "linux-amd64+f+g", True),
        ("a_d_musl.c.v", "linux-amd64-musl", True),
        ("a_d_musl.c.v", "linux-amd64", False),
        ("a_d_emscripten.v", "linux-amd64+emscripten", True),
        ("a_d_wasm32_wasi.c.v", "wasip1-wasm", True),
        ("a_d_wasi.v", "wasip1-wasm", False),
        ("a_d_wasi.v", "wasip1-wasm-wasm", True),
        ("a_d_no_backtrace.v", "linux-amd64-js", True),
        ("a_d_debug.v", "linux-amd64-debug", False),
        ("prealloc.c.v", "linux-amd64", False),
        ("prealloc.c.v", "linux-amd64+prealloc", True),
        ("float.c.v", "linux-amd64", True),
        ("float.c.v", "linux-amd64+nofloat", False),
    ],
)
def test_flags(name, variant, selected):
    assert bool(kept(name, variant)) == selected


def test_an_empty_value_is_off_and_a_bare_tag_is_no_flag():
    variant = Variant("linux", "amd64", flags={"f": ""})
    assert kept("a_d_f.v a_notd_f.v a_windows.v", variant, tags=["f", "windows"]) == "a_notd_f.v"


def test_test_files():
    run = "a_test.v a_test.c.v a_test.amd64.v a_linux_test.v a_d_f_test.v a_windows_test.c.v"
    skipped = "a_test.js.v a_test.arm64.v a_windows_test.v a_mac_test.v a_test.prod.v"
    assert kept(f"{run} {skipped} test.v a_test_b.v", "linux-amd64") == "test.v a_test_b.v"
    assert kept(f"{run} {skipped}", "linux-amd64", tests=True) == run


def test_headers_mean_nothing_and_verilog_can_opt_out(tree):
    tree.write({"a.v": "// condbuild: windows\n", "alu_d_flip.v": ""})
    assert kept("a.v", "linux-amd64") == "a.v"
    assert kept("a.v", "linux-amd64", dialect="default") == ""
    assert kept("alu_d_flip.v", "linux-amd64", settings={"plain": ["*.v"]}) == "alu_d_flip.v"


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("a_d_ssl_linux.c.v", "suspicious-name", "the flag 'ssl_linux', not as the flag 'ssl' on linux"),
        ("a_d_ssl.js.v", "never-built", "_d_ only where"),
        ("a_notd_ssl.js.v", "suspicious-name", "_notd_ only where"),
        ("a_solaris.v", "suspicious-name", "only before .c.v"),
    ],
)
def test_names_that_v_reads_otherwise_than_they_look(name, code, words):
    [note] = naming(name).notes
    assert note.code == code
    assert words in note.message


def test_a_flag_in_play_may_end_like_a_platform():
    assert naming("a_d_ssl_linux.c.v", flags=["ssl_linux"]).notes == ()


def test_the_vocabulary_has_every_word_that_a_name_brings():
    selector = Selector(Project.at("."))
    names = ["a_nix.c.v", "a_bsd.v", "a_android.c.v", "a.rv32.v", "a_d_musl.v", "prealloc.c.v", "float.c.v"]
    used = {atom.name for n in names for r in naming(n).requirements for atom in atoms(r.condition)}
    assert {"nix", "termux", "nofloat"} <= used <= selector.project.dialect("v").vocabulary(selector.context)
