"""Little projects on disk, and the real commands that tests run in them."""

import atexit
import functools
import itertools
import json
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext, suppress
from pathlib import Path
from textwrap import dedent

import pytest

from condbuild_plugin import Variant
from tests.forking import Server, run_process

REPOSITORY = Path(__file__).resolve().parent.parent
EXAMPLES = REPOSITORY / "examples"
#: The name of this machine's variant, and the suffix of its programs.
HOST = Variant.host().name
EXE = ".exe" if os.name == "nt" else ""


def environment(**changes):
    """The environment of an activated virtual environment, with nothing that would steer a build."""
    dropped = ("SCONSFLAGS", "MAKEFLAGS", "SDKROOT", "PYTHONDONTWRITEBYTECODE")
    inherited = {name: value for name, value in os.environ.items() if name not in dropped}
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return {**inherited, "PATH": path, "GOTOOLCHAIN": "local", "WINEDEBUG": "-all", **changes}


_AT_START = environment()
_BUILDING = (["build"], ["run"], ["test"], ["release"])


def seeds(count, *, quick):
    """The cases of a seeded test. They all check the same, so the quick run has only the first few."""
    return [pytest.param(seed, marks=() if seed < quick else pytest.mark.thorough) for seed in range(count)]


def need(*programs):
    """Skip the test where a program is missing; in CI on Linux, fail it."""
    for program in programs:
        if not shutil.which(program, path=environment()["PATH"]):
            _report_missing(program)
    if "wine" in programs:
        _keep_wine_running()


@functools.cache
def _keep_wine_running():
    """Or each Windows program waits seconds for wine's services. They end two minutes after the last one."""
    Path(os.environ.get("WINEPREFIX") or Path.home() / ".wine").mkdir(exist_ok=True)
    for command in (["wineserver", "--persistent=120"], ["wine", "wineboot"]):
        quiet = subprocess.DEVNULL
        with suppress(OSError):
            subprocess.run(command, env=environment(), stdin=quiet, stdout=quiet, stderr=quiet, check=False)


def need_file(path):
    """The same for a library's file."""
    if not os.path.exists(path):
        _report_missing(path)


def _report_missing(name):
    # Only Debian has packages for all the tools, and .ci/install installs them.
    if os.environ.get("CI") and sys.platform == "linux":
        pytest.fail(f"{name} is not installed")
    pytest.skip(f"{name} is not installed")


@functools.cache
def _servers():
    """Two take turns: the forks of one order their sets alike, which would hide a build that depends on that order."""
    servers = [Server(sys.executable, _AT_START).__enter__() for _ in range(2)]
    for server in servers:
        atexit.register(server.__exit__)
    return itertools.cycle(servers)


def _is_kept(path):
    return path.is_file() and "__pycache__" not in path.parts


class Result:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err
        self.text = self.out + self.err
        self.lines = self.out.splitlines()

    def json(self):
        return json.loads(self.out)


class Tree:
    """A folder to write files into and run commands in."""

    #: The session's `Guard`, which conftest.py puts here.
    guard = None

    def __init__(self, root):
        self.root = root

    def __truediv__(self, path):
        return self.root / path

    def write(self, files):
        """Write `{path: text or bytes}`. Text is dedented."""
        for name, content in files.items():
            path = self.root / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else dedent(content).encode())
            if path.suffix == ".py":
                # Python keeps a module's bytecode through an edit in the same second that keeps its size.
                for compiled in path.parent.glob(f"__pycache__/{path.stem}.*.pyc"):
                    compiled.unlink()
        return self

    def copy_example(self, name):
        built = shutil.ignore_patterns("build", ".sconsign*", "__pycache__")
        shutil.copytree(EXAMPLES / name, self.root, ignore=built, dirs_exist_ok=True)
        return self

    def files(self):
        """Every file below the root, with `/`."""
        return {path.relative_to(self.root).as_posix() for path in self.root.rglob("*") if _is_kept(path)}

    def may_change(self, *paths):
        """Let this test's builds add, change or remove these files or folders. A name may have `*` in it."""
        for path in paths:
            self.guard.allow(self.root, path)
        return self

    def guarded(self, *, into_variants=False):
        """Checks that a build leaves the user's files alone. `run` does that itself; put it around a `Popen`."""
        return self.guard.watching(self.root, into_variants=into_variants) if self.guard else nullcontext()

    def run(self, *command, status=0, cwd=".", env=None, fork=False):
        """Run a command, and check its exit status (None for any) and that it shows no traceback."""
        words, folder, variables = [str(word) for word in command], self.root / cwd, environment(**env or {})
        with self._guard_for(words):
            if fork:
                result = Result(*next(_servers()).run(folder, words[1:], variables))
            else:
                result = Result(*run_process(words, folder, variables))
            assert status in (None, result.status), f"exit status {result.status}\n{result.text}"
            assert "Traceback" not in result.text, result.text
            assert '  File "' not in result.err, result.text
        return result

    def _guard_for(self, words):
        if "-m" in words[:3]:
            words = words[words.index("-m") + 1 :]
        program = Path(words[0]).stem.lower()
        if program not in ("scons", "condbuild", "condbuild_plugin"):
            return nullcontext()
        return self.guarded(into_variants=program != "scons" and words[1:2] in _BUILDING)

    def condbuild(self, *arguments, fork=True, **options):
        return self.run(sys.executable, "-m", "condbuild_plugin", *arguments, fork=fork, **options)

    def scons(self, *arguments, fork=True, **options):
        """Pass `fork=False` to test what a new Python does: start-up, lazy imports, signals."""
        return self.run(sys.executable, "-m", "SCons", "-Q", *arguments, fork=fork, **options)
