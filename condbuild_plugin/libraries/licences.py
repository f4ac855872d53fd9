"""The licences that go with a library's file."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable
from typing import TypedDict

from ..core.paths import is_below
from .source import LibraryFolder

#: In a folder of unpacked packages: which has which files.
RECORD = ".condbuild-packages.json"
_LICENCE = re.compile(r"(?i)(licen[cs]e|copying|copyright|notice).*")


class Package(TypedDict):
    name: str
    #: Relative to the record's folder, with `/`.
    files: list[str]
    licences: list[str]


def of_file(folders: Iterable[LibraryFolder], path: str) -> dict[str, str]:
    """The licences of a file in one of the folders: for a name such as `zlib/LICENSE`, the path."""
    real = os.path.realpath(path)
    for folder in folders:
        top = os.path.realpath(folder.path)
        if is_below(real, top) or is_below(path, folder.path):
            if os.path.isfile(os.path.join(top, RECORD)):
                return _of_package(top, os.path.relpath(real, top).replace(os.sep, "/"))
            return _in_folder(folder, real)
    return {}


def _of_package(top: str, file: str) -> dict[str, str]:
    with open(os.path.join(top, RECORD), encoding="ascii") as record:
        packages: list[Package] = json.load(record)
    for package in packages:
        if file in package["files"]:
            paths = [os.path.normpath(os.path.join(top, name)) for name in package["licences"]]
            return _named(package["name"], list(filter(os.path.isfile, paths)))
    return {}


def _in_folder(folder: LibraryFolder, real: str) -> dict[str, str]:
    """A vendor has them at the top, Homebrew where its links lead, and vcpkg in `share/NAME`."""
    found: dict[str, str] = {}
    for name in folder.versions:
        places = [os.path.join(folder.path, "share", *middle, name) for middle in ([], ["doc"], ["licenses"])]
        for place in (*places, os.path.dirname(os.path.dirname(real)), folder.path):
            files = sorted(filter(_LICENCE.fullmatch, os.listdir(place))) if os.path.isdir(place) else []
            if paths := list(filter(os.path.isfile, (os.path.join(place, file) for file in files))):
                found |= _named(name, paths)
                break
    return found


def _named(package: str, paths: list[str]) -> dict[str, str]:
    if not paths:
        return {}
    common = os.path.commonpath([os.path.dirname(path) for path in paths])
    return {f"{package}/{os.path.relpath(path, common).replace(os.sep, '/')}": path for path in paths}
