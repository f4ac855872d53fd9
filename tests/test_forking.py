"""A fork of the server does what a new Python does."""

import signal
import sys

import pytest

from tests.forking import Server, run_process
from tests.harness import HOST, environment

SCRIPT = """
import atexit, os, sys
atexit.register(print, "the end")
print(os.getcwd(), os.environ.get("GIVEN"), sys.argv[1:], sys.path[:2], repr(sys.stdin.read()))
print("\\u00e9", file=sys.stderr)
Command("out", [], "exit 3")
"""


@pytest.fixture(scope="module")
def server():
    with Server(sys.executable, environment()) as running:
        yield running


@pytest.mark.parametrize("program", [["SCons", "-Q", "a=b c"], ["condbuild_plugin", "lsit"]])
def test_a_fork_prints_what_a_process_prints(tree, server, program):
    tree.write({"SConstruct": SCRIPT})
    given = environment(GIVEN="given")
    real = run_process([sys.executable, "-m", *program], tree.root, given)
    assert real[0] == 2
    assert server.run(tree.root, ["-m", *program], given) == real


ENVIRONMENTS = """
import os, re
for settings in ({}, {"CC": os.path.abspath("own/gcc")}, {"ENV": {"PATH": os.path.abspath("own")}}):
    print(re.sub("0x[0-9a-f]+", "", Environment(**settings).Dump()))
"""


@pytest.mark.host("linux")
def test_a_fork_finds_the_tools_that_a_process_finds(tree, server):
    tree.write({"SConstruct": ENVIRONMENTS, "own/gcc": "#!/bin/sh\necho 'gcc 99.1.0'\n"})
    (tree / "own/gcc").chmod(0o755)
    real = run_process([sys.executable, "-m", "SCons", "-Q"], tree.root, environment())
    assert real[1].count("'CCVERSION': '99.1.0'") == 2
    assert server.run(tree.root, ["-m", "SCons", "-Q"]) == real


@pytest.mark.host("linux")
def test_a_build_that_kills_its_group_leaves_the_server_alive(tree, server):
    tree.write({"SConstruct": "import os\nif ARGUMENTS: os.killpg(0, 9)"})
    assert server.run(tree.root, ["-m", "SCons", "kill=1"])[0] == -signal.SIGKILL
    assert server.run(tree.root, ["-m", "SCons"])[0] == 0


def test_another_module_path_gets_a_new_python(tree, server):
    tree.write({"site/sitecustomize.py": "print('started')", "SConstruct": ""})
    given = environment(PYTHONPATH=str(tree / "site"))
    assert server.run(tree.root, ["-m", "SCons"], given)[1].startswith("started")


@pytest.mark.host("linux")
@pytest.mark.parametrize("fork", [True, False])
@pytest.mark.parametrize("last_line", ["", "Environment(tools=['condbuild']).Matrix(lambda env: None)"])
def test_the_python_that_condbuild_build_starts(tree, fork, last_line):
    script = "import os\nprint('forked', b'forking.py' in open('/proc/self/cmdline', 'rb').read())\n"
    result = tree.write({"SConstruct": script + last_line}).condbuild("build", fork=fork)
    assert f"forked {fork}" in result.lines
    assert (tree / "build" / HOST / "SConstruct").exists() == (not last_line)
