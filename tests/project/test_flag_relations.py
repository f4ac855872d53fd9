import pytest

from condbuild_plugin import CondbuildError, Variant, select
from condbuild_plugin.project import matrix, request
from condbuild_plugin.project.project import Project
from condbuild_plugin.project.selector import Selector
from condbuild_plugin.project.warnings import Warnings

FLAGS = {
    "http2": {"implies": "https"},
    "https": {"implies": ["openssl"]},
    "openssl": {"conflicts": ["mbedtls"], "default": False},
    "mbedtls": {},
}
USUAL = FLAGS | {"openssl": {"conflicts": ["mbedtls"], "default": True}}
BOARDS = {"board": {"values": ["f4", "h7"], "when": "none"}}
LINUX = {"os": "linux", "arch": "arm"}
BOTH = {"os": ["linux", "none"], "arch": "arm"}


def planned(axes, /, words="", flags=FLAGS, said=None, **settings):
    project = Project.at(".", {"matrix": axes, "flags": flags, **settings})
    asked = request.parse(project, [word.split("=", 1) for word in words.split()])
    selector, axes = Selector(project), project.settings.matrix
    variants = matrix.plan(selector, axes, asked, Variant("linux", "arm"))
    if said is not None:
        Warnings(said.append).in_plan(selector, axes, asked, variants, is_of_matrix=True)
    return " ".join(variant.name for variant in variants)


def refusal(*arguments, **keywords):
    with pytest.raises(CondbuildError) as caught:
        planned(*arguments, **keywords)
    return str(caught.value)


@pytest.mark.parametrize(
    ("axes", "words", "names"),
    [
        (LINUX, "d=http2", "linux-arm+http2+https+openssl"),
        (LINUX, "d=http2=0", "linux-arm+http2-0"),
        (LINUX, "d=http2 d=https=2", "linux-arm+http2+https-2+openssl"),
        ({}, "variant=plan9-386+https", "plan9-386+https+openssl"),
        ({}, "variant=plan9-386+https d=https=", "plan9-386"),
        ({"variants": ["plan9-386+https"]}, "", "plan9-386+https+openssl"),
        (LINUX | {"flags": [["https"], ["https", "openssl"]]}, "", "linux-arm+https+openssl"),
        (LINUX | {"flags": [[], ["https"], ["https", "mbedtls"]]}, "d=mbedtls", "linux-arm+mbedtls"),
        (LINUX | {"flags": [["openssl=off"]]}, "d=https", "linux-arm+https+openssl"),
        (LINUX | {"flags": [[], ["https"]], "exclude": "openssl"}, "", "linux-arm"),
    ],
)
def test_implied_flags_are_on_and_conflicts_are_left_out(tree, axes, words, names):
    assert planned(axes, words) == names


def test_what_a_default_implies_goes_with_it(tree):
    flags = {"a": {"default": True, "implies": "n"}, "n": {"default": "0"}}
    assert planned(LINUX, flags=flags) == "linux-arm+a+n"
    assert planned(LINUX, "d=a=off", flags) == "linux-arm+n-0"


@pytest.mark.parametrize(
    ("axes", "words", "phrase"),
    [
        (LINUX, "d=http2 d=openssl=off", "'openssl' cannot be turned off, because 'http2' implies it"),
        (LINUX, "d=http2 d=https=0", "'https' cannot be turned off"),
        (LINUX | {"flags": [["https"]]}, "d=openssl=", "cannot be turned off"),
        (LINUX | {"flags": [["https", "openssl=no"]]}, "", "cannot be turned off"),
        ({}, "variant=linux-arm+https+openssl-off", "cannot be turned off"),
        (LINUX, "d=mbedtls,openssl", "the flags 'openssl' and 'mbedtls' conflict"),
        ({}, "variant=linux-arm+https d=mbedtls", "conflict ('https' implies 'openssl')"),
        (LINUX | {"exclude": ["windows", "https or bsd"]}, "d=https", "exclude = 'https or bsd'\n"),
        (BOTH | {"exclude": "none"}, "", "os=none ends up with no variant, because of exclude = 'none'"),
    ],
)
def test_asking_for_the_impossible(tree, axes, words, phrase):
    assert phrase in refusal(axes, words)


def test_the_hint_for_a_conflict_with_a_default_works(tree):
    assert "d=openssl= turns" in refusal(LINUX, "d=mbedtls", USUAL)
    assert planned(LINUX, "d=mbedtls d=openssl=", USUAL) == "linux-arm+mbedtls"


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ({"a": {"implies": "b"}, "b": {"implies": "c"}, "c": {"implies": "a"}}, "circle"),
        ({"a": {"conflicts": "a"}}, "'flags.a.conflicts' names the flag itself"),
        ({"a": {"implies": "sll"}, "ssl": {}}, "did you mean 'ssl'?"),
        ({"a": {"implies": "b=2"}, "b": {}}, "with no value"),
        ({"a": {"implies": "b"}, "b": {"values": ["x"]}}, "needs a value"),
        (FLAGS | {"all": {"implies": ["http2", "mbedtls"]}}, "'all' can never be on"),
        (USUAL | {"mbedtls": {"default": True}}, "the defaults contradict each other"),
    ],
)
def test_a_table_that_cannot_hold_is_refused_as_it_is_read(tree, flags, phrase):
    with pytest.raises(CondbuildError) as caught:
        Project.at(".", {"flags": flags})
    assert phrase in str(caught.value)


@pytest.mark.parametrize(
    ("axes", "words", "phrase"),
    [
        ({"exclude": "arm"}, "variant=linux-arm", "although the matrix has exclude = 'arm'"),
        ({"variants": "linux-arm"}, "", "lacks +openssl, which is on by default"),
        ({"variants": ["host", "linux-386+mbedtls+https"]}, "", "+https is left out"),
        (LINUX | {"flags": [[], ["mbedtls"]]}, "", "'openssl' is on by default"),
        ({"variants": ["host", "linux-386+openssl-off", "aix-ppc64+mbedtls", "js-wasm+https"]}, "", None),
        (LINUX | {"flags": [[], ["mbedtls", "openssl"], ["mbedtls", "openssl="]]}, "", None),
    ],
)
def test_warnings_about_a_plan(tree, axes, words, phrase):
    said = []
    planned(axes, words, USUAL, said)
    assert [phrase in each for each in said] == ([True] if phrase else [])


@pytest.mark.parametrize(
    ("axes", "words", "names"),
    [
        (BOTH, "", "linux-arm none-arm+board-f4"),
        (BOTH | {"board": ["f4", "h7"]}, "", "linux-arm none-arm+board-f4 none-arm+board-h7"),
        (BOTH | {"exclude": "board == f4", "board": ["f4", "h7"]}, "os=none", "none-arm+board-h7"),
        ({"variants": ["linux-386", "none-arm"]}, "board=h7", "linux-386 none-arm+board-h7"),
        ({}, "variant=none-arm,linux-arm", "none-arm+board-f4 linux-arm"),
    ],
)
def test_only_some_platforms_have_an_axis(tree, axes, words, names):
    said = []
    assert planned(axes, words, said=said, axes=BOARDS) == names
    assert not said


@pytest.mark.parametrize(
    ("board", "words", "phrase"),
    [
        (BOARDS["board"], "board=h7", "that axis is for 'none': give it such a platform, as in os=none"),
        (BOARDS["board"], "variant=linux-arm board=h7", "that axis is for 'none'"),
        (BOARDS["board"], "variant=linux-arm+board-h7", "linux-arm has no board"),
        ({"when": "none"}, "", "'axes.board' has no values"),
        ({"values": ["a"], "when": "widnows"}, "", "did you mean 'windows'?"),
        ({"values": ["a"], "when": "none and https"}, "", "'https', which is not a platform's tag"),
    ],
)
def test_mistakes_with_such_an_axis(tree, board, words, phrase):
    assert phrase in refusal(LINUX, words, axes={"board": board})


def test_the_python_api_follows_both(tree):
    names = ["led_board_f4.c", "led_default.c", "tls_d_openssl.c"]
    tree.write(dict.fromkeys(names, ""))

    def selected(variant):
        decisions = select(names, variant, settings={"flags": FLAGS, "axes": BOARDS})
        return [each.path for each in decisions if each.selected]

    assert selected(Variant("linux", "arm", flags={"http2": "1"})) == names[1:]
    assert selected("none-arm") == names[:1]
    with pytest.raises(CondbuildError, match="conflict"):
        selected("linux-arm+https+mbedtls")
