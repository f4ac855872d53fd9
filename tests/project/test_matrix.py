import pytest
from hypothesis import given
from hypothesis import strategies as st

from condbuild_plugin import CondbuildError, Variant
from condbuild_plugin.project import matrix, request
from condbuild_plugin.project.project import Project
from condbuild_plugin.project.selector import Selector

HOST = Variant("linux", "amd64", "musl")
WIDE = {"os": ["linux", "windows"], "arch": ["amd64", "arm64"], "variants": ["wasip1-wasm"]}
NAMED = {"variants": ["linux-arm64", "windows-arm64-debug"]}


def planned(axes, words="", **settings):
    project = Project.at(".", {"matrix": axes, **settings})
    asked = request.parse(project, [word.split("=", 1) for word in words.split()])
    return " ".join(v.name for v in matrix.plan(Selector(project), project.settings.matrix, asked, HOST))


@pytest.mark.parametrize(
    ("axes", "words", "names"),
    [
        ({}, "", "linux-amd64-musl"),
        ({}, "os=linux", "linux-amd64"),
        ({}, "os=host mode=debug", "linux-amd64-musl-debug"),
        ({}, "arch=arm64", "linux-arm64"),
        ({}, "os=Mac,wasi os=aix", "darwin-amd64 wasip1-wasm aix-ppc64"),
        ({}, "os=darwin,windows arch=x86,arm64", "darwin-arm64 windows-386 windows-arm64"),
        ({}, "os=linux,windows,darwin abi=musl", "linux-amd64-musl windows-amd64 darwin-amd64"),
        (WIDE, "", "linux-amd64 linux-arm64 windows-amd64 windows-arm64 wasip1-wasm"),
        (WIDE, "os=windows", "windows-amd64 windows-arm64"),
        (WIDE, "os=wasi d=a", "wasip1-wasm+a"),
        (WIDE, "arch=386", "linux-386 windows-386"),
        (WIDE, "variant=freebsd-arm,plan9-386+b d=a", "freebsd-arm+a plan9-386+a+b"),
        (NAMED, "", "linux-arm64 windows-arm64-debug"),
        (NAMED, "os=windows", "windows-arm64-debug"),
        (NAMED, "os=darwin", "darwin-amd64"),
        (NAMED, "mode=release", "linux-arm64-release"),
        ({"os": "linux", "flags": [[], ["a", "n=2"]]}, "d=n=", "linux-amd64 linux-amd64+a"),
        ({"os": "linux", "flags": [[], ["a"]]}, "d=a,b", "linux-amd64+a+b"),
        ({"os": ["linux", "windows"], "exclude": ["windows and a"]}, "d=a", "linux-amd64+a"),
        ({"os": "linux", "arch": [386]}, "d=list=1,2 d=list=", "linux-386"),
    ],
)
def test_plans(tree, axes, words, names):
    assert planned(axes, words) == names


def test_a_hashed_name_is_found_in_the_matrix(tree):
    axes = {"os": "linux", "flags": [["text=A b"], ["text=a B"]]}
    first, second = planned(axes).split()
    assert first != second
    assert planned(axes, f"variant={second}") == second
    with pytest.raises(CondbuildError, match="is a hash"):
        planned({}, f"variant={second}")


@pytest.mark.parametrize(
    ("axes", "words", "phrase"),
    [
        ({"os": ["linux", "wasi"], "arch": "amd64"}, "", "os=wasip1 ends up with no variant"),
        ({}, "arch=wasm", "os=js,wasip1"),
        ({}, "os=darwin abi=musl", "abi=musl ends up with no variant"),
        ({"variants": []}, "", "the matrix is empty"),
        ({}, "variant=linux-arm os=windows", "contradicts os=windows"),
        ({}, "os=", "os= needs a value"),
        ({}, "mode=fast", "words = { mode = false }"),
        ({}, "shard=3/2", "bad shard"),
        ({"flags": [[f"f{n}"] for n in range(4097)]}, "", "more than 4096 variants"),
    ],
)
def test_refusals(tree, axes, words, phrase):
    with pytest.raises(CondbuildError) as caught:
        planned(axes, words)
    assert phrase in str(caught.value)


def test_declared_flags_are_the_only_ones(tree):
    flags = {"level": {"values": [1, 2]}, "on": {}}
    assert planned({"os": "linux"}, "d=level=2 d=on=any", flags=flags) == "linux-amd64+level-2+on-any"
    for words, phrase in (("d=level=3", "choose from 1, 2"), ("variant=host+off", "not declared")):
        with pytest.raises(CondbuildError, match=phrase):
            planned({}, words, flags=flags)


@given(st.integers(1, 5), st.integers(1, 6), st.integers(1, 12), st.randoms())
def test_shards_are_even_stable_and_keep_flag_variants_together(platforms, flag_sets, count, chance):
    arches = ["386", "amd64", "arm", "arm64", "mips"][:platforms]
    variants = [Variant("linux", arch, flags={"n": str(n)}) for n in range(flag_sets) for arch in arches]
    shards = [matrix.shard(variants, (index + 1, count)) for index in range(count)]
    assert sorted(v.name for shard in shards for v in shard) == sorted(v.name for v in variants)
    assert max(map(len, shards)) - min(map(len, shards)) <= 1
    assert sum(len({v.arch for v in shard}) for shard in shards) <= platforms + count - 1
    chance.shuffle(variants)
    assert matrix.shard(variants, (count, count)) == shards[-1]
