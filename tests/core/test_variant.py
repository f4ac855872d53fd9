import copy
import dataclasses
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from condbuild_plugin import CondbuildError, Variant
from condbuild_plugin.core.platforms import BUILT_IN
from condbuild_plugin.core.variant import folder_name, parse_name


@pytest.mark.parametrize(
    ("given_name", "name"),
    [
        ("linux-amd64", "linux-amd64"),
        ("MacOS-AArch64", "darwin-arm64"),
        ("win32-x86-gnu-c", "windows-386"),
        ("wasi-wasm32-wasm", "wasip1-wasm-wasm"),
        ("linux-x86_64-gnu.2.17-debug-js", "linux-amd64-gnu.2.17-debug-js"),
        ("linux-arm64-musl-release+use_ssl+log_level-3", "linux-arm64-musl-release+log_level-3+use_ssl"),
        ("none-arm+on-1+off-0+version-1.2-rc1", "none-arm+off-0+on+version-1.2-rc1"),
    ],
)
def test_names(given_name, name):
    assert Variant.parse(given_name).name == name


def test_it_is_a_frozen_value():
    variant = Variant.parse("linux-arm64-release+b-2+a")
    assert (variant.os, variant.arch, variant.abi, variant.mode) == ("linux", "arm64", "gnu", "release")
    assert variant.flags == {"a": "1", "b": "2"}
    assert {variant, pickle.loads(pickle.dumps(variant)), copy.deepcopy(variant)} == {variant}
    assert Variant.parse("host") == Variant.host()
    with pytest.raises(dataclasses.FrozenInstanceError):
        variant.os = "windows"
    with pytest.raises(TypeError):
        variant.flags["a"] = "0"


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("linxu-amd64", "did you mean 'linux'?"),
        ("linux", "write linux-amd64"),
        ("darwin-386", "darwin does not run on 386"),
        ("darwin-arm64-musl", "unexpected 'musl'"),
        ("linux-amd64-relase", "did you mean 'release'?"),
        ("linux-amd64+UseSsl", "'use_ssl'"),
        ("linux-amd64+a-", "no value"),
        ("linux-amd64+a-h0123456789", "-d a=VALUE"),
    ],
)
def test_bad_names(name, phrase):
    with pytest.raises(CondbuildError) as caught:
        Variant.parse(name)
    assert phrase in str(caught.value)


VALUES = st.text(min_size=1) | st.text("aA-./1h", min_size=1)
FLAGS = st.dictionaries(st.text("ab_", min_size=1, max_size=80), VALUES, max_size=4)


@given(FLAGS, FLAGS)
def test_names_come_back_and_folders_are_safe_and_distinct(first, second):
    one, other = (Variant("linux", "amd64", flags=flags) for flags in (first, second))
    assert parse_name(one.name, BUILT_IN, list(first.values())) == one
    assert (folder_name(one).lower() == folder_name(other).lower()) == (one == other)
    assert len(folder_name(one)) <= 101
    assert set(folder_name(one)) <= set("abcdefghijklmnopqrstuvwxyz0123456789_.+-")


@given(
    st.text()
    | st.lists(st.sampled_from(["linux", "host", "arm", "gnu", "debug", "-", "+", "x", "."])).map("".join)
)
def test_any_text_gives_a_variant_or_our_error(text):
    try:
        assert Variant.parse(text).os in BUILT_IN.ports
    except CondbuildError as error:
        assert "bad variant" in str(error)
