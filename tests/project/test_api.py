import os

import pytest

import condbuild_plugin
from condbuild_plugin import (
    Check,
    CondbuildError,
    Decision,
    Dialect,
    Platform,
    Toolchain,
    Variant,
    hookimpl,
    select,
)
from condbuild_plugin.project.project import Project
from condbuild_plugin.project.selector import Selector


def test_the_public_names():
    assert set(condbuild_plugin.__all__) == {
        *("Variant", "Decision", "Toolchain", "CondbuildError", "select", "hookimpl"),
        *("Platform", "Dialect", "Check", "Finding", "Survey"),
        *("LibrarySource", "LibraryOrder", "LibraryFolder"),
    }


def test_select_takes_tags_and_a_settings_file(tree):
    tree.write({"p/condbuild.toml": "[rules]\n'a.c' = 'mine'", "p/a.c": ""})
    options = {"settings": tree / "p/condbuild.toml"}
    assert not select(["p/a.c"], Variant.host(), **options)[0].selected
    assert select(["p/a.c"], Variant.host(), tags=["mine"], **options) == [
        Decision("p/a.c", True, 'the rule "a.c" = "mine" holds')
    ]
    with pytest.raises(CondbuildError, match="must be a list"):
        select("a.c", Variant.host())


class Shaders(Dialect):
    name = "shader"
    extensions = (".glsl",)

    def condition(self, name, text):
        return text.removeprefix("#target ") if text.startswith("#target ") else None


class Plugin:
    @hookimpl
    def condbuild_platforms(self):
        return [Platform("zephyr", ["xtensa", "arm"], unix=True)]

    @hookimpl
    def condbuild_dialects(self):
        return [Shaders()]

    @hookimpl
    def condbuild_tags(self, variant):
        return ["tiny"] if variant.os == "zephyr" else None

    @hookimpl
    def condbuild_select(self, path, decision):
        return Decision(path, False, "retired") if path == "old_zephyr.c" else None


def test_a_plugin_adds_platforms_tags_dialects_and_overrules(tree):
    files = {"a_zephyr_xtensa.c": "", "b_unix.c": "", "c.glsl": "#target tiny", "d.glsl": "#target linux"}
    tree.write({**files, "old_zephyr.c": "", "old_default.c": ""})
    decisions = select(sorted(tree.files()), "zephyr-xtensa", settings={"plugins": [Plugin()]})
    assert [d.path for d in decisions if d.selected] == [
        "a_zephyr_xtensa.c",
        "b_unix.c",
        "c.glsl",
        "old_default.c",
    ]
    assert decisions[-1].reason == "retired"


def test_a_header_is_read_once_and_only_as_far_as_needed(tree, monkeypatch):
    tree.write({"a.c": "// condbuild: linux\n" + "int x;\n" * 100_000, "b_plan9.c": "// condbuild: ("})
    selector = Selector(Project.at("."))
    variants = [Variant.parse(name) for name in ("linux-amd64", "windows-amd64", "linux-arm")]
    read, sizes = os.read, []
    monkeypatch.setattr(os, "read", lambda descriptor, size: sizes.append(size) or read(descriptor, size))
    for _ in range(2):
        sources = selector.sources.read(["a.c", "b_plan9.c"])
        assert selector.selected(sources, variants) == [0b101, 0]
        assert [selector.decide(sources[0], variant).selected for variant in variants] == [True, False, True]
    assert sizes == [4096]


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: select(None, "linux-amd64"), "'paths'"),
        (lambda: select([3], "linux-amd64"), "'paths'"),
        (lambda: select(iter([None]), "linux-amd64"), "'paths'"),
        (lambda: select(["a\0.c"], "linux-amd64"), "'paths'"),
        (lambda: select(["a.c"], None), "'variant'"),
        (lambda: select(["a.c"], Variant("macos", "arm64")), "write 'darwin'"),
        (lambda: select(["a.c"], Variant("linux", "amd64", mode="Release")), "mode 'Release'"),
        (lambda: select(["a.v"], Variant("linux", "amd64", v_backend="go")), "v_backend 'go'"),
        (lambda: select(["a.c"], "linux-amd64", tags=[1]), "'tags'"),
        (lambda: select(["a.c"], "linux-amd64", dialect=["go"]), "'dialect'"),
        (lambda: select(["a.c"], "linux-amd64", tests="no"), "'tests'"),
        (lambda: select(["a.c"], "linux-amd64", settings=3), "'settings'"),
        (lambda: Variant.parse(None), "'name'"),
        (lambda: Variant("linux", 386), "'arch'"),
        (lambda: Variant("linux", "amd64", flags=["ssl"]), "'flags'"),
        (lambda: Platform("zephyr", "arm"), "'arches'"),
        (lambda: Toolchain(ccflags="-O2"), "'ccflags'"),
        (lambda: Toolchain(cc=3), "'cc'"),
        (lambda: Check("code", None), "'find'"),
    ],
)
def test_a_wrong_argument_is_named(tree, call, name):
    with pytest.raises(CondbuildError) as caught:
        call()
    assert name in str(caught.value)
