"""What `check` finds in Inko: imports that are never followed, and those of modules that do not exist."""

from __future__ import annotations

import glob
import os
from collections.abc import Collection, Iterator
from functools import cache

from ...analysis.check import Check
from ...analysis.findings import Finding
from ...analysis.survey import Survey
from ...core.advice import Advice
from ...core.errors import CondbuildError
from ...hookspecs import hookimpl
from .modules import EXTENSION, SearchPath


@hookimpl
def condbuild_checks() -> list[Check]:
    return [Check("never-built", _never_followed), Check("missing-module", _missing)]


class InkoAdvice(Advice):
    takes_tags = False

    def tag_hint(self, tag: str, known: Collection[str], meant: str | None) -> str | None:
        return None if meant else f"Inko knows only {', '.join(sorted(known))}"


def _never_followed(survey: Survey) -> Iterator[Finding]:
    for source in survey.sources:
        for imported in survey.imports(source):
            if not survey.possible(source, survey.space.holds(source.dialect, imported.condition)):
                message = f"the tags on the import of {imported.module!r} never hold together"
                hint = "for either of two platforms, write two imports"
                yield Finding(source.path, message, hint, imported.line, survey.variants)


def _missing(survey: Survey) -> Iterator[Finding]:
    is_file, is_folder = cache(os.path.isfile), cache(_holds_modules)
    packages = cache(_packages)
    for source in survey.sources:
        if not survey.imports(source):
            continue
        above = list(_up_to_root(source.path, survey.project.root))
        folders = [
            *above,
            *(each for folder in above for each in packages(folder)),
            *survey.module_folders,
        ]
        search = SearchPath(folders, is_file, is_folder)
        for imported in survey.imports(source):
            try:
                search.resolve(imported, source.path)
            except CondbuildError as error:
                variants = survey.where(source.dialect, imported.condition)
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
