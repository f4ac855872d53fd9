"""What is printed at the end of a build: the hint after a failed link, and the table of variants."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter

import SCons.Script
from SCons.Node.FS import File

from ...core import verdicts
from ...core.columns import columns
from ...core.paths import shown
from ...core.summary import Row, table
from ...core.variant import folder_name
from ...core.verdicts import Verdict
from ...project.build_folders import is_variant_folder
from ..internals import Node, nodes, notes_on
from ..internals.targets import State, state
from ..kinds import LINKED, OBJECTS
from ..messages import say
from ..state import Build
from .results import endings_of_runs, is_on_disk

_SHOWN_OUTPUTS = 3
_SHOWN_LEFT_OUT = 20


def hint_at_failed_links(builds: Sequence[Build], failed: set[Node]) -> None:
    """Variants that leave out the same files get one list."""
    alike: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for build in builds:
        if build.left_out and any(build.targets.get(node) in LINKED for node in failed):
            alike.setdefault(tuple(build.left_out.items()), []).append(build.variant.name)
    for left_out, names in alike.items():
        _hint_at_left_out(names, left_out)


def print_table(results: Mapping[Build, str | None], failed: set[Node]) -> None:
    """There is none where the build has failed before it came to any variant."""
    if SCons.Script.GetOption("silent") or (failed and not any(map(_was_reached, results))):
        return
    rows = [
        row(build, result, failed, attrgetter("path"))
        for build, result in results.items()
        if result and build.is_of_matrix
    ]
    sys.stdout.write(table(rows))


def warn_of_programs_not_run(builds: Sequence[Build]) -> None:
    for build in builds:
        reasons = (each.reason for each in endings_of_runs(build) if each.verdict is Verdict.NOT_RUN)
        for reason in dict.fromkeys(reasons):
            sys.stderr.write(
                f"condbuild: warning: the programs of {build.variant.name} were not run: {reason}\n"
            )


def tell_of_passed_over_folders(results: Mapping[Build, str | None]) -> None:
    """`scons os=a,b` builds under build/, and `scons os=a` in place, where nobody may look."""
    for build, result in results.items():
        project, name = build.setup.project, build.variant.name
        if result == "built" and not build.place.ownership and not build.setup.has_matrix:
            folder = os.path.join(project.build_dir, folder_name(build.variant))
            if is_variant_folder(folder):
                say(
                    f"{name} was built in place, so {shown(folder, project.root)} may be out of date."
                    f" To build there: condbuild build {project.spelled('variant')}={name}"
                )


def _was_reached(build: Build) -> bool:
    return build.abandoned or any(state(node) is not State.UNREACHED for node in build.targets)


def _hint_at_left_out(variants: Sequence[str], rows: Sequence[tuple[str, str]]) -> None:
    verb = "leaves" if len(variants) == 1 else "leave"
    more = f"  and {len(rows) - _SHOWN_LEFT_OUT} more: --condbuild-explain prints all\n"
    sys.stderr.write(
        f"condbuild: a link failed for {', '.join(variants)}, which {verb} out these files:\n"
        + columns(rows[:_SHOWN_LEFT_OUT], "  ")
        + (more if len(rows) > _SHOWN_LEFT_OUT else "")
    )


def row(build: Build, result: str, failed: set[Node], show: Callable[[Node], str]) -> Row:
    """`show` spells the path of an output."""
    toolchains = ", ".join(build.toolchains) or "-"
    runs, outputs = _runs(build), _outputs(build, show)
    return Row(build.variant.name, toolchains, result, runs, outputs, _failures(build, failed))


def name_of(target: Node, build: Build | None) -> str:
    """What a person calls a step: a compile by its source, and another by its target's name in the script."""
    if build is None or not nodes.is_path(target):
        return str(target)
    node = target
    if build.targets.get(target) in OBJECTS and len(target.sources) == 1:
        source = target.sources[0]
        node = source if source.is_derived() else source.srcnode()
    root = build.place.outputs
    if node.is_under(root):
        return node.get_path(root)
    return shown(node.path, build.place.project_root) if os.path.isabs(node.path) else node.path


def _failures(build: Build, failed: set[Node]) -> str:
    names = sorted({name_of(node, build) for node in failed if node in build.targets})
    more = f" and {len(names) - _SHOWN_OUTPUTS} more" if len(names) > _SHOWN_OUTPUTS else ""
    return ", ".join(names[:_SHOWN_OUTPUTS]) + more or "-"


def _runs(build: Build) -> str:
    return verdicts.counted(ending.verdict for ending in endings_of_runs(build)) or "-"


def _outputs(build: Build, show: Callable[[Node], str]) -> str:
    made = [node for node in _main_targets(build) if _is_worth_showing(node)]
    if not made:
        return "-"
    more = f" and {len(made) - _SHOWN_OUTPUTS} more" if len(made) > _SHOWN_OUTPUTS else ""
    first = made[:_SHOWN_OUTPUTS]
    root = build.place.outputs
    if len(first) > 1 and all(node.is_under(root) for node in first):
        return f"{show(root)}/{{{', '.join(node.get_path(root) for node in first)}}}{more}"
    return ", ".join(map(show, first)) + more


def _main_targets(build: Build) -> list[Node]:
    """What the script returned, or else the programs and libraries, or else all; but no logs of runs."""
    products = [node for node, kind in build.targets.items() if kind is not None and kind not in OBJECTS]
    wanted = [node for node in build.results or products or build.targets if node not in build.runs]
    return list(dict.fromkeys(wanted or products))


def _is_worth_showing(node: Node) -> bool:
    return isinstance(node, File) and is_on_disk(node) and not notes_on(node).is_side_file
