"""`--watch`, with a real process and real changes to files."""

import os
import queue
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

from tests.copies.projects import APP, printing
from tests.copies.ways import both_ways
from tests.harness import Tree, environment
from tests.scons.projects import matrix
from tests.scons.record import test_random_edits as random_edits

pytestmark = pytest.mark.host("posix")

IDLE = "watching for changes"
PROGRAM = 'env.Program("app", env.Glob("*.c"))\n'


def script(way, body=PROGRAM):
    return matrix(body) if way == "matrix" else f"env = Environment()\n{body}"


class Watching:
    def __init__(self, process):
        self.process, self._lines = process, queue.SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        for line in self.process.stdout:
            self._lines.put(line)
        self._lines.put(None)

    def until(self, text=IDLE):
        """What it prints, up to a line with that text."""
        said = ""
        while text not in said:
            line = self._lines.get(timeout=300)
            assert line is not None, said
            said += line
        return said


@contextmanager
def watching(*words):
    command = [sys.executable, "-m", "condbuild_plugin", words[0], "--watch", *words[1:]]
    with subprocess.Popen(
        command,
        env=environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield Watching(process)
        finally:
            process.send_signal(signal.SIGINT)
            process.wait()
    assert process.returncode == 130


def changes_in(said):
    return [line.partition("changed: ")[2] for line in said.splitlines() if "condbuild: changed: " in line]


@both_ways
def test_each_change_builds_and_a_failure_keeps_watching(tree, way):
    tree.write({"SConstruct": script(way), "main.c": printing(1)})
    with watching("build") as watch:
        assert changes_in(watch.until()) == []
        assert tree.run(tree / APP).out == "1"
        tree.write({"main.c": "broken"})
        assert "exit status 2; watching" in watch.until()
        tree.write({"main.c": printing(2)})
        assert changes_in(watch.until()) == ["main.c"]
        assert tree.run(tree / APP).out == "2"


@pytest.mark.thorough
def test_a_mistake_in_the_settings_keeps_watching(tree):
    tree.write({"SConstruct": script("copy"), "main.c": printing(1), "condbuild.toml": "nonsense = 1"})
    with watching("build") as watch:
        assert "nonsense" in watch.until()
        tree.write({"condbuild.toml": 'build_dir = "out"'})
        assert changes_in(watch.until()) == ["condbuild.toml"]
        assert tree.run(tree / APP.replace("build/", "out/")).out == "1"


@pytest.mark.thorough
@both_ways
def test_a_save_during_a_build_is_not_lost(tree, tmp_path, way):
    begun, go = tmp_path / "begun", tmp_path / "go"
    pause = f"if [ -p {begun} ]; then echo > {begun}; read _ < {go}; fi"
    body = f'env.AddPostAction(env.Program("app", "main.c"), {pause!r})'
    tree.write({"SConstruct": script(way, body), "main.c": printing(1)})
    os.mkfifo(begun)
    os.mkfifo(go)
    with watching("build") as watch:
        begun.read_text()
        begun.unlink()
        tree.write({"main.c": printing(2)})
        go.write_text("\n")
        assert changes_in(watch.until()) == ["main.c"]
    assert tree.run(tree / APP).out == "2"


@pytest.mark.thorough
@both_ways
def test_what_the_build_writes_into_the_project_starts_nothing(tree, way):
    body = f'import time\nopen("when.h", "w").write(f"// {{time.time()}}")\n{PROGRAM}'
    tree.write(
        {"SConstruct": script(way, body), "main.c": printing(1), "condbuild.toml": 'collect = ["app"]'}
    )
    with watching("build") as watch:
        assert changes_in(watch.until()) == []
        tree.write({"main.c": printing(2)})
        assert changes_in(watch.until()) == ["main.c"]
    assert tree.run(tree / "app").out == "2"


@pytest.mark.thorough
def test_a_log_that_a_command_always_adds_to_starts_no_endless_builds(tree):
    body = 'env.AlwaysBuild(env.Command("out", [], "echo line >> notes.log; touch $TARGET"))'
    tree.write({"SConstruct": script("matrix", body)})
    with watching("build") as watch:
        assert "notes.log changes in every build" in watch.until()


@pytest.mark.thorough
def test_a_change_ends_the_program_and_its_own_files_do_not(tree):
    server = """
        #include <stdio.h>
        #include <unistd.h>
        int main(void) { puts("server N"); fflush(stdout); sleep(1); fclose(fopen("log", "w"));
                         sleep(1); puts("still up"); fflush(stdout); pause(); }
    """
    tree.write({"SConstruct": script("copy"), "main.c": server.replace("N", "1")})
    with watching("run") as watch:
        assert changes_in(watch.until("still up")) == []
        tree.write({"main.c": server.replace("N", "2")})
        assert changes_in(watch.until("server 2")) == ["main.c"]


@pytest.mark.thorough
def test_tests_are_run_again(tree):
    settings = '[tests]\nprograms = ["app"]'
    tree.write(
        {"SConstruct": script("copy"), "main.c": "int main() { return 1; }", "condbuild.toml": settings}
    )
    with watching("test", "--junit", "results.xml") as watch:
        assert "1 failed" in watch.until()
        tree.write({"main.c": "int main() { return 0; }"})
        said = watch.until()
    assert ("1 passed" in said, changes_in(said)) == (True, ["main.c"])


@pytest.mark.slow
@pytest.mark.host("linux")
@pytest.mark.parametrize("shape", ["matrix", "referring in a copy"])
def test_after_random_edits_the_programs_are_those_of_a_clean_build(tree, shape):
    project = random_edits.Project(tree, shape, seed=7)
    edits = [edit for edit in random_edits.EDITS if edit.__name__ not in ("change_flag", "change_define")]
    with watching("build", "-j2", "--", "own=0") as watch:
        watch.until()
        for number, edit in enumerate(project.random.sample(edits, len(edits))):
            edit(project)
            watch.until()
            clean = Tree(tree.root.with_name(f"clean{number}"))
            shutil.copytree(tree / "src", clean / "src")
            shutil.copy(tree / "SConstruct", clean.root)
            project.build(clean)
            programs = [path for path in clean.files() if path.endswith("/app")]
            assert programs
            assert random_edits.outputs(tree, programs) == random_edits.outputs(clean, programs)
