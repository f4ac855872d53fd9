"""CONDBUILD_TRACE=1, without a build. Each case needs a new Python: the variable is read once."""

import sys

import pytest

from condbuild_plugin.core.trace import suppress

SUPPRESSING = """
from condbuild_plugin.core.trace import suppress
with suppress(OSError):
    open("missing")
"""


def test_a_suppressed_error_is_shown_with_the_module_that_met_it(tree):
    tree.write({"caller.py": SUPPRESSING})
    result = tree.run(sys.executable, "caller.py", env={"CONDBUILD_TRACE": "1"})
    assert result.err.startswith("condbuild: trace: caller: went on after FileNotFoundError: ")
    assert not result.out


def test_other_errors_are_not_suppressed():
    with pytest.raises(KeyError), suppress(OSError):
        raise KeyError


@pytest.mark.parametrize("value", ["", "0"])
def test_a_trace_that_is_off_says_nothing_and_imports_no_logging(tree, value):
    tree.write({"a.c": "", "caller.py": SUPPRESSING})
    env = {"CONDBUILD_TRACE": value}
    assert not tree.run(sys.executable, "caller.py", env=env).text
    result = tree.run(sys.executable, "-X", "importtime", "-m", "condbuild_plugin", "list", env=env)
    imported = {line.rpartition("|")[2].strip() for line in result.err.splitlines()}
    assert "condbuild_plugin.core.trace" in imported
    assert "logging" not in imported
