import pytest

from condbuild_plugin import CondbuildError, Variant
from condbuild_plugin.project import matrix, one_variant, request
from condbuild_plugin.project.project import Project
from condbuild_plugin.project.selector import Selector

HOST = Variant("linux", "arm")


def picked(flag_sets, *words):
    settings = {
        "presets": {"dev": ["os=host", "mode=debug"]},
        "preset": "dev",
        "flags": {"tls": {"default": True}, "trace": {}, "fast": {}},
        "matrix": {"os": ["linux", "windows"], "flags": flag_sets},
    }
    project = Project.at(".", settings)
    selector, axes, asked = Selector(project), project.settings.matrix, request.parse(project, words)
    return one_variant.pick(selector, axes, matrix.plan(selector, axes, asked, HOST), asked, HOST, print).name


def test_a_preset_that_leaves_the_flags_open_means_the_plain_set(tree):
    assert picked([["trace"], [], ["tls=off"]]) == "linux-arm-debug+tls"
    assert picked([["trace"], []], ("d", "fast")) == "linux-arm-debug+fast+tls"
    with pytest.raises(CondbuildError, match="this means 2"):
        picked([["trace"], ["fast"]])
