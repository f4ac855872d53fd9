"""The marks on what a variant has put into an environment."""

import pickle

import pytest

from condbuild_plugin.scons.environment.changes import OfVariant

pytestmark = pytest.mark.no_build


def test_words_keep_the_mark_but_sconsign_gets_plain_text_that_any_scons_can_read():
    flags = OfVariant("-O2 -g")
    assert [type(word) for word in flags.split()] == [OfVariant, OfVariant]
    assert b"condbuild" not in pickle.dumps(flags)
    assert pickle.loads(pickle.dumps(flags)) == "-O2 -g"
