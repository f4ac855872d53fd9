"""`env.Run(..., timeout=)`."""

import os
import signal
import subprocess
import sys

import pytest

from tests.harness import environment
from tests.scons.projects import EMPTY_MAIN, matrix, one_message

# The program, a child and a child in a session of its own all hold one lock, which ends with the last.
HANGS = """
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>
int main(int argc, char **argv) {
    flock(open("lock", O_RDONLY), LOCK_EX);
    puts("last words");
    fflush(stdout);
    if (!fork()) {
        if (argc == 1 && !fork()) setsid();
    } else if (argc > 1) close(open(argv[1], O_WRONLY));
    sleep(600);
}
"""


def assert_all_ended(tree):
    tree.run("flock", "--timeout", "60", "lock", "true")


@pytest.mark.host("linux")
def test_a_program_and_its_children_are_ended(tree):
    body = """
        env.Run("hangs.log", env.Program("hangs.c"), timeout=1.5)
        env.Run("quick.log", env.Program("quick.c"), timeout=600)
    """
    tree.write({"hangs.c": HANGS, "quick.c": EMPTY_MAIN, "lock": "", "SConstruct": matrix(body)})
    result = tree.scons("-k", status=2)
    one_message(result, "last words", "timed out after 1.5 s")
    assert "1 passed, 1 failed" in result.out
    assert_all_ended(tree)


@pytest.mark.host("linux")
def test_ctrl_c_still_ends_the_program(tree):
    body = 'env.Run("hangs.log", env.Program("hangs.c"), ["started"], timeout=90)'
    tree.write({"hangs.c": HANGS, "lock": "", "SConstruct": matrix(body)})
    os.mkfifo(tree / "started")
    command = [sys.executable, "-m", "SCons", "-s", "-j2", "linux-amd64"]
    with tree.guarded(), subprocess.Popen(command, env=environment(), start_new_session=True) as scons:
        tree.run("timeout", "120", "cat", "started")
        os.killpg(scons.pid, signal.SIGINT)
        assert scons.wait(60)
    assert_all_ended(tree)


@pytest.mark.parametrize("timeout", ["0", "'5'"])
def test_a_bad_timeout_is_one_message(tree, timeout):
    tree.write({"SConstruct": matrix(f'env.Run("a.log", "a", timeout={timeout})')})
    one_message(tree.scons(status=2), "a number of seconds above 0")
