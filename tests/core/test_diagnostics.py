"""A message is printed once for all variants, and none is lost."""

from hypothesis import given
from hypothesis import strategies as st

from condbuild_plugin.core.diagnostics import Seen, split

SCOPE = "a.c: In function 'f':\n"
FIRST = "a.c:2:7: warning: unused variable 'x'\n    2 |   int x;\n      |       ^\n"
SECOND = "\x1b[1ma.c:3:1:\x1b[m \x1b[31merror: \x1b[mconflicting types\nIn file included from a.c:1:\nb.h:1:5: note: here\n"
OLD_CLANG = "a.c:4:9: error: expected ';'\nreturn 0\n        ^\n"
PIECES = [SCOPE, FIRST, SECOND, OLD_CLANG, "1 error generated.\n", "ld: no\r\n", "  more", "\n", "\x0c"]


def test_a_message_has_its_context_its_excerpt_and_its_notes():
    messages = [SCOPE + FIRST, SECOND, OLD_CLANG, "3 errors generated.\n"]
    assert split("".join(messages)) == messages


@given(st.lists(st.sampled_from(PIECES) | st.text()))
def test_the_first_output_is_printed_whole(pieces):
    output = "".join(pieces)
    assert Seen().new_in(output, "one", "a.c") == output


def test_only_what_is_new_is_printed_for_a_further_variant():
    seen = Seen()
    seen.new_in(SCOPE + SECOND + "1 error generated.\n", "one", "a.c")
    assert seen.new_in(SCOPE + FIRST + SECOND, "two", "a.c") == SCOPE + FIRST
    assert seen.new_in(FIRST + "1 warning generated.\n", "three", "a.c") == ""
    assert {title: variants for variants, (title,) in seen.shared()} == {
        "the error at a.c:3:1": ["one", "two"],
        "the warning at a.c:2:7": ["three", "two"],
    }


def test_another_source_or_the_same_variant_is_no_repetition():
    seen = Seen()
    for variant, source in (("one", "a.c"), ("one", "a.c"), ("two", "b.c")):
        assert seen.new_in(FIRST, variant, source) == FIRST
    assert not list(seen.shared())


def test_a_linker_may_name_the_variants_folder():
    seen, text = Seen(), "ld: build/{}/main.o: undefined reference to `{}'\n".format
    assert seen.new_in(text("one", "f"), "one", "app")
    assert not seen.new_in(text("two", "f"), "two", "app")
    assert seen.new_in(text("three", "g"), "three", "app")
    assert list(seen.shared()) == [(["one", "two"], ["the message for app"])]


def test_only_our_own_messages_are_the_same_but_for_the_variants_name():
    seen, text = Seen(), "condbuild: a link failed for {}, which leaves out these important files:\n".format
    assert seen.new_in(text("one"), "one", "") and not seen.new_in(text("two"), "two", "")
    assert list(seen.shared()) == [(["one", "two"], ['"a link failed for one, which leaves out these..."'])]
    assert seen.new_in(text("one"), "one", "a.c") and seen.new_in(text("two"), "two", "a.c")
