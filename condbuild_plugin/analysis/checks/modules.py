"""Inko imports of modules that do not exist, whatever their conditions."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterator
from functools import cache

from ...core.errors import CondbuildError
from ...project.imports import EXTENSION, SearchPath
from ..findings import Finding
from ..inspection import Inspection


def missing(inspection: Inspection) -> Iterator[Finding]:
    is_file, is_folder = cache(os.path.isfile), cache(_holds_modules)
    packages = cache(_packages)
    for source in inspection.sources:
        if not inspection.imports(source):
            continue
        above = list(_up_to_root(source.path, inspection.project.root))
        folders = [
            *above,
            *(each for folder in above for each in packages(folder)),
            *inspection.module_folders,
        ]
        search = SearchPath(folders, is_file, is_folder)
        for imported in inspection.imports(source):
            try:
                search.resolve(imported, source.path)
            except CondbuildError as error:
                variants = inspection.where(source.dialect, imported.condition)
                yield Finding(source.path, error.message, error.hint or "", imported.line, variants)


def _packages(folder: str) -> list[str]:
    """The `src` of a project in this folder, which its tests import from, and those of its dependencies."""
    found = (glob.glob(os.path.join(glob.escape(folder), pattern)) for pattern in ("src", "dep/*/v*/src"))
    return [path.replace(os.sep, "/") for paths in found for path in sorted(paths)]


def _holds_modules(folder: str) -> bool:
    """Not any folder named `std`, above the importer, is the standard library."""
    return os.path.isdir(folder) and any(name.endswith(EXTENSION) for name in os.listdir(folder))


def _up_to_root(path: str, root: str) -> Iterator[str]:
    """Modules are found from the entry's folder. Nobody names the entry, so it may be any that is above."""
    folder = os.path.dirname(path)
    yield folder
    while os.path.abspath(folder).startswith(os.path.join(root, "")) and os.path.abspath(folder) != root:
        folder = os.path.normpath(os.path.join(folder, "..")).replace(os.sep, "/")
        yield folder
