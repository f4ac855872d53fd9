"""Write a starting SConstruct, settings and site_scons entry point. Nothing is overwritten."""

from __future__ import annotations

import argparse
import os
import sys
from importlib.resources import files
from pathlib import Path

from ...core.errors import CondbuildError

_TEMPLATES = {
    "SConstruct": "SConstruct",
    "condbuild.toml": "condbuild.toml",
    "site_scons/site_tools/condbuild.py": "entry_point.py",
}
_SCONSTRUCT_NAMES = (
    "SConstruct",
    "Sconstruct",
    "sconstruct",
    "SConstruct.py",
    "Sconstruct.py",
    "sconstruct.py",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", default=".", type=Path, help="default: the current folder")


def run(options: argparse.Namespace) -> int:
    for name, template in _TEMPLATES.items():
        # SCons prefers "SConstruct", so writing one would hide a script with another spelling.
        spellings = _SCONSTRUCT_NAMES if name == "SConstruct" else (name,)
        paths = [options.folder / spelling for spelling in spellings]
        if existing := next((path for path in paths if path.exists() or path.is_symlink()), None):
            print(f"kept   {existing.as_posix()}")
            if name == "SConstruct" and not _loads_tool(existing):
                print('condbuild: add env.Tool("condbuild") to it, after Environment()', file=sys.stderr)
            continue
        try:
            paths[0].parent.mkdir(parents=True, exist_ok=True)
            with paths[0].open("xb") as file:
                file.write(files("condbuild_plugin.cli").joinpath("templates", template).read_bytes())
        except OSError as error:
            raise CondbuildError(f"cannot be written: {error.strerror}", path=str(paths[0])) from None
        print(f"wrote  {paths[0].as_posix()}")
    return 0


def _loads_tool(script: Path) -> bool:
    return script.is_file() and os.access(script, os.R_OK) and b"condbuild" in script.read_bytes()
