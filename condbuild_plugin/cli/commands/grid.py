"""Show which files each variant selects.

With no [matrix], it shows the matrix that the SConstruct spells out. With no platform anywhere, it shows
Linux, macOS and Windows on amd64 and arm64.
"""

from __future__ import annotations

import argparse
import shutil
from collections.abc import Sequence
from dataclasses import replace

from ...analysis.grid import grid
from ...analysis.scope import Scope, names_platforms
from ...analysis.survey import Survey
from ...core import kinds
from ...core.errors import CondbuildError, shown
from ...core.variant import Variant
from ...project import paths
from .. import grid_page, grid_text, invocation, script_matrix
from ..invocation import Invocation


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser)
    invocation.add_selection(parser)
    parser.add_argument("--all", action="store_true", help="also list the files that every variant selects")
    parser.add_argument("--html", metavar="FILE", help="write a page with search and reasons instead")


def run(options: argparse.Namespace) -> int:
    call = Invocation(options, picks_variants=True)
    # `--html src/*.c` must not cost anybody a source.
    page = options.html
    if page and (paths.is_source(call.project, page) or kinds.extension(page) in kinds.C_HEADERS):
        raise CondbuildError(
            f"--html would write over the source {shown(page)}", hint="write --html grid.html"
        )
    variants = _variants(call)
    survey = Survey(call.selector, call.files(), Scope(variants), lambda _: options.dialect)
    facts = grid(survey, tests=options.tests)
    if page is None:
        print(grid_text.render(facts, shutil.get_terminal_size().columns, everything=options.all), end="")
    else:
        grid_page.write(page, grid_page.render(facts, survey))
    return 0


def _variants(call: Invocation) -> Sequence[Variant]:
    axes = call.project.settings.matrix
    script = script_matrix.adopt(call)
    if script.scope:
        return script.scope.variants
    if names_platforms(axes, call.request):
        if script.obstacle:
            message = f"the script's matrix is not used, so scons may build other variants: {script.obstacle}"
            invocation.note(message, "put the matrix under [matrix] in condbuild.toml")
        return call.variants(use_matrix=True)
    if script.obstacle:
        message = f"gaps were not checked in the script's matrix: {script.obstacle}"
        invocation.note(f"{message}; these are the usual platforms", script_matrix.WAY_OUT)
    usual = replace(axes, os=("linux", "darwin", "windows"), arch=("amd64", "arm64"))
    return call.variants(use_matrix=True, instead=usual)
