"""The processes of all variants behave as one `scons`."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

from tests.copies.projects import APP, PROGRAM, TWO, built, printing
from tests.harness import HOST, environment
from tests.scons.projects import in_place

COMMAND = [sys.executable, "-m", "condbuild_plugin", "build"]


def results(result):
    return [re.split(r"\s{2,}", line)[2] for line in result.lines if line.startswith(HOST)]


def wait_for(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.1)
    pytest.fail("it never happened")


@pytest.mark.host("posix")
@pytest.mark.parametrize(("arguments", "jobs"), [([], 1), (["-j3"], 3), (["--", "--jobs=3"], 3)])
def test_one_number_of_jobs_for_all_variants(tree, arguments, jobs):
    log = tree.root.parent / "log"
    # The first commands wait until as many have started as may run at once.
    step = f"echo + >> {log}; until [ `grep -c + {log}` -ge {jobs} ]; do sleep 0.05; done; sleep 0.1; echo - >> {log}"
    tree.write({"SConstruct": f"for n in range(4):\n    Command(f'out{{n}}', [], {step!r})"})
    tree.condbuild("build", TWO, *arguments)
    signs = log.read_text().split()
    assert len(signs) == 16
    assert max(signs[:end].count("+") - signs[:end].count("-") for end in range(16)) == jobs


@pytest.mark.host("posix")
def test_lines_stay_whole(tree):
    tree.write({"SConstruct": "Command('out', [], '@for n in 1 2 3; do printf a; sleep 0.1; echo b; done')"})
    lines = tree.condbuild("build", TWO, "-j2", "-s").lines
    assert sorted(lines) == [f"[{HOST}-debug] ab"] * 3 + [f"[{HOST}-release] ab"] * 3


def test_a_failure_stops_the_build_unless_it_keeps_going(tree):
    tree.write({"SConstruct": PROGRAM, "main.c": printing(1, "#ifndef NDEBUG\n#error no\n#endif")})
    assert results(tree.condbuild("build", TWO, status=2)) == ["failed", "not started"]
    assert results(tree.condbuild("build", TWO, "-k", status=2)) == ["failed", "built"]


def test_a_question_is_answered_by_the_status_alone(tree):
    tree.write({"SConstruct": in_place('env.Program("app", "main.c")'), "main.c": printing(1)})
    assert tree.scons("-q", TWO, status=1).text.strip() == ""
    tree.scons(TWO)
    assert tree.scons("-q", TWO).text.strip() == ""


@pytest.mark.host("posix")
def test_dry_runs_targets_shards_and_cleaning(tree):
    tree.write({"SConstruct": PROGRAM + 'Library("work", "main.c")', "main.c": printing(1)})
    before = tree.files()
    assert "gcc -o app main.o" in tree.condbuild("build", "-n").out
    assert not (tree / "build").exists()
    tree.condbuild("build", TWO, "shard=2/2", "libwork.a")
    tree.condbuild("build", TWO, "--", f"build/{HOST}-debug/app")
    made = {path for path in tree.files() if path.endswith(("app", ".a"))}
    assert made == {f"build/{HOST}-release/libwork.a", f"build/{HOST}-debug/app"}
    tree.condbuild("build", TWO, "-c")
    assert tree.files() == before


@pytest.mark.host("posix")
def test_a_launcher(tree):
    tree.write(
        {"SConstruct": PROGRAM, "main.c": printing(1), "launch": '#!/bin/sh\necho launched; exec "$@"'}
    )
    (tree / "launch").chmod(0o755)
    assert "launched" in tree.condbuild("build", "launcher=./launch").lines


@pytest.mark.host("posix")
def test_two_variants_may_not_write_one_file(tree):
    tree.write(
        {"SConstruct": f"Default(Install('{tree.root.parent}/bin', {PROGRAM}))", "main.c": printing(1)}
    )
    assert "would both write" in tree.condbuild("build", TWO, status=2).err
    tree.condbuild("build", "mode=release")


@pytest.mark.host("linux")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_stops_every_command(tree, name):
    tree.write({"SConstruct": "Command('out', [], 'echo $$$$ > id.new; mv id.new id; exec sleep 600')"})
    with tree.guarded():
        build = subprocess.Popen(
            [*COMMAND, TWO, "-j2", "-s"],
            env=environment(),
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        wait_for(lambda: len(list(tree.root.glob("build/*/id"))) == 2)
        build.send_signal(signal.Signals[name])
        assert build.wait() != 0
        for file in tree.root.glob("build/*/id"):
            wait_for(lambda file=file: has_ended(int(file.read_text())))


@pytest.mark.host("posix")
@pytest.mark.parametrize("first_arguments", [[], ["-c"]])
def test_a_second_build_waits_for_the_first(tree, tmp_path, first_arguments):
    begun, go = tmp_path / "begun", tmp_path / "go"
    pause = f'if "pause" in ARGUMENTS: Execute("echo > {begun}; read _ < {go}")\n'
    tree.write({"SConstruct": pause + PROGRAM, "main.c": printing(1)})
    if first_arguments:
        assert built(tree) == "1"
    os.mkfifo(begun)
    os.mkfifo(go)
    with (
        tree.may_change("main.c").guarded(),
        subprocess.Popen([*COMMAND, "-s", *first_arguments, "--", "pause=1"], env=environment()) as first,
    ):
        begun.read_text()
        tree.write({"main.c": printing(2)})
        with subprocess.Popen([*COMMAND, "-s"], env=environment(), stderr=subprocess.PIPE) as second:
            said = second.stderr.readline()
            go.write_text("\n")
            second.stderr.read()
    assert f"waiting for another build in build/{HOST}".encode() in said
    assert (first.returncode, second.returncode) == (0, 0)
    assert tree.run(tree / APP).out == "2"


def has_ended(process):
    with suppress(OSError), open(f"/proc/{process}/stat") as status:
        return status.read().split()[2] == "Z"
    return True


@pytest.mark.host("posix")
def test_progress_is_shown_on_a_terminal_only(tree):
    tree.write({"SConstruct": PROGRAM, "main.c": printing(1)})
    ours, theirs = os.openpty()
    with tree.guarded():
        subprocess.run([*COMMAND, TWO], env=environment(TERM="xterm"), stderr=theirs, check=True)
    assert b"1 of 2 variants done" in os.read(ours, 1 << 16)
    assert "variants done" not in tree.condbuild("build", TWO).text
