"""docs/tutorial.md, followed step by step."""

import re
import shlex

import pytest

from tests.harness import REPOSITORY, need
from tests.scons.projects import MINGW

pytestmark = pytest.mark.host("linux")

# A file's text follows a sentence that ends in its name.
STEP = re.compile(r"`([\w.]+)`:\n\n```(?:c|python|toml)\n(.*?)```|```console\n(.*?)```", re.DOTALL)


def test_each_command_prints_what_the_tutorial_shows(tree):
    need(MINGW, "wine")
    page = (REPOSITORY / "docs/tutorial.md").read_text()
    steps = STEP.findall(page)
    assert 2 * len(steps) == page.count("```")
    for name, text, session in steps:
        if name:
            tree.write({name: text})
        for step in session.split("$ ")[1:]:
            command, *shown = step.splitlines()
            program, *words = shlex.split(command)
            result = tree.condbuild(*words) if program == "condbuild" else tree.run(program, *words)
            assert result.lines[-len(shown) :] == shown
            assert "plain =" not in result.text
