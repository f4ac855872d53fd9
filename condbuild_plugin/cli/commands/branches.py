"""Say which variants compile each branch of #if.

It asks the preprocessors of all the variants that have been built, or of those that the variables name.
The exit status is 1 if too few branches are compiled for --fail-under, or if the count is incomplete.
"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from ...analysis import cover, scope
from ...branches import builds
from ...branches.directives import Branch
from ...branches.files import SourceFiles, shown_path
from ...branches.measure import Measurement, measure
from ...branches.plan import Forecast
from ...core.errors import CondbuildError
from ...core.trace import suppress
from ...project import matrix, paths, scripts
from ...project.planner import set_by
from ...project.selector import Selector
from .. import branch_reports, invocation
from ..branch_reports import BranchRow
from ..invocation import Invocation

_MOST_PROBLEMS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser)
    invocation.add_format(parser, ["text", "json", "lcov", "github"])
    parser.add_argument(
        "--fail-under", type=_percent, default=0, metavar="PERCENT", help="fail if fewer are compiled"
    )
    parser.add_argument(
        "-j",
        "--jobs",
        type=_jobs,
        metavar="N",
        help="preprocessors to run at once (default: one for each core)",
    )


def run(options: argparse.Namespace) -> int:
    call = Invocation(options, picks_variants=True)
    files = SourceFiles(call.project)
    chosen = files.chosen(call.paths)
    is_whole, call.paths = not call.paths, []
    if call.request.variants or call.request.cover or call.request.shard:
        built = builds.named(call.project, call.variants(use_matrix=True))
    else:
        built = builds.matching(call.project, call.request)
    jobs = options.jobs or os.cpu_count() or 1
    try:
        measured = measure(files, chosen, built, more=is_whole, jobs=jobs, progress=_show_progress)
    finally:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
    names = [each.name for each in built]
    # lcov has no place for suggestions, so they are not worked out.
    rows = _rows(files, measured, _no_advice if options.format == "lcov" else _adviser(call, files, names))
    if options.format == "text":
        print(branch_reports.as_text(rows, names), end="")
    elif options.format == "json":
        invocation.print_json(branch_reports.as_json(rows))
    else:
        render = branch_reports.as_lcov if options.format == "lcov" else branch_reports.as_github
        print(render(rows), end="", flush=True)
        print(f"condbuild: {branch_reports.summary(rows, names)}", file=sys.stderr)
    sys.stdout.flush()
    problems = list(dict.fromkeys(map(str, measured.problems)))
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"and {len(problems) - _MOST_PROBLEMS:,} more"]
    if branch_reports.percent(rows) < options.fail_under:
        problems.append(f"less than {options.fail_under:g}% of the branches are compiled")
    for problem in problems:
        print(f"condbuild: error: {problem}", file=sys.stderr)
    return int(bool(problems))


_Adviser = Callable[[str, Branch], tuple[str | None, str]]


def _rows(files: SourceFiles, measured: Measurement, advise: _Adviser) -> list[BranchRow]:
    rows = []
    for path in measured.paths:
        outline, shown = files.outline(path), shown_path(path)
        for branch in outline.branches:
            variants = sorted(measured.variants.get(branch, ()))
            suggestion, remark = (None, "") if variants else advise(path, branch)
            rows.append(BranchRow(shown, branch.line, branch.condition, variants, suggestion, remark))
    return rows


def _no_advice(path: str, branch: Branch) -> tuple[None, str]:
    return None, ""


def _adviser(call: Invocation, files: SourceFiles, built: Sequence[str]) -> _Adviser:
    """Suggestions come from the whole matrix, however few variants were asked about."""

    @cache
    def forecast() -> Forecast | None:
        project = call.project
        request = replace(call.request, axes={}, variants=(), cover=False, flags={}, toolchains=())
        axes = project.settings.matrix
        if (in_script := scripts.matrix_in(project.root, project.settings.axes)) and in_script.axes:
            axes = in_script.axes
        if not scope.names_platforms(axes, request):
            axes = replace(axes, os=("linux", "darwin", "windows"), arch=("amd64", "arm64"))
        used = {flag for name in built for flag in set_by(name)} - project.settings.axes.keys()
        selector = Selector(project, tags=request.tags, flags=used | matrix.flags_in_play(axes, call.request))
        try:
            sources = selector.sources.read(paths.configured(project))
            return Forecast(
                files, selector, sources, cover.candidates(selector, axes, request), request, axes
            )
        except CondbuildError as error:
            invocation.warn(f"no variants can be suggested: {error}")
            return None

    def advise(path: str, branch: Branch) -> tuple[str | None, str]:
        known = forecast()
        return known.advice(path, branch, built) if known else (None, "no variant is known to compile it")

    return advise


def _show_progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"\rcondbuild: preprocessing {done:,} of {total:,}", end="", file=sys.stderr, flush=True)


def _percent(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (value := float(text.removesuffix("%"))) <= 100:
            return value
    raise argparse.ArgumentTypeError(f"{text!r} is not a number from 0 to 100")


def _jobs(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 up")
    return int(text)
