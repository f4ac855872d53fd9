import pytest
from hypothesis import given
from hypothesis import strategies as st

from condbuild_plugin import CondbuildError
from condbuild_plugin.core.condition import Facts
from condbuild_plugin.core.grammar import parse

FACTS = Facts(frozenset({"a", "go1.21", "386"}), frozenset(), {"level": "3", "name": "two words"})


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("a", True),
        ("kittens", False),
        ("go1.21 and 386", True),
        ("a or b and c", True),
        ("(a || b) && c", False),
        ("not a or a", True),
        ("!(b)&&!!a", True),
        ("true and not false", True),
        ("level == 3", True),
        ("level!=3", False),
        ("unset != 3", True),
        ("name == 'two words'", True),
        ("not level == 2", True),
        ("android", False),
    ],
)
def test_meaning(text, holds):
    assert FACTS.satisfy(parse(text)) is holds


@pytest.mark.parametrize(
    ("text", "problem", "column"),
    [
        ("", "expected a tag, found the end", 0),
        ("a and", "expected a tag, found the end", 5),
        ("a b", "expected 'and', 'or' or the end, found 'b'", 2),
        ("a, b", "expected 'and', 'or' or the end, found ','", 1),
        ("(a or b", "expected ')', found the end", 7),
        ("a & b", "expected 'and', 'or' or the end, found '&'", 2),
        ("level == )", "expected a value, found ')'", 9),
        ("or a", "expected a tag, found 'or'", 0),
    ],
)
def test_errors_point_at_the_place(text, problem, column):
    with pytest.raises(CondbuildError) as caught:
        parse(text)
    assert str(caught.value).split("\n")[:3] == [
        f"bad condition: {problem}",
        f"    {text}",
        " " * (4 + column) + "^",
    ]


def test_limits():
    assert FACTS.satisfy(parse("(" * 100 + "a" + ")" * 100))
    assert FACTS.satisfy(parse(" or ".join(["b"] * 999 + ["a"])))
    for text, limit in (
        ("(" * 101 + "a" + ")" * 101, "100 deep"),
        ("!" * 10**6, "100 deep"),
        ("a or " * 10**6, "1000"),
    ):
        with pytest.raises(CondbuildError, match=limit) as caught:
            parse(text)
        assert len(str(caught.value)) < 400


EXPRESSIONS = st.recursive(
    st.sampled_from("abc"),
    lambda inner: st.one_of(
        inner.map("not {}".format),
        inner.map("({})".format),
        st.tuples(inner, st.sampled_from([" and ", " or "]), inner).map("".join),
    ),
)


@given(EXPRESSIONS, st.sets(st.sampled_from("abc")))
def test_it_reads_as_python_does(text, true):
    wanted = eval(text, {name: name in true for name in "abc"})
    symbols = text.replace("and", "&&").replace("or", "||").replace("not ", "!")
    facts = Facts(frozenset(true), frozenset(), {})
    assert facts.satisfy(parse(text)) == facts.satisfy(parse(symbols)) == wanted


@given(st.text() | st.lists(st.sampled_from([*"a()!=&|'\" \n", "and", "not", "=="])).map("".join))
def test_any_text_gives_a_condition_or_our_error(text):
    try:
        assert FACTS.satisfy(parse(text)) in (True, False)
    except CondbuildError as error:
        assert "^" in str(error)
