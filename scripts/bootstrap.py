"""Makes the checkout's virtual environment, for the scripts beside this one."""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def python_with(extras: str, *more: str, folder: str = ".venv") -> str:
    """The Python of an environment that has the checkout, its extras and `more` installed."""
    if sys.hexversion < 0x030B0000:
        sys.exit("condbuild needs Python 3.11 or later")
    venv = ROOT / folder
    python = str(venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + repr((ROOT, extras, more)).encode())
    stamp = venv / f"installed-{wanted.hexdigest()[:12]}"
    if not stamp.exists():
        if not os.path.exists(python) or not _succeeds(python, "-m", "pip", "--version"):
            _create(venv, python)
        print(
            f"Installing condbuild[{extras}] into {folder}; zig alone is a download of 80 MB ...", flush=True
        )
        _or_exit(python, "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}[{extras}]", *more)
        stamp.touch()
    return python


def _create(venv: Path, python: str) -> None:
    print(f"Making a virtual environment in {venv.name} ...", flush=True)
    if _succeeds(sys.executable, "-m", "venv", str(venv)):
        return
    # Debian's Python cannot put pip into an environment, unless python3-venv is installed.
    _or_exit(sys.executable, "-m", "venv", "--without-pip", str(venv))
    if not _succeeds(sys.executable, "-m", "pip", "--python", python, "install", "pip"):
        sys.exit("This Python has no pip. On Debian and Ubuntu: apt install python3-venv")


def _succeeds(*command: str) -> bool:
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def _or_exit(*command: str) -> None:
    if status := subprocess.call(command):
        sys.exit(status)
