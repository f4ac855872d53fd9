import re

import pytest

from condbuild_plugin import CondbuildError, Variant
from condbuild_plugin.project.project import Project
from tests.harness import REPOSITORY

# Every key of the first release. This text must load unchanged in every later one.
FIRST_RELEASE = """\
sources = ["src/**/*.{c,S}"]
plain = ["src/get_d_2exp.c"]
build_dir = "out"
go_version = "1.27"
launcher = "ccache"
share_objects = false
build_record = false
max_variants = 10
plugins = []
words = { mode = "profile", tags = false }

[flags]
use_ssl = { help = "TLS support" }
log_level = { values = ["1", 2], macro = "APP_LOG_LEVEL" }
banner = { string = true }
3d = {}

[matrix]
os = ["linux", "windows"]
arch = ["amd64", 386]
abi = "gnu"
mode = ["debug"]
v_backend = ["c"]
flags = [[], ["use_ssl", "log_level=2"], { banner = "hi" }]
variants = ["wasip1-wasm"]
exclude = ["windows and use_ssl"]

[rules]
"src/win/**" = "windows"

[suffixes]
win = "windows"

[toolchains.board]
when = "none and arm"
prefix = "arm-none-eabi-"
cc = ["clang", "--target=armv7m-none-eabi"]
cxx = "clang++"
ar = "llvm-ar"
ranlib = "llvm-ranlib"
rc = "llvm-windres"
ccflags = ["-mthumb"]
linkflags = ["-nostdlib"]
runner = ["qemu-arm", "-cpu", "cortex-m4"]
env = { LICENCE_FILE = "board.lic" }

[silence]
"vendor/**" = ["gap"]
"""


# The same for the keys that 0.2.0 has added, and for one person's file.
ADDED_IN_0_2 = """\
collect = ["bin/**"]
channels = ["conda-forge", "./packages"]

[presets]
dev = ["os=host", "mode=debug"]

[flags]
https = { implies = ["openssl"] }
openssl = { conflicts = ["mbedtls"] }
mbedtls = {}

[axes]
board = { values = ["f4", "h7"], when = "none" }

[matrix]
os = ["linux", "none"]
arch = ["arm"]
flags = [["https"]]

[libraries]
zlib = "*"
glib = { version = ">=2", debian = "libglib2.0-dev", path = "sdk", when = "linux" }

[tests]
programs = ["tests/test_*"]
timeout = 60

[release]
name = "app"
version = "1.2"
files = { "" = ["README.md"], bin = ["out/app"] }
"""
LOCAL_OF_0_2 = 'preset = "dev"\n[tests]\ntimeout = 5\n'


def test_the_settings_of_0_2_open_whole(tree):
    tree.write({"condbuild.toml": ADDED_IN_0_2, "condbuild.local.toml": LOCAL_OF_0_2})
    settings = Project.at(".").settings
    assert (settings.collect, settings.channels) == (("bin/**",), ("conda-forge", "./packages"))
    assert (settings.tests.programs, settings.tests.timeout) == (("tests/test_*",), 5)
    assert (settings.release.name, settings.release.version) == ("app", "1.2")
    assert (settings.preset, set(settings.libraries)) == ("dev", {"zlib", "glib"})
    assert tree.condbuild("matrix", "preset=").lines == [
        "linux-arm+https+openssl",
        "none-arm+board-f4+https+openssl",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_first_releases_settings_open_whole_however_they_are_saved(tree, encoding, newline):
    tree.write(
        {"condbuild.toml": f"# M\u00fcller's\n{FIRST_RELEASE}".replace("\n", newline).encode(encoding)}
    )
    project = Project.at(".")
    settings = project.settings
    assert (settings.build_dir, settings.launcher, settings.share_objects) == ("out", ("ccache",), False)
    assert settings.words == {"mode": "profile", "tags": None}
    assert settings.matrix.flags == ({}, {"use_ssl": "1", "log_level": "2"}, {"banner": "hi"})
    assert settings.toolchains["board"].runner == ("qemu-arm", "-cpu", "cortex-m4")
    flags = {"use_ssl": "off", "log_level": "2", "banner": 'a"\u00e9', "3d": "1"}
    wanted = {"USE_SSL": "off", "APP_LOG_LEVEL": "2", "BANNER": r'"a\"\303\251"'}
    assert project.defines(Variant("linux", "amd64", flags=flags)) == wanted


def test_the_documented_settings_load(tree):
    page = (REPOSITORY / "docs/reference/settings.md").read_text()
    tree.write({"condbuild.toml": re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1]})
    assert len(tree.condbuild("matrix").lines) == 8


def test_keywords_win(tree):
    tree.write({"condbuild.toml": FIRST_RELEASE})
    settings = Project.at(".", {"build_dir": "elsewhere"}).settings
    assert (settings.build_dir, settings.max_variants) == ("elsewhere", 10)


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        (b"builddir = 'x'", ["condbuild.toml: unknown key 'builddir'", "'build_dir'"]),
        (b"[flags]\na = { valeus = [] }", ["'flags.a.valeus'", "'values'"]),
        (b"sources = 'a.c'", ["'sources' must be a list, not 'a.c'"]),
        (b"build_dir = 1", ["'build_dir' must be a string, not 1"]),
        (b"build_dir = ' '", ["a string that is not empty"]),
        (b"share_objects = 'no'", ["true or false"]),
        (b"max_variants = 0", ["a whole number above 0"]),
        (b"[toolchains.a]\nwhen = 'none'\ncc = []", ["'toolchains.a.cc' must be a program"]),
        (b"flags = ['a']", ["'flags' must be a table"]),
        (b"[flags]\na = true", ["'flags.a' must be a table", "write {}"]),
        (b"go_version = 1.20", ["a version in quotes"]),
        (b"[matrix]\nflags = ['a']", ['[[], ["a"]]']),
        (b"[rules]\n'a' = 'x or'", ["in 'rules.a': bad condition", "^"]),
        (b"[flags]\nUseSsl = {}", ["'use_ssl'"]),
        (b"words = { os = 'arch' }", ["two words the same name"]),
        (b"build_dir = '.'", ["holds the project itself"]),
        (b"plugins = ['no.such']", ["the plugin 'no.such' was not found"]),
        (b"\nplain = [a]", ["condbuild.toml:2: bad TOML", "^"]),
        (b"plain = ['caf\xe9.c']", ["not UTF-8"]),
        (b"\x7fELF\0\0\0\0\1", ["is not text"]),
        (b"a = " + b"[" * 100_000, ["bad TOML"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_mistakes_are_named(tree, text, phrases):
    tree.write({"condbuild.toml": text})
    with pytest.raises(CondbuildError) as caught:
        Project.at(".")
    for phrase in phrases:
        assert phrase in str(caught.value)
