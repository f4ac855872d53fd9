"""Find mistakes in names and conditions, across the matrix.

It judges against [matrix] or the platforms given. With neither it judges against all known platforms,
and notes the gaps in a matrix that the SConstruct spells out.
The exit status is 1 if there is an error, and 0 if there are only notes.
"""

from __future__ import annotations

import argparse
import sys

from ...analysis import check, scope
from ...analysis.families import families
from ...analysis.survey import Survey
from ...dialects.go.module import GoModules
from .. import invocation, reports, script_matrix
from ..invocation import Invocation

_NOTES = {"none": 0, "few": 5, "all": sys.maxsize}


def configure(parser: argparse.ArgumentParser) -> None:
    invocation.add_words(parser)
    parser.add_argument("--dialect", metavar="NAME", help="judge every file by this dialect")
    parser.add_argument("--branches", action="store_true", help="also find mistakes in #if and its kind")
    invocation.add_module_folders(parser)
    parser.add_argument(
        "--notes",
        choices=list(_NOTES),
        help="how many notes to print (default: a few of each code; in JSON, all)",
    )
    invocation.add_format(parser, ["text", "json", "github"])


def run(options: argparse.Namespace) -> int:
    call = Invocation(options, picks_variants=True)
    module_folders = call.module_folders()
    axes = call.project.settings.matrix
    script = script_matrix.adopt(call)
    if scope.names_platforms(axes, call.request):
        judged = scope.of_matrix(call.variants(use_matrix=True), axes, call.request)
    else:
        judged = scope.of_all_platforms(call.selector, axes, call.request)
    go = GoModules()
    paths = go.visited(call.files(), call.paths or call.project.settings.sources)

    def dialect(path: str) -> str | None:
        return options.dialect or ("go" if go.owns(path) else None)

    survey = Survey(call.selector, paths, judged, dialect, module_folders)
    found = check.run(survey, _branch_checks(call) if options.branches else ())
    if script.scope:
        in_script = Survey(call.selector, paths, script.scope, dialect, module_folders)
        found = check.with_notes(found, in_script, f"in the matrix of {script.place}")
    elif not judged.has_platforms and (script.obstacle or any(families(survey))):
        why = script.obstacle or "neither [matrix] nor the SConstruct names platforms"
        invocation.note(f"gaps were not checked: {why}", script_matrix.WAY_OUT)
    call.warn_of_flags(survey.sources, (script.scope or judged).variants, survey.mentioned)
    listed = reports.with_few_notes(
        found, _NOTES[options.notes or ("all" if options.format == "json" else "few")]
    )
    if options.format == "json":
        invocation.print_json(reports.as_json(listed))
    else:
        render = reports.as_github if options.format == "github" else reports.as_text
        print(render(listed, judged.variants), end="", flush=True)
        more = f" (--notes all prints {len(found) - len(listed):,} more)" if len(listed) < len(found) else ""
        print(f"condbuild: {reports.summary(found, len(paths), len(judged.variants))}{more}", file=sys.stderr)
    return int(any(not finding.note for _, finding in found))


def _branch_checks(call: Invocation) -> list[check.Check]:
    from ...branches.checks import checks

    return checks(call.project, call.paths)
