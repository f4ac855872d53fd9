"""Little projects on disk, and the real commands that tests run in them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

REPOSITORY = Path(__file__).resolve().parent.parent
EXAMPLES = REPOSITORY / "examples"


def environment(**changes):
    """The environment of an activated virtual environment, with nothing that would steer a build."""
    dropped = ("SCONSFLAGS", "MAKEFLAGS", "SDKROOT", "PYTHONDONTWRITEBYTECODE")
    inherited = {name: value for name, value in os.environ.items() if name not in dropped}
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return {**inherited, "PATH": path, "GOTOOLCHAIN": "local", "WINEDEBUG": "-all", **changes}


def need(*programs):
    """Skip the test where a program is missing; in CI, fail it."""
    for program in programs:
        if not shutil.which(program, path=environment()["PATH"]):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def need_file(path):
    """The same for a library's file."""
    if not os.path.exists(path):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{path} is not installed")


def _is_kept(path):
    return path.is_file() and "__pycache__" not in path.parts


class Result:
    def __init__(self, process):
        self.status, self.out, self.err = process.returncode, process.stdout, process.stderr
        self.text = self.out + self.err
        self.lines = self.out.splitlines()

    def json(self):
        return json.loads(self.out)


class Tree:
    """A folder to write files into and run commands in."""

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
        return self

    def copy_example(self, name):
        built = shutil.ignore_patterns("build", ".sconsign*", "__pycache__")
        shutil.copytree(EXAMPLES / name, self.root, ignore=built, dirs_exist_ok=True)
        return self

    def files(self):
        """Every file below the root, with `/`."""
        return {path.relative_to(self.root).as_posix() for path in self.root.rglob("*") if _is_kept(path)}

    def run(self, *command, status=0, cwd=".", env=None):
        """Run a command, and check its exit status (None for any) and that it shows no traceback."""
        process = subprocess.run(
            [str(word) for word in command],
            cwd=self.root / cwd,
            env=environment(**env or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="surrogateescape",
            timeout=900,
            check=False,
        )
        result = Result(process)
        assert status in (None, result.status), f"exit status {result.status}\n{result.text}"
        assert "Traceback" not in result.text, result.text
        assert '  File "' not in result.err, result.text
        return result

    def condbuild(self, *arguments, **options):
        return self.run(sys.executable, "-m", "condbuild_plugin", *arguments, **options)

    def scons(self, *arguments, **options):
        return self.run(sys.executable, "-m", "SCons", "-Q", *arguments, **options)
