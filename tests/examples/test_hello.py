"""examples/hello, and the README that starts with it."""

import re
import shlex

import pytest

from tests.harness import REPOSITORY, need
from tests.scons.projects import ARM64, EMPTY_MAIN, MINGW, commands, output

pytestmark = pytest.mark.host("linux")

README = (REPOSITORY / "README.md").read_text()


@pytest.mark.parametrize("words", [[], pytest.param(["toolchain=zig"], marks=pytest.mark.slow)])
def test_each_platform_has_its_greeting(tree, words):
    need(ARM64, MINGW)
    tree.copy_example("hello").scons("-j2", *words)
    assert output(tree, "build/linux-amd64/hello") == "Hello, Linux!"
    assert output(tree, "build/linux-arm64/hello") == "Hello, Linux!"
    assert output(tree, "build/windows-amd64/hello.exe") == "Hello, Windows!"
    mac = (tree / "build/darwin-arm64/hello").read_bytes()
    assert mac.startswith(b"\xcf\xfa\xed\xfe")
    assert b"Hello, World!" in mac
    assert commands(tree.scons(*words)) == []


def test_a_flag_swaps_a_file_and_defines_its_macro(tree):
    tree.copy_example("hello").scons("variant=host", "-d", "shout")
    assert output(tree, "build/linux-amd64+shout/hello") == "HELLO, LINUX!"


@pytest.mark.slow
def test_the_readmes_snippets(tree):
    (script,) = re.findall(r"```python\n(.*?)```", README, re.DOTALL)
    names = re.findall(r"^(src/\S+)  ", README, re.MULTILINE)
    tree.write({"SConstruct": script, **dict.fromkeys(names, ""), "src/main.c": EMPTY_MAIN})
    lines = re.findall(
        r"^(?:scons|condbuild)\b.*", "".join(re.findall(r"```sh\n(.*?)```", README, re.DOTALL)), re.M
    )
    assert len(names) > 3
    assert len(lines) > 3
    for line in lines:
        program, *words = shlex.split(line, comments=True)
        getattr(tree, program)(*words)
    assert len(list(tree.root.glob("build/*/src/main.o"))) >= 8
