"""Write a starting SConstruct, settings and .gitignore. Nothing is overwritten.

The SConstruct builds the C and C++ sources that are there. If none has a main, a hello is written too.
A Godot extension that uses godot-cpp gets the settings that build it for several platforms.
"""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from ...analysis.wording import abridged
from ...core.errors import CondbuildError
from ...core.trace import trace
from ...project import godot, scripts
from ...project.project import Project
from ...project.script_text import ScriptText
from ...project.settings import FILE_NAME, Settings
from .. import godot_starter, ignoring, starter

_NEXT = """\
  condbuild build    builds it, into a folder for each variant
  condbuild run      builds and runs the program for this machine
  condbuild test     builds and runs the tests"""
_NEXT_FOR_GODOT = """\
  condbuild build variant=host    builds the extension for this machine
  condbuild build                 builds it for each platform in condbuild.toml
  condbuild build mode=release    builds it for release exports"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", default=".", type=Path, help="default: the current folder")


def run(options: argparse.Namespace) -> int:
    folder: Path = options.folder
    is_godot = godot.uses_godot_cpp(str(folder))
    loads_tool, builds_tests = True, False
    # SCons prefers "SConstruct", so writing one would hide a script with another spelling.
    if existing := scripts.sconstruct(str(folder)):
        print(f"kept   {Path(existing).as_posix()}")
        loads_tool = ScriptText(str(folder), [existing]).loads_tool()
    else:
        builds_tests = _start(folder).builds_tests
    if is_godot:
        _set_up_godot(folder)
    else:
        _write(folder / FILE_NAME, starter.settings(builds_tests=builds_tests))
    if loads_tool or not is_godot:
        _write(folder / "site_scons/site_tools/condbuild.py", starter.template("entry_point.py"))
    _ignore(folder, loads_tool=loads_tool)
    where = "" if folder.samefile(".") else f", in {folder.as_posix()}"
    print(f"\nNext{where}:\n{_NEXT_FOR_GODOT if is_godot else _NEXT}")
    return 0


def _set_up_godot(folder: Path) -> None:
    text = godot_starter.settings(str(folder))
    if not _write(folder / FILE_NAME, text) and not Project.at(str(folder)).settings.arguments:
        print(f"\nFor godot-cpp, {FILE_NAME} needs these settings:\n\n{text}")


def _ignore(folder: Path, *, loads_tool: bool) -> None:
    """Of the files that builds leave in the project, those that git does not ignore yet."""
    try:
        project = Project.at(str(folder))
    except CondbuildError as error:  # the first build reports it
        trace("the settings give no build folder: %s", error)
        project = Project(str(folder), Settings())
    lines = ignoring.missing_lines(project, loads_tool=loads_tool)
    if lines and not _write(folder / ".gitignore", "".join(f"{line}\n" for line in lines)):
        print("\nAdd this to .gitignore:", *lines, sep="\n  ")


def _start(folder: Path) -> starter.Starter:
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
    return first


def _write(path: Path, text: str) -> bool:
    """False if the path is taken."""
    if os.path.lexists(path):
        print(f"kept   {path.as_posix()}")
        return False
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(text.encode())
    except OSError as error:
        raise CondbuildError(f"cannot be written: {error.strerror}", path=str(path)) from None
    print(f"wrote  {path.as_posix()}")
    return True
