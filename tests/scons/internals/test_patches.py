"""The order of several wrappers around one function of SCons."""

import functools
from itertools import permutations

import pytest
import SCons.Node.FS

from condbuild_plugin.scons.internals import Layer, lookups

LAYERS = [Layer.OVERLAY, Layer.PROJECT_PATHS, Layer.OUTSIDE]


@pytest.fixture
def calls(monkeypatch):
    heard = []
    monkeypatch.setattr(SCons.Node.FS, "find_file", lambda name, folders, **named: heard.append(named))
    return heard


def listen(calls, layer):
    lookups.around_find_file(lambda find, name, folders: calls.append(layer) or find(), layer)


@pytest.mark.parametrize("installed", list(permutations(LAYERS)))
def test_the_order_does_not_depend_on_which_came_first(calls, installed):
    for layer in installed:
        listen(calls, layer)
    SCons.Node.FS.find_file("x.h", (), verbose=True)
    assert calls == [*LAYERS, {"verbose": True}]


def test_a_scripts_own_patch_stays(calls):
    listen(calls, Layer.OVERLAY)
    ours = SCons.Node.FS.find_file
    SCons.Node.FS.find_file = functools.wraps(ours)(lambda *given: calls.append("script") or ours(*given))
    listen(calls, Layer.OUTSIDE)
    SCons.Node.FS.find_file("x.h", ())
    assert calls == [Layer.OUTSIDE, "script", Layer.OVERLAY, {}]
