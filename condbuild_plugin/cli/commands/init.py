"""Write a starting SConstruct, settings and site_scons entry point. Nothing is overwritten.

The SConstruct builds the C and C++ sources that are there. If none has a main, a hello is written too.
"""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from ...analysis.wording import abridged
from ...core.errors import CondbuildError
from ...project import scripts
from ...project.script_text import ScriptText
from .. import starter

_TEMPLATES = {"condbuild.toml": "condbuild.toml", "site_scons/site_tools/condbuild.py": "entry_point.py"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", default=".", type=Path, help="default: the current folder")


def run(options: argparse.Namespace) -> int:
    folder: Path = options.folder
    # SCons prefers "SConstruct", so writing one would hide a script with another spelling.
    if existing := scripts.sconstruct(str(folder)):
        print(f"kept   {Path(existing).as_posix()}")
        if not ScriptText(str(folder), [existing]).loads_tool():
            print('condbuild: add env.Tool("condbuild") to it, after Environment()', file=sys.stderr)
    else:
        _start(folder)
    for name, template in _TEMPLATES.items():
        _write(folder / name, starter.template(template))
    return 0


def _start(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        first = starter.for_folder(str(folder))
    except OSError as error:
        raise CondbuildError(f"cannot be written: {error.strerror}", path=str(folder)) from None
    for name, text in first.files.items():
        _write(folder / name, text)
    if first.other_programs:
        left_out = abridged(first.other_programs)
        print(
            f"condbuild: the SConstruct leaves out the other files with a main: {left_out}", file=sys.stderr
        )


def _write(path: Path, text: str) -> None:
    if os.path.lexists(path):
        print(f"kept   {path.as_posix()}")
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(text.encode())
    except OSError as error:
        raise CondbuildError(f"cannot be written: {error.strerror}", path=str(path)) from None
    print(f"wrote  {path.as_posix()}")
